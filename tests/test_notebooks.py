import re

import pytest

from relwb.core.shipped import shipped_folder
from relwb.workbench.series.contents import claims_page
from relwb.workbench.series.runner import code_cells, read_notebook, read_outcome, run_notebook

FOLDER = shipped_folder("notebooks")
NOTEBOOKS = sorted(FOLDER.glob("[0-9]*.ipynb"))
each_notebook = pytest.mark.parametrize("source", NOTEBOOKS, ids=[path.stem for path in NOTEBOOKS])


@each_notebook
def test_runs_in_the_quick_profile(source, tmp_path):
    assert run_notebook(source, tmp_path, "quick").failure == ""


@each_notebook
def test_is_committed_with_its_full_outputs(source):
    assert "full profile" in read_outcome(source).caption
    outputs = [output for cell in code_cells(read_notebook(source)) for output in cell.outputs]
    assert not [output for output in outputs if output.get("name") == "stderr" or "ename" in output]
    assert source.stat().st_size < 2e6


@each_notebook
def test_opens_with_a_question_and_ends_with_findings_and_claims(source):
    texts = [cell.source for cell in read_notebook(source).cells if cell.cell_type == "markdown"]
    assert re.match(r"# [^\n]+\n\n\*\*[^*]+\?\*\*", texts[0])
    assert re.findall(r"(?m)^## (.+)", "\n".join(texts))[-2:] == ["Findings", "Claims"]


def test_the_series_is_numbered_without_gaps_and_indexed_in_order():
    assert [int(path.name[:2]) for path in NOTEBOOKS] == list(range(len(NOTEBOOKS)))
    assert re.findall(r"\((\w+\.ipynb)\)", (FOLDER / "README.md").read_text()) == [p.name for p in NOTEBOOKS]


def test_the_page_of_claims_is_that_of_the_notebooks():
    assert (FOLDER.parent / "docs/claims.md").read_text() == claims_page(list(map(read_outcome, NOTEBOOKS)))
