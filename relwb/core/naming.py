"""How users name nodes and links."""

from collections.abc import Container, Hashable, Iterable, Set
from typing import Any

import networkx as nx

#: ``(u, v)``, or ``(u, v, key)`` in a multigraph.
Link = tuple[Any, ...]


def one_or_several(labels: Any, nodes: Container[Any] = ()) -> list[Hashable]:
    """A tuple that is among the nodes is one label."""
    is_one = labels in nodes or isinstance(labels, str) or not isinstance(labels, Iterable)
    return [labels] if is_one else list(labels)


def stated_nodes(graph: nx.Graph, attribute: str = "sources") -> list[Hashable]:
    """Those that an attribute of the graph names, if any."""
    stated = graph.graph.get(attribute)
    return [] if stated is None else one_or_several(stated, graph)


class LinkNames:
    """``(u, v)`` stands for all links between u and v. Unless directed, either end may come first."""

    def __init__(self, links: Iterable[tuple[int, Link]], is_directed: bool) -> None:
        self._numbers: dict[Link, list[int]] = {}
        for number, (u, v, *key) in links:
            ways = [(u, v)] if is_directed else [(u, v), (v, u)]
            for name in {*ways, *((*way, *key) for way in ways)}:
                self._numbers.setdefault(name, []).append(number)

    def numbers(self, name: Any) -> list[int]:
        """Empty for anything that names no link."""
        if isinstance(name, str | Set):  # A set has no first end.
            return []
        try:
            return self._numbers.get(tuple(name), [])
        except TypeError:
            return []
