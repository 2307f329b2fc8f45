"""Rewrite a checkout's committed notebooks, figures and claims from a run."""

from pathlib import Path

import nbformat

from relwb.core.files import replacing
from relwb.workbench.series.cleaning import clean
from relwb.workbench.series.contents import claims_page, select
from relwb.workbench.series.runner import NotebookError, Outcome, read_notebook, read_outcome


def update_checkout(checkout: Path, originals: dict[Path, bytes], out: Path) -> list[str]:
    """Rewrite the committed results, or write nothing and return what stands in the way."""
    cleaned, failures = {}, []
    for source, original in originals.items():
        try:
            if source.read_bytes() != original:
                raise NotebookError("it was edited during the run, and the edit would be lost")
            cleaned[source] = read_notebook(out / source.name)
            clean(cleaned[source], [checkout.resolve(), out.resolve()])
        except NotebookError as error:
            failures.append(f"{source.stem}: {error}")
    if failures:
        return failures

    for source, notebook in cleaned.items():
        _write(source, f"{nbformat.writes(notebook)}\n".encode())
        figures = {path.name: path.read_bytes() for path in (out / "figures" / source.stem).glob("*.png")}
        committed = checkout / "figures" / source.stem
        for name, png in figures.items():
            _write(committed / name, png)
        for path in committed.glob("*.png"):
            if path.name not in figures:
                path.unlink()
    outcomes = [_committed_outcome(path) for path in select(checkout / "notebooks", [])]
    _write(checkout / "docs" / "claims.md", claims_page(outcomes).encode())
    return []


def _committed_outcome(path: Path) -> Outcome:
    try:
        return read_outcome(path)
    except NotebookError:
        return Outcome(path.stem, failure=f"run relwb reproduce {path.stem} --update")


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        file.write(content)
