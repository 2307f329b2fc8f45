"""Which new links to try, if the user names none."""

import math
from itertools import combinations
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from relwb.core.checks import Floats
from relwb.core.network import Indices, Network, has_positions

ALL_PAIRS_UP_TO = 300  # nodes
NEEDY_NODES, NEAREST, SOURCES = 60, 30, 10


def missing_links(network: Network, sources: Indices, need: Floats) -> list[tuple[Any, Any]]:
    """All missing links of a small network. In a large one, those at the nodes with the greatest `need`."""
    count = len(network.nodes)
    if count <= ALL_PAIRS_UP_TO:
        pairs = set(combinations(range(count), 2))
    else:
        needy = _spread(network, need)
        partners = {node: [*needy, *sources[:SOURCES].tolist()] for node in needy}
        if needy and has_positions(network.graph):
            points = network.positions(np.arange(count))
            for node, around in zip(needy, KDTree(points).query(points[needy], NEAREST + 1)[1], strict=True):
                partners[node] += around.tolist()
        pairs = {(min(u, v), max(u, v)) for u, others in partners.items() for v in others if u != v}
    pairs -= network.linked_pairs
    return [(network.nodes[u], network.nodes[v]) for u, v in sorted(pairs)]


def describe(network: Network) -> str:
    count = len(network.nodes)
    if count <= ALL_PAIRS_UP_TO:
        return "The candidates are all missing links."
    near = f", to their {NEAREST} nearest nodes" * has_positions(network.graph)
    return (
        f"Of {math.comb(count, 2):,} pairs of nodes, only a shortlist is tried: links from up to "
        f"{NEEDY_NODES} nodes that most need another supply to each other{near} and to sources."
    )


def _spread(network: Network, need: Floats) -> list[int]:
    """The neediest nodes, no two of them neighbours, as those would share one remedy."""
    chosen: list[int] = []
    covered: set[Any] = set()
    for node in np.argsort(-need, kind="stable").tolist():
        if len(chosen) == NEEDY_NODES or need[node] <= 0:
            break
        if network.nodes[node] not in covered:
            chosen.append(node)
            covered.update(network.graph[network.nodes[node]])
    return chosen
