"""The built-in search on an XCSP3 instance."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from html import escape
from typing import Any

from maxrpc_plugin._errors import UnsupportedError
from maxrpc_plugin._options import Deadline, Options, Progress
from maxrpc_plugin._problem import refusal
from maxrpc_plugin._solving import Solving

from .reader import Instance


def prepare(
    instance: Instance, options: Options, deadline: Deadline, progress: Progress | None = None
) -> Solving:
    """Raises UnsupportedError, with what is in the way, unless the binary network is the model."""
    if instance.has_objective:
        raise UnsupportedError("the built-in search does not optimise, and there is an objective")
    network = instance.network
    for constraint in network._constraints:
        if not constraint.whole or not all([view.is_binary for view in constraint.views]):  # noqa: C419
            raise refusal(constraint.source, constraint.remark or "it has no exact binary form")
    solving = Solving(network, options, progress=progress, deadline=deadline)
    if not solving.root.out_of_time:
        for constraint, (strength, why) in zip(network._constraints, solving.root.strengths()):
            if strength != "exact":
                raise refusal(constraint.source, why or "it is too large, or some pair is in doubt")
    # Like ACE, count no solution twice on account of a variable that is in no constraint.
    used = {x: None for view in solving.root.views for x in view.scope}
    solving.pinned = [x for x in range(len(network._names)) if x not in used]
    return solving


def instantiation(solution: Mapping[Hashable, Any], cost: int | None = None) -> str:
    names, values = (escape(" ".join(map(str, row))) for row in (solution, solution.values()))
    attributes = 'type="solution"' + ("" if cost is None else f' cost="{cost}"')
    body = f"<list> {names} </list> <values> {values} </values>"
    return f"<instantiation {attributes}> {body} </instantiation>"
