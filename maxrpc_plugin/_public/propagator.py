"""The propagator, for a search of one's own."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from .._basics import LEVELS_BY_SEARCH, ModelError, OptionError, Options, bitsets
from .._compile import CompileOptions
from .._compile.compiled import CompiledModel
from .._engines.kernel import native
from .._filter.run import FilterRun, run_filter
from .._filter.workspace import OverBudget
from .._presolve.splitting import pieces
from .network import Network, model_of

_COMPILING = CompileOptions(evaluates_expressions=True, lists_every_domain=True)


class Propagator:
    """Keeps "ac", "lmaxrpc" or "maxrpc" on a network's binary part, and enforces the rest too.

    After a wipe-out the domains mean nothing until `pop`.
    """

    def __init__(self, network: Network, level: str = "lmaxrpc") -> None:
        options = Options(level).for_filtering()
        if options.level in ("smaxrpc", *LEVELS_BY_SEARCH):
            raise OptionError(
                f"a Propagator has no level {options.level!r}; choose from ac, lmaxrpc, maxrpc"
            )
        model = model_of(network)
        model = model.with_constraints(pieces(model))
        model.objective = None
        run = run_filter(model, options._replace(search="plain"))
        self._model, self._domains = run.model, run.work.domains
        self._kernel = None if run.refuted else _start(run)
        self._consistent = self._kernel is not None and self._kernel.begin()
        self._saved: list[bool] = []

    @property
    def consistent(self) -> bool:
        """False if a domain has been wiped out, or a constraint has failed."""
        return self._consistent

    def domain(self, variable: Hashable) -> list[Any]:
        """The values that `variable` has left."""
        x = self._model.find(variable)
        if self._kernel is None or not self._consistent:
            return []
        return bitsets.select(self._domains[x].values, self._kernel.domain(x))

    def assign(self, variable: Hashable, value: Any) -> bool:
        """Keeps only `value`, and propagates. Returns False on a wipe-out."""
        return self._impose(*self._locate(variable, value), True)

    def remove(self, variable: Hashable, value: Any) -> bool:
        """Removes `value`, and propagates. Returns False on a wipe-out."""
        return self._impose(*self._locate(variable, value), False)

    def push(self) -> None:
        """Saves the domains."""
        self._saved.append(self._consistent)
        if self._kernel is not None and self._consistent:
            self._kernel.push()

    def pop(self) -> None:
        """Goes back to the domains of the matching `push`."""
        if not self._saved:
            raise ModelError("pop() has no push() to go back to")
        self._consistent = self._saved.pop()
        if self._kernel is not None and self._consistent:
            self._kernel.pop()

    def _impose(self, x: int, a: int, positive: bool) -> bool:
        if self._kernel is not None and self._consistent:
            self._consistent = self._kernel.impose(x, a, positive)
        return self._consistent

    def _locate(self, variable: Hashable, value: Any) -> tuple[int, int]:
        x = self._model.find(variable)
        a = self._domains[x].find(value)
        if a is None:
            raise ModelError(f"{value!r} is not a value of {variable!r}")
        return x, a


def _start(run: FilterRun) -> native.Search:
    try:
        for x in list(run.work.unlisted):
            run.work.list_values(x)
    except OverBudget as excuse:
        raise ModelError(str(excuse)) from None
    return CompiledModel(run, (), _COMPILING, run.model).start_kernel(
        run.work.cache, run.work.deadline
    )
