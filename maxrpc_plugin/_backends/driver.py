"""Takes a question to its answer, whichever solver is to find that."""

from __future__ import annotations

import time
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from itertools import chain

from .._basics import Deadline, MaxRPCError, OptionError, Options, OutOfTime, UnsupportedError
from .._filter.findings import Findings
from .._model import Model
from .._presolve import Presolved
from .._queries import Listener, presolve
from .._search import Counts, Effort, Goal, Kind, Rejected, Response, Solution
from .backend import Backend, Batches, Mistaken, Question, SolverError
from .first_steps import go_first, take_over
from .second_opinion import second_opinion

_SETTLED = {
    "unsat": "there is no solution",
    "sat": "a solution has been found",
    "optimal": "an optimal solution has been found",
}


class Driver:
    """It is asked one question. Each back end is tried in turn, until one takes it and answers.

    Whatever is raised, `response` has the best that has been found.
    """

    def __init__(
        self,
        model: Model,
        backends: Iterable[Backend],
        options: Options,
        deadline: Deadline | None = None,
        listener: Listener = Listener(),  # noqa: B008 - it is a tuple
        found: Findings | None = None,
        pinned: Collection[int] = (),
        presolved: Presolved | None = None,
    ) -> None:
        """`found` and `presolved` are given if the model has been through those steps already."""
        # A copy, so that a lazy answer outlives additions to the user's model.
        self.response = Response(model.with_constraints(model.constraints), listener.improvement)
        self._backends, self._options, self._listener = backends, options, listener
        self._deadline = deadline or Deadline(options.time_limit)
        self._pinned = pinned
        self.found, self._presolved = found, presolved
        self.tried: list[str] = []

    def batches(self, kind: Kind) -> Batches:
        """Raises the first refusal if no back end takes the model, or else the last failure."""
        response, goal, errors = self.response, Goal(kind, self._pinned), list[MaxRPCError]()
        if kind == "count" and response.model.objective:
            raise OptionError("counting needs a model without an objective")
        response.wants_one = kind == "first"
        for backend in self._backends:
            if not self.tried or self.found is None:
                self._go_first(backend, goal, errors)
                if response.is_complete or response.was_interrupted:
                    yield from self._settled(goal)
                    return
            elif isinstance(errors[-1], SolverError):
                self._listener.notice(f"{errors[-1]}; trying {backend.title}")
            self.tried.append(backend.name)
            try:
                question = Question(goal, response, self._deadline, self.found, self._presolved)
                yield from self._ask(backend, question)
                return
            except UnsupportedError as refusal:
                errors.append(refusal)
            except SolverError as failure:
                errors.append(failure)
                if response.solutions and not response.wants_one:  # They cannot be taken back.
                    break
        failures = [error for error in errors if isinstance(error, SolverError)]
        response.mishap = "the other solver's failure" if failures else ""
        raise (failures[-1:] or errors)[0]

    def run(self, kind: Kind) -> Response:
        """For "first" and "count". Once there is a cost, Ctrl-C only ends the search."""
        try:
            next(self.batches(kind), None)
        except KeyboardInterrupt:
            if self.response.cost is None:
                raise
            self.response.was_interrupted = True
        except SolverError as failure:
            if kind != "first" or self.response.solution is None:
                raise
            warnings.warn(
                f"{failure}; this is the best that is known", RuntimeWarning, stacklevel=3
            )
        return self.response

    def solution(self) -> Solution | None:
        """The first, or None if there is none. A limit raises LimitReached."""
        self.run("first").require_complete([])
        return self.response.solution

    def all_solutions(self) -> list[Solution]:
        """If a limit cuts the search short, LimitReached has those that were found."""
        solutions = list(chain.from_iterable(self.batches("all")))
        self.response.require_complete(solutions)
        return solutions

    def iterate(self) -> Iterator[Solution]:
        """The caller's time is not counted, and a limit raises LimitReached."""
        return self._iterate(time.perf_counter())

    def _iterate(self, paused_at: float) -> Iterator[Solution]:
        self._deadline.extend(time.perf_counter() - paused_at)
        with closing(self.batches("each")) as batches:
            for batch in batches:
                paused_at = time.perf_counter()
                yield from batch
                self._deadline.extend(time.perf_counter() - paused_at)
        self.response.require_complete([])

    def counts(self) -> list[Counts] | None:
        return self.response.effort.counts

    def would_take(self, backend: Backend) -> bool:
        """Whether to recommend it."""
        goal, response = Goal("first", self._pinned), Response(self.response.model)
        try:
            with suppress(OutOfTime):
                backend.solve(Question(goal, response, self._deadline.afresh(1), self.found))
        except (UnsupportedError, SolverError):
            return False
        return True

    def _go_first(self, backend: Backend, goal: Goal, errors: Sequence[MaxRPCError]) -> None:
        """Our own search filters as it compiles."""
        if self.found is None and backend.name != "maxrpc":
            if errors:
                self._listener.notice(f"filtering for another solver, because {errors[0]}")
            self.found = go_first(self.response, self._options, self._deadline, self._listener)
        if self.found:
            take_over(self.response, self.found, goal.pinned)
        if self.found and backend.name != "maxrpc" and not self.response.is_complete:
            self._presolved = self._presolved or presolve(self.found, self._deadline.halved())
            self.response.is_exhausted = bool(self._presolved.refuted_by)

    def _settled(self, goal: Goal) -> Batches:
        response = self.response
        if response.is_complete:
            outcome = _SETTLED[response.answer().status]
            self._listener.notice(
                f"filtering has settled the question, so no solver is started: {outcome}"
            )
        if response.solution is not None and goal.kind in ("each", "all"):
            yield [dict(response.solution)]

    def _ask(self, backend: Backend, question: Question) -> Batches:
        response, started = self.response, time.perf_counter()
        known, bound = response.solution, response.bound
        try:
            batches = backend.solve(question)
        except OutOfTime:
            return
        response.solver = backend.name
        if known is not None and question.goal.kind in ("each", "all"):
            yield [dict(known)]
        if backend.name == "maxrpc":
            yield from batches
            return
        checks = question.found.checks if question.found else None
        response.effort = Effort(build_seconds=time.perf_counter() - started, checks=checks)
        self._listener.handover(backend.name, backend.title)
        try:
            yield from batches
        except Rejected as fault:
            raise Mistaken(backend.title, f"its solution {fault.what}") from None
        if response.is_complete and (response.is_exhausted or response.bound != bound):
            seconds = time.perf_counter() - started
            if mistake := second_opinion(question, self._options, backend.title, seconds):
                response.is_exhausted, response.bound = False, bound
                raise mistake
