"""The --report page, within the time limit."""

from __future__ import annotations

from maxrpc_plugin._basics import Deadline, OutOfTime
from maxrpc_plugin._filter import Findings
from maxrpc_plugin._presolve import Added

from .terminal import notice


def page_in_time(
    found: Findings, title: str, added: Added, deadline: Deadline, conflict: object = None
) -> str | None:
    from maxrpc_plugin._report import page

    try:
        with deadline.moved(0.6).watched():
            return page(found, title, deadline.moved(0.4), conflict, added)
    except OutOfTime:
        notice("the time limit left no time for the report, which is not written")
        return None
