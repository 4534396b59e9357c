"""Removes values from a model, through the unary and binary views of its constraints."""

from .findings import Findings
from .run import FilterRun, run_filter, start_propagator

__all__ = ["FilterRun", "Findings", "run_filter", "start_propagator"]
