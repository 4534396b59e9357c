"""Filters PyCSP3 models as they are compiled, and adds the built-in search as a solver."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from maxrpc_plugin import FilterResult, Solver

__all__ = ["disable", "enable", "latest_result", "solver_for"]


def enable(
    level: str | None = None,
    *,
    time_limit: float | str | None = None,
    memory_limit: int | str | None = None,
    report: str | None = None,
    workers: int | None = None,
    implied: str = "auto",
) -> None:
    """Filters each model that is compiled from now on, and lets `solve(solver="maxrpc")` work.

    Without a `level`, filtering uses "maxrpc" and the built-in search "auto". `report` is where to
    write a page on what was removed. The limits may be spelt as "10s" and "1G". The
    built-in search takes so many `workers`, and 0 means every core. With `implied="none"` a file
    gets only unary constraints.
    """
    from ._settings import Settings

    settings = Settings.checked(level, time_limit, memory_limit, report, workers, implied)
    from . import _patches

    _patches.install(settings)


def latest_result() -> FilterResult:
    """What filtering made of the model at the latest `compile()` or `solve()`."""
    from . import _patches

    return _patches.latest_result()


def solver_for(**options: Any) -> Solver:
    """A `Solver` for the model as it stands. Its keys are PyCSP3's variables, or their names."""
    from ._questions import make_solver

    return make_solver(options)


def disable() -> None:
    """Leaves PyCSP3 as it was before `enable` or the --filter flag."""
    import sys

    patches = sys.modules.get(f"{__name__}._patches")
    if patches is not None:
        patches.uninstall()
