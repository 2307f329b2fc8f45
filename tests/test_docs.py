"""The docs' links and shell examples. Their Python examples run as doctests."""

import re
import shlex
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from relwb.workbench.cli import main, make_parser

ROOT = Path(__file__).parent.parent
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    ROOT / "notebooks/README.md",
    ROOT / "data/README.md",
]
each_page = pytest.mark.parametrize("page", PAGES, ids=[str(page.relative_to(ROOT)) for page in PAGES])


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.+)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(page):
    blocks = re.findall(r"(?s)```sh\n(.*?)```", page.read_text())
    lines = [line for block in blocks for line in block.splitlines() if line.startswith("relwb ")]
    return [shlex.split(line, comments=True)[1:] for line in lines]


@each_page
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []


def test_shell_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"from": ["substation", "mill"], "to": ["mill", "farm"]}).to_csv("lines.csv", index=False)
    pd.DataFrame({"From": ["Substation", "Mill"], "To": ["Mill", "Farm"]}).to_excel("lines.xlsx", index=False)
    plant = nx.Graph(["Sa", "aT", "Sb", "bT"])
    nx.set_node_attributes(plant, {"a": "pump", "b": "valve"}, "kind")
    nx.write_graphml(plant, "plant.graphml")
    examples = [command for page in PAGES for command in commands(page)]
    assert {command[0] for command in examples} >= {"analyze", "signature"}
    for command in examples:
        if command[0] in ("analyze", "signature"):
            assert main(command) == 0, command
        else:  # These need a browser or a cluster, and have tests of their own.
            assert make_parser().parse_args(command).run
