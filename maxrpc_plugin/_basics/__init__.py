"""What every layer needs: errors, options, deadlines, bit sets and phrases."""

from . import arguments, bitsets
from .arguments import has, names_in, require_order
from .deadline import Deadline, OutOfTime, Progress
from .errors import LimitReached, MaxRPCError, ModelError, OptionError, UnsupportedError
from .memo import Memo
from .options import (
    ALGORITHMS,
    DEFAULT_MEMORY_LIMIT,
    FILTER_LEVELS,
    HEURISTICS,
    LEVELS_BY_SEARCH,
    PASSES,
    PLACES,
    SEARCH_LEVELS,
    Options,
    checked,
    cores,
)
from .phrases import abridged, counted, in_digits, in_ranges, listing, suggestion
from .raising import CALLED_BY_CTYPES, raise_when_safe
from .units import seconds

__all__ = [
    "ALGORITHMS",
    "CALLED_BY_CTYPES",
    "DEFAULT_MEMORY_LIMIT",
    "FILTER_LEVELS",
    "HEURISTICS",
    "LEVELS_BY_SEARCH",
    "PASSES",
    "PLACES",
    "SEARCH_LEVELS",
    "Deadline",
    "LimitReached",
    "MaxRPCError",
    "Memo",
    "ModelError",
    "OptionError",
    "Options",
    "OutOfTime",
    "Progress",
    "UnsupportedError",
    "abridged",
    "arguments",
    "bitsets",
    "checked",
    "cores",
    "counted",
    "has",
    "in_digits",
    "in_ranges",
    "listing",
    "names_in",
    "raise_when_safe",
    "require_order",
    "seconds",
    "suggestion",
]
