"""The built-in search on an XCSP3 instance."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from html import escape
from typing import Any

from maxrpc_plugin._basics import Deadline, Options, Progress, UnsupportedError
from maxrpc_plugin._search import SearchRun, refusal

from .reader import Instance


def prepare(
    instance: Instance, options: Options, deadline: Deadline, progress: Progress | None = None
) -> SearchRun:
    """Raises UnsupportedError, with what is in the way, unless the binary network is the model."""
    model = instance.model
    if model.objective:
        raise UnsupportedError("the built-in search does not optimise, and there is an objective")
    search = SearchRun(model, options, progress=progress, deadline=deadline)
    if not search.root.out_of_time:
        for constraint, (strength, why) in zip(
            search.root.model.constraints, search.root.strengths()
        ):
            if strength != "exact":
                raise refusal(constraint.source, why or "it has no exact binary form")
    # Like ACE, count no solution twice on account of a variable that is in no constraint.
    used = model.constrained_variables()
    search.pinned = [x for x in range(len(model.names)) if x not in used]
    return search


def instantiation(solution: Mapping[Hashable, Any], cost: int | None = None) -> str:
    names, values = (escape(" ".join(map(str, row))) for row in (solution, solution.values()))
    attributes = 'type="solution"' + ("" if cost is None else f' cost="{cost}"')
    body = f"<list> {names} </list> <values> {values} </values>"
    return f"<instantiation {attributes}> {body} </instantiation>"
