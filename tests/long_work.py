"""Each kind of long work, small enough for a test and in many chunks. Results compare bit for bit."""

import random

import networkx as nx

import relwb as rw

CUBIC = nx.Graph(sorted(nx.circular_ladder_graph(30).edges))
LATTICE = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12))


def ends(estimate):
    return [estimate.value, estimate.lower, estimate.upper]


def saidi(G=CUBIC, **how):
    result = rw.saidi(G, 0, p_fail=1e-3, method="monte_carlo", samples=30_000, **how)
    return ends(result) + list(result.per_node)


def unreliability(G=CUBIC, **how):
    return ends(rw.unreliability(G, p_fail=1e-3, method="monte_carlo", rtol=0.05, **how))


def node_curve(G=LATTICE, **how):
    curve = rw.node_reliability(G, method="monte_carlo", samples=100_000, **how)
    return list(curve.unreliability(p_fail=[0.01, 0.1, 0.3]))


def signature(G=LATTICE, **how):
    classes = [list(range(1, 143, 2)), list(range(2, 143, 2))]
    found = rw.survival_signature(G, 0, 143, classes, method="monte_carlo", samples=60_000, **how)
    return found.to_frame().to_numpy().tolist()


def ranking(G=CUBIC, **how):
    candidates = random.Random(0).sample([(u, v) for u in range(60) for v in range(u)], 200)
    table = rw.rank_links(G, candidates, 0, p_fail=0.01, cost=1, **how)
    return table.sort_values(["u", "v"])[["u", "v", "gain", "gain_error"]].to_numpy().tolist()


KINDS = [saidi, unreliability, node_curve, signature, ranking]
