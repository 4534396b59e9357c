"""Our own search, as a back end."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._basics import Options
from .._compile import CompileOptions
from .._queries import Listener
from .._search import Goal, SearchRun, Tried
from .backend import Batches, Question

if TYPE_CHECKING:
    from concurrent.futures import Executor


class BuiltIn:
    name, title = "maxrpc", "the built-in search"

    def __init__(
        self,
        options: Options,
        executor: Executor | None = None,
        listener: Listener = Listener(),  # noqa: B008 - it is a tuple
        compiling: CompileOptions = CompileOptions(),  # noqa: B008
        tried: Tried | None = None,
    ) -> None:
        self._options, self._executor, self._listener = options, executor, listener
        self._compiling, self._tried = compiling, tried

    def solve(self, question: Question) -> Batches:
        goal, response, deadline, found, _ = question
        model = response.model
        if found:
            model = model.with_constraints([*model.constraints, *found.as_constraints()])
        compiling, progress = self._compiling._replace(pinned=goal.pinned), self._listener.progress
        search = SearchRun(
            model,
            self._options,
            self._executor,
            progress,
            deadline,
            compiling,
            self._tried,
            response,
        )
        return self._run(search, goal)

    def _run(self, search: SearchRun, goal: Goal) -> Batches:
        for text in search.notices:
            self._listener.notice(text)
        try:
            if goal.kind == "first":
                search.first()
            elif goal.kind == "count":
                search.count()
            else:
                yield from search.batches("all" if goal.kind == "all" else "some")
        finally:
            search.conclude()
