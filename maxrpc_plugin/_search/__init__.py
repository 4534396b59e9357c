"""One run of search: its limits, its workers and its result."""

from .answer import NO_ANSWER, Answer, limit_reached, status_of
from .decoding import Solution
from .run import SearchRun
from .statistics import Counts, statistics_lines, statistics_of
from .trial import MOST_VARIABLES_IN_A_TRIAL, Trial, TrialConstraints, Tried, suits_a_trial

__all__ = [
    "MOST_VARIABLES_IN_A_TRIAL",
    "NO_ANSWER",
    "Answer",
    "Counts",
    "SearchRun",
    "Solution",
    "Trial",
    "TrialConstraints",
    "Tried",
    "limit_reached",
    "statistics_lines",
    "statistics_of",
    "status_of",
    "suits_a_trial",
]
