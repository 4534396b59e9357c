"""Removes values from a model, through the unary and binary relaxations of its constraints."""

from .findings import Findings
from .repeated import RepeatedFilter, start_incremental_filter
from .run import run_filter

__all__ = [
    "Findings",
    "RepeatedFilter",
    "run_filter",
    "start_incremental_filter",
]
