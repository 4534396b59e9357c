"""Ctrl-C and SIGTERM, both of which end a search with its answer so far."""

from __future__ import annotations

import math
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import TYPE_CHECKING, Any

from maxrpc_plugin._basics import raise_when_safe

if TYPE_CHECKING:
    from maxrpc_plugin._search import Answer

# `timeout` and job schedulers signal both a process and its group, which is one request.
_SECONDS_OF_ONE_REQUEST = 1.0
_DEFAULTS: dict[int, Any] = {
    signal.SIGINT: signal.default_int_handler,
    signal.SIGTERM: signal.SIG_DFL,
}


class _Interruptions:
    def __init__(self) -> None:
        self._is_terminated = self._is_held = self._is_pending = False
        self._received_at = -math.inf

    @property
    def has_come(self) -> bool:
        return self._received_at > -math.inf

    def cause_of(self, answer: Answer, limit: str = "a limit") -> str:
        """What has cut a search short."""
        if answer.was_interrupted:
            return "SIGTERM" if self._is_terminated else "Ctrl-C"
        return answer.mishap or limit

    @contextmanager
    def heard(self) -> Iterator[None]:
        """Both raise KeyboardInterrupt, unless the program has handlers of its own.

        After SIGTERM, the process ends if that exception gets out, or before it comes here again.
        """
        self.end_if_terminated()
        self._received_at = -math.inf
        ours = [number for number, usual in _DEFAULTS.items() if signal.getsignal(number) == usual]
        try:
            for number in ours:
                signal.signal(number, self._receive)
        except ValueError:  # This is not the main thread.
            ours = []
        try:
            yield
        except KeyboardInterrupt:
            self.end_if_terminated()
            raise
        finally:
            for number in ours:
                signal.signal(number, _DEFAULTS[number])

    @contextmanager
    def held(self) -> Iterator[None]:
        """For output that must not be cut off. Only a second request gets through."""
        self._is_held = True
        try:
            yield
        finally:
            self._is_held = False
        if self._is_pending:
            self._is_pending = False
            raise KeyboardInterrupt

    def end_if_terminated(self) -> None:
        """By the signal itself, so that whoever sent it sees the usual status."""
        if self._is_terminated:
            for stream in filter(None, (sys.stdout, sys.stderr)):
                with suppress(OSError, ValueError):
                    stream.flush()
            with suppress(ValueError):  # Outside the main thread it has its default already.
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
            signal.raise_signal(signal.SIGTERM)

    def _receive(self, number: int, frame: FrameType | None) -> None:
        self._is_terminated |= number == signal.SIGTERM
        if time.monotonic() < self._received_at + _SECONDS_OF_ONE_REQUEST:
            return
        is_first, self._received_at = self._received_at < 0, time.monotonic()
        self._is_pending = self._is_held and is_first
        if not self._is_pending:
            raise_when_safe(KeyboardInterrupt, frame)


interruptions = _Interruptions()
