"""What the planner says about a draft, as HTML and as a still."""

from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure

from relwb.core.network import HOURS_PER_YEAR, Network
from relwb.core.words import counted
from relwb.workbench.phrases import link_name, what_fails
from relwb.workbench.plots.drawing import draw_network
from relwb.workbench.widgets.draft import Draft
from relwb.workbench.widgets.markup import paragraph, short, table, tile, tiles, trust


def indices(draft: Draft) -> Markup:
    before, after = draft.baseline.saidi.hours_per_year, draft.saidi.hours_per_year
    count, change = len(draft.links), after / before - 1 if before else 0.0
    is_certain = after.upper <= before.lower or after.guarantee == before.guarantee == "exact"
    figure = "none" if not count else f"{change:+.1%}" if is_certain else "within the bounds"
    return tiles(
        tile("SAIDI before, hours a year", short(before), trust(before)),
        tile("SAIDI after, hours a year", short(after), trust(after)),
        tile("Change", figure, counted(count, "new link")),
    )


def risk_table(draft: Draft) -> Markup:
    network = Network(draft.graph)
    rows, total = [], network.weights(None, network.sources(None)).sum()
    for rank, risk in enumerate(draft.risks.itertuples(), start=1):
        failure = what_fails(risk.kind, risk.order, risk.links)
        rows.append((rank, failure, short(HOURS_PER_YEAR * risk.risk / total)))
    remarks = [f"Cuts of up to {draft.risks.attrs['order']} links ({draft.risks.attrs['guarantee']})."]
    if network.node_p_fail(None).any():
        remarks.append("These take the nodes as perfect. SAIDI does not.")
    return table(["#", "Top risks", "Hours\N{NO-BREAK SPACE}a\N{NO-BREAK SPACE}year"], rows) + paragraph(
        " ".join(remarks)
    )


def link_table(draft: Draft) -> Markup:
    rows = []
    for step, link in enumerate(draft.links, start=1):
        length = draft.length(link)
        p_fail = draft.link_p_fail(link.attributes)
        rows.append((step, link_name(link), "" if np.isnan(length) else short(length), short(p_fail)))
    return table(["#", "New links", "Length", "p_fail"], rows) + paragraph("" if rows else "None yet.")


def paint(draft: Draft, figure: Figure) -> None:
    """Before and after, side by side on one scale."""
    stages = [draft.baseline, draft] if draft.links else [draft]
    limits = draft.color_limits
    is_wide = limits is not None and limits[1] > 100 * limits[0]  # A shorter log scale gets clumsy ticks.
    figure.get_layout_engine().set(wspace=0.06)  # type: ignore[union-attr, call-arg]
    for stage, ax in zip(stages, figure.subplots(1, len(stages), squeeze=False)[0], strict=True):
        marks: dict[Any, str | None] = {}
        for rank, links in enumerate(stage.risks.links[:3], start=1):
            marks = dict.fromkeys(links) | marks
            if links:
                middle = links[len(links) // 2]
                marks[middle] = f"{marks[middle]}, {rank}" if marks[middle] else f"risk {rank}"
        for link in stage.graph.edges:
            if not draft.site.graph.has_edge(*link):
                marks[link] = ", ".join(filter(None, ["new", marks.get(link)]))
        draw_network(
            stage.graph,
            node_values=dict(zip(stage.graph, stage.hours, strict=True)),
            node_legend="hours a year without supply",
            log=is_wide,
            limits=limits,
            highlight_links=marks,
            pos=draft.site.pos,
            title=f"{'After' if stage.links else 'Before'}: {short(stage.saidi.hours_per_year)} hours a year",
            colorbar=stage is draft,
            key=stage is draft.baseline,
            ax=ax,
        )
