"""MAXRPC_SOLVER and MAXRPC_WORKERS, which mean the same to both hosts."""

import os

from maxrpc_plugin._basics import OptionError


def asks_for_our_solver() -> bool:
    name = os.environ.get("MAXRPC_SOLVER", "").strip()
    if name.lower() not in ("", "maxrpc"):
        raise OptionError(f"MAXRPC_SOLVER: unknown solver {name!r}; set it to maxrpc, or unset it")
    return bool(name)


def inherited_workers() -> int | None:
    text = os.environ.get("MAXRPC_WORKERS", "").strip()
    return workers_in(text, "MAXRPC_WORKERS") if text else None


def workers_in(text: str, place: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise OptionError(f"{place} takes a number of workers, or 0 for every core, not {text!r}")
    return int(text)
