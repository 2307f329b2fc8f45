"""Probabilities and weights as floats, Fractions or sympy expressions."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from numbers import Rational
from typing import Any, TypeAlias

import numpy as np
import sympy
from numpy.typing import NDArray

from relwb.core.budget import Budget
from relwb.core.checks import (
    as_fraction,
    checked_dict,
    checked_floats,
    checked_integer,
    checked_probabilities,
    is_mapping,
)
from relwb.core.errors import InputError, LimitError
from relwb.core.network import Indices, Network, Nodes

#: A float, an array of floats, a Fraction or a sympy expression.
Quantity: TypeAlias = Any
#: Floats, or objects where the arithmetic is exact. The last axis runs over nodes or links.
Quantities: TypeAlias = NDArray[Any]


def is_symbolic(value: object) -> bool:
    return isinstance(value, sympy.Expr) and not value.is_number


def exact(value: Quantity) -> Quantity:
    """A float counts as the decimal that it prints as: 0.1 is 1/10."""
    if is_symbolic(value) or isinstance(value, sympy.Rational):
        return value
    return as_fraction(value)


def shared_probability(given: Quantity, name: str = "p_fail") -> Quantities:
    """One probability for all parts, or an array of them."""
    if isinstance(given, np.ndarray | list | tuple):
        return checked_probabilities(given, name)
    return _probabilities([given], lambda _: name).reshape(())


def unwrapped(values: Quantity) -> Quantity:
    """Python's own scalar in place of numpy's."""
    return values.item() if isinstance(values, np.ndarray | np.generic) and values.ndim == 0 else values


def last_order(degree: int, max_order: int | None) -> int:
    return degree if max_order is None else min(degree, checked_integer(max_order, "max_order"))


def require_memory(bytes_needed: float, remedy: str) -> None:
    if bytes_needed > 1e7 and bytes_needed > Budget().bytes:
        raise LimitError(f"The answer would not fit in memory. {remedy}")


def require_exact_memory(p_fail: Quantities, factors: int) -> None:
    """Exact products grow with every factor in them."""
    bits = max((getattr(value, "denominator", 2**64).bit_length() for value in p_fail.flat), default=0)
    require_memory(factors * bits, "Exact products this long are huge: give p_fail as floats.")


def _probabilities(values: Sequence[Any], describe: Callable[[int], str]) -> Quantities:
    """Exact if there is a symbol, or if there are fractions and no floats. 0 and 1 go with either."""
    floats = checked_floats(_without_symbols(values), describe, at_most=1)
    kinds = set(map(type, values))
    are_fractions = all(issubclass(kind, Rational) for kind in kinds) and any(
        issubclass(kind, Fraction | sympy.Rational) for kind in kinds
    )
    return _objects(values) if are_fractions or any(map(is_symbolic, values)) else floats


def _without_symbols(values: Sequence[Any]) -> list[Any]:
    """A symbol has no range to check."""
    return [0.0 if is_symbolic(value) else value for value in values]


def _objects(values: Sequence[Any]) -> Quantities:
    return np.array([exact(value) for value in values], dtype=object)


class FedNetwork(Network):
    """A network whose sources act as one node, the `root`, and whose values may be exact or symbolic.

    Attributes
    ----------
    source_numbers : the numbers of the sources.
    joined_ends : `ends`, with the root in place of every source.
    """

    def __init__(self, graph: Any, sources: Nodes) -> None:
        super().__init__(graph)
        self.source_numbers: Indices = self.sources(sources)
        self.root = int(self.source_numbers[0])
        self.is_consumer = ~np.isin(np.arange(len(self.nodes)), self.source_numbers)
        self.joined_ends: Indices = np.where(self.is_consumer[self.ends], self.ends, self.root)
        self.require_perfect_nodes(self.node_p_fail(None), "in the closed forms only links do. Use rw.saidi")

    def require_reached(self, reached: NDArray[np.bool_]) -> None:
        for node in np.flatnonzero(self.is_consumer & ~reached)[:1]:
            raise InputError(f"The {self.node_name(node)} has no path to a source. Link it, or use rw.saidi.")

    def p_fail_quantities(self, p_fail: Quantity) -> Quantities:
        """Each link's probability of being down."""
        if p_fail is None or isinstance(p_fail, str):
            values = [data.get("p_fail" if p_fail is None else p_fail) for data in self._link_data]
        elif is_mapping(p_fail):
            values = self._look_up_links(checked_dict(p_fail, "p_fail"), "p_fail")
        else:
            shared = shared_probability(p_fail)
            require_memory(64 * shared.size * len(self.nodes), "Give fewer values of p_fail at a time.")
            return np.broadcast_to(shared[..., None], (*shared.shape, len(self.links)))
        if any(value is None for value in values) and not any(map(is_symbolic, values)):
            return self.link_p_fail(p_fail)  # It knows failure rates, and names what is missing.
        return _probabilities(values, lambda link: f"p_fail of {self.link_name(link)}")

    def weight_quantities(self, weight: Quantity, *, keep_exact: bool) -> Quantities:
        """Each node's weight. Sources weigh nothing."""
        shared: Any = dict.fromkeys(self.nodes, weight) if is_symbolic(weight) else weight
        values = self._given_weights(shared, self.source_numbers)
        floats = self._checked_weights(_without_symbols(values))
        return _objects(values) if keep_exact or any(map(is_symbolic, values)) else floats

    def quantities(self, p_fail: Quantity, weight: Quantity) -> tuple[Quantities, Quantities]:
        """The probabilities, and weights that are exact if they are."""
        down = self.p_fail_quantities(p_fail)
        return down, self.weight_quantities(weight, keep_exact=down.dtype == object)


def weighted_sum(values: Quantities, weights: Quantities) -> Quantity:
    # numpy adds pairwise, and so keeps the digits, only along a contiguous axis.
    return unwrapped(np.ascontiguousarray(values * weights).sum(axis=-1))


def weighted_mean(values: Quantities, weights: Quantities) -> Quantity:
    total = unwrapped(weights.sum())
    if total == 0:
        raise InputError("The consumers weigh nothing, so a share has no meaning. Give one of them a weight.")
    return weighted_sum(values, weights) / total


def labelled(labels: Sequence[Any], values: Quantities) -> dict[Any, Quantity]:
    return dict(zip(labels, values.tolist() if values.ndim == 1 else np.moveaxis(values, -1, 0), strict=True))
