"""Integers that record what is done to them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NoReturn, Protocol

from ..expression import LOGICAL, Expression, operator_of
from ..ranges import Ranges

_MOST_MAGNITUDE, _MOST_EXPONENT = 2**56, 56
_MOST_SIZE, _MOST_DEPTH, _MOST_VALUES_TO_TRY = 50_000, 200, 32


class NotPlain(Exception):
    """A function cannot be traced with certainty."""


class Path(Protocol):
    """The way through a function's branches that is being followed."""

    def branch(self, condition: Expression) -> bool: ...

    def values_of(self, term: Term) -> Ranges:
        """At least those that it can have on this way."""


def as_term(path: Path, value: Any) -> Term:
    if isinstance(value, Term):
        return value
    if type(value) not in (int, bool):
        raise NotPlain
    return Term(path, int(value), value, value)


def applied(name: str, *operands: Term, low: int = 0, high: int = 1, data: Any = None) -> Term:
    """`data` is a last operand that is no expression."""
    parts = [own.expression for own in operands] + [data] * (data is not None)
    term = Term(operands[0].path, (name, *parts), low, high)
    term.size += sum(own.size for own in operands)
    term.depth += max(own.depth for own in operands)
    if name == "add" and operator_of(first := parts[0]) == "add":  # A long sum stays flat.
        assert isinstance(first, tuple)
        term.expression, term.depth = (
            (*first, *parts[1:]),
            max(operands[0].depth, operands[1].depth + 1),
        )
    if term.size > _MOST_SIZE or term.depth > _MOST_DEPTH:
        raise NotPlain
    return term


def _both_ways(operation: Callable[[Term, Term], Any]) -> tuple[Any, Any]:
    return (
        lambda term, other: operation(term, as_term(term.path, other)),
        lambda term, other: operation(as_term(term.path, other), term),
    )


def _comparison(name: str) -> Any:
    return lambda a, b: applied(name, a, as_term(a.path, b))


def _add(a: Term, b: Term) -> Term:
    if a.expression == 0:
        return b
    return applied("add", a, b, low=a.low + b.low, high=a.high + b.high)


def _subtract(a: Term, b: Term) -> Term:
    return applied("sub", a, b, low=a.low - b.high, high=a.high - b.low)


def _multiply(a: Term, b: Term) -> Term:
    corners = [p * q for p in (a.low, a.high) for q in (b.low, b.high)]
    product = applied("mul", a, b, low=min(corners), high=max(corners))
    product.may_be_zero &= a.may_be_zero or b.may_be_zero
    return product


def _divisor(b: Term) -> Term:
    """If only this way keeps it from zero, it gets another value on the others."""
    if not b.may_be_zero:
        return b
    if 0 in b.path.values_of(b):
        raise NotPlain
    if b.low == 0:
        return applied("max", b, as_term(b.path, 1), low=1, high=max(1, b.high))
    divisor = _add(b, applied("eq", b, as_term(b.path, 0)))
    divisor.may_be_zero = False
    return divisor


def _modulo(a: Term, b: Term) -> Term:
    """Python's has the sign of the divisor, and the model's that of the dividend."""
    b = _divisor(b)
    if a.low < 0 or b.low < 0:
        reach = max(-b.low, b.high)
        a = _add(applied("mod", a, b, low=-reach, high=reach), b)
    return applied("mod", a, b, low=min(0, b.low + 1), high=max(0, b.high - 1))


