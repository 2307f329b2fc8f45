"""Supply networks, each with its `sources`. Here n counts the consumers, 1 to n; the source is node 0."""

import cmath
import math
from collections.abc import Iterable
from itertools import count, pairwise

import networkx as nx
import numpy as np

from relwb import datasets
from relwb.core.checks import checked_flag, checked_integer
from relwb.core.errors import InputError
from relwb.core.network import Network, has_positions
from relwb.topologies.points import Point, placed, polar


def path(n: int) -> nx.Graph:
    """A row of n consumers, fed from one end: the least reliable tree.

    Examples
    --------
    >>> list(path(3).edges)
    [(0, 1), (1, 2), (2, 3)]
    """
    nodes = range(_consumers(n) + 1)
    return _fed_from_0(nx.Graph(), [(float(node), 0.0) for node in nodes], pairwise(nodes))


def star(n: int) -> nx.Graph:
    """n consumers, each with its own link to the source: the most reliable tree.

    Examples
    --------
    >>> list(star(3).edges)
    [(0, 1), (0, 2), (0, 3)]
    """
    n = _consumers(n)
    points = [(0.0, 0.0), *(polar(1.0, math.tau * spoke / n) for spoke in range(n))]
    return _fed_from_0(nx.Graph(), points, ((0, node) for node in range(1, n + 1)))


def multi_star(n: int, links: int) -> nx.Graph:
    """A star of n consumers who share the links as evenly as they can: the best network near p_fail = 1.

    Examples
    --------
    >>> list(multi_star(2, 3).edges())
    [(0, 1), (0, 1), (0, 2)]
    """
    single = star(n)
    links = checked_integer(links, "links", at_least=n)
    graph = single if links == n else nx.MultiGraph(single)
    graph.add_edges_from((0, 1 + spare % n) for spare in range(links - n))
    return graph


