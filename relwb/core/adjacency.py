"""Each node's neighbours, in two arrays that a kernel can read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relwb.core.network import Indices

#: Unsigned numbers spare a kernel the test for a negative index.
Numbers = NDArray[np.uint32]


class Adjacency(NamedTuple):
    """Node v has the neighbours ``heads[start[v]:start[v + 1]]``, rising and without repeats."""

    start: Numbers
    heads: Numbers

    @classmethod
    def of_arcs(cls, node_count: int, arcs: Indices) -> "Adjacency":
        codes = np.sort(arcs[:, 0] * node_count + arcs[:, 1])
        tails, heads = np.divmod(codes[np.diff(codes, prepend=-1) > 0], node_count)
        start = np.r_[0, np.bincount(tails, minlength=node_count).cumsum()]
        return cls(start.astype(np.uint32), heads.astype(np.uint32))

    @classmethod
    def of_links(cls, node_count: int, ends: Indices) -> "Adjacency":
        return cls.of_arcs(node_count, np.r_[ends, ends[:, ::-1]])

    @property
    def node_count(self) -> int:
        return len(self.start) - 1

    @property
    def degrees(self) -> Indices:
        return np.diff(self.start).astype(np.int64)

    @property
    def arcs(self) -> Indices:
        return np.column_stack([np.repeat(np.arange(self.node_count), self.degrees), self.heads])


def reachable(node_count: int, arcs: Indices, start: int) -> NDArray[np.bool_]:
    from scipy.sparse import csgraph, csr_array  # slow to import, and undirected networks need none

    graph = csr_array((np.ones(len(arcs), bool), arcs.T), (node_count, node_count))
    is_reached = np.zeros(node_count, bool)
    is_reached[csgraph.breadth_first_order(graph, start, return_predecessors=False)] = True
    return is_reached
