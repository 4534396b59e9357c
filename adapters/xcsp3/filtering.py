"""Filtering an XCSP3 instance, with progress and notices on the terminal."""

from __future__ import annotations

from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin._filter import Findings, run_filter
from maxrpc_plugin._queries import finish

from ..terminal import ProgressBar, notice
from .reader import Instance


def filter_instance(instance: Instance, options: Options, deadline: Deadline) -> Findings:
    def tell(message: str) -> None:
        with progress.aside():
            notice(message)

    with ProgressBar() as progress:
        run = run_filter(instance.model, options, progress, deadline)
        return finish(run, instance.seconds, progress, tell)
