"""Living inside a PyCSP3 process."""

from __future__ import annotations

import atexit
import concurrent.futures.thread  # noqa: F401 - OR-Tools needs it, and at exit it is too late
import inspect
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pycsp3
from pycsp3.compiler import Compilation
from pycsp3.tools.curser import OpOverrider

from maxrpc_plugin._basics import CALLED_BY_CTYPES, MaxRPCError

from ..terminal import notice
from ._settings import Settings

# Handlers run in reverse order, so this is set before PyCSP3 compiles at exit.
_exiting: list[bool] = []
atexit.register(_exiting.append, True)
_failures: list[bool] = []
CALLED_BY_CTYPES.add("pycsp3.libs.forbiddenfruit")  # That is how PyCSP3 replaces `in`.


def is_exiting() -> bool:
    return bool(_exiting)


def has_crashed() -> bool:
    """At exit: whether an exception has ended the program, whose model is then half built."""
    is_interactive = hasattr(sys, "ps1") or "IPython" in sys.modules
    return hasattr(sys, "last_value") and not is_interactive


def has_failed() -> bool:
    return bool(_failures)


def solve_arguments() -> dict[str, Any]:
    """The arguments of the `pycsp3.solve` in progress, if any.

    That function cannot be wrapped: a model may have imported it before `enable`.
    """
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_code.co_name == "solve" and frame.f_globals is vars(pycsp3):
            return dict(frame.f_locals)
        frame = frame.f_back
    return {}


@contextmanager
def plain_operators() -> Iterator[None]:
    """Switches off PyCSP3's slow `in`."""
    was_active, OpOverrider.activated = OpOverrider.activated, False
    try:
        yield
    finally:
        OpOverrider.activated = was_active


@contextmanager
def our_turn(settings: Settings) -> Iterator[None]:
    """Makes sure that a failure of ours is seen."""
    try:
        with plain_operators():
            yield
    except (Exception, KeyboardInterrupt) as error:
        _failures.append(True)
        Compilation.done = True  # Or PyCSP3 would try again at exit.
        if not _exiting and not settings.from_flags:
            raise
        if isinstance(error, KeyboardInterrupt):
            status, message = 130, "interrupted"
        elif isinstance(error, MaxRPCError):
            status, message = 2, f"error: {error}"
        else:
            status, message = 1, f"internal error: {error!r}"
        notice(message)
        if not _exiting:
            raise SystemExit(status) from None
        # In an exit handler, nothing else changes the exit status.
        with suppress(AttributeError, OSError, ValueError):  # It may be missing or closed.
            sys.stdout.flush()
        os._exit(status)


@contextmanager
def scratch_folder() -> Iterator[str]:
    """Its path has no space, at which PyCSP3 splits a command, though a user's folder often has."""
    parent = os.curdir if " " in tempfile.gettempdir() else None
    with tempfile.TemporaryDirectory(prefix="maxrpc-", dir=parent) as folder:
        yield os.path.basename(folder) if parent else folder