def _floor_divide(a: Term, b: Term) -> Term:
    b = _divisor(b)
    if a.low >= 0 and b.low > 0:
        return applied("div", a, b, low=a.low // b.high, high=a.high // b.low)
    reach = max(-a.low, a.high)
    return applied("div", _subtract(a, _modulo(a, b)), b, low=-reach, high=reach)


def _power(a: Term, b: Term) -> Term:
    if b.low < 0 or b.high > _MOST_EXPONENT:
        raise NotPlain
    reach = max(1, -a.low, a.high) ** b.high
    power = applied("pow", a, b, low=-reach if a.low < 0 else int(a.low > 0), high=reach)
    power.may_be_zero &= a.may_be_zero
    return power


def _two_to_the(b: Term) -> Term:
    if isinstance(b.expression, int) and 0 <= b.expression <= _MOST_EXPONENT:
        return as_term(b.path, 2**b.expression)
    return _power(as_term(b.path, 2), b)


def _bits_in(mask: int) -> Iterator[tuple[int, int]]:
    """For each run of ones, the value of its lowest bit, and two to the power of its length."""
    while mask:
        lowest = mask & -mask
        run = mask & ~(mask + lowest)
        yield lowest, run // lowest + 1
        mask ^= run


def _masked(a: Term, b: Term) -> Term:
    """a & b, for truths or with a constant."""
    a, b = (b, a) if isinstance(a.expression, int) else (a, b)
    if not isinstance(mask := b.expression, int):
        raise NotPlain
    if mask < 0:
        return _subtract(a, _masked(a, as_term(a.path, ~mask)))
    fields = ((a // unit % size * unit if unit > 1 else a % size) for unit, size in _bits_in(mask))
    return as_term(a.path, sum(fields))


def _bitwise(
    name: str, of_the_common: Callable[[Term, Term, Term], Term]
) -> Callable[[Term, Term], Term]:
    def apply(a: Term, b: Term) -> Term:
        if min(a.low, b.low) >= 0 and max(a.high, b.high) <= 1:
            return applied(name, a.truth(), b.truth())
        return of_the_common(a, b, _masked(a, b))

    return apply


class Term:
    """An expression that has a value everywhere, with bounds on that.

    An operator that is not here raises TypeError.
    """

    def __init__(self, path: Path, expression: Expression, low: int, high: int) -> None:
        if max(-low, high) > _MOST_MAGNITUDE:
            raise NotPlain
        self.path, self.expression, self.low, self.high = path, expression, low, high
        self.may_be_zero, self.size, self.depth = low <= 0 <= high, 1, 1

    def truth(self) -> Term:
        if isinstance(self.expression, int):
            return as_term(self.path, bool(self.expression))
        is_logical = operator_of(self.expression) in LOGICAL
        return self if is_logical else applied("ne", self, as_term(self.path, 0))

    def __bool__(self) -> bool:
        condition = self.truth().expression
        return bool(condition) if isinstance(condition, int) else self.path.branch(condition)

    def __index__(self) -> int:
        """Python wants a real integer, so each value gets a way of its own."""
        if not 0 < len(values := self.path.values_of(self)) <= _MOST_VALUES_TO_TRY:
            raise NotPlain
        return next((value for value in values[:-1] if self == value), values[-1])

    def __hash__(self) -> int:
        return hash(self.__index__())

    def __repr__(self) -> NoReturn:
        raise NotPlain  # It is being formatted into a string.

    def __pos__(self) -> Term:
        return self

    def __neg__(self) -> Term:
        negative = applied("neg", self, low=-self.high, high=-self.low)
        negative.may_be_zero = self.may_be_zero
        return negative

    def __invert__(self) -> Term:
        return _subtract(as_term(self.path, -1), self)

    def __abs__(self) -> Term:
        size = applied(
            "abs", self, low=max(0, self.low, -self.high), high=max(-self.low, self.high)
        )
        size.may_be_zero = self.may_be_zero
        return size

    __lt__, __le__, __ge__, __gt__ = map(_comparison, ("lt", "le", "ge", "gt"))
    __eq__, __ne__ = map(_comparison, ("eq", "ne"))
    __add__, __radd__ = _both_ways(_add)
    __sub__, __rsub__ = _both_ways(_subtract)
    __mul__, __rmul__ = _both_ways(_multiply)
    __mod__, __rmod__ = _both_ways(_modulo)
    __floordiv__, __rfloordiv__ = _both_ways(_floor_divide)
    __divmod__, __rdivmod__ = _both_ways(lambda a, b: (_floor_divide(a, b), _modulo(a, b)))
    __pow__, __rpow__ = _both_ways(_power)
    __lshift__, __rlshift__ = _both_ways(lambda a, b: _multiply(a, _two_to_the(b)))
    __rshift__, __rrshift__ = _both_ways(lambda a, b: _floor_divide(a, _two_to_the(b)))
    __and__, __rand__ = _both_ways(_bitwise("and", lambda a, b, common: common))
    __or__, __ror__ = _both_ways(_bitwise("or", lambda a, b, common: a + b - common))
    __xor__, __rxor__ = _both_ways(_bitwise("xor", lambda a, b, common: a + b - 2 * common))
