"""One replication, laid open."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from relwb.core.budget import Budget
from relwb.core.checks import checked_choice, checked_integer
from relwb.core.errors import InputError
from relwb.core.network import Indices, Nodes
from relwb.core.seeds import checked_seed
from relwb.engine.staircases.replications import PAPERS_METHODS
from relwb.signature.sampling import Sampler
from relwb.signature.survival import check_table
from relwb.signature.system import Classes, System


class Replication(NamedTuple):
    """One sample of a signature, step by step.

    Attributes
    ----------
    permutations : for each class, its components in the order in which they fail.
    points : the non-dominated points: for each class, the failure that first breaks the path, or infinity.
    states : the state matrix: 1 where the system works with the last l1, l2, ... components of the
        permutations.
    """

    permutations: list[list[Any]]
    points: list[tuple[float, ...]]
    states: Indices


def replication(
    G: nx.Graph,
    source: Hashable,
    target: Nodes,
    classes: Classes,
    *,
    permutations: Sequence[Sequence[Hashable]] | None = None,
    seed: int | None = 0,
    number: int = 0,
    method: str = "monte_carlo",
    at_least: int | None = None,
) -> Replication:
    """What one replication of `survival_signature` finds.

    It is the one of this `number`, counted from 0, in a run with this `seed`. Or give the `permutations`.

    Examples
    --------
    >>> from relwb.signature import instances
    >>> one = replication(*instances.example(), permutations=[[5, 7, 3, 1], [2, 4, 8, 6]])
    >>> one.points
    [(inf, 2), (4, 4), (2, inf)]
    >>> one.states[2].tolist()
    [0, 1, 1, 1, 1]
    """
    checked_choice(method, "method", ("monte_carlo", *PAPERS_METHODS))
    system = System(G, source, target, classes, at_least)
    check_table(system, Budget())
    sampler = Sampler(system, method, checked_seed(seed))
    if permutations is None:
        orders = sampler.failure_orders(checked_integer(number, "number"))
    else:
        orders = _checked_orders(system, permutations)
    states = sampler.states(orders)
    is_least = states == 1
    for axis in range(states.ndim):
        is_least &= np.diff(states, axis=axis, prepend=0) == 1
    points = [
        tuple(size + 1 - up if up else math.inf for size, up in zip(system.sizes, cell, strict=True))
        for cell in np.argwhere(is_least).tolist()
    ]
    return Replication([[system.labels[part] for part in order] for order in orders], points, states)


def _checked_orders(system: System, permutations: Sequence[Sequence[Hashable]]) -> list[Indices]:
    is_nested = isinstance(permutations, Sequence | np.ndarray) and all(map(np.iterable, permutations))
    if not is_nested or len(permutations) != len(system.classes):
        raise InputError(f"permutations must hold a list for each of the {len(system.classes)} classes.")
    orders = []
    for kind, labels in enumerate(permutations):
        parts = [part for label in labels for part in system.parts_named(label, f"permutations[{kind}]")]
        if sorted(parts) != system.classes[kind].tolist():
            raise InputError(
                f"permutations[{kind}] must name each component of classes[{kind}] exactly once."
            )
        orders.append(np.array(parts, np.int64))
    return orders
