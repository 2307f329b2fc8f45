"""Whole runs of a fresh Python, from its start to its end."""

import os
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory

from benchmarks.case import Case, Outcome
from benchmarks.meter import once, timed

SAIDI = "import relwb as rw; rw.saidi(rw.topologies.ring(3), p_fail=0.1)"


def python(code: str, **variables: str) -> float:
    """The peak megabytes of a process that runs the code."""
    command = [sys.executable, "-c", f"{code}; from benchmarks import meter; print(meter.peak_megabytes())"]
    return float(subprocess.check_output(command, env=os.environ | variables))


def fresh_process(code: str) -> Outcome:
    python(code)  # so that the kernels are on disk
    timing = timed(partial(python, code))
    return Outcome(timing.warm, megabytes=timing.result)


def after_installing() -> Outcome:
    with TemporaryDirectory() as empty:
        seconds, megabytes = once(partial(python, SAIDI, NUMBA_CACHE_DIR=empty))
    return Outcome(seconds, "numba compiles the engine, and keeps it on disk", megabytes=megabytes)


CASES = [
    Case("startup_import", "A process that runs `import relwb`", partial(fresh_process, "import relwb"), 0.5),
    Case("startup_first", "A process with the first SAIDI after installing, `ring(3)`", after_installing, 20),
    Case("startup_later", "A later process with that SAIDI", partial(fresh_process, SAIDI), 2),
]
