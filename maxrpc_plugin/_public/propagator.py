"""The propagator, for a search of one's own."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from .._basics import ModelError, OptionError, Options, bitsets
from .._filter.run import run_filter, start_propagator
from .._filter.workspace import OverBudget
from .network import Network, model_of


class Propagator:
    """Keeps "ac", "lmaxrpc" or "maxrpc" on a network's unary and binary constraints.

    Larger constraints take part only through what they imply at the start: a search must check
    them itself. After a wipe-out the domains mean nothing until `pop`.
    """

    def __init__(self, network: Network, level: str = "lmaxrpc") -> None:
        options = Options(level).for_filtering()
        if level == "smaxrpc":
            raise OptionError(
                "a Propagator has no level 'smaxrpc'; choose from ac, lmaxrpc, maxrpc"
            )
        run = run_filter(model_of(network), options)
        self._model, self._domains = run.model, run.work.domains
        try:
            self._kernel = None if run.refuted else start_propagator(run, level)
        except OverBudget as excuse:
            raise ModelError(str(excuse)) from None
        self._depth = 0

    @property
    def consistent(self) -> bool:
        """False if a domain has been wiped out."""
        return self._kernel is not None and self._kernel.consistent()

    def domain(self, variable: Hashable) -> list[Any]:
        """The values that `variable` has left."""
        x = self._model.find(variable)
        if self._kernel is None or not self._kernel.consistent():
            return []
        return bitsets.select(self._domains[x].values, self._kernel.domain(x))

    def assign(self, variable: Hashable, value: Any) -> bool:
        """Keeps only `value`, and propagates. Returns False on a wipe-out."""
        x, a = self._locate(variable, value)
        return self._kernel is not None and self._kernel.assign(x, a)

    def remove(self, variable: Hashable, value: Any) -> bool:
        """Removes `value`, and propagates. Returns False on a wipe-out."""
        x, a = self._locate(variable, value)
        return self._kernel is not None and self._kernel.remove(x, a)

    def push(self) -> None:
        """Saves the domains."""
        self._depth += 1
        if self._kernel is not None:
            self._kernel.push()

    def pop(self) -> None:
        """Goes back to the domains of the matching `push`."""
        if not self._depth:
            raise ModelError("pop() has no push() to go back to")
        self._depth -= 1
        if self._kernel is not None:
            self._kernel.pop()

    def _locate(self, variable: Hashable, value: Any) -> tuple[int, int]:
        x = self._model.find(variable)
        a = self._domains[x].find(value)
        if a is None:
            raise ModelError(f"{value!r} is not a value of {variable!r}")
        return x, a
