"""Max restricted path consistency (maxRPC) as a filter and a solver for constraint models."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._basics.errors import LimitReached, MaxRPCError
    from ._public.filtering import filter_domains
    from ._public.network import Network
    from ._public.propagator import Propagator
    from ._public.results import FilterResult, SolveResult
    from ._public.solver import Solver, changes_from
    from ._public.solving import iter_solutions, solve

if find_spec(f"{__name__}.adapters") is None:
    raise ImportError(
        f"{__path__[0]} is maxrpc_plugin's source, which Python finds before the installed "
        "package when it starts in a clone: run it from another folder, or install with "
        "`pip install -e .`."
    )

__version__ = "0.1.0"
__all__ = [
    "FilterResult",
    "LimitReached",
    "MaxRPCError",
    "Network",
    "Propagator",
    "SolveResult",
    "Solver",
    "changes_from",
    "filter_domains",
    "iter_solutions",
    "solve",
]

# Imported on first use: the start-up hook loads this package in any program that has a --filter.
_HOMES = {
    "FilterResult": "._public.results",
    "LimitReached": "._basics.errors",
    "MaxRPCError": "._basics.errors",
    "Network": "._public.network",
    "Propagator": "._public.propagator",
    "SolveResult": "._public.results",
    "Solver": "._public.solver",
    "changes_from": "._public.solver",
    "filter_domains": "._public.filtering",
    "iter_solutions": "._public.solving",
    "solve": "._public.solving",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
