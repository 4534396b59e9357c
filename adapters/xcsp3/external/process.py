"""A solver's process and its folder, neither of which outlives us."""

from __future__ import annotations

import ctypes
import os
import selectors
import signal
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from maxrpc_plugin._basics import Deadline

_SECONDS_FOR_LAST_WORDS = 0.7
_PR_SET_PDEATHSIG = 1


class _Ended(BaseException):
    """A signal that would have ended us at once unwinds the stack first."""


class Process:
    """Once `lines` has ended, `was_stopped` tells whether that was our doing."""

    def __init__(self, child: subprocess.Popen[bytes], deadline: Deadline) -> None:
        self._child, self._deadline = child, deadline
        self.was_stopped = False
        self.status: int | None = None
        self._unfinished = b""
        self._lines: deque[bytes] = deque()

    def stop(self) -> None:
        """Asks for the best answer so far."""
        self.was_stopped, self._deadline = True, Deadline(_SECONDS_FOR_LAST_WORDS)
        with suppress(ProcessLookupError):
            os.killpg(self._child.pid, signal.SIGINT)

    def lines(self) -> Iterator[str]:
        """Its output and its errors, as they come. Asked again, it goes on where it was."""
        assert self._child.stdout is not None
        with selectors.DefaultSelector() as selector:
            selector.register(self._child.stdout, selectors.EVENT_READ)
            while self._deadline.left() or not self.was_stopped:
                if not self._deadline.left():
                    self.stop()
                if self._lines:
                    yield self._lines.popleft().decode(errors="replace")
                elif selector.select(min(self._deadline.left(), 3600)):
                    data = os.read(self._child.stdout.fileno(), 2**20)
                    if not data and not self._unfinished:
                        with suppress(subprocess.TimeoutExpired):
                            self.status = self._child.wait(min(self._deadline.left() + 0.1, 5))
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
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="maxrpc-"))
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        child = subprocess.Popen(
            command,
            cwd=folder,
            env={name: value for name, value in os.environ.items() if "MAXRPC_" not in name},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            preexec_fn=_tie_to_parent,
        )
        stack.enter_context(child)
        stack.callback(_kill_group, child.pid)
        yield Process(child, deadline)


def _tie_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # A shell ignores it for its background jobs.
    if _prctl is not None:  # In case we are killed outright.
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def _kill_group(leader: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    fatal = [
        number
        for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)
        if is_main and signal.getsignal(number) == signal.SIG_DFL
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
