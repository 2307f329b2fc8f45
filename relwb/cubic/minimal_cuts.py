"""Trivial and non-trivial cut sets, and the theorem that rests on them.

A minimal cut set splits a graph in two, and its *skeleton* is the smaller side. It is *trivial* if that
is a tree. All cubic graphs of one size and girth have the same trivial cut sets below their girth.
"""

import math
from collections.abc import Iterable

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relwb.core.budget import DEFAULT_TIME_LIMIT, Budget
from relwb.core.checks import checked_integer
from relwb.core.errors import InputError, LimitError, out_of_reach
from relwb.core.network import Network
from relwb.cubic.comparison import classes_near_zero
from relwb.engine.bonds import MOST_NODES, smaller_sides
from relwb.engine.union_find import is_connected

Flags = NDArray[np.bool_]


def _cuts(network: Network, max_size: int, budget: Budget) -> tuple[Flags, Flags, Flags]:
    """By cut set: the nodes of its skeleton, its links, and whether it is trivial."""
    count = len(network.nodes)
    if not is_connected(count, network.ends):
        raise InputError("The graph is not connected. Pass one of its components.")
    if count > MOST_NODES:
        raise LimitError(f"The graph has {count} nodes, but the limit here is {MOST_NODES}. Use relwb.risks.")
    with out_of_reach("The list of cut sets", "Lower max_size, or use relwb.risks on a large network."):
        sides = smaller_sides(count, network.ends, min(max_size, len(network.ends)), budget)
    skeleton = sides[:, None] >> np.arange(count) & 1 == 1
    one, other = skeleton[:, network.ends[:, 0]], skeleton[:, network.ends[:, 1]]
    return skeleton, one != other, (one & other).sum(axis=1) == skeleton.sum(axis=1) - 1


def cut_sets(G: nx.Graph, max_size: int, *, time_limit: float | None = DEFAULT_TIME_LIMIT) -> pd.DataFrame:
    """The minimal cut sets of up to `max_size` links, by size: `size`, `trivial`, `skeleton` and `links`.

    The skeleton lists its nodes. If both sides are as large, it is the one with the graph's first node.
    The paper also asks a trivial one for fewer nodes than the girth, which it has up to a size of girth + 1.

    Examples
    --------
    >>> cut_sets(nx.petersen_graph(), 5).groupby(["size", "trivial"]).size().to_dict()
    {(3, True): 10, (4, True): 15, (5, False): 6, (5, True): 30}
    """
    network = Network(G)
    skeleton, links, is_trivial = _cuts(network, checked_integer(max_size, "max_size"), Budget(time_limit))
    table = pd.DataFrame(
        {
            "size": links.sum(axis=1),
            "trivial": is_trivial,
            "skeleton": [tuple(network.nodes[node] for node in np.flatnonzero(row)) for row in skeleton],
            "links": [tuple(network.links[link] for link in np.flatnonzero(row)) for row in links],
        }
    )
    return table.sort_values(["size", "trivial"], kind="stable", ignore_index=True)


def smallest_nontrivial_cut(G: nx.Graph, *, time_limit: float | None = DEFAULT_TIME_LIMIT) -> float:
    """The size of the smallest non-trivial cut set, or infinity if there is none.

    Examples
    --------
    >>> smallest_nontrivial_cut(nx.heawood_graph()), smallest_nontrivial_cut(nx.complete_graph(4))
    (6, inf)
    """
    network, budget = Network(G), Budget(time_limit)
    largest = len(network.links) - len(network.nodes) + 2  # No minimal cut set is larger.
    for size in range(1, max(largest, 1) + 1):
        if not _cuts(network, size, budget)[2].all():
            return size
    return math.inf


def check_girth_theorem(graphs: Iterable[nx.Graph]) -> pd.DataFrame:
    """Theorem 3.6 on cubic graphs of one size: those with only trivial cuts of up to k links form A_k.

    Returns
    -------
    A row for each k from 3 on for which there is such a graph: their number `only_trivial`, the size of
    the class `in_class`, and whether the two sets are `equal`.

    Examples
    --------
    >>> import relwb as rw
    >>> check_girth_theorem(rw.cubic.generate(12)).to_numpy().tolist()
    [[18, 18, True], [2, 2, True]]
    """
    members = list(graphs)
    for place, G in enumerate(members):
        network = Network(G)
        if (np.bincount(network.ends.ravel(), minlength=len(network.nodes)) != 3).any():
            raise InputError(f"Graph {place} is not cubic: each node needs exactly three links.")
    classes, smallest = classes_near_zero(members), np.array([smallest_nontrivial_cut(G) for G in members])
    rows = {}
    for k in range(3, int(min(smallest.max(), len(classes)))):
        only_trivial = np.flatnonzero(smallest > k).tolist()
        rows[k] = len(only_trivial), len(classes[k]), only_trivial == classes[k]
    return pd.DataFrame.from_dict(
        rows, orient="index", columns=["only_trivial", "in_class", "equal"]
    ).rename_axis("k")
