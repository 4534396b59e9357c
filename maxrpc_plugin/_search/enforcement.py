"""Gives each constraint that the binary network lacks a propagator, or else its own check."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from .._basics import UnsupportedError
from .._filter.run import FilterRun
from .._filter.tabulators import PredicateTabulator
from .._filter.views.base import Coverage, View
from .._filter.views.tabulated import Tabulated
from .._filter.workspace import OverBudget
from .._model import (
    AllDifferent,
    Constraint,
    Matrix,
    Predicate,
    Source,
    Table,
    WeightedSum,
    operator_of,
)
from .predicates import Predicates, own_check, prune_repeats
from .program import NoPropagator, Overflow, Program

if TYPE_CHECKING:
    from .compiling import Compiler

_OVERFLOW = "its values could pass 2^62; give its variables smaller domains, or scale it down"
_UNDEFINED = "a zero divisor or a negative exponent makes the nearest comparison false, as in {}"


def refusal(source: Source, why: str) -> UnsupportedError:
    return UnsupportedError(f"the built-in search cannot enforce {source}: {why}")


class Enforcement:
    def __init__(self, root: FilterRun, others: Iterable[Constraint]) -> None:
        self._work = work = root.work
        self._is_native = work.options.engine == "native"
        self.program, self.predicates = Program(work), Predicates()
        self.objective: int | None = None
        self.highest_first: list[int] = []
        self.notices: list[str] = []
        # Checks go first, since they list vast ranges that a propagator would take as intervals.
        compiled = [c for c in (*self._inexact(root), *others) if not self._is_checked(c)]
        for c in compiled:
            work.deadline.check()
            with self._blaming(c.source):
                self._compile(c)
        if (objective := root.model.objective) and self._is_native:
            from .compiling import compile_objective

            with self._blaming(objective.source):
                self.objective, self.highest_first = compile_objective(self._compiler, objective)

    @cached_property
    def _compiler(self) -> Compiler:
        from .compiling import Compiler

        return Compiler(self.program)

    @contextmanager
    def _blaming(self, source: Source) -> Iterator[None]:
        try:
            yield
        except Overflow:
            raise refusal(source, _OVERFLOW) from None
        except (OverBudget, NoPropagator) as excuse:
            raise refusal(source, str(excuse)) from None
        if not self.notices and "_compiler" in vars(self) and self._compiler.may_be_undefined:
            self.notices.append(_UNDEFINED.format(source))

    def _inexact(self, root: FilterRun) -> list[Constraint]:
        """Those that the filter was given, and that are not predicates with a place already."""
        exact, constraints = Coverage.EXACT, root.model.constraints
        rows = zip(root.owners, root.views, root.coverage)
        # The Python engine asks a binary predicate only later, so that any may still raise.
        doubted = [row for row in rows if row[2] is not exact or not self._is_native]
        inexact = {owner for owner, own in enumerate(root.lowered) if not own.whole}
        for owner, view, coverage in doubted:
            if isinstance(c := constraints[owner], Predicate | WeightedSum):
                with self._blaming(c.source):
                    self._add_predicate(c, view, coverage)
            elif coverage is not Coverage.EXACT:
                inexact.add(owner)
        return [constraints[owner] for owner in sorted(inexact)]

    def _add_predicate(
        self, c: Predicate | WeightedSum, view: View, coverage: Coverage | None
    ) -> None:
        assert isinstance(view, Tabulated) and isinstance(view.tabulator, PredicateTabulator)
        is_lazy = not self._is_native and len(view.scope) == 2
        if coverage is Coverage.DOUBTED or (coverage is Coverage.EXACT and is_lazy):
            self.predicates.watch(self._work, view.scope, view.tabulator).has_raised = True
        elif coverage is not Coverage.EXACT and isinstance(c, Predicate):
            self.predicates.add(self._work, view.scope, view.tabulator, c.pruner)
        elif coverage is not Coverage.EXACT and isinstance(c, WeightedSum):
            self.predicates.add_sum(c)
            if not c.weights.exact:
                self.predicates.add(self._work, view.scope, view.tabulator)

    def _is_checked(self, c: Constraint) -> bool:
        """Adds its own check if the kernel can have no propagator for it."""
        domains = self._work.domains
        is_on_objects = isinstance(c, Matrix) or (
            isinstance(c, Table | AllDifferent)
            and not all(domains[x].is_integer for x in c.variables())
        )
        if (
            self._is_native
            and not is_on_objects
            and not (isinstance(c, Table) and not c.tuples.are_integers)
        ):
            return False
        with self._blaming(c.source):
            self._check(c)
        return True

    def _check(self, c: Constraint) -> None:
        scope, work = c.variables() or (0,), self._work
        is_plain = (
            isinstance(c, AllDifferent)
            and not c.exceptions
            and all(operator_of(item) == "var" for item in c.items)
        )
        # It is kept with the tables, so that they outlast a growing ration of calls.
        check = work.tables.setdefault(c, own_check(scope, work.domains, c.holds))
        self.predicates.add(work, scope, check, prune_repeats if is_plain else None)

    def _compile(self, c: Constraint) -> None:
        from .compiling import compile_constraint

        compile_constraint(self._compiler, c)
