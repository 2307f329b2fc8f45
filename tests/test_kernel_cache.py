"""Compiled kernels are kept on disk, and never outlive their source."""

import os
import subprocess
import sys

KERNEL = """
from relwb.engine.compiler import kernel
from helpers import step

@kernel
def advance(number):
    return step(number)
"""
HELPER = """
from relwb.engine.compiler import helper

@helper
def step(number):
    return number + {}
"""


def test_a_kernel_outside_the_engine_notices_an_edit_of_a_helper_beside_it(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNEL)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for size in (1, 20):
        (tmp_path / "helpers.py").write_text(HELPER.format(size))
        command = [sys.executable, "-c", "import kernels; print(kernels.advance(100))"]
        run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
        assert int(run.stdout) == 100 + size
