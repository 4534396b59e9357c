"""XCSP3 in and out. All but `solver_for` is private, and serves the command and PyCSP3."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from maxrpc_plugin import Solver

__all__ = ["solver_for"]


def solver_for(path: str | os.PathLike[str], **options: Any) -> Solver:
    """A `Solver` for an XCSP3 file, which may be compressed. The names are such as "x[0][1]"."""
    from maxrpc_plugin._basics import Deadline
    from maxrpc_plugin._costs import Dialect

    from ..solver import HostSolver
    from .own_block import load_afresh

    return HostSolver(load_afresh(os.fspath(path), Deadline(None)).model, Dialect(), options)
