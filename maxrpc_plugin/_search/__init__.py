"""One run of search: its limits, its workers and its result."""

from .answer import NO_ANSWER, Answer, limit_reached, status_of
from .decoding import Solution
from .run import SearchRun
from .statistics import Counts, statistics_lines, statistics_of

__all__ = [
    "NO_ANSWER",
    "Answer",
    "Counts",
    "SearchRun",
    "Solution",
    "limit_reached",
    "statistics_lines",
    "statistics_of",
    "status_of",
]
