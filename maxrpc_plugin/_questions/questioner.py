"""Puts questions to search, and keeps the compiled models and the solutions for later ones."""

from __future__ import annotations

import copy
from collections import deque
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from .._basics import LEVELS_BY_SEARCH, Deadline, Options, Progress
from .._compile.options import Apart, CompileOptions
from .._model import Constraint, Model, operators_in, partial_operands, summands
from .._queries.assumptions import FOR_FILTERING, feasibility
from .._search import Response, SearchRun, Solution
from .._search.inquiry import Inquiry, Wish
from .._search.oracle import Oracle
from .given import Given
from .oracles import Oracles

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MOST_SOLUTIONS_KEPT = 8
_FOR_THE_BEST = CompileOptions(tabulates_predicates=True)


class Core(NamedTuple):
    variables: list[int]  # Their given values cannot all hold.
    is_minimal: bool


class Questioner:
    """Each model has the same first variables. It may have more, and other constraints."""

    def __init__(
        self, options: Options, executor: Executor | None = None, progress: Progress | None = None
    ) -> None:
        if options.level in LEVELS_BY_SEARCH:  # Search needs no help to keep to those.
            options = options._replace(level="auto")
        self.options, self._executor, self.oracles = options, executor, Oracles(options)
        self._solutions: deque[Solution] = deque(maxlen=_MOST_SOLUTIONS_KEPT)
        self._progress = progress
        self._definitions: dict[object, Constraint] = {}

    def oracle(self, model: Model, deadline: Deadline, apart: Apart | None = None) -> Oracle:
        compiling = _FOR_THE_BEST if model.objective or apart else FOR_FILTERING
        return self.oracles.of(model, compiling._replace(apart=apart), deadline)

    def start(
        self,
        model: Model,
        wish: Wish,
        response: Response,
        deadline: Deadline,
        apart: Apart | None = None,
        wants_all: bool = False,
    ) -> tuple[SearchRun, Inquiry]:
        """The response's model also has the constraints that the wish amounts to."""
        options, executor = self.options, self._executor
        oracle_for = partial(self.oracle, model, deadline, apart)
        inquiry = Inquiry(oracle_for, wish, options, deadline, executor, wants_all)
        run = SearchRun(
            model, options, executor, self._progress, deadline, response=response, searches=inquiry
        )
        return run, inquiry

    def inquiry(self, model: Model, given: Given, deadline: Deadline) -> Inquiry:
        """For all the solutions."""
        oracle_for = partial(self.oracle, model, deadline)
        return Inquiry(oracle_for, Wish(given.within), self.options, deadline, self._executor, True)

    def tell(self, stage: str, share: float | None) -> None:
        if self._progress:
            self._progress(stage, share)

    def best(
        self, model: Model, given: Given, deadline: Deadline, hint: Mapping[int, Any] | None = None
    ) -> Response:
        """Any solution, if there is no objective."""
        return self._best(model, given, deadline, hint or {})[0]

    def better(
        self,
        model: Model,
        given: Given,
        deadline: Deadline,
        known: Solution | None,
        nodes: int | None,
    ) -> Response:
        """The best within so many nodes. The solution that is `known` may have more variables."""
        response = Response(given.on(model))
        if known is not None:
            response.add({name: known[name] for name in model.names})
        limited = copy.copy(self)
        limited.options = self.options._replace(node_limit=nodes)
        limited.start(model, Wish(given.within), response, deadline)[0].first().conclude()
        return response

    def _best(
        self, model: Model, given: Given, deadline: Deadline, hint: Mapping[int, Any]
    ) -> tuple[Response, Inquiry | None]:
        response = Response(given.on(model))
        response.wants_one = True
        if not hint:
            self._recall(response, response.model.constraints[len(model.constraints) :])
        if response.is_complete:
            return response, None
        known = response.solution
        run, inquiry = self.start(model, Wish(given.within, hint), response, deadline)
        run.first().conclude()
        if response.solution is not None and response.solution is not known:
            self._solutions.appendleft(response.solution)
        return response, inquiry

    def _recall(self, response: Response, choices: Collection[Constraint]) -> None:
        model = response.model
        for solution in self._solutions:
            if list(solution) == model.names and not response.is_complete:
                with suppress(Exception):  # It may be of other constraints, which these guard.
                    values = model.assignment(solution)
                    if all(c.holds(values) for c in choices):
                        response.add(solution)

    def solutions(
        self, model: Model, given: Given, wish: Wish, deadline: Deadline, apart: Apart | None = None
    ) -> Iterator[Solution]:
        """No other question may come between two of them. A limit raises LimitReached."""
        response = Response(given.on(model))
        run, _ = self.start(model, wish, response, deadline, apart, wants_all=True)
        with closing(run.batches()) as batches:
            for batch in batches:
                yield from batch
        run.conclude()
        response.require_complete([])

    def core(self, model: Model, given: Given, deadline: Deadline, spared: int = -1) -> Core:
        """For choices that are known to fail. That of the variable `spared` is never dropped."""
        model = self._defined(model)
        needed, is_minimal = [spared] * (spared >= 0), True
        untried = [x for x in given.within if x != spared]
        while untried and deadline.left():
            x = untried.pop()
            is_known, blamed = self.blamed(model, given.only([*needed, *untried]), deadline)
            if blamed is None:
                needed.append(x)
                is_minimal &= is_known
            else:
                untried = [y for y in untried if y in blamed]
        return Core(list(given.only([*needed, *untried]).within), is_minimal and not untried)

    def blamed(
        self, model: Model, given: Given, deadline: Deadline
    ) -> tuple[bool, set[int] | None]:
        """Whether search could tell and, if there is no solution, some choices that show it."""
        response, inquiry = self._best(model, given, deadline, {})
        is_refuted = response.is_complete and response.solution is None
        return response.is_complete, set(inquiry.core) if inquiry and is_refuted else None

    def _defined(self, model: Model) -> Model:
        """In place of its objective, it has the constraints that this has a value."""
        part = feasibility(model, model.constraints)
        if (objective := model.objective) is None:
            return part
        parts = [own for term in objective.terms for _, own in summands(term)]
        for own in partial_operands(parts):
            if "entry" not in operators_in(own):  # It is a digit of a long number.
                c = self._definitions.setdefault(own, part.intension(("eq", own, own)))
                part.add(c, objective.source)
        return part
