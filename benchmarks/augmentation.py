"""Choosing links to add, from the networkx graph to the list of pairs."""

from functools import partial
from math import comb

import networkx as nx

import relwb as rw
from benchmarks.case import Case, Outcome, require
from benchmarks.meter import once, timed
from relwb.nodes.augmentation import choose_links


def choose(G: nx.Graph, k: int, strategy: str) -> float:
    """The seconds that the choice takes. The links are then added to G."""
    choose_links(nx.path_graph(4), 1, strategy=strategy)  # loads the kernels
    before = G.number_of_edges()
    seconds, links = once(partial(choose_links, G, k, strategy=strategy))
    G.add_edges_from(links)
    require(G.number_of_edges() == before + k and not nx.number_of_selfloops(G), "a link is not new")
    return seconds


def million_nodes(strategy: str) -> Outcome:
    G = nx.barabasi_albert_graph(1_000_000, 2, seed=0)
    lowest = sum(degree == 2 for _, degree in G.degree)
    seconds = choose(G, 100_000, strategy)
    if strategy != "lowest_degree":
        return Outcome(seconds, f"the largest degree is then {max(degree for _, degree in G.degree):,}")
    left = sum(degree == 2 for _, degree in G.degree)
    require(left == lowest - 200_000, "a link does not join two nodes of the lowest degree")
    return Outcome(seconds, f"the networkx copy takes {once(G.copy)[0]:.2g} s more")


def until_complete(strategy: str) -> Outcome:
    return Outcome(choose(nx.cycle_graph(500), comb(500, 2) - 500, strategy))


def every_set() -> Outcome:
    timing = timed(partial(rw.rank_link_sets, nx.gnm_random_graph(9, 24, seed=0), 5))
    require(len(timing.result) == 792, "some sets are missing")
    return Outcome.of(timing)


CASES = [
    *(
        Case(
            f"add_links_{strategy}",
            f"`add_links`, {strategy}, 100,000 links to a scale-free graph of a million nodes",
            partial(million_nodes, strategy),
            10,
        )
        for strategy in ("lowest_degree", "random", "highest_degree")
    ),
    *(
        Case(
            f"add_links_dense_{strategy}",
            f"`add_links`, {strategy}, all 124,250 links that a ring of 500 lacks",
            partial(until_complete, strategy),
        )
        for strategy in ("lowest_degree", "highest_degree")
    ),
    Case("add_links_every_set", "`rank_link_sets`, 792 sets of 5 links on 9 nodes", every_set),
]
