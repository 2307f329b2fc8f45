"""Run notebooks through papermill, and read their claims."""

import os
import re
import sys
import time
from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
import papermill
import zmq
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from relwb.core.pools import fresh_processes
from relwb.workbench.series.claim_table import Claim
from relwb.workbench.series.claims import METADATA_KEY

PARAMETERS = ("profile", "seed", "figure_dir")


class NotebookError(Exception):
    """A notebook is not fit to run or to keep. The message is one line."""


@dataclass
class Outcome:
    """What a notebook claims, or why it has no claims to give."""

    name: str
    claims: list[Claim] = field(default_factory=list)
    caption: str = ""
    failure: str = ""
    seconds: float = 0.0


class OwnKernelManager(AsyncKernelManager):
    """Starts the interpreter that runs relwb, whatever kernels the user has registered."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if zmq.has("curve"):
            self.transport_encryption = "auto"  # Without it, each kernel prints a warning.

    @property
    def kernel_spec(self) -> KernelSpec:
        # A fixed hash seed keeps the order of sets the same from run to run.
        environment = {"MPLBACKEND": "module://matplotlib_inline.backend_inline", "PYTHONHASHSEED": "0"}
        if os.environ.get("RELWB_DATA"):  # The kernel starts in another folder.
            environment["RELWB_DATA"] = os.path.abspath(os.environ["RELWB_DATA"])
        return KernelSpec(**get_kernel_dict(), env=environment)


def run_notebooks(
    sources: Sequence[Path], out: Path, profile: str, seed: int | None, at_once: int
) -> Generator[Outcome, None, None]:
    """In order. Papermill changes the working folder, so notebooks that run at once need processes."""
    run = partial(run_notebook, out=out, profile=profile, seed=seed, has_bar=at_once == 1)
    if at_once == 1:
        yield from map(run, sources)
        return
    with fresh_processes(at_once) as pool:
        for future in [pool.submit(run, source) for source in sources]:
            yield future.result()


def run_notebook(
    source: Path, out: Path, profile: str, seed: int | None = None, has_bar: bool = True
) -> Outcome:
    """Run `source` in the folder `out`, leaving there the executed notebook and ``figures/<stem>/``."""
    parameters: dict[str, Any] = {"profile": profile, "figure_dir": f"figures/{source.stem}"}
    if seed is not None:
        parameters["seed"] = seed
    started = time.perf_counter()
    try:
        _require_parameters(read_notebook(source))
        _execute(source.resolve(), out.resolve() / source.name, parameters, has_bar)
        outcome = read_outcome(out / source.name)
    except NotebookError as error:
        outcome = Outcome(source.stem, failure=str(error))
    outcome.seconds = time.perf_counter() - started
    return outcome


def read_notebook(path: Path) -> NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise NotebookError(f"{path.name} is not a valid notebook: {_one_line(str(error))}") from error


def read_outcome(path: Path) -> Outcome:
    """The claims in the table that ends an executed notebook."""
    outputs = [output for cell in code_cells(read_notebook(path))[-1:] for output in cell.outputs]
    records = [
        output.metadata[METADATA_KEY] for output in outputs if METADATA_KEY in output.get("metadata", {})
    ]
    if not records:
        raise NotebookError("its last code cell must show the table of claims: end it with `claims`")
    claims = [Claim(**row) for row in records[-1]["claims"]]
    statements = Counter(claim.statement for claim in claims)
    for claim in claims:
        if claim.verdict == "failed":
            raise NotebookError(f"a claim missed its verdict, and the error was caught: {claim!r}")
        if statements[claim.statement] > 1:
            raise NotebookError(f"two claims have the statement {claim.statement!r}")
    return Outcome(path.stem, claims, records[-1]["caption"])


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """The author's code cells that hold code. Messages count them from 1, as JupyterLab's prompts do."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code" and cell.source.strip()]
    return [cell for cell in cells if "injected-parameters" not in cell.metadata.get("tags", [])]


def _require_parameters(notebook: NotebookNode) -> None:
    tagged = [cell.source for cell in code_cells(notebook) if "parameters" in cell.metadata.get("tags", [])]
    if not tagged or not all(re.search(rf"\b{name}\b", tagged[0]) for name in PARAMETERS):
        raise NotebookError(f"it needs a cell tagged 'parameters' that sets {', '.join(PARAMETERS)}")


def _execute(source: Path, executed: Path, parameters: dict[str, Any], has_bar: bool) -> None:
    try:
        papermill.execute_notebook(
            _literal(source),
            _literal(executed),
            parameters,
            kernel_name="python3",
            language="python",
            cwd=executed.parent,
            progress_bar=has_bar and sys.stderr.isatty() and {"desc": source.stem, "leave": False},
            kernel_manager_class=OwnKernelManager,
            record_timing=False,
            coalesce_streams=True,
            shutdown_kernel="immediate",  # After Ctrl-C, a kernel that is asked politely prints a traceback.
        )
    except papermill.PapermillExecutionError as error:
        raise NotebookError(f"{_last_started(executed)}: {error.ename}: {_one_line(error.evalue)}") from error
    except RuntimeError as error:  # The kernel died, or never started.
        raise NotebookError(f"{_last_started(executed)}: {_one_line(str(error))}") from error


def _last_started(executed: Path) -> str:
    cells = code_cells(read_notebook(executed)) if executed.exists() else []
    started = [cell for cell in cells if cell.metadata.papermill.get("start_time")]
    if not started:
        return "before the first cell"
    return f"cell {len(started)} ({started[-1].source.strip().splitlines()[0][:50]})"


def _literal(path: Path) -> str:
    """Papermill fills in braces in a path."""
    return str(path).replace("{", "{{").replace("}", "}}")


def _one_line(message: str) -> str:
    return " ".join(message.split())[:600]
