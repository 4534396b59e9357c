"""Why values went, and which constraints conflict. Nothing here runs until it is asked for."""

from .conflict import Conflict, NoConflict, find_conflict, shrink_by_search
from .explanation import Explanation
from .removals import explain
from .repair import Violations, repair_text
from .requests import single_requests
from .timeline import Timeline

__all__ = [
    "Conflict",
    "Explanation",
    "NoConflict",
    "Timeline",
    "Violations",
    "explain",
    "find_conflict",
    "repair_text",
    "shrink_by_search",
    "single_requests",
]
