"""What `enable`, the command line or the environment has asked for."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from maxrpc_plugin._basics import DEFAULT_MEMORY_LIMIT, OptionError, Options

from ..environment import inherited_workers

_FOR_WORKERS = "_MAXRPC_SETTINGS"  # maxrpc_plugin.pth looks for it too.


@dataclass(frozen=True)
class Settings:
    options: Options
    report: str | None
    filters: bool = True  # False if only the solver was asked for.
    from_flags: bool = False  # Then no code of the user's expects our exceptions.
    solver: str | None = None  # As in -solver=, if that names one of ours.
    questions: Sequence[str] = ()  # As in --explain.
    soft: Sequence[str] = ()  # As in --soft.

    @staticmethod
    def checked(
        level: str | None,
        time_limit: Any,
        memory_limit: Any,
        report: Any,
        workers: int | None = None,
        implied: str = "auto",
    ) -> Settings:
        limit = DEFAULT_MEMORY_LIMIT if memory_limit is None else memory_limit
        workers = inherited_workers() if workers is None else workers
        options = Options(
            level, time_limit=time_limit, memory_limit=limit, workers=workers, implied=implied
        ).parsed()
        options.for_search()
        return Settings(options, None if report is None else os.fspath(report))

    def for_filtering(self) -> Options:
        level = None if self.options.level == "auto" else self.options.level
        return self.options._replace(level=level).for_filtering()


def pass_to_workers(settings: Settings | None) -> None:
    """A worker that is not forked has neither our patches nor the words that we have taken."""
    if settings is None:
        os.environ.pop(_FOR_WORKERS, None)
    else:
        os.environ[_FOR_WORKERS] = json.dumps(asdict(settings), default=float)


def is_a_worker() -> bool:
    """Any other program that the model starts has a command line of its own."""
    starter = " ".join(sys.orig_argv[1:])
    return _FOR_WORKERS in os.environ and (
        "from multiprocessing." in starter or ".loky." in starter
    )


def from_environment() -> Settings | None:
    if is_a_worker():
        fields = json.loads(os.environ[_FOR_WORKERS])
        # SystemExit in a pool's worker would leave the pool waiting for ever.
        return Settings(**fields | {"options": Options(*fields["options"]), "from_flags": False})
    if not (level := os.environ.get("MAXRPC_FILTER", "").strip()):
        return None
    workers = inherited_workers()
    try:
        return Settings.checked(level, None, None, None, workers)
    except OptionError as error:
        raise OptionError(f"MAXRPC_FILTER: {error}") from None
