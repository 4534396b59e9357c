"""A solver's process and its folder, neither of which outlives us."""

from __future__ import annotations

import os
import signal
import subprocess
import tempfile
import threading
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from maxrpc_plugin._basics import Deadline

from .child import FATAL_SIGNALS, Child

_SECONDS_FOR_LAST_WORDS = 0.7


class _Ended(BaseException):
    """A signal that would have ended us at once unwinds the stack first."""


class Process:
    """Once `lines` has ended, `was_stopped` tells whether that was our doing."""

    def __init__(self, child: Child, deadline: Deadline) -> None:
        self._child, self._deadline = child, deadline
        self.was_stopped = False
        self.status: int | None = None
        self._unfinished = b""
        self._lines: deque[bytes] = deque()

    def stop(self) -> None:
        """Asks for the best answer so far."""
        self.was_stopped, self._deadline = True, Deadline(_SECONDS_FOR_LAST_WORDS)
        self._child.interrupt()

    def lines(self) -> Iterator[str]:
        """Its output and its errors, as they come. Asked again, it goes on where it was."""
        while self._deadline.left() or not self.was_stopped:
            if not self._deadline.left():
                self.stop()
            if self._lines:
                yield self._lines.popleft().decode(errors="replace").removesuffix("\r")
            elif (data := self._child.read(min(self._deadline.left(), 3600))) is not None:
                if not data and not self._unfinished:
                    with suppress(subprocess.TimeoutExpired):
                        self.status = self._child.process.wait(min(self._deadline.left() + 0.1, 5))
                    return
                *whole, self._unfinished = (self._unfinished + (data or b"\n")).split(b"\n")
                self._lines += whole


@contextmanager
def running(
    command: Sequence[str], files: Mapping[str, str], deadline: Deadline
) -> Iterator[Process]:
    """Starts `command` in a folder that has files with those names and texts."""
    with ExitStack() as stack:
        stack.enter_context(_unwinding_on_signals())
        scratch = tempfile.TemporaryDirectory(prefix="maxrpc-", ignore_cleanup_errors=True)
        folder = stack.enter_context(scratch)
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8", newline="")
        environment = {name: value for name, value in os.environ.items() if "MAXRPC_" not in name}
        child = Child(command, folder, environment)
        stack.enter_context(child.process)
        stack.callback(child.kill)
        yield Process(child, deadline)


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    fatal = [
        number for number in FATAL_SIGNALS if is_main and signal.getsignal(number) == signal.SIG_DFL
    ]
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise _Ended

    for number in fatal:
        signal.signal(number, unwind)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
