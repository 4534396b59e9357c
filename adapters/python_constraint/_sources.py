"""How the host's constraints are named in an explanation."""

from __future__ import annotations

import reprlib
from collections.abc import Hashable, Sequence
from typing import Any

from maxrpc_plugin._basics import abridged
from maxrpc_plugin._model import PythonSource, Source, StatedSum

from ._arithmetic import stated_sum
from ._kinds import builtin_name
from ._strings import clause_of

_SUMS = {
    "ExactSumConstraint": ("==", "_exactsum"),
    "MinSumConstraint": (">=", "_minsum"),
    "MaxSumConstraint": ("<=", "_maxsum"),
}
# Where the host's classes keep what they were given, in the order of their parameters.
_ARGUMENTS = "_set _n _exact _exactsum _minsum _maxsum _multipliers _exactprod _minprod _maxprod"


def source_of(constraint: Any, scope: Sequence[Hashable]) -> Source:
    if clause := clause_of(constraint):
        return _StringSource(clause.text, repr(clause.text), scope)
    if callable(function := getattr(constraint, "_func", None)):
        return PythonSource(constraint, function, scope)
    name = builtin_name(constraint)
    kind = _SumSource if name in _SUMS else _StockSource if name else PythonSource
    return kind(constraint, constraint, scope)


class _StringSource(PythonSource):
    __slots__ = ()

    def as_a_sum(self) -> StatedSum | None:
        from ._string_forms import stated_sum_in

        return stated_sum_in(str(self.origin).strip(), self._variables)


class _StockSource(PythonSource):
    """As in `InSetConstraint({17, 42}) on x`."""

    __slots__ = ()

    def as_a_sum(self) -> StatedSum | None:
        return stated_sum(self.origin, self._variables)

    def _name(self) -> str:
        given = (getattr(self.origin, field, None) for field in _ARGUMENTS.split())
        arguments = ", ".join(reprlib.repr(own) for own in given if own is not None)
        return f"{super()._name()}({arguments})" if arguments else super()._name()


class _SumSource(_StockSource):
    __slots__ = ()

    def brief(self, most_items: int | None) -> str:
        constraint: Any = self.origin
        sign, field = _SUMS[builtin_name(constraint)]
        factors = getattr(constraint, "_multipliers", None) or [1] * len(self._variables)
        terms = [str(x) if f == 1 else f"{f} * {x!s}" for f, x in zip(factors, self._variables)]
        return f"sum({abridged(terms, most_items)}) {sign} {getattr(constraint, field)}"
