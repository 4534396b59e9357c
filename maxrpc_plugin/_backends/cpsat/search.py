"""Asks CP-SAT a question, in as many calls as that takes."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from operator import mul
from typing import Any

from ..._basics import Options, cores
from ..._compile.constraints.linear import Affine, difference
from ..._model import Constraint
from ..backend import Batches, Question
from .expressions import RUNS
from .program import constant
from .running import Call, Row
from .translation import Translation

_TITLE = "CP-SAT"


class CpSatSearch:
    def __init__(self, question: Question, options: Options) -> None:
        self._question, self._response = question, question.response
        with question.deadline.watched():
            self._translation = translation = Translation(question)
        self._program, self._variables = translation.program, translation.variables
        self._seed, self._workers = options.seed % 2**31, options.workers or cores()
        self._best: Row | None = None

    def batches(self) -> Batches:
        if not self._question.deadline.left():
            return
        if self._translation.costs:
            is_exhausted = yield from self._optimise()
        elif self._question.goal.kind == "first":
            is_exhausted = yield from self._minimise(None, [])
        else:
            is_exhausted = yield from self._enumerate()
        if is_exhausted:
            cost = self._cost_of(self._best) if self._best and self._translation.costs else None
            self._question.conclude(_TITLE, self._best is not None, cost)

    def _call(self, **parameters: Any) -> Call:
        usual = {"random_seed": self._seed, "num_workers": self._workers}
        return Call(self._program.model, **usual | parameters)

    def _enumerate(self) -> Generator[list[Any], None, bool]:
        """With several workers CP-SAT would lose solutions, and yet say that it had all."""
        with self._call(enumerate_all_solutions=True, num_workers=1) as call:
            for row in call.rows(self._question.deadline):
                if not self._rejecting(row):
                    yield from self._take(row)
        return call.is_exhausted

    def _optimise(self) -> Generator[list[Any], None, bool]:
        """Each rank is a call of its own, which starts from the best solution so far."""
        costs, proved = self._translation.costs, list[int]()
        start = self._whole_start()
        for cost in costs:
            if start := self._best or start:
                self._hint(range(len(start)), start)
                self._program.require(difference(cost, constant(_at(cost, start))), RUNS["le"])
            if not (yield from self._minimise(cost, proved)):
                return False
            if self._best is None:
                break
            proved.append(_at(cost, self._best))
            self._program.require(cost, [(proved[-1], proved[-1])])
        return True

    def _minimise(self, cost: Affine | None, proved: list[int]) -> Generator[list[Any], None, bool]:
        """Without a cost, any solution will do. It starts again after one that is rejected."""
        self._program.proto.clear_objective()
        if cost and cost.factors:
            objective = self._program.proto.objective
            objective.vars.extend(list(cost.factors))
            objective.coeffs.extend(list(cost.factors.values()))
        while True:
            call, rejected = self._call(), None
            try:
                with call:
                    for row in call.rows(self._question.deadline):
                        if rejected := self._rejecting(row):
                            break
                        if row is call.latest or self._question.goal.kind != "first":
                            yield from self._take(row)
            finally:
                if (
                    call.latest
                    and call.latest is not self._best
                    and not self._rejecting(call.latest)
                ):
                    self._take(call.latest)
                if cost and cost.factors and call.bound is not None:
                    self._prove([*proved, call.bound + cost.constant])
            if rejected is None:
                return call.is_exhausted
            columns = [self._variables.columns[x] for x in rejected.variables()]
            self._program.table(columns, [row[x] for x in columns], allowed=False)

    def _take(self, row: Row) -> list[list[Any]]:
        """The batches to yield."""
        self._best, response = row, self._response
        solution = self._translation.presolved.restored(self._variables.solution(row))
        if response.wants_one and response.solution is not None and not response.model.objective:
            return []
        is_taken = response.add(solution)
        return [[solution]] if is_taken and self._question.goal.kind in ("each", "all") else []

    def _rejecting(self, row: Row) -> Constraint | None:
        if not (relaxed := self._translation.relaxed):
            return None
        values = self._response.model.assignment(self._variables.solution(row))
        return next((c for c in relaxed if not c.holds(values)), None)

    def _cost_of(self, row: Row) -> Any:
        return self._as_cost([_at(cost, row) for cost in self._translation.costs])

    def _as_cost(self, numbers: Sequence[int]) -> Any:
        objective = self._response.model.objective
        assert objective is not None
        own = tuple(map(mul, objective.signs, numbers))
        return own if objective.kind == "lex" else own[0]

    def _prove(self, numbers: list[int]) -> None:
        """Of the first ranks. The others are at least what their domains allow."""
        rest = [self._program.bounds(cost)[0] for cost in self._translation.costs[len(numbers) :]]
        self._response.prove(self._as_cost(numbers + rest))

    def _whole_start(self) -> Row | None:
        """A hint is of use only if it has CP-SAT's own variables too, so CP-SAT works those out."""
        if self._response.solution is None:
            return None
        numbers = self._variables.numbers(self._response.solution)
        self._hint(self._variables.columns[: len(numbers)], numbers)
        with self._call(fix_variables_to_their_hinted_value=True, num_workers=1) as call:
            return next(call.rows(self._question.deadline.halved()), None)

    def _hint(self, columns: Sequence[int], numbers: Sequence[int]) -> None:
        self._program.proto.clear_solution_hint()
        hint = self._program.proto.solution_hint
        hint.vars.extend(list(columns))
        hint.values.extend(numbers)


def _at(number: Affine, row: Row) -> int:
    return number.constant + sum(factor * row[x] for x, factor in number.factors.items())
