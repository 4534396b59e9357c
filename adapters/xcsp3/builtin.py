"""The built-in search on an XCSP3 instance."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

from maxrpc_plugin._basics import Deadline, Options, Progress
from maxrpc_plugin._compile import CompileOptions
from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import SearchRun

from .reader import Instance

if TYPE_CHECKING:
    from concurrent.futures import Executor


def prepare(
    instance: Instance,
    options: Options,
    deadline: Deadline,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> SearchRun:
    """Raises UnsupportedError, with what is in the way, if the model cannot be enforced."""
    compiling = CompileOptions(pinned=free_variables(instance))
    return SearchRun(instance.model, options, executor, progress, deadline, compiling)


def free_variables(instance: Instance) -> set[int]:
    """Those in no constraint. As with ACE, no solution is counted twice on account of one."""
    return set(range(len(instance.model.names))) - instance.constrained_variables()


def spelt(cost: Cost) -> str:
    """A lexicographic objective has several numbers."""
    return " ".join(map(str, cost)) if isinstance(cost, tuple) else str(cost)


def instantiation(solution: Mapping[Hashable, Any], cost: Cost | None = None) -> str:
    names, values = (escape(" ".join(map(str, row))) for row in (solution, solution.values()))
    attributes = 'type="solution"' + ("" if cost is None else f' cost="{spelt(cost)}"')
    body = f"<list> {names} </list> <values> {values} </values>"
    return f"<instantiation {attributes}> {body} </instantiation>"
