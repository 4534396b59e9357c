"""Gives each constraint that the binary network lacks a propagator, or else its own check."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property

from .._basics import UnsupportedError
from .._filter.relaxations.base import Coverage
from .._filter.run import FilterRun
from .._filter.workspace import OverBudget
from .._model import (
    AllDifferent,
    Constraint,
    Intension,
    Matrix,
    Predicate,
    Source,
    Table,
    Unless,
    WeightedSum,
    entries_in,
    operator_of,
    variables_in,
)
from .._presolve.cost_networks import CostNetwork, gather_costs
from .._presolve.rewriting import rewritten
from .constraints import (
    CompiledObjective,
    Compiler,
    Referee,
    better_if_high,
    compile_constraint,
    compile_objective,
    formula,
    is_evaluated,
    is_linear,
    linear_sum,
    post_networks,
)
from .listing import worth_listing
from .options import CompileOptions
from .predicate_tables import PredicateTables
from .predicates import BoundPredicate, Predicates, own_check, prune_repeats
from .program import NoPropagator, Overflow, Program

_OVERFLOW = "its values could pass 2^62; give its variables smaller domains, or scale it down"
_UNDEFINED = "a zero divisor or a negative exponent makes the nearest comparison false, as in {}"


def is_for_overflow(refused: UnsupportedError) -> bool:
    return isinstance(refused.__context__, Overflow)


def refusal(source: Source, why: str) -> UnsupportedError:
    error = UnsupportedError(f"the built-in search cannot enforce {source}: {why}")
    error._source = source
    return error


class Enforcement:
    def __init__(
        self, root: FilterRun, others: Iterable[Constraint], options: CompileOptions
    ) -> None:
        self._root, self._options = root, options
        self._work = work = root.work
        self._is_native = work.options.engine == "native"
        self.program, self.predicates = Program(work), Predicates()
        self.objective: CompiledObjective | None = None
        self.notices: list[str] = []
        self.referees: list[Referee] = []
        self._left = list(others)  # The constraints that nothing enforces yet.
        self._tables = PredicateTables(self.program, options.tabulates_predicates)
        self._objective, self._networks = root.model.objective, list[CostNetwork]()
        self._predicates = list[Constraint]()
        for compiler_pass in (
            self._take_inexact_constraints,
            # Checks come early, since they list ranges that a propagator would take as intervals.
            self._add_checks,
            self._list_vast_ranges,
            self._presolve,
            self._post_propagators,
            self._post_objective,
            self._show_those_apart,
        ):
            compiler_pass()

    @property
    def tabulated(self) -> list[Predicate]:
        return [predicate for predicate, _ in self._tables.waiting]

    def _take_inexact_constraints(self) -> None:
        self._left[:0] = self._inexact()

    def _add_checks(self) -> None:
        self._left = [c for c in self._left if not self._is_checked(c)]

    def _list_vast_ranges(self) -> None:
        if any(domain.is_vast for domain in set(self._work.domains)):
            for c in self._left:
                self._give_holes(c)
            if objective := self._objective:
                with self._blaming(objective.source):
                    self._list(
                        variables_in(own for term in objective.terms for own in entries_in(term))
                    )

    def _presolve(self) -> None:
        if not self._left and not self._objective:
            return
        rest = self._root.model.with_constraints(self._left)
        rest.domains = list(self._work.domains)
        rest = rewritten(rest) if self._left else rest
        if self._is_native and self._work.options.search == "default":
            others = [*self._root.model.constraints, *self._predicates]
            rest, self._networks = gather_costs(rest, others, self._work)
        self._left, self._objective = rest.constraints, rest.objective
        for x in range(len(self._work.domains), len(rest.domains)):
            self.program.stand_for(x, rest.domains[x])

    def _post_propagators(self) -> None:
        for predicate, source in self._tables.waiting:
            with self._blaming(source):
                if self._tables.post(predicate):
                    self.predicates.doubted.append(self._bound(predicate.scope, predicate.function))
        for c in self._left:
            self._work.deadline.check()
            with self._blaming(c.source):
                self._compile(c)

    def _post_objective(self) -> None:
        objective, stated = self._objective, self._root.model.objective
        if objective and stated and self._is_native:
            with self._blaming(objective.source):
                self.objective = compile_objective(self._compiler, objective)
                post_networks(self.program, self._networks, self.objective)
                if objective.terms != stated.terms and stated.kind == "sum" and not self._networks:
                    self.objective.highest_first.extend(better_if_high(self._compiler, stated))

    def _show_those_apart(self) -> None:
        """Search would never see a vast range that is in no constraint."""
        for x in self._options.apart.variables if self._options.apart else ():
            if x in self._work.unlisted:
                self.program.number(x)

    @cached_property
    def _compiler(self) -> Compiler:
        return Compiler(self.program, self._options.caps_products)

    @contextmanager
    def _blaming(self, source: Source) -> Iterator[None]:
        try:
            yield
        except Overflow:
            raise refusal(source, _OVERFLOW) from None
        except (OverBudget, NoPropagator) as excuse:
            raise refusal(source, str(excuse)) from None
        if not self.notices and self._compiler.may_be_undefined:
            self.notices.append(_UNDEFINED.format(source))

    def _inexact(self) -> list[Constraint]:
        """Those that the filter was given, and whose equivalent it has not posted."""
        root = self._root
        exact, constraints = Coverage.EXACT, root.model.constraints
        inexact = {owner for owner, own in enumerate(root.lowered) if not own.whole}
        for owner, coverage in zip(root.owners, root.coverage):
            if coverage is exact and self._is_native:
                continue
            c = constraints[owner]
            # The Python engine asks a binary predicate only later, so that any may still raise.
            if isinstance(c, Predicate | WeightedSum) and coverage in (exact, Coverage.DOUBTED):
                self.predicates.doubted.append(self._bound(c.scope, c.function))
            elif coverage is not exact:
                inexact.add(owner)
        return [constraints[owner] for owner in sorted(inexact)]

    def _list(self, scope: Sequence[int]) -> None:
        for x in scope if self._work.unlisted else ():
            self._work.list_values(x)

    def _give_holes(self, c: Constraint) -> None:
        """As far as memory allows. An interval will do too, though it propagates less."""
        with suppress(OverBudget):
            for x in worth_listing(c, self._work.domains):
                self._work.list_values(x)
                self.program.keep_listed(x)

    def _bound(self, scope: Sequence[int], function: Callable[..., object]) -> BoundPredicate:
        self._list(scope)
        return BoundPredicate(scope, [self._work.domains[x] for x in scope], function)

    def _is_checked(self, c: Constraint) -> bool:
        """Adds its own check if the kernel can have no propagator for it."""
        if self._is_native and isinstance(c, WeightedSum) and is_linear(c, self._work.domains):
            return False
        is_asked = isinstance(c, Predicate | WeightedSum)
        if not is_asked and self._is_native and not self._is_on_objects(c):
            return False
        try:
            asked = c if isinstance(c, Predicate | WeightedSum) else self._own_check(c)
            self._list(asked.scope)
        except OverBudget as excuse:
            raise refusal(c.source, str(excuse)) from None
        self._predicates += [c] * isinstance(c, Predicate)
        if not (isinstance(asked, Predicate) and self._tables.take(asked, c.source)):
            self.predicates.add(asked, self._work.domains)
        return True

    def _is_on_objects(self, c: Constraint) -> bool:
        if isinstance(c, Unless):
            return not isinstance(c.constraint, AllDifferent) and self._is_on_objects(c.constraint)
        if isinstance(c, Matrix) or (isinstance(c, Table) and not c.tuples.are_integers):
            return True
        domains = self._work.domains
        return isinstance(c, Table | AllDifferent) and not all(
            domains[x].is_integer for x in c.variables()
        )

    def _own_check(self, c: Constraint) -> Predicate:
        scope, work = c.variables() or (0,), self._work
        is_plain = (
            isinstance(c, AllDifferent)
            and not c.exceptions
            and all(operator_of(item) == "var" for item in c.items)
        )
        # It is kept with the tables, so that its answers outlast a growing budget of calls.
        check = work.tables.setdefault(c, own_check(scope, work.domains, c.holds))
        return Predicate(scope, check, prune_repeats if is_plain else None)

    def _compile(self, c: Constraint) -> None:
        if isinstance(c, WeightedSum):
            self.referees += filter(None, [linear_sum(self._compiler, c)])
        elif self._options.evaluates_expressions and isinstance(c, Intension) and is_evaluated(c):
            # It takes listed variables, and a shared sum is an interval.
            is_listed = max(c.scope) < len(self._work.domains)
            (formula if is_listed else compile_constraint)(self._compiler, c)
        else:
            compile_constraint(self._compiler, c)
