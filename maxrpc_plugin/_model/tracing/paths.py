"""Follows each way through a function's branches, and joins their results."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..domain import Domain
from ..expression import (
    COMPARISON_BOUNDS,
    OPPOSITES,
    Expression,
    all_of,
    any_of,
    flattened,
    operator_of,
)
from ..ranges import INFINITY, Ranges
from .terms import NotPlain, Term, applied, as_term

_MOST_PATHS, _MOST_BRANCHES = 128, 20_000
_MIRRORED = {"lt": "gt", "le": "ge", "ge": "le", "gt": "lt", "eq": "eq", "ne": "ne"}


class Paths:
    """The function's arguments are the variables 0, 1, ..., with these domains of integers."""

    def __init__(self, function: Callable[..., Any], domains: Sequence[Domain]) -> None:
        self._function, self._domains, self._paths, self._branches = function, domains, 0, 0
        self._arguments = [Term(self, ("var", x), *own.ends) for x, own in enumerate(domains)]
        for term, domain in zip(self._arguments, domains):
            term.may_be_zero = term.may_be_zero and 0 in domain.values
        self._forced: list[bool] = []
        self._taken: dict[Expression, bool] = {}

    def branch(self, condition: Expression) -> bool:
        self._branches += 1
        if self._branches > _MOST_BRANCHES or len(self._taken) > _MOST_PATHS:
            raise NotPlain
        if condition not in self._taken:
            depth = len(self._taken)
            self._taken[condition] = depth >= len(self._forced) or self._forced[depth]
        return self._taken[condition]

    def values_of(self, term: Term) -> Ranges:
        own: Any = term.expression
        values = Ranges([(term.low, term.high)])
        if operator_of(own) == "var":
            declared = self._domains[own[1]].values
            values = declared if isinstance(declared, Ranges) else Ranges.of(declared)
        for condition, is_taken in self._taken.items():
            for part in flattened("and", condition if is_taken else _negated(condition)):
                if (allowed := _allowed_by(part, own)) is not None:
                    values &= allowed
        return values

    def _follow(self, forced: list[bool]) -> Term:
        self._paths += 1
        if self._paths > _MOST_PATHS:
            raise NotPlain
        self._forced, self._taken = forced, {}
        return as_term(self, self._function(*self._arguments))

    def number(self, forced: list[bool]) -> Term:
        """The result, given the first few branches."""
        result = self._follow(forced)
        conditions, ways = list(self._taken), list(self._taken.values())
        for depth in reversed(range(len(forced), len(ways))):
            other, condition = (
                self.number([*ways[:depth], False]),
                Term(self, conditions[depth], 0, 1),
            )
            low, high = min(result.low, other.low), max(result.high, other.high)
            result = applied("if", condition, result, other, low=low, high=high)
        return result

    def truth(self, forced: list[bool]) -> Expression:
        """The same for its truth."""
        result = self._follow(forced).truth().expression
        conditions, ways = list(self._taken), list(self._taken.values())
        if result in self._taken:
            result = int(self._taken[result])
        for depth in reversed(range(len(forced), len(ways))):
            result = _either(conditions[depth], result, self.truth([*ways[:depth], False]))
        return result


def _allowed_by(condition: Any, expression: Expression) -> Ranges | None:
    """If it compares the expression with constants."""
    match condition:
        case ("not", ("among", own, members)) if own == expression:
            return ~Ranges(members.runs)
        case ("among", own, members) if own == expression:
            return Ranges(members.runs)
        case (name, int(number), own) if name in _MIRRORED and own == expression:
            return (
                _allowed_by((_MIRRORED[name], own, number), expression)
                if type(own) is tuple
                else None
            )
        case ("ne", own, int(number)) if own == expression:
            return ~Ranges.of([number])
        case (name, own, int(number)) if name in COMPARISON_BOUNDS and own == expression:
            low, high = (
                max(-INFINITY, min(number + end, INFINITY)) for end in COMPARISON_BOUNDS[name]
            )
            return Ranges([(int(low), int(high))])
    return None


def _either(condition: Expression, yes: Expression, no: Expression) -> Expression:
    """Recovers `and` and `or` from the branches that they were compiled to."""
    if yes == no:
        return yes
    for when, then, otherwise in ((condition, yes, no), (_negated(condition), no, yes)):
        if then == 1:
            return when if otherwise == 0 else ("or", when, otherwise)
        if otherwise == 0:
            return "and", when, then
    for name, join in (("and", all_of), ("or", any_of)):
        ours, theirs = list(flattened(name, yes)), list(flattened(name, no))
        if common := [part for part in ours if part in theirs]:
            rest = (join(part for part in own if part not in common) for own in (ours, theirs))
            return join([_either(condition, *rest), *common])
    return "or", ("and", condition, yes), ("and", _negated(condition), no)


def _negated(condition: Any) -> Expression:
    name = operator_of(condition)
    return (OPPOSITES[name], *condition[1:]) if name in OPPOSITES else ("not", condition)
