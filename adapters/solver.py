"""A `Solver` for the model that an adapter has made."""

from __future__ import annotations

from typing import Any

from maxrpc_plugin import Solver
from maxrpc_plugin._costs import Dialect
from maxrpc_plugin._model import Model


class HostSolver(Solver):
    def __init__(self, model: Model, dialect: Dialect, options: dict[str, Any]) -> None:
        self._begin(model, dialect, options)
