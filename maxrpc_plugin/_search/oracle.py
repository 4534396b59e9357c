"""A model that is compiled once, with a kernel that keeps what it learns from query to query."""

from __future__ import annotations

import copy
import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from .._basics import Deadline, Options, OutOfTime, Progress
from .._compile import CompileOptions
from .._compile.compiled import LpUse
from .._compile.predicates import Positions
from .._compile.preparation import Preparation
from .._compile.subproblem import Restriction, Subproblem
from .._engines.kernel import native
from .._engines.predicate_cache import PredicateCache
from .._filter.verdict import Possible
from .._filter.workspace import WipeOut
from .._model import Model, Ranges
from .coding import Cells, Coding
from .components import Components
from .decoding import Decoder
from .sequential import SequentialSearch

_MOST_CELLS_KEPT = 2**17
_NODES_BEYOND_A_DESCENT = 1000
_Tell = Callable[[int], None]


class Verdict(NamedTuple):
    """Of a query. If it has reached a limit, there is neither a row nor a core."""

    row: Positions | None = None
    core: list[int] | None = None  # The variables whose assumptions cannot all hold.


class Oracle:
    """Making one raises WipeOut if that refutes the model, and may raise OutOfTime."""

    def __init__(
        self,
        model: Model,
        options: Options,
        deadline: Deadline,
        compiling: CompileOptions,
        cache: PredicateCache | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.model, self.cache = model, cache or PredicateCache()
        preparation = Preparation(model, options, deadline, progress, self.cache)
        root, compiled = preparation.compile(math.inf, lambda _: True, compiling)
        if compiled is None:
            raise WipeOut if root.refuted else OutOfTime
        self.work, self.compiled = root.work, compiled
        self.coding = Coding(root.work, compiled.code)
        self.rows: deque[Positions] = deque(maxlen=max(8, _MOST_CELLS_KEPT // compiled.width))
        self._lp: LpUse = "when due"
        self._kernel: native.Search | None = None
        self._components: Components | None = None
        self._posed: Subproblem | None = None  # If nothing but queries has followed.

    @property
    def few_nodes(self) -> int:
        """An easy query takes no more."""
        return 2 * self.compiled.variables + _NODES_BEYOND_A_DESCENT

    @cached_property
    def constrained(self) -> list[int]:
        """The variables that search sees and a constraint or the cost has, the smallest first."""
        return sorted(self.model.constrained_variables() - self.coding.free, key=self.work.size)

    def kernel(self, deadline: Deadline) -> native.Search:
        """One that has been cut off in the middle of a node is replaced."""
        if self._kernel is None or self._kernel.is_broken():
            self._kernel = self._posed = None
            self._kernel = self.compiled.start_kernel(self.cache, deadline, lp=self._lp)
        return self._kernel

    def components(self, deadline: Deadline) -> Components:
        """They keep their cache from one count to the next."""
        if self._components is None or self._components.is_broken:
            self._components = None
            self._components = Components(self.compiled, self.cache, deadline)
        return self._components

    def led_by_the_lp(self) -> Oracle:
        """Another, with a kernel of its own."""
        other = copy.copy(self)
        vars(other).update(_lp="alone", _kernel=None, _posed=None)
        return other

    def decoder(self, within: Possible) -> Decoder:
        return Decoder.of(self.work, self.compiled.code, (), dict(self.coding.free_values(within)))

    def search(
        self, subproblem: Subproblem, deadline: Deadline, nodes: int, tell: _Tell | None = None
    ) -> SequentialSearch[native.Search]:
        """With all its strategies. What it learns lasts only if the subproblem is the model."""
        kernel, self._posed = self.kernel(deadline), None
        subproblem.pose(kernel)
        return SequentialSearch(kernel, self.compiled, self.cache, deadline, nodes, tell, True)

    def query(
        self,
        subproblem: Subproblem,
        assumed: Mapping[int, Restriction],
        deadline: Deadline,
        nodes: int,
        tell: _Tell | None = None,
    ) -> SequentialSearch[native.Search]:
        """For a first solution. What it learns lasts as long as the subproblem stays the same."""
        kernel, bare = self.kernel(deadline), subproblem._replace(hint=())
        if bare != self._posed:
            self._posed = None
            bare.pose(kernel)
            self._posed = bare
        kernel.assume(dict(assumed))
        kernel.prefer(subproblem.hint)
        return SequentialSearch(kernel, self.compiled, self.cache, deadline, nodes, tell, True)

    def ask(
        self,
        subproblem: Subproblem,
        assumed: Mapping[int, Restriction],
        deadline: Deadline,
        nodes: int,
        tell: _Tell | None = None,
    ) -> Verdict:
        """The row may have a tuple on which a predicate has raised. Raises OutOfTime."""
        driver = self.query(subproblem, assumed, deadline, nodes, tell)
        driver.step(1)
        if row := driver.first_row():
            self.rows.append(row)
            return Verdict(row)
        if driver.exhausted:
            return Verdict(core=driver.search.core())
        deadline.check()
        if driver.mishap:
            raise OutOfTime
        return Verdict()

    def prune(
        self,
        subproblem: Subproblem,
        deadline: Deadline,
        lp_work: float = 0,
        probing_work: float = 0,
        cost_work: float = 0,
    ) -> dict[int, Cells]:
        """What is left at the root, if need be when the time is up. Raises WipeOut."""
        kernel, self._posed = self.kernel(deadline), None
        subproblem.pose(kernel)
        if not kernel.prune(cost_work, lp_work, probing_work, deadline.left()):
            raise WipeOut
        self._posed, coding = subproblem._replace(hint=()), self.coding
        return {
            x: kernel.domain(x)
            if is_listed
            else self._interval(kernel, x, subproblem.within.get(x))
            for x, is_listed in enumerate(coding.are_listed)
            if x not in coding.free
        }

    def _interval(self, kernel: native.Search, x: int, runs: Restriction | None) -> Cells:
        values = Ranges([kernel.bounds(x)])
        values &= Ranges(runs) if isinstance(runs, Sequence) else values
        return self.coding.to_cells(x, values) if self.model.domains[x].is_vast else values

    def possible(self, cells: Iterable[tuple[int, Cells]]) -> Possible:
        return {x: self.coding.from_cells(x, own) for x, own in cells}
