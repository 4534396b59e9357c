"""Our search tries to contradict another solver's claim that nothing more is to be found."""

from __future__ import annotations

from contextlib import suppress

from .._basics import Options, UnsupportedError
from .._compile import CompileOptions
from .._queries.assumptions import search_options
from .._search import Response, SearchRun
from .backend import Mistaken, Question, contradiction

_SHARE_OF_THE_SOLVERS_TIME, _LEAST_SECONDS = 0.1, 0.25


def second_opinion(
    question: Question, options: Options, title: str, seconds: float
) -> Mistaken | None:
    """The solver has taken `seconds`. A better solution, if one is found, goes to the response."""
    response, model = question.response, question.response.model
    is_a_count = response.solutions > 0 and not model.objective
    if is_a_count and response.wants_one:
        return None
    ours = Response(model)
    if model.objective and response.solution is not None and not response.unchecked:
        ours.add(response.solution)
    share = min(_SHARE_OF_THE_SOLVERS_TIME * seconds, question.deadline.left())
    deadline = question.deadline.afresh(max(share, _LEAST_SECONDS))
    compiling = CompileOptions(pinned=question.goal.pinned)
    with suppress(UnsupportedError):
        search = SearchRun(
            model, search_options(options), None, None, deadline, compiling, None, ours
        )
        search.count() if is_a_count else search.first()
    response.was_interrupted |= ours.was_interrupted
    if is_a_count:
        fault = f"it counts {response.solutions:,} solutions, but we have found {ours.solutions:,}"
        return Mistaken(title, fault) if ours.solutions > response.solutions else None
    claimed = response.cost
    if ours.solution is None or not response.add(ours.solution):
        return None
    return contradiction(title, response, claimed)
