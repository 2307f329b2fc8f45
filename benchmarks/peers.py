"""The peers, each from a networkx graph to its unreliability. This runs in their environment, without relwb.

A graph has the nodes 0, 1, ..., and a link has `p_fail`.
"""

import importlib
import importlib.util
import json
import random
import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import networkx as nx

from benchmarks.link_order import Links, best_order
from benchmarks.meter import peak_megabytes, timed


def graphillion(G: nx.Graph, terminals: list[int], order: Links) -> float:
    from graphillion import GraphSet, Universe

    Universe.set_universe(order, traversal="as-is")
    return 1 - GraphSet.reliability({link: 1 - G.edges[link]["p_fail"] for link in order}, terminals)


def repyability(G: nx.Graph, terminals: list[int]) -> float:
    from repyability import network

    network.MAX_STATES = sys.maxsize  # Only the caps that all programs have should stop it.
    links = {(u, v): (u, v, p_fail) for u, v, p_fail in G.edges(data="p_fail")}
    return float(network.Network(links, *terminals).ff())


def pyrbd3(G: nx.Graph, terminals: list[int]) -> float:
    from pyrbd3 import evaluate_availability

    links = {(u, v): 1 - p_fail for u, v, p_fail in G.edges(data="p_fail")}
    nodes = dict.fromkeys(G, 1.0)
    return 1 - evaluate_availability(G, nodes, *terminals, count_link=True, edge_prob=links)[2]


def atr(G: nx.Graph, terminals: list[int]) -> float:
    from atr import calculate_reliability
    from sympy import Poly

    nx.to_numpy_matrix = nx.to_numpy_array  # It calls this by its name before networkx 3.
    random.seed(0)  # It picks its links at random.
    polynomial = calculate_reliability(G, ["ModuleTree", "ModuleCycle", "ModuleCycleTree"])
    # Its coefficients are whole numbers held as floats, whose alternating sum would lose digits.
    return float(1 - Poly(polynomial).to_exact().eval(1 - common_p_fail(G)))


def tutte(G: nx.Graph, terminals: list[int]) -> float:
    p_fail, tree_links = common_p_fail(G), len(G) - 1
    value = nx.tutte_polynomial(G).subs({"x": 1, "y": 1 / p_fail})
    return float(1 - (1 - p_fail) ** tree_links * p_fail ** (G.number_of_edges() - tree_links) * value)


def common_p_fail(G: nx.Graph) -> Any:
    """As a fraction, so that a polynomial's value loses no digits."""
    from sympy import Rational

    (p_fail,) = {p_fail for _, _, p_fail in G.edges(data="p_fail")}
    return Rational(str(p_fail))


class Peer(NamedTuple):
    package: str
    unreliability: Callable[..., float]
    subtracts: bool  # it gives the reliability as a float, so a small unreliability loses digits


PEERS = {
    "Graphillion": Peer("graphillion", graphillion, subtracts=True),
    "RePyability": Peer("repyability", repyability, subtracts=False),
    "pyrbd3": Peer("pyrbd3", pyrbd3, subtracts=True),
    "atr": Peer("atr", atr, subtracts=False),
    "networkx Tutte": Peer("sympy", tutte, subtracts=False),
}


def answer(name: str, links: list[tuple[int, int, float]], terminals: list[int]) -> dict[str, Any]:
    peer = PEERS[name]
    if not importlib.util.find_spec(peer.package):
        return {"missing": f"{peer.package} is not installed"}
    importlib.import_module(peer.package)
    G = nx.empty_graph(1 + max(max(u, v) for u, v, _ in links))
    G.add_weighted_edges_from(links, "p_fail")
    work = partial(peer.unreliability, G, terminals)
    if peer.unreliability is graphillion:
        work = partial(work, best_order(G))
    return timed(work)._asdict() | {"megabytes": peak_megabytes()}


if __name__ == "__main__":
    print(json.dumps(answer(**json.loads(sys.argv[1]))))