def binary_tree(n: int) -> nx.Graph:
    """n consumers below the source, filled in level by level: node i feeds 2i + 1 and 2i + 2.

    Examples
    --------
    >>> list(binary_tree(4).edges)
    [(0, 1), (0, 2), (1, 3), (1, 4)]
    """
    nodes = range(_consumers(n) + 1)
    depths = [(node + 1).bit_length() - 1 for node in nodes]
    width = 2.0 * depths[-1]
    points = [(width * ((node + 1.5) / 2**depth - 1.5), float(-depth)) for node, depth in enumerate(depths)]
    return _fed_from_0(nx.Graph(), points, (((node - 1) // 2, node) for node in nodes[1:]))


def ring(n: int) -> nx.Graph:
    """The source and n consumers on one cycle of n + 1 links. With n = 1, the two links are parallel.

    Examples
    --------
    >>> list(ring(3).edges)
    [(0, 1), (0, 3), (1, 2), (2, 3)]
    """
    return rings(n, 1)


def rings(n: int, k: int) -> nx.Graph:
    """n consumers in k rings that share only the source: n + k links.

    The rings' sizes differ by at most one, and the larger ones come first.

    Examples
    --------
    >>> sorted(sorted(cycle) for cycle in nx.cycle_basis(rings(5, 2)))
    [[0, 1, 2, 3], [0, 4, 5]]
    """
    n, k = _consumers(n), checked_integer(k, "k", at_least=1)
    if k > n:
        raise InputError(f"k is {k}, but {n} consumers fill at most {n} rings. Lower k or raise n.")
    points: list[Point] = [(0.0, 0.0)]
    links: list[tuple[int, int]] = []
    for petal in range(k):
        size = n // k + (petal < n % k)
        links += pairwise([0, *range(len(points), len(points) + size), 0])
        # A circle through the source, squeezed into its own sector when there are more than two.
        for place in range(1, size + 1):
            angle = math.pi * (place / (size + 1) - 0.5)
            points.append(polar(math.cos(angle), math.tau * petal / k + angle * min(1, 2 / k)))
    return _fed_from_0(nx.MultiGraph() if n < 2 * k else nx.Graph(), points, links)


def joined_rings(k: int, *, step: int = 1) -> nx.Graph:
    """Two rings of k nodes, joined by k rungs: a cubic graph, to serve as a structure for `subdivide`.

    The outer ring is 0 to k - 1. With a `step`, each inner node is linked to the one that many places
    on, which gives the generalised Petersen graph.

    Examples
    --------
    >>> nx.is_isomorphic(joined_rings(4), nx.cubical_graph())
    True
    >>> nx.is_isomorphic(joined_rings(5, step=2), nx.petersen_graph())
    True
    """
    step = checked_integer(step, "step", at_least=1)
    k = checked_integer(k, "k", at_least=2 * step + 1)
    outer, inner = [(i, (i + 1) % k) for i in range(k)], [(k + i, k + (i + step) % k) for i in range(k)]
    return _ladder(k, outer + inner)


def moebius_ladder(k: int) -> nx.Graph:
    """A ring of 2k nodes with a rung from each to the opposite one: `joined_rings` with a twist.

    Examples
    --------
    >>> nx.is_isomorphic(moebius_ladder(3), nx.complete_bipartite_graph(3, 3))
    True
    """
    k = checked_integer(k, "k", at_least=2)
    if k == 2:  # Two rungs would lie on one line, so this one is drawn as a wheel.
        corners = [polar(1.0, math.tau * (corner / 3 + 0.25)) for corner in range(3)]
        return _fed_from_0(nx.Graph(), [*corners, (0.0, 0.0)], nx.complete_graph(4).edges)
    return _ladder(k, pairwise([*range(2 * k), 0]))


def subdivide(structure: nx.Graph, nodes_per_chain: int | Iterable[int]) -> nx.Graph:
    """A new network, in which each edge of a structure graph has become a chain.

    The hubs keep their labels and attributes, and the new nodes take the lowest whole numbers that are
    free. If all hubs have a `pos`, so do the new nodes: parallel chains bow apart, and a loop is a circle.

    Parameters
    ----------
    nodes_per_chain : the number of nodes to put on every edge, or one for each of ``structure.edges``.

    Examples
    --------
    >>> list(subdivide(path(2), [0, 2]).edges)
    [(0, 1), (1, 3), (2, 4), (3, 4)]
    """
    network, edges = Network(structure), list(structure.edges())
    given = list(nodes_per_chain) if isinstance(nodes_per_chain, Iterable) else [nodes_per_chain] * len(edges)
    sizes = [checked_integer(size, "An entry of nodes_per_chain") for size in given]
    if len(sizes) != len(edges):
        raise InputError(f"nodes_per_chain has {len(sizes)} entries, but there are {len(edges)} edges.")
    points = network.positions(np.arange(len(structure))) @ [1, 1j] if has_positions(structure) else None
    graph = nx.MultiGraph()
    graph.graph.update(structure.graph)
    graph.add_nodes_from(structure.nodes(data=True))
    labels = (label for label in count() if label not in structure)
    bundles: dict[tuple[object, object], list[int]] = {}
    for edge, size in zip(edges, sizes, strict=True):
        bundles.setdefault(edge, []).append(size)
    for (u, v), bundle in bundles.items():
        # The shortest chain takes the middle, as a single link cannot bow.
        lanes = sorted(range(len(bundle)), key=lambda lane: abs(2 * lane + 1 - len(bundle)))
        for size, lane in zip(sorted(bundle), lanes, strict=True):
            nodes = [next(labels) for _ in range(size)]
            nx.add_path(graph, [u, *nodes, v])
            if points is not None:
                start, end = points[network.index[u]], points[network.index[v]]
                for place, node in enumerate(nodes, 1):
                    point = _on_chain(start, end, place / (size + 1), (lane + 0.5) / len(bundle))
                    graph.nodes[node]["pos"] = (float(point.real), float(point.imag))
    simple = nx.Graph(graph)
    return simple if simple.number_of_edges() == graph.number_of_edges() else graph


def grid(rows: int, columns: int) -> nx.Graph:
    """A square lattice with nodes ``(row, column)``, fed from the corner ``(0, 0)``.

    Examples
    --------
    >>> G = grid(2, 3)
    >>> G.number_of_edges(), G.graph["sources"], G.nodes[1, 2]["pos"]
    (7, [(0, 0)], (2.0, 1.0))
    """
    rows, columns = checked_integer(rows, "rows", at_least=1), checked_integer(columns, "columns", at_least=1)
    graph = nx.grid_2d_graph(rows, columns)
    graph.graph["sources"] = [(0, 0)]
    for (row, column), attributes in graph.nodes(data=True):
        attributes["pos"] = (float(column), float(row))
    return graph


def baran_wu(ties: bool = True) -> nx.Graph:
    """Baran & Wu's feeder of 33 buses, fed from bus 1. Without its five ties it is a tree.

    The attributes are those of `relwb.datasets.load`.

    Examples
    --------
    >>> [(u, v) for u, v, tie in baran_wu().edges(data="tie") if tie]
    [(8, 21), (9, 15), (12, 22), (18, 33), (25, 29)]
    >>> nx.is_tree(baran_wu(ties=False))
    True

    References
    ----------
    M. E. Baran and F. F. Wu, IEEE Transactions on Power Delivery 4(2), 1989, doi 10.1109/61.25627.
    """
    graph = datasets.load("baran_wu")
    if not checked_flag(ties, "ties"):
        graph.remove_edges_from([(u, v) for u, v, tie in graph.edges(data="tie") if tie])
    return graph


def _consumers(n: int) -> int:
    return checked_integer(n, "n, the number of consumers,", at_least=1)


def _on_chain(start: complex, end: complex, share: float, lane: float) -> complex:
    """The point that share of the way along. Lanes run from 0 to 1, and the middle one is straight."""
    if start == end:
        return start + (1 - cmath.rect(1, math.tau * share)) * cmath.rect(0.25, math.tau * lane)
    return start + (end - start) * complex(share, 1.2 * (lane - 0.5) * math.sin(math.pi * share))


def _ladder(k: int, rails: Iterable[tuple[int, int]]) -> nx.Graph:
    """Nodes 0 to k - 1 on a circle, and the far ends of their rungs on a smaller one."""
    radii = 1.0, math.exp(-2.5 / k)  # A longer ladder has shorter rungs.
    points = [polar(radius, math.tau * (i / k + 0.25)) for radius in radii for i in range(k)]
    return _fed_from_0(nx.Graph(), points, [*rails, *((i, k + i) for i in range(k))])


def _fed_from_0(graph: nx.Graph, points: list[Point], links: Iterable[tuple[int, int]]) -> nx.Graph:
    graph.graph["sources"] = [0]
    return placed(graph, points, links)
