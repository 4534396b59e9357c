"""The host's constraints as terms of a cost."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import constraint as host

from maxrpc_plugin._basics import UnsupportedError
from maxrpc_plugin._costs import Dialect
from maxrpc_plugin._model import Constraint

from ._foreign import UNKNOWN
from ._host import Domains
from ._kinds import is_foreign
from ._translate import Translator


class HostDialect(Dialect):
    def __init__(self, domains: Domains) -> None:
        self._domains = domains

    def constraint(self, given: Any, names: Sequence[Hashable]) -> Constraint | None:
        if not isinstance(given, host.Constraint):
            return None
        if is_foreign(given):
            raise UnsupportedError(f"a {type(given).__name__} cannot be a cost: {UNKNOWN}")
        self._translator.add(given, names)
        return self._translator.model.constraints.pop()

    @cached_property
    def _translator(self) -> Translator:
        """Its variables have the numbers that they have in the problem's own model."""
        return Translator(self._domains, makes_expressions=False)
