"""Terms on one or two variables, as tables of their values."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Sequence
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

from .._engines.kernel import native_relaxations
from .._model import CostTable, Domain, Expression, operator_of, operators_in, variables_in

# Beyond this, propagating an expression's bounds is far cheaper than going through its table.
_MOST_CELLS_FOR_AN_EXPRESSION = 2**17


class CostFunction(NamedTuple):
    scope: tuple[int, ...]  # Distinct.
    entries: bytes  # As the kernel takes them, with a row for each position of the first variable.
    reach: int  # No entry is further from zero.

    def values(self) -> Sequence[int]:
        return memoryview(self.entries).cast("q")


class Tabulating:
    """Terms of one shape on the same domains share their entries."""

    def __init__(self, domains: Sequence[Domain]) -> None:
        self._domains = domains
        self._tables: dict[Hashable, tuple[bytes, int] | None] = {}

    def cells(self, scope: Sequence[int]) -> int:
        return prod(self._domains[x].size for x in scope)

    def scope(self, term: Any) -> tuple[int, ...]:
        """Its variables if it is fit for a table, and otherwise none."""
        if type(term) is int:
            return ()
        if term[0] == "var":
            return term[1:] if self._has_numbers(term[1]) else ()
        scope = tuple(dict.fromkeys(variables_in([term])))
        if len(scope) > 2 or not scope:
            return ()
        if operator_of(term) == "entry":
            return scope if term[1].tuples is None else ()
        are_listed = all(map(self._has_numbers, scope))
        fits = are_listed and self.cells(scope) <= _MOST_CELLS_FOR_AN_EXPRESSION
        return scope if fits and "entry" not in operators_in(term) else ()

    def _has_numbers(self, x: int) -> bool:
        """Not if a pass has added it."""
        domains = self._domains
        return x < len(domains) and domains[x].is_integer and not domains[x].is_vast

    def function(self, term: Any) -> CostFunction | None:
        """It has a `scope`. There is none unless it is a modest number everywhere."""
        if term[0] == "entry":
            shape, scope = term[1], self.scope(term)
        else:
            shape, scope = self._lowering.formula(term)
        domains = [self._domains[x] for x in scope]
        if (key := (shape, *domains)) not in self._tables:
            self._tables[key] = (
                _packed(shape, domains)
                if isinstance(shape, CostTable)
                else self._lowering.table(shape, [domain.packed for domain in domains])
            )
        table = self._tables[key]
        return table and CostFunction(scope, *table)

    def composed(self, outer: CostFunction, inner: Expression) -> CostFunction | None:
        """The function of one variable, with a term in place of that."""
        if not (own := self.function(inner)):
            return None
        costs = dict(zip(self._domains[outer.scope[0]].keys, outer.values()))
        dearest = max(costs.values())  # For a value that the variable cannot have.
        entries = array("q", [costs.get(value, dearest) for value in own.values()])
        return CostFunction(own.scope, entries.tobytes(), outer.reach)

    @cached_property
    def _lowering(self) -> native_relaxations.Lowering:
        return native_relaxations.Lowering(bytes(len(self._domains)))


def _packed(table: CostTable, domains: Sequence[Domain]) -> tuple[bytes, int]:
    entries = table.on(domains).entries
    return array("q", entries).tobytes(), max(max(entries), -min(entries))
