"""Max restricted path consistency (maxRPC) as a filter and a solver for constraint models."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._errors import LimitReached, MaxRPCError
    from ._filter import filter_domains
    from ._network import Network
    from ._propagator import Propagator
    from ._result import FilterResult, SolveResult
    from ._solve import iter_solutions, solve

__version__ = "0.1.0"
__all__ = [
    "FilterResult",
    "LimitReached",
    "MaxRPCError",
    "Network",
    "Propagator",
    "SolveResult",
    "filter_domains",
    "iter_solutions",
    "solve",
]

# Imported on first use: the start-up hook loads this package in any program that has a --filter.
_HOMES = {
    "FilterResult": "._result",
    "LimitReached": "._errors",
    "MaxRPCError": "._errors",
    "Network": "._network",
    "Propagator": "._propagator",
    "SolveResult": "._result",
    "filter_domains": "._filter",
    "iter_solutions": "._solve",
    "solve": "._solve",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
