"""The database of cubic graphs, and its file. docs/cubic.md describes the format."""

import lzma
import operator
import os
from collections.abc import Iterable, Sequence, Sized
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import pandas as pd

from relwb.core.errors import InputError
from relwb.core.files import reading, replacing
from relwb.core.polynomial import Polynomial, binomials
from relwb.core.shipped import shipped_folder
from relwb.io.graph6 import decoded_graph

COMPLETE_UP_TO, LARGEST = 16, 40  # in nodes: all graphs, and then those of greatest girth
_TITLE, _VERSION = "# relwb cubic database, version", 1
_COLUMNS = "n,girth,graph6,spanning_trees,tree_balanced,counts"
_MOST_BYTES = 10**9


class Entry(NamedTuple):
    n: int
    girth: int
    graph6: str
    spanning_trees: int
    tree_balanced: bool
    counts: tuple[int, ...]


def shipped_path() -> Path:
    return shipped_folder("data") / "cubic.csv.xz"


def write_entries(path: str | os.PathLike[str], entries: Iterable[Entry]) -> None:
    lines = [f"{_TITLE} {_VERSION}", _COLUMNS]
    for n, girth, graph6, trees, is_balanced, counts in entries:
        lines.append(f"{n},{girth},{graph6},{trees},{is_balanced:d},{' '.join(map(str, counts))}")
    with replacing(path) as file:
        file.write(lzma.compress("\n".join([*lines, ""]).encode("ascii")))


def read_entries(path: str | os.PathLike[str]) -> list[Entry]:
    with reading(path) as file:
        try:
            with lzma.open(file) as text:
                title, columns, *lines, rest = text.read(_MOST_BYTES).decode("ascii").split("\n")
            version = int(title.removeprefix(_TITLE))
            if version == _VERSION:
                if columns != _COLUMNS or rest:
                    raise ValueError("its columns differ, or its last line is cut short")
                return [_entry(*line.split(",")) for line in lines]
        except (lzma.LZMAError, EOFError, ValueError, TypeError) as error:
            raise InputError(f"{path} is damaged, or is not a cubic database: {error}.") from None
    raise InputError(f"{path} has format version {version}, and this relwb reads {_VERSION}. Upgrade relwb.")


def _entry(n: str, girth: str, graph6: str, trees: str, is_balanced: str, counts: str) -> Entry:
    entry = Entry(int(n), int(girth), graph6, int(trees), is_balanced == "1", tuple(map(int, counts.split())))
    has_code = graph6 == ":A_" if entry.n == 2 else _is_graph6(graph6, entry.n)
    if not has_code or len(entry.counts) != entry.n // 2 + 2 or is_balanced not in ("0", "1"):
        raise ValueError(f"the row of {graph6[:40]!r} does not fit its {n[:9]} nodes")
    return entry


def _is_graph6(code: str, n: int) -> bool:
    """A sign for n, and one for every six pairs of nodes."""
    has_length = len(code) == 1 + -(-n * (n - 1) // 12)
    return has_length and ord(code[0]) == 63 + n and min(code) >= "?" and max(code) <= "~"


def _table(path: str | os.PathLike[str]) -> pd.DataFrame:
    table = pd.DataFrame(read_entries(path), columns=list(Entry._fields))
    table.insert(1, "r", table.n // 2 + 1)
    return table


@cache
def _shipped_table() -> pd.DataFrame:
    return _table(shipped_path())


def database(path: str | os.PathLike[str] | None = None) -> pd.DataFrame:
    """All connected cubic graphs of up to 16 nodes, and all of greatest girth up to 40.

    Returns
    -------
    A row for each graph, by size, and within a size the most reliable near zero first: `n`; the redundancy
    `r`; `girth`; `graph6`, for `from_graph6`; `spanning_trees`; `tree_balanced`; and `counts`, the
    disconnecting sets of 0 to r links, for `polynomial_of`. Only the graph of r = 2 has parallel links.

    Examples
    --------
    >>> database().query("n == 8")[["girth", "spanning_trees", "counts"]].head(2)
       girth  spanning_trees                 counts
    4      4             392  (0, 0, 0, 8, 86, 400)
    5      4             384  (0, 0, 0, 8, 87, 408)
    """
    return _shipped_table().copy() if path is None else _table(path)


def to_graph6(G: nx.Graph) -> str:
    write = nx.to_sparse6_bytes if G.is_multigraph() else nx.to_graph6_bytes
    return write(G, header=False).decode("ascii").strip()


def from_graph6(code: str) -> nx.Graph:
    """The graph of a row of the `database`. A multigraph's code is sparse6, and starts with a colon.

    Examples
    --------
    >>> from_graph6("C~").number_of_edges()
    6
    """
    if isinstance(code, str):
        with suppress(InputError):
            return decoded_graph("The code", code.strip())
    raise InputError(f"{code!r} is not a graph6 code. Pass a row's `graph6`, as a str.")


def polynomial_of(counts: Sequence[Any]) -> Polynomial:
    """The unreliability polynomial, from a row's `counts`. Any set of more than r links disconnects.

    Examples
    --------
    >>> polynomial_of((0, 0, 0, 4)).counts
    [0, 0, 0, 4, 15, 6, 1]
    """
    if not isinstance(counts, Sized) or len(counts) < 3:
        raise InputError(
            f"counts is {counts!r}, but a cubic graph has at least three. Pass a row's `counts`."
        )
    links = 3 * (len(counts) - 2)
    sets = binomials(links, links)
    polynomial = Polynomial([*counts, *sets[len(counts) :]])
    # A whole polynomial's counts end in 1, and would pass for those of a larger graph.
    if any(map(operator.gt, polynomial.counts, sets)) or polynomial.counts[len(counts) - 1] == 1:
        raise InputError(
            f"counts is {counts!r}, which fits no graph of {links} links. Pass a row's `counts`."
        )
    return polynomial
