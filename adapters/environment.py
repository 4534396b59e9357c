"""MAXRPC_SOLVER, which means the same to both hosts."""

import os

from maxrpc_plugin._basics import OptionError


def asks_for_our_solver() -> bool:
    name = os.environ.get("MAXRPC_SOLVER", "").strip()
    if name.lower() not in ("", "maxrpc"):
        raise OptionError(f"MAXRPC_SOLVER: unknown solver {name!r}; set it to maxrpc, or unset it")
    return bool(name)
