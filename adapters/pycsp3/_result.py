"""The result of the latest filtering, for a script or a notebook to ask."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from maxrpc_plugin import FilterResult

from ._host import plain_operators

if TYPE_CHECKING:
    from maxrpc_plugin._explain import Conflict, Explanation


@dataclass(frozen=True, repr=False, eq=False)
class ModelResult(FilterResult):
    """A variable may be given as itself, or by its name."""

    def explain(
        self, variable: Hashable, value: Any, depth: int = 1, time_limit: float | None = 10.0
    ) -> Explanation:
        with plain_operators():
            return super().explain(getattr(variable, "id", variable), value, depth, time_limit)

    def conflict(self, time_limit: float | None = 10.0) -> Conflict:
        with plain_operators():
            return super().conflict(time_limit)

    def to_html(self, title: str = "Filtering report") -> str:
        with plain_operators():
            return super().to_html(title)
