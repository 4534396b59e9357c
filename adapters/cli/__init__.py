"""The `maxrpc` command."""

from __future__ import annotations

import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from maxrpc_plugin import MaxRPCError

from ..signals import interruptions
from ..system import ReaderHasGone, telling_of_its_reader
from ..terminal import notice, silence
from .arguments import parser


def main(words: Sequence[str] | None = None) -> int:
    """Runs a command, and returns its exit status."""
    arguments = parser().parse_args(words)
    try:
        status: int = import_module(f"{__name__}.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except MaxRPCError as error:
        notice(f"error: {error}")
        return 2
    except MemoryError:
        notice("error: out of memory; a lower --memory-limit leaves large relations out")
        return 2
    except ReaderHasGone:
        silence(sys.stdout)
        return 0
    except OSError as error:
        is_closed = error.errno == errno.EBADF
        notice(f"error: {'standard output is closed' if is_closed else error}")
        return 2
    return status


def run() -> None:
    """The entry point. Start-up and shut-down are much of the time on easy instances."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(5_000_000)
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)  # Counts can be that long.
    _stand_in_for_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout = telling_of_its_reader(sys.stdout)
        sys.stdout.reconfigure(errors="backslashreplace")
    with interruptions.heard():
        try:
            status = main()
        except KeyboardInterrupt:
            notice("interrupted")
            status = 130
        with suppress(OSError, KeyboardInterrupt):
            sys.stdout.flush()
        interruptions.end_if_terminated()
        # Taking a large model apart object by object would only make the user wait.
        os._exit(status)


def _stand_in_for_closed_streams() -> None:
    """Each fails on use as a closed one does, and keeps a file of ours from taking its number."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            wrong_way = os.open(os.devnull, os.O_WRONLY if mode == "r" else os.O_RDONLY)
            setattr(sys, name, os.fdopen(wrong_way, mode))
