"""Notices and progress, which go to standard error, and answers."""

from __future__ import annotations

import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 0.5


def notice(message: object) -> None:
    tell(f"maxrpc: {message}")


def tell(text: str) -> None:
    """If nobody is listening, the text is dropped and the work goes on."""
    if sys.stderr is None:
        return
    try:
        print(text, file=sys.stderr, flush=True)
    except (OSError, ValueError):
        silence(sys.stderr)


def show(text: str) -> None:
    """On standard output, whose encoding may lack some of the user's own characters."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def silence(stream: TextIO) -> None:
    """What it still holds would fail again at exit, and change the exit status."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and not stream.closed and stream.isatty()


class ProgressBar:
    """Appears only on a terminal, and only once the work has taken a while."""

    def __init__(self) -> None:
        self._due = time.perf_counter() + _QUIET_SECONDS if is_terminal(sys.stderr) else math.inf
        self._display: Progress | None = None
        self._is_measured = False

    def __enter__(self) -> ProgressBar:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._due = math.inf
        if self._display is not None:
            self._display.stop()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Takes the bar off the screen while something else is printed."""
        shown = self._display if self._due < math.inf else None
        if shown is not None:
            shown.stop()
        yield
        if shown is not None:
            shown.start()

    def __call__(self, stage: str, share: float | None) -> None:
        if time.perf_counter() < self._due:
            return
        self._due = time.perf_counter() + 0.1
        display = self._display = self._display or _start()
        if self._is_measured != (share is not None) or not display.task_ids:
            for task in display.task_ids:
                display.remove_task(task)
            display.add_task(stage, total=None if share is None else 1)
            self._is_measured = share is not None
        display.update(display.task_ids[0], description=stage, completed=share or 0, refresh=True)


def _start() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    # No refresh thread: none can start while PyCSP3 compiles at exit.
    display = Progress(
        "{task.description}",
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    display.start()
    return display
