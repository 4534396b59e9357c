"""Python functions of plain integer arithmetic, as expressions with Python's own meaning.

A function is run on terms that record what is done to them, once for each way through its branches.
It must do nothing that a term cannot see, such as test for identity.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from .domain import Domain
from .expression import LOGICAL, OPPOSITES, Expression, all_of, any_of, flattened, operator_of

_MOST_MAGNITUDE, _MOST_EXPONENT, _MOST_PATHS = 2**56, 56, 128


class _NotPlain(Exception):
    pass


_FAILURES = _NotPlain, ArithmeticError, TypeError, ValueError, RecursionError


def as_expression(
    function: Any, scope: Sequence[int], domains: Sequence[Domain]
) -> Expression | None:
    """Its truth. None if it is not plain, or could raise or overflow."""
    if not all(domains[x].is_integer for x in scope):
        return None
    try:
        return _Paths(function, scope, domains).truth([])
    except _FAILURES:
        return None


def as_number(
    function: Callable[..., Any], scope: Sequence[int], domains: Sequence[Domain]
) -> tuple[Expression, int, int] | None:
    """The same for a function that gives a number, with the bounds of that."""
    if not all(domains[x].is_integer for x in scope):
        return None
    try:
        term = _Paths(function, scope, domains).number([])
    except _FAILURES:
        return None
    return term.expression, term.low, term.high


def extremum(pick: Callable[..., Any], *operands: Any) -> Any:
    """`min` or `max`, which on terms would branch at each operand."""
    first = next((own for own in operands if isinstance(own, _Term)), None)
    if first is None:
        return pick(*operands)
    terms = [_term(first.paths, own) for own in operands]
    low, high = pick(term.low for term in terms), pick(term.high for term in terms)
    return first.made((pick.__name__, *(term.expression for term in terms)), low, high)


class _Paths:
    def __init__(
        self, function: Callable[..., Any], scope: Sequence[int], domains: Sequence[Domain]
    ) -> None:
        self._function, self._paths = function, 0
        self._arguments = [
            _Term(self, ("var", x), *domains[x].ends, 0 in domains[x].values) for x in scope
        ]
        self._forced: list[bool] = []
        self._taken: dict[Expression, bool] = {}

    def branch(self, condition: Expression) -> bool:
        if condition not in self._taken:
            depth = len(self._taken)
            self._taken[condition] = depth >= len(self._forced) or self._forced[depth]
        return self._taken[condition]

    def _follow(self, forced: list[bool]) -> _Term:
        self._paths += 1
        if self._paths > _MOST_PATHS:
            raise _NotPlain
        self._forced, self._taken = forced, {}
        return _term(self, self._function(*self._arguments))

    def number(self, forced: list[bool]) -> _Term:
        """The result, given the first few branches."""
        result = self._follow(forced)
        conditions, ways = list(self._taken), list(self._taken.values())
        for depth in reversed(range(len(forced), len(ways))):
            other = self.number([*ways[:depth], False])
            choice = "if", conditions[depth], result.expression, other.expression
            result = result.made(choice, min(result.low, other.low), max(result.high, other.high))
        return result

    def truth(self, forced: list[bool]) -> Expression:
        """The same for its truth."""
        result = self._follow(forced).truth()
        conditions, ways = list(self._taken), list(self._taken.values())
        if result in self._taken:
            result = int(self._taken[result])
        for depth in reversed(range(len(forced), len(ways))):
            result = _either(conditions[depth], result, self.truth([*ways[:depth], False]))
        return result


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


def _term(paths: _Paths, value: Any) -> _Term:
    if isinstance(value, _Term):
        return value
    if type(value) not in (int, bool):
        raise _NotPlain
    return _Term(paths, int(value), value, value, not value)


def _both_ways(operation: Callable[[_Term, _Term], _Term]) -> tuple[Any, Any]:
    return (
        lambda term, other: operation(term, _term(term.paths, other)),
        lambda term, other: operation(_term(term.paths, other), term),
    )


def _comparison(name: str) -> Any:
    return lambda a, b: a.made((name, a.expression, _term(a.paths, b).expression), 0, 1)


def _add(a: _Term, b: _Term) -> _Term:
    return a.made(("add", a.expression, b.expression), a.low + b.low, a.high + b.high)


def _subtract(a: _Term, b: _Term) -> _Term:
    return a.made(("sub", a.expression, b.expression), a.low - b.high, a.high - b.low)


def _multiply(a: _Term, b: _Term) -> _Term:
    corners = [p * q for p in (a.low, a.high) for q in (b.low, b.high)]
    may_be_zero = a.may_be_zero or b.may_be_zero
    return a.made(("mul", a.expression, b.expression), min(corners), max(corners), may_be_zero)


def _modulo(a: _Term, b: _Term) -> _Term:
    """Python's has the sign of the divisor, and the model's that of the dividend."""
    if b.may_be_zero:
        raise _NotPlain
    remainder: Expression = "mod", a.expression, b.expression
    if a.low < 0 or b.low < 0:
        remainder = "mod", ("add", remainder, b.expression), b.expression
    return a.made(remainder, min(0, b.low + 1), max(0, b.high - 1))


def _floor_divide(a: _Term, b: _Term) -> _Term:
    remainder = _modulo(a, b)
    if a.low >= 0 and b.low > 0:
        return a.made(("div", a.expression, b.expression), a.low // b.high, a.high // b.low)
    reach = max(-a.low, a.high)
    return a.made(("div", _subtract(a, remainder).expression, b.expression), -reach, reach)


def _power(a: _Term, b: _Term) -> _Term:
    if b.low < 0 or b.high > _MOST_EXPONENT:
        raise _NotPlain
    reach = max(1, -a.low, a.high) ** b.high
    low = -reach if a.low < 0 else int(a.low > 0)
    return a.made(("pow", a.expression, b.expression), low, reach, a.may_be_zero)


def _bitwise(name: str) -> Callable[[_Term, _Term], _Term]:
    def on_truths(a: _Term, b: _Term) -> _Term:
        if min(a.low, b.low) < 0 or max(a.high, b.high) > 1:
            raise _NotPlain
        return a.made((name, a.truth(), b.truth()), 0, 1)

    return on_truths


class _Term:
    """An expression, with bounds on its value. An operator that is not here raises TypeError."""

    def __init__(
        self, paths: _Paths, expression: Expression, low: int, high: int, may_be_zero: bool
    ) -> None:
        if max(-low, high) > _MOST_MAGNITUDE:
            raise _NotPlain
        self.paths, self.expression, self.low, self.high = paths, expression, low, high
        self.may_be_zero = may_be_zero and low <= 0 <= high

    def made(self, expression: Expression, low: int, high: int, may_be_zero: bool = True) -> _Term:
        return _Term(self.paths, expression, low, high, may_be_zero)

    def truth(self) -> Expression:
        if isinstance(self.expression, int):
            return int(bool(self.expression))
        is_logical = operator_of(self.expression) in LOGICAL
        return self.expression if is_logical else ("ne", self.expression, 0)

    def __bool__(self) -> bool:
        return self.paths.branch(self.truth())

    def __repr__(self) -> NoReturn:
        raise _NotPlain  # It is being formatted into a string.

    def __pos__(self) -> _Term:
        return self

    def __neg__(self) -> _Term:
        return self.made(("neg", self.expression), -self.high, -self.low, self.may_be_zero)

    def __abs__(self) -> _Term:
        low, high = max(0, self.low, -self.high), max(-self.low, self.high)
        return self.made(("abs", self.expression), low, high, self.may_be_zero)

    __lt__, __le__, __ge__, __gt__ = map(_comparison, ("lt", "le", "ge", "gt"))
    __eq__, __ne__ = map(_comparison, ("eq", "ne"))
    __add__, __radd__ = _both_ways(_add)
    __sub__, __rsub__ = _both_ways(_subtract)
    __mul__, __rmul__ = _both_ways(_multiply)
    __mod__, __rmod__ = _both_ways(_modulo)
    __floordiv__, __rfloordiv__ = _both_ways(_floor_divide)
    __pow__, __rpow__ = _both_ways(_power)
    __and__, __rand__ = _both_ways(_bitwise("and"))
    __or__, __ror__ = _both_ways(_bitwise("or"))
    __xor__, __rxor__ = _both_ways(_bitwise("xor"))
