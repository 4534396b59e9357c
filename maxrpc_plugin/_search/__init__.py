"""One run of search: its limits, its workers and its result."""

from .answer import NO_ANSWER, Answer, limit_reached, status_of
from .checking import Rejected
from .decoding import Solution
from .response import Effort, Goal, Kind, Response
from .run import SearchRun
from .statistics import Counts, statistics_lines, statistics_of
from .trial import MOST_VARIABLES_IN_A_TRIAL, Trial, TrialConstraints, Tried, suits_a_trial

__all__ = [
    "MOST_VARIABLES_IN_A_TRIAL",
    "NO_ANSWER",
    "Answer",
    "Counts",
    "Effort",
    "Goal",
    "Kind",
    "Rejected",
    "Response",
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
