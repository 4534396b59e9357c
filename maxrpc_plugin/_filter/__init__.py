"""Removes values from a model, through the unary and binary views of its constraints."""

from typing import TYPE_CHECKING

from .._basics.lazy import exports
from .run import FilterRun, run_filter

if TYPE_CHECKING:
    from .findings import Findings
    from .rationed import RationedFilter, start_propagator
    from .sparing import filter_sparingly
else:
    __getattr__ = exports(
        __name__,
        Findings="findings",
        RationedFilter="rationed",
        start_propagator="rationed",
        filter_sparingly="sparing",
    )

__all__ = [
    "FilterRun",
    "Findings",
    "RationedFilter",
    "filter_sparingly",
    "run_filter",
    "start_propagator",
]
