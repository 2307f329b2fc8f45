"""The link that the planner suggests next."""

from collections.abc import Hashable
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from relwb.core.errors import InputError, collected_warnings
from relwb.core.network import HOURS_PER_YEAR, Network
from relwb.planning.ranking import rank_links
from relwb.workbench.widgets.draft import EFFORT, Draft, NewLink

# Ranking takes a sweep for each node, so a larger network gets a shortlist.
MOST_NODES_IN_FULL = 250
WEAKEST, RISKS, NEAREST = 4, 2, 25


class Suggestion(NamedTuple):
    link: NewLink
    hours_saved: float
    error: float  # a bound on that of `hours_saved`
    among: str


def _contenders(draft: Draft) -> tuple[list[NewLink], str]:
    if draft.site.candidates is not None:
        return draft.open_candidates, "candidates"
    G = draft.graph
    if len(G) <= MOST_NODES_IN_FULL:
        pairs, among = list(combinations(G, 2)), "missing links"
    else:
        pairs, among = _shortlist(draft), "links near the weakest nodes and the top risks"
    return [NewLink(u, v, {}) for u, v in pairs if not G.has_edge(u, v)], among


def _shortlist(draft: Draft) -> list[tuple[Hashable, Hashable]]:
    """From the nodes that lose most, and those at the top risks, to their nearest nodes and source."""
    network, points = Network(draft.graph), draft.site.points
    sources = network.sources(None)
    weakest = np.argsort(-draft.hours * network.weights(None, sources), kind="stable")[:NEAREST].tolist()
    at_risks = [network.index[end] for links in draft.risks.links[:RISKS] if links for end in links[0][:2]]
    # All links to one source share a sweep, so more of the weak nodes can be offered one.
    pairs = [(node, sources[np.abs(points[sources] - points[node]).argmin()]) for node in weakest + at_risks]
    for centre in weakest[:WEAKEST] + at_risks:
        nearest = np.argsort(np.abs(points - points[centre]), kind="stable")[:NEAREST]
        pairs += [(centre, other) for other in nearest]
    distinct = {frozenset((u, v)): (network.nodes[u], network.nodes[v]) for u, v in pairs if u != v}
    return list(distinct.values())


def suggest(draft: Draft, by: str) -> Suggestion:
    """`by` is that of `rank_links`."""
    loss = draft.saidi.expected_loss
    links, among = _contenders(draft)
    if not links:
        raise InputError(f"There are no {among} left to suggest. Click two nodes to try any link.")
    entries = [(u, v, attributes | {"p_fail": draft.link_p_fail(attributes)}) for u, v, attributes in links]
    has_costs = draft.site.has_lengths or any({"cost", "length"} & set(link.attributes) for link in links)
    options: dict[str, Any] = {"cost": None if has_costs else 1, "by": by} | EFFORT
    if len(draft.graph) > MOST_NODES_IN_FULL:
        options["rtol"] = 1e-4  # Gains need far finer sweeps than SAIDI does.
    with collected_warnings():  # `error` says it in one number.
        table = rank_links(draft.graph, entries, **options)
    table = table[table.gain > table.gain_error + 1e-12 * loss]
    if table.empty:
        raise InputError(f"None of the {len(links):,} {among} is certain to lower SAIDI.")
    best = next(table.itertuples())
    # Several candidates may join the same two nodes. Of those that are as reliable, the cheapest ranks first.
    alike = [
        link for link in links if (*link[:2], draft.link_p_fail(link[2])) == (best.u, best.v, best.p_fail)
    ]
    link = min(alike, key=lambda link: link.attributes.get("cost", link.attributes.get("length", 0)))
    hours = HOURS_PER_YEAR * draft.saidi / loss
    return Suggestion(link, hours * best.gain, hours * best.gain_error, f"{len(links):,} {among}")
