"""Solutions of an XCSP3 instance, as we count and print them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from html import escape
from typing import Any

from maxrpc_plugin._basics import counted
from maxrpc_plugin._model import Cost, Source

from .reader import Instance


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


def caveat(solver: str, unchecked: Sequence[tuple[Source, str]]) -> str:
    if not unchecked:
        return ""
    from .external import TITLES

    (source, reason), name = unchecked[0], TITLES[solver]
    return (
        f"{counted(len(unchecked), 'constraint')} could not be checked, so this answer rests on "
        f"{name} alone, which may misread what we do not understand, such as {source}: {reason}"
    )
