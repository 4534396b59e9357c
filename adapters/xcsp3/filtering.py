"""Filtering an XCSP3 instance, with progress and notices on the terminal."""

from __future__ import annotations

from collections.abc import Callable

from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin._filter import Findings
from maxrpc_plugin._model import Cost
from maxrpc_plugin._queries import Filtering, Listener

from ..terminal import ProgressBar, notice
from .reader import Instance


def filter_instance(instance: Instance, options: Options, deadline: Deadline) -> Findings:
    with ProgressBar() as bar:
        filtering = Filtering(instance.model, options, deadline, listener_for(bar))
        return filtering.findings(instance.seconds)


def listener_for(
    progress: ProgressBar, show: Callable[[Cost], None] = lambda cost: None
) -> Listener:
    """`show` prints the cost of a better solution."""

    def tell(message: str) -> None:
        with progress.aside():
            notice(message)

    def improvement(cost: Cost) -> None:
        with progress.aside():
            show(cost)

    return Listener(progress, tell, improvement)
