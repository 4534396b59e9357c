"""The back ends for an XCSP3 instance, and which of them to recommend."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.util import find_spec

from maxrpc_plugin._backends import Backend, BuiltIn, CpSat, Driver
from maxrpc_plugin._basics import Options

from .reader import Instance


def other_solver(name: str, instance: Instance, options: Options) -> Backend:
    if name == "cpsat":
        return CpSat(options)
    from .external import FileSolver

    return FileSolver(name, instance, options.seed)


def other_solvers(instance: Instance, options: Options) -> Iterator[Backend]:
    """Those that are installed, in the order in which `auto` tries them, or else ACE to say so."""
    from .external import TITLES, is_installed

    names = [*filter(is_installed, TITLES), *["cpsat"] * bool(find_spec("ortools"))]
    for name in names or ["ace"]:
        yield other_solver(name, instance, options)


def advice(driver: Driver, instance: Instance, options: Options, flag: str) -> str:
    """To follow a refusal or a failure. `flag` is how a solver is asked for."""
    for backend in (BuiltIn(options), *other_solvers(instance, options)):
        if backend.name not in driver.tried and driver.would_take(backend):
            return f"; {'use' if backend.name == 'maxrpc' else 'try'} {flag}{backend.name}"
    return "; no other solver will do"
