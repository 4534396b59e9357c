"""Constraints that a variable can switch off, for search to find which of them are to blame."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from .._model import (
    AllEqual,
    Cardinality,
    Combination,
    Constraint,
    Count,
    Domain,
    HybridTable,
    Instantiation,
    Intension,
    Membership,
    Model,
    Ordered,
    Predicate,
    Ranges,
    Sum,
    Unknown,
    Unless,
    WeightedSum,
    Weights,
    truth_of,
)
from .extension import declare
from .splitting import pieces_of

# These lose little as expressions, which also tell when they are violated, and give the LP rows.
_SPELT_OUT = (
    AllEqual,
    Cardinality,
    Combination,
    Count,
    HybridTable,
    Instantiation,
    Intension,
    Membership,
    Ordered,
    Sum,
)


class Switches:
    """`model` starts as a copy with no constraints. Users never see the variables that it gets."""

    def __init__(self, model: Model, forgives_raising: bool = False) -> None:
        """If it `forgives_raising`, a predicate is false where it raises."""
        self.model, self._forgives_raising = model.with_constraints([]), forgives_raising
        self._first, self._functions = len(model.names), dict[int, Callable[..., object]]()

    def finish(self) -> Model:
        self.model.holes |= frozenset(range(self._first, len(self.model.names)))
        return self.model

    def variable(self, most: int) -> int:
        """A new one, from 0 to `most`."""
        return declare(self.model, f"slack{len(self.model.names)}", Ranges([(0, most)]))[1]

    def add(self, c: Constraint) -> int:
        """Returns a variable that must be 1 wherever the constraint does not hold."""
        switch = self.variable(1)
        for own in self._unless(switch, pieces_of(self.model, c)):
            self.model.add(own, c.source)
        return switch

    def _unless(self, switch: int, pieces: Iterable[Constraint]) -> Iterator[Constraint]:
        model = self.model
        for c in pieces:
            if isinstance(c, Unknown):
                yield c
            elif isinstance(c, Predicate):
                yield Predicate((*c.scope, switch), self._or_off(c.function))
            elif isinstance(c, WeightedSum):
                for weights in _eased(c, model.domains, model.names[switch]):
                    yield WeightedSum((*c.scope, switch), self._or_off(c.function), weights)
            elif isinstance(c, _SPELT_OUT) and (truth := truth_of(c, model.domains)) is not None:
                yield model.intension(("or", ("gt", ("var", switch), 0), truth))
            else:
                yield Unless(switch, c)

    def _or_off(self, function: Callable[..., object]) -> Callable[..., object]:
        """Constraints that have shared a function go on to share its answers."""
        own = partial(is_true, function) if self._forgives_raising else function
        return self._functions.setdefault(id(function), partial(_is_off_or, own))


def is_true(function: Callable[..., object], *arguments: Any) -> bool:
    """Not if it raises."""
    try:
        return bool(function(*arguments))
    except Exception:
        return False


def _is_off_or(function: Callable[..., object], *row: Any) -> object:
    return row[-1] or function(*row[:-1])


def _eased(c: WeightedSum, domains: Sequence[Domain], switch: Any) -> Iterator[Weights]:
    """One for each bound, which the switch moves out of the sum's reach."""
    weights = c.weights
    least, most = ends_of(weights.rows.values(), [domains[x] for x in c.scope])
    rise, fall = max(0, weights.low - least), max(0, most - weights.high)
    sides = [(rise, weights.low, most + rise), (-fall, least - fall, weights.high)]
    for step, low, high in [side for side in sides if side[0]] or sides[:1]:
        yield Weights(
            {**weights.rows, switch: step}, low, high, (low, high) if weights.exact else None
        )


def ends_of(rows: Iterable[list[int] | int], domains: Sequence[Domain]) -> tuple[int, int]:
    """What a sum can reach that has such weights for variables with those domains."""
    columns = [
        (row or [0]) if isinstance(row, list) else [row * end for end in domain.ends]
        for row, domain in zip(rows, domains)
    ]
    return sum(map(min, columns)), sum(map(max, columns))
