"""Compiles a model for an engine, and searches it within limits, on one core or many."""

from typing import TYPE_CHECKING

from .._basics.lazy import exports

if TYPE_CHECKING:
    from .answer import Answer, limit_reached
    from .decoding import Solution
    from .finishing import finish
    from .run import SearchRun
else:
    __getattr__ = exports(
        __name__,
        Answer="answer",
        limit_reached="answer",
        Solution="decoding",
        finish="finishing",
        SearchRun="run",
    )

__all__ = ["Answer", "SearchRun", "Solution", "finish", "limit_reached"]
