"""Filtering an XCSP3 instance, with progress and notices on the terminal."""

from __future__ import annotations

from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin._filter import Findings, run_filter

from ..terminal import ProgressBar, notice
from .reader import Instance


def filter_instance(instance: Instance, options: Options, deadline: Deadline) -> Findings:
    with ProgressBar() as progress:
        run = run_filter(instance.model, options, progress, deadline)
        if options.level == "solutions":
            from maxrpc_plugin._search import settle

            for message in settle(run, progress):
                with progress.aside():
                    notice(message)
    return Findings(run, instance.seconds)
