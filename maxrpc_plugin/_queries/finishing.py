"""The last step of filtering, which at one level is for search to take."""

from __future__ import annotations

from collections.abc import Callable

from .._basics import Progress
from .._filter.findings import Findings
from .._filter.run import FilterRun
from .supported_values import keep_supported_values


def finish(
    run: FilterRun,
    read_seconds: float = 0.0,
    progress: Progress | None = None,
    tell: Callable[[str], None] = lambda notice: None,
) -> Findings:
    if run.work.options.level == "solutions" and not (run.refuted or run.out_of_time):
        for notice in keep_supported_values(run, progress):
            tell(notice)
    return Findings(run, read_seconds)
