"""A whole model as CP-SAT's."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..._basics import UnsupportedError
from ..._compile.constraints.linear import Affine, combined
from ..._model import (
    DEFINED,
    Conjunction,
    Constraint,
    Matrix,
    Objective,
    Predicate,
    Regular,
    Table,
    Unknown,
    WeightedSum,
    definition,
    partial_operands,
    truth_of,
)
from ..._presolve import Presolved
from ..backend import Question
from .expressions import Expressions
from .global_constraints import Globals
from .program import Program, Untranslatable
from .tables import Tables
from .variables import Variables

_MOST_TUPLES_OF_A_ROUNDED_SUM = 100_000


class Translation:
    """Making one raises UnsupportedError, or OutOfTime."""

    def __init__(self, question: Question) -> None:
        stated, deadline = question.response.model, question.deadline
        self.presolved = question.presolved or Presolved(stated, stated)
        model = self.presolved.model
        self._domains = model.domains
        self.program = program = Program()
        self.variables = Variables(program, model, question.found, question.goal.pinned)
        self._expressions = Expressions(program, self.variables)
        self._tables = Tables(program, self.variables, model, deadline)
        self._globals = Globals(self._expressions, model.domains)
        self.relaxed: list[Constraint] = []  # CP-SAT may find a solution that one of these rejects.
        self.costs: list[Affine] = []  # By rank, each to be minimised.
        for c in model.constraints:
            deadline.check()
            with _refusing(c.source):
                self._post(c)
        if model.objective:
            with _refusing(model.objective.source):
                self.costs = self._costs(model.objective)
        if complaint := program.model.validate():
            raise UnsupportedError(f"CP-SAT cannot take the model: {complaint.splitlines()[0]}")

    def _post(self, c: Constraint) -> None:
        match c:
            case Unknown():
                raise Untranslatable(c.reason)
            case Conjunction():
                for part in c.leaves():
                    self._post(part)
            case Table():
                self._tables.table(c)
            case Regular():
                self._tables.regular(c)
            case WeightedSum():
                self._weighted_sum(c)
            case Predicate() | Matrix():
                self._tables.tabulate(c)
            case _ if type(c) in self._globals.by_kind and self._globals.by_kind[type(c)](c):
                pass
            case _:
                self._by_its_definition(c)

    def _by_its_definition(self, c: Constraint) -> None:
        if type(c) in DEFINED:
            for operand in partial_operands(c.operands()):
                self._expressions.defined(operand)
            for expression in definition(c, self._domains):
                self._expressions.require(expression)
        elif (truth := truth_of(c, self._domains)) is not None:
            self._expressions.require(truth)
        else:
            self._tables.tabulate(c)

    def _weighted_sum(self, c: WeightedSum) -> None:
        weights, variables = c.weights, self.variables
        if weights.expression is not None:
            self._expressions.require(weights.expression)
            return
        if not weights.exact:
            if weights.sure is None or self._tables.tuples_of(c) <= _MOST_TUPLES_OF_A_ROUNDED_SUM:
                self._tables.tabulate(c)
                return
            self.relaxed.append(c)
        total = combined(
            (row, variables.value(x)) if isinstance(row, int) else (1, variables.image(x, row))
            for x, row in zip(c.scope, weights.rows.values())
        )
        self.program.require(total, [(weights.low, weights.high)])

    def _costs(self, objective: Objective) -> list[Affine]:
        if objective.remark:
            raise Untranslatable(objective.remark)
        if objective.kind == "lex":
            numbers = list(map(self._expressions.defined, objective.terms))
        else:
            count = (
                self._globals.distinct_count(objective.terms)
                if objective.kind == "nValues"
                else None
            )
            numbers = [self._expressions.defined(objective.expression) if count is None else count]
        return [combined([own]) for own in zip(objective.signs, numbers)]


@contextmanager
def _refusing(source: object) -> Iterator[None]:
    try:
        yield
    except Untranslatable as reason:
        raise UnsupportedError(f"CP-SAT cannot take {source}: {reason}") from None
