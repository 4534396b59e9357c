"""The values that a user has chosen for one question."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence, Set
from numbers import Integral
from typing import Any, NamedTuple

from .._basics import ModelError, bitsets
from .._costs import Dialect
from .._filter.verdict import Possible
from .._model import Constraint, Domain, Model, Ranges, Source, describe_choice
from .._queries.assumptions import restriction

_MOST_VALUES_IN_STEPS = 2**20


class Choice(Source):
    __slots__ = ("name", "stated")

    def __init__(self, name: Hashable, stated: Any) -> None:
        self.name, self.stated = name, stated

    def __str__(self) -> str:
        return f"the choice of {self.name}={describe_choice(self.stated)}"


class Given(NamedTuple):
    within: Possible
    sources: dict[int, Choice]

    @staticmethod
    def read(model: Model, given: Any, dialect: Dialect) -> Given:
        own = Given({}, {})
        for x, stated in by_variable(model, given, dialect, "given"):
            values = _values(model, x, stated)
            own.within[x] = _both(own.within[x], values) if x in own.within else values
            own.sources[x] = Choice(model.names[x], stated)
        return own

    def only(self, variables: Iterable[int]) -> Given:
        """In their first order."""
        kept = set(variables)
        within = {x: values for x, values in self.within.items() if x in kept}
        return Given(within, {x: self.sources[x] for x in within})

    def and_also(self, x: int, values: int | Ranges, source: Choice) -> Given:
        values = _both(self.within[x], values) if x in self.within else values
        return Given(self.within | {x: values}, {x: source} | self.sources)

    def constraints(self, model: Model) -> list[Constraint]:
        return [restriction(model, x, own, self.sources[x]) for x, own in self.within.items()]

    def on(self, model: Model) -> Model:
        return model.with_constraints([*model.constraints, *self.constraints(model)])


def by_variable(model: Model, stated: Any, dialect: Dialect, what: str) -> list[tuple[int, Any]]:
    if stated is not None and not hasattr(stated, "items"):
        raise ModelError(f"{what} must be a dict of name to value, not {type(stated).__name__}")
    pairs = () if stated is None else stated.items()
    return [(model.find(dialect.name(key)), value) for key, value in pairs]


def without_repeats(model: Model, given: Given, variables: Sequence[int]) -> Given:
    """A value that a domain lists twice would pass for two."""
    firsts = {own: _first_positions(own) for own in {model.domains[x] for x in variables}}
    for x in variables:
        if (mask := firsts[domain := model.domains[x]]) is not None:
            given = given.and_also(x, mask, Choice(model.names[x], domain.values))
    return given


def _first_positions(domain: Domain) -> int | None:
    if domain.is_vast or (domain.is_hashable and len(domain.where) == domain.size):
        return None
    return bitsets.from_flags(bytes(domain.find(v) == p for p, v in enumerate(domain.values)))


def _both(one: Any, other: Any) -> int | Ranges:
    values: int | Ranges = one & other
    return values


def _values(model: Model, x: int, stated: Any) -> int | Ranges:
    """A range may reach beyond the domain, but each member of a set must be a value."""
    domain = model.domains[x]
    is_one = not isinstance(stated, Set | range | Ranges) or domain.find_all(stated)
    if not is_one and isinstance(stated, range | Ranges):
        if domain.is_vast:
            return domain.ranges & _runs(stated, domain.ends)
        return bitsets.from_flags(
            bytes(isinstance(v, Integral) and int(v) in stated for v in domain.values)
        )
    positions = [
        p for value in ([stated] if is_one else stated) for p in model.positions_of(x, value)
    ]
    if domain.is_vast:
        return Ranges.of(domain.values[p] for p in positions)
    return bitsets.from_positions(positions, domain.size)


def _runs(values: range | Ranges, ends: Sequence[int]) -> Ranges:
    if isinstance(values, Ranges):
        return values
    start, stop, step = (
        (own := values if values.step > 0 else values[::-1]).start,
        own.stop,
        own.step,
    )
    own = range(start + max(0, -((start - ends[0]) // step)) * step, min(stop, ends[1] + 1), step)
    if step > 1 and len(own) > _MOST_VALUES_IN_STEPS:
        raise ModelError(f"{values} has too many values to give; state it as a constraint")
    return Ranges.of(own) if step > 1 else Ranges([(own.start, own.stop - 1)])
