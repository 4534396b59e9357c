"""One run of search: its limits, its workers and its result."""

from .answer import Answer, limit_reached
from .decoding import Solution
from .run import SearchRun

__all__ = ["Answer", "SearchRun", "Solution", "limit_reached"]
