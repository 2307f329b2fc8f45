"""A system for a survival signature, from names that a user types, and its result as data and as a table."""

from collections.abc import Hashable, Sequence
from itertools import islice, product
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from relwb.core.checks import is_number
from relwb.core.errors import InputError
from relwb.core.intervals import bounded_interval
from relwb.core.naming import stated_nodes
from relwb.core.words import counted
from relwb.io.names import find_nodes
from relwb.signature.result import Signature
from relwb.workbench.analysis.inputs import require_attribute
from relwb.workbench.analysis.record import Record, heading, label
from relwb.workbench.analysis.wording import some
from relwb.workbench.sections import Section

_MOST_COLUMNS, _MOST_ROWS = 11, 36


class NamedSystem(NamedTuple):
    source: Hashable
    targets: list[Hashable]
    classes: list[tuple[str, list[Any]]]  # a name, and the members
    has_link_class: bool  # which is then the last
    perfect_nodes: int  # in no class, and no terminal


def named_system(
    G: nx.Graph,
    source: str | None,
    targets: Sequence[Hashable] | None,
    attribute: str | None,
    lists: Sequence[Sequence[str]],
    has_link_class: bool,
) -> NamedSystem:
    """The classes are the values of a node attribute in rising order, or the lists; then the links."""
    sources = [source] if source is not None else stated_nodes(G, "source") or stated_nodes(G, "sources")
    if len(sources) != 1:
        raise InputError(f"The network names {counted(len(sources), 'source')}. Choose one with --source.")
    if not (targets := targets or stated_nodes(G, "target")):
        raise InputError("The network names no target. Say what must be reached with --target.")
    (start,), ends = find_nodes(G, sources, "the source"), find_nodes(G, targets, "a target")
    terminals = {start, *ends}
    classes = _listed(G, lists, terminals) if attribute is None else _by_attribute(G, attribute, terminals)
    perfect_nodes = len(G) - len(terminals) - sum(len(members) for _, members in classes)
    if has_link_class:
        classes.append(("links", [link for link in G.edges if link[0] != link[1]]))
    return NamedSystem(start, ends, classes, has_link_class, perfect_nodes)


def _listed(G: nx.Graph, lists: Sequence[Sequence[str]], terminals: set[Any]) -> list[tuple[str, list[Any]]]:
    classes, class_of = [], dict[Hashable, int]()
    for number, names in enumerate(lists, start=1):
        members = find_nodes(G, names, f"a member of class {number}")
        for node in members:
            if node in terminals:
                raise InputError(f"The source and targets never fail. Take {node!r} out of class {number}.")
            if class_of.setdefault(node, number) != number:
                raise InputError(f"The node {node!r} is in classes {class_of[node]} and {number}. Keep one.")
        classes.append((f"class {number}", members))
    return classes


def _by_attribute(G: nx.Graph, attribute: str, terminals: set[Any]) -> list[tuple[str, list[Any]]]:
    require_attribute([data for _, data in G.nodes(data=True)], attribute, "node")
    groups: dict[Any, list[Any]] = {}
    for node, value in G.nodes(data=attribute):
        if node not in terminals and value not in (None, ""):
            groups.setdefault(value if is_number(value) else str(value), []).append(node)
    if not groups:
        raise InputError(f"Only the source and targets have a {attribute!r}, and those never fail.")
    order = sorted(groups, key=lambda value: (isinstance(value, str), value))
    return [(str(value).removesuffix(".0") if is_number(value) else value, groups[value]) for value in order]


def as_record(system: NamedSystem, signature: Signature, at_least: int | None, seed: int) -> Record:
    """Plain data, fit for strict JSON. A sampled cell has Clopper and Pearson's 95% interval."""
    lower = upper = phi = signature.phi
    if signature.samples is not None:
        lower, upper = np.where(
            signature.stderr > 0, bounded_interval(phi, phi * (1 - phi), signature.samples), phi
        )
    classes: list[Record] = []
    for number, (name, members) in enumerate(system.classes, start=1):
        if system.has_link_class and number == len(system.classes):
            classes.append({"name": name, "links": [[label(u), label(v)] for u, v, *_ in members]})
        else:
            classes.append({"name": name, "nodes": [label(node) for node in members]})
    return {
        **heading("signature"),
        "source": label(system.source),
        "targets": [label(node) for node in system.targets],
        "at_least": at_least or len(system.targets),
        "classes": classes,
        "sizes": list(signature.sizes),
        "guarantee": signature.guarantee,
        "method": signature.method,
        "samples": signature.samples,
        "seed": signature.samples and seed,
        "phi": phi.tolist(),
        "stderr": signature.stderr.tolist(),
        "lower": lower.tolist(),
        "upper": upper.tolist(),
    }


def sections(system: NamedSystem, signature: Signature, at_least: int | None) -> list[Section]:
    targets = some(system.targets)
    if len(system.targets) > 1:
        targets = f"{f'at least {at_least}' if at_least else 'all'} of {targets}"
    lead = [f"The system works if {system.source} reaches {targets}."]
    perfect = [counted(system.perfect_nodes, "other node")] * (system.perfect_nodes > 0)
    perfect += ["the links"] * (not system.has_link_class)
    lead.append(f"What never fails: {', '.join(['the source and targets', *perfect])}.")
    rows = [(f"l{kind}", name, f"{len(members):,}") for kind, (name, members) in enumerate(system.classes, 1)]
    return [Section("System", lead, ("number working", "of", "size"), rows), _table(signature)]


def _table(signature: Signature) -> Section:
    """The last class across and the others down, evenly thinned to fit a screen."""
    sizes = signature.sizes
    down_sizes = sizes[:-1] or sizes
    most = max(int(_MOST_ROWS ** (1 / len(down_sizes))), 2)
    down = list(islice(product(*(_spaced(size, most) for size in down_sizes)), _MOST_ROWS))
    across = [(number,) for number in _spaced(sizes[-1], _MOST_COLUMNS)] if len(sizes) > 1 else [()]
    columns = [f"l{kind + 1}" for kind in range(len(down_sizes))]
    columns += [f"l{len(sizes)}={cell[0]}" if cell else "phi" for cell in across]
    rows = [[*map(str, row), *(_probability(signature.phi[*row, *cell]) for cell in across)] for row in down]
    trust = f"Guarantee: exact ({signature.method})."
    if signature.samples is not None:
        trust = (
            f"Guarantee: confidence ({signature.method}, {signature.samples:,} samples). "
            f"The largest standard error is {signature.stderr.max():.2g}."
        )
    shown = len(down) * len(across)
    thinned = f"The table shows {shown:,} of {signature.phi.size:,} cells. --json and --save give them all."
    notes = [trust] + [thinned] * (shown < signature.phi.size)
    return Section("Probability that the system works", (), columns, rows, notes)


def _spaced(size: int, most: int) -> list[int]:
    return np.linspace(0, size, min(size + 1, most)).round().astype(int).tolist()


def _probability(value: float) -> str:
    """Only a probability of 1 reads as 1."""
    return ">0.9999" if 0.9999 < value < 1 else f"{value:.4g}"
