"""What is done before another solver starts: filtering and, at level `optimal`, a head start."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress

from .._basics import Deadline, Options
from .._filter.findings import Findings
from .._queries import Filtering, Listener
from .._search import Rejected, Response

_USUAL_SECONDS, _SHARE_OF_THE_LIMIT = 2.0, 0.2


def head_start(deadline: Deadline, time_limit: float | None) -> Deadline:
    seconds = _USUAL_SECONDS if time_limit is None else _SHARE_OF_THE_LIMIT * time_limit
    return deadline.within(seconds)


def go_first(
    response: Response, options: Options, deadline: Deadline, listener: Listener
) -> Findings | None:
    """No domains are needed if the search for a solution has ended the matter."""
    options = options._replace(level="maxrpc") if options.level == "auto" else options
    is_ahead = options.level == "optimal"
    deadline = head_start(deadline, options.time_limit) if is_ahead else deadline.halved()
    filtering = Filtering(response.model, options, deadline, listener)
    if is_ahead and response.wants_one:
        filtering.search_first(response=response)
        if response.is_complete or response.was_interrupted:
            return None
    found = filtering.findings()
    listener.notice(found.notice)
    return found


def take_over(response: Response, found: Findings, pinned: Collection[int]) -> None:
    """Gives the response what the filter knows of its question."""
    verdict, names = found.verdict, found.model.names
    response.was_interrupted |= found.was_interrupted
    response.prove(verdict.bound)
    if found.refuted:
        response.is_exhausted = True
    elif all(found.size(x) == 1 or x in pinned for x in range(len(names))):
        if response.solution is None and not response.unchecked:
            with suppress(Rejected):  # The filter does not enforce every constraint.
                response.add({name: found.kept(x)[0] for x, name in enumerate(names)})
        response.is_exhausted = response.solution is not None
    elif verdict.solution and (response.wants_one or response.model.objective):
        response.add(verdict.solution)
