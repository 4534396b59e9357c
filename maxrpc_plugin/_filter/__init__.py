"""Removes values from a model, through the unary and binary views of its constraints."""

from .findings import Findings
from .rationed import RationedFilter, start_propagator
from .run import FilterRun, run_filter
from .sparing import filter_sparingly

__all__ = [
    "FilterRun",
    "Findings",
    "RationedFilter",
    "filter_sparingly",
    "run_filter",
    "start_propagator",
]
