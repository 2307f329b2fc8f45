"""Algorithm 1: can a graph with very long chains be the most reliable at every p_fail?"""

from functools import cache
from typing import Literal, NamedTuple

import networkx as nx
import numpy as np

from relwb.core.budget import Budget
from relwb.core.checks import checked_integer
from relwb.core.errors import InputError
from relwb.core.network import Indices
from relwb.cubic.catalogue import database
from relwb.cubic.chain_sets import ENDLESS, ChainSets, lightest, pick_weights
from relwb.cubic.contest import LAST_COMPLETE, best_marked_structure, best_of, best_transposed, listing_of
from relwb.cubic.listing import Listing
from relwb.cubic.loads import chain_loads
from relwb.cubic.marked import MarkedStructure
from relwb.cubic.rewiring import rewired
from relwb.cubic.separation import Chains
from relwb.cubic.winners import most_reliable

_LARGEST_LISTED = 6  # chains in a cut set, on a graph past LAST_COMPLETE

Gamma = dict[tuple[int, int], int]


class Verdict(NamedTuple):
    """The result of `uniform_verdict`.

    Attributes
    ----------
    outcome : "none" is proven. A "candidate" has passed every step.
    step, reason : the step of Algorithm 1 that decided (2, 8, 13 or 16), and why.
    marked, rival : the most reliable cubic graph with its best separated placement, and what beats that near
        zero.
    covered : the graphs that step 13 looked at, if it was reached.
    """

    outcome: Literal["none", "candidate"]
    step: int
    reason: str
    marked: MarkedStructure | None = None
    rival: MarkedStructure | None = None
    covered: str = ""


def uniform_verdict(r: int, long_count: int) -> Verdict:
    """Algorithm 1: whether a uniformly most reliable graph can exist for large n with so many long chains.

    Steps 6 to 8 list the placements up to symmetry, so no verdict depends on a solver or a clock. Step 13
    covers all cubic graphs up to r = 9. Beyond, it has a local search, which can refute but not confirm.
    Unlike the paper's, its mu counts a pair once for each shortest path. Otherwise it would err at r = 9.

    Examples
    --------
    >>> uniform_verdict(7, 3).reason
    'The most reliable cubic graph is not tree-balanced.'
    >>> verdict = uniform_verdict(8, 4)
    >>> verdict.outcome, verdict.step, nx.girth(verdict.rival.structure)
    ('none', 13, 5)
    """
    structure = most_reliable(r)
    if checked_integer(long_count, "long_count") >= 3 * (r - 1):
        raise InputError(f"long_count is {long_count}, but at r = {r} it must be below {3 * (r - 1)}.")
    if not structure.graph["tree_balanced"]:
        return Verdict("none", 2, "The most reliable cubic graph is not tree-balanced.")
    if structure.graph["spanning_trees"] < database().query(f"r == {r}").spanning_trees.max():
        return Verdict("none", 2, "Another cubic graph has more spanning trees than the most reliable one.")

    sets, (chains, ranks) = listing_of(structure.graph["graph6"]), _ranked_chains(r)
    placements = sets.spread_placements(long_count)
    _, unobstructed = _minimised(sets, chains, placements, chains.obstruction_goals)
    least, separated = _minimised(sets, chains, placements, chains.separation_goals)
    if not len(both := np.intersect1d(unobstructed, separated)):
        reached, _ = _minimised(sets, chains, unobstructed, chains.separation_goals)
        reason = f"The least separation vector is {least}, but with the least obstructions it is {reached}."
        return Verdict("none", 8, reason, sets.marked(separated[0]), sets.marked(unobstructed[0]))
    if not len(both := both[(both[:, None] & sets.bits > 0) @ ranks == np.sort(ranks)[:long_count].sum()]):
        reason = "No placement on the chains of lowest rank attains both minima."
        return Verdict("none", 8, reason, sets.marked(separated[0]))
    if r <= LAST_COMPLETE:
        # Of the placements that are left, only the best in the transposed order can be uniform (Lemma 4.1).
        marked, rival = best_transposed(sets, both, r), best_marked_structure(r, long_count)
        return _step_13(marked, rival, marked.gamma(), rival.gamma(), "all cubic graphs")
    marked = best_of(sets, both, ENDLESS, _LARGEST_LISTED)
    if long_count == 0 and structure.graph["evidence"].established:
        return _step_13(marked, marked, {}, {}, "all cubic graphs, by Theorem 3.6")
    rival = best_of(sets, unobstructed, ENDLESS, _LARGEST_LISTED)
    if long_count and _first_gamma(rival) == _first_gamma(marked):
        rival, _ = rewired(rival, ENDLESS, Budget(None))
    covered = f"the most reliable cubic graph and a local search from it, to cut sets of {_LARGEST_LISTED}"
    return _step_13(marked, rival, _first_gamma(marked), _first_gamma(rival), covered)


@cache
def _ranked_chains(r: int) -> tuple[Chains, Indices]:
    structure = most_reliable(r)
    return Chains(structure), chain_loads(structure)["rank"].to_numpy()


def _minimised(
    sets: Listing, chains: Chains, placements: Indices, goals: list[str]
) -> tuple[tuple[int, ...], Indices]:
    values = []
    for goal in goals:
        # Lemma 4.2 overlooks that opposite chains of a cycle lie in twice as many cut sets as other pairs.
        groups, picks = chains.tally(goal, by_paths=True)
        value, placements = lightest(placements, groups @ sets.bits, pick_weights(4, picks))
        values.append(value)
    return tuple(values), placements


def _first_gamma(marked: MarkedStructure) -> Gamma:
    """On a large graph, these come far cheaper than all."""
    sets = ChainSets(marked.structure)
    placement = np.array([sets.placement_of(marked)])
    keys = [(k, j) for k in range(1, _LARGEST_LISTED + 1) for j in range(k + 1)]
    return {(k, j): lightest(placement, sets.cuts(k), pick_weights(k, j))[0] for k, j in keys}


def _step_13(
    marked: MarkedStructure, rival: MarkedStructure, own: Gamma, other: Gamma, covered: str
) -> Verdict:
    key = next((key for key in own if own[key] != other[key]), None)
    if key is None or own[key] < other[key]:
        reason = "It attains both minima, and no graph that was covered beats it near zero."
        return Verdict("candidate", 16, reason, marked, None, covered)
    who = f"A graph of girth {nx.girth(rival.structure)}"
    if nx.vf2pp_is_isomorphic(marked.structure, rival.structure):
        who = "Another placement on the same graph"
    reason = f"{who} wins near zero: its gamma{key} is {other[key]:,} against {own[key]:,}."
    return Verdict("none", 13, reason, marked, rival, covered)
