"""One run of search: its limits, its workers and its result."""

from .answer import Answer, limit_reached
from .decoding import Solution
from .run import SearchRun
from .statistics import Counts, statistics_lines, statistics_of

__all__ = [
    "Answer",
    "Counts",
    "SearchRun",
    "Solution",
    "limit_reached",
    "statistics_lines",
    "statistics_of",
]
