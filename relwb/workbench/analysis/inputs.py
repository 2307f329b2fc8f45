"""Networks and candidates, from the names that a user types."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx

import relwb as rw
from relwb.core.errors import InputError
from relwb.core.files import FileName, checked_path
from relwb.datasets.grids import ALIASES
from relwb.io.names import by_text, find_node, suggestion


def load_network(name: FileName, **reading: Any) -> nx.Graph:
    """The network in a file or, if there is no such file, the data set of that name.

    `reading` holds options of `rw.read_network`. A data set takes `directed` and `backup_links` alone.

    Examples
    --------
    >>> load_network("baran_wu", backup_links=False).number_of_edges()
    32
    """
    if is_data_set(name):
        return _data_set(str(name), **reading)
    path = checked_path(name)
    if not os.path.lexists(path):
        hint = suggestion(str(name), _data_sets()) or " Check the name and the folder."
        raise InputError(f"There is no file or data set called {str(name)!r}.{hint}")
    G = rw.read_network(path, **reading)
    G.graph["name"] = path.name
    return G


def is_data_set(name: FileName) -> bool:
    return name in _data_sets() and not os.path.isfile(name)


def _data_sets() -> list[str]:
    return [*rw.datasets.names(), *rw.datasets.names("downloaded"), *ALIASES]


def _data_set(name: str, directed: bool | None = None, backup_links: bool = True, **others: Any) -> nx.Graph:
    if given := [option for option, value in others.items() if value is not None]:
        raise InputError(f"{name} is a data set, and {given[0]}= is for files. Leave it out.")
    G = rw.datasets.load(name)
    if directed and not G.is_directed():
        raise InputError(f"The links of the data set {name} have no direction.")
    if directed is False and G.is_directed():
        G = G.to_undirected()
    if not backup_links:
        G.remove_edges_from([link for link in G.edges if G.edges[link].get("tie")])
    G.graph["name"] = name
    return G


def load_candidates(path: str, G: nx.Graph, reading: Mapping[str, Any]) -> list[tuple[Any, Any, Any]]:
    """The links in a file, as candidates for `G`. Its labels may be numbers where those of `G` are text.

    It shares the network's encoding and decimal mark, and may share the headings of its ends.
    """
    shared = {option: reading[option] for option in ("encoding", "decimal") if option in reading}
    ends = {role: name for role, name in (reading.get("columns") or {}).items() if role in ("u", "v")}
    try:
        links = rw.read_network(path, **shared)
    except InputError:
        if not ends:
            raise
        links = rw.read_network(path, columns=ends, **shared)
    written, role = by_text(G), f"an end of a candidate in {path}"
    return [
        (find_node(G, written, u, role), find_node(G, written, v, role), data)
        for u, v, data in links.edges.data()
    ]


def require_attribute(parts: Iterable[Mapping[str, Any]], name: Any, kind: str) -> None:
    """If `name` is text, some of the nodes or links must have an attribute of that name."""
    if isinstance(name, str) and name not in (known := {str(key) for data in parts for key in data}):
        listed = f" They have {', '.join(map(repr, sorted(known)))}." if known else ""
        raise InputError(f"No {kind} has an attribute {name!r}.{suggestion(name, known) or listed}")
