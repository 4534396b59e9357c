"""Why values went, and which constraints conflict. Nothing here runs until it is asked for."""

from .conflict import find_conflict
from .explanation import Explanation
from .timeline import Timeline

__all__ = ["Explanation", "Timeline", "find_conflict"]
