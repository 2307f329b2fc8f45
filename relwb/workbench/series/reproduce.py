"""Run the notebook series, and report on it."""

import shutil
import sys
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from relwb.core.chunks import Crew
from relwb.core.errors import InputError
from relwb.core.files import replacing
from relwb.core.pools import fitting_processes
from relwb.workbench.series.claim_table import tally
from relwb.workbench.series.contents import claims_page, select
from relwb.workbench.series.runner import run_notebooks
from relwb.workbench.series.updating import update_checkout

MARKER = ".relwb-output"
_MOST_AT_ONCE = 4  # by default. Each notebook also samples on all cores.


def reproduce(
    folder: Path,
    names: Sequence[str],
    out: Path,
    profile: str,
    seed: int | None,
    update: bool,
    workers: int | None,
) -> bool:
    """Run the named notebooks of `folder` (all, if none is named), and say whether they all passed."""
    sources = select(folder, names)
    checkout = folder.parent
    if update and not (checkout / "pyproject.toml").is_file():
        raise InputError("--update rewrites committed files, so it works only in a checkout of relwb.")
    _prepare(out, sources)
    originals = {source: source.read_bytes() for source in sources}

    if workers is None:  # The full profile measures speeds, so it runs alone.
        workers = 1 if profile == "full" else fitting_processes(min(Crew.of(None).workers, _MOST_AT_ONCE))
    at_once, outcomes = min(workers, len(sources)), []
    print(f"Running the {profile} profile" + f", {at_once} notebooks at a time" * (at_once > 1), flush=True)
    with closing(run_notebooks(sources, out, profile, seed, at_once)) as results:
        for number, outcome in enumerate(results, start=1):
            result = "FAILED" if outcome.failure else tally(outcome.claims)
            print(
                f"[{number}/{len(sources)}] {outcome.name}: {result}, in {outcome.seconds:.0f} s", flush=True
            )
            outcomes.append(outcome)
    with replacing(out / "claims.md") as file:
        file.write(claims_page(outcomes).encode())
    print(f"The executed notebooks, figures/ and claims.md are in {out}", flush=True)

    failures = [f"{outcome.name}: {outcome.failure}" for outcome in outcomes if outcome.failure]
    if update and not failures:
        failures = update_checkout(checkout, originals, out)
    for failure in failures:
        print(f"relwb: {failure}", file=sys.stderr)
    if update:
        print("Nothing was updated." if failures else "Updated notebooks/, figures/ and docs/claims.md")
    return not failures


def _prepare(out: Path, sources: Sequence[Path]) -> None:
    """Clear the results of an earlier run, and never anything else."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give --out a folder.")
    if not (out / MARKER).exists():
        for path in [out / "claims.md", out / "figures", *out.glob("[0-9]*.ipynb")]:
            if path.exists():
                raise InputError(
                    f"{path} is not from an earlier run, and would be at risk. Give another --out."
                )
    out.mkdir(parents=True, exist_ok=True)
    (out / MARKER).write_text("relwb reproduce overwrites its results in this folder.\n")
    (out / "claims.md").unlink(missing_ok=True)
    for source in sources:
        (out / source.name).unlink(missing_ok=True)
        shutil.rmtree(out / "figures" / source.stem, ignore_errors=True)
