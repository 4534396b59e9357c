"""One run of search: its limits, its workers and its result."""

from .answer import Answer, limit_reached
from .decoding import Solution
from .run import SearchRun
from .statistics import statistics_lines

__all__ = ["Answer", "SearchRun", "Solution", "limit_reached", "statistics_lines"]
