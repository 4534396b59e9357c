"""The `maxrpc` command."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module


def main(words: Sequence[str] | None = None) -> int:
    """Runs a command, and returns its exit status."""
    from maxrpc_plugin import MaxRPCError

    from ..terminal import notice
    from .parsing import parse

    arguments = parse(sys.argv[1:] if words is None else words)
    try:
        status: int = import_module(f"{__name__}.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except MaxRPCError as error:
        notice(f"error: {error}")
        return 2
    except MemoryError:
        notice("error: out of memory; a lower --memory-limit leaves large relations out")
        return 2
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        notice(f"error: {error}")
        return 2
    return status


def run() -> None:
    """The entry point. Start-up and shut-down are much of the time on easy instances."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(5_000_000)
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)  # Counts can be that long.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = main()
    except KeyboardInterrupt:
        print("maxrpc: interrupted", file=sys.stderr)
        status = 130
    # Taking a large model apart object by object would only make the user wait.
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(status)
