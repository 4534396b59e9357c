"""The kernel's search on a model, within the domains that a filter has left."""

from __future__ import annotations

from functools import cached_property

from .._basics import Deadline, OutOfTime
from .._compile import CompileOptions
from .._compile.options import Stage
from .._compile.preparation import Preparation
from .._engines.kernel import native
from .._filter.left import as_constraints, values_left
from .._filter.run import FilterRun
from .._filter.verdict import Possible
from .._filter.workspace import WipeOut
from .._model import Model, Ranges
from .assumptions import search_options

_COMPILING = CompileOptions(lists_small_domains=True)


class NarrowedSearch:
    """Making one raises WipeOut if that refutes the model, and may raise OutOfTime."""

    def __init__(
        self,
        run: FilterRun,
        model: Model,
        stage: Stage = _COMPILING.stage,
        deadline: Deadline | None = None,
    ) -> None:
        """`model` has the run's variables. `stage` bounds its objective."""
        filtered, options = run.work, search_options(run.work.options)
        self.model, deadline = model, deadline or filtered.deadline
        model = model.with_constraints([*as_constraints(filtered), *model.constraints])
        preparation = Preparation(model, options, deadline, None, filtered.cache)
        compiling = _COMPILING._replace(stage=stage)
        root, compiled = preparation.compile(float("inf"), lambda _: True, compiling)
        if compiled is None:
            raise WipeOut if root.refuted else OutOfTime
        self.work, self.compiled = root.work, compiled
        self.cost_to_beat = compiled.objective.to_beat if compiled.objective else None

    @cached_property
    def kernel(self) -> native.Search:
        return self.compiled.start_kernel(self.work.cache, self.work.deadline)

    def restart(self) -> None:
        """For another call of `prune`."""
        del self.kernel

    @property
    def cost_variable(self) -> int:
        """The kernel's own, which it minimises."""
        assert self.compiled.objective is not None
        return self.compiled.code.index_of(self.compiled.objective.variable)

    def is_free(self, x: int) -> bool:
        """Whether it is a vast range that search never sees."""
        return x in self.work.unlisted and self.compiled.code.is_listed(x)

    def prune(self, lp_work: float = 0, probing_work: float = 0) -> Possible:
        """What is left at the root, if need be when the time is up. Raises WipeOut."""
        kernel, work = self.kernel, self.work
        if not kernel.prune(self.cost_to_beat, lp_work, probing_work, work.deadline.left()):
            raise WipeOut
        return {x: self._at_the_root(x) for x in range(len(work.domains))}

    def _at_the_root(self, x: int) -> int | Ranges:
        kernel, domain = self.kernel, self.work.domains[x]
        if not self.work.model.domains[x].is_vast:
            return kernel.domain(x)
        if self.is_free(x):
            return domain.ranges
        if self.compiled.code.is_listed(x):
            return domain.subset(kernel.domain(x))
        return values_left(self.work, x) & Ranges([kernel.bounds(x)])
