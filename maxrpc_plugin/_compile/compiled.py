"""A filtered model made ready for search. It can be sent to another process."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Literal

from .._basics import Deadline, Options
from .._engines.backtracking import Backtracking
from .._engines.kernel import native
from .._engines.predicate_cache import PredicateCache
from .._engines.propagation import native_method
from .._engines.relation import pack
from .._filter.labels import labels
from .._filter.run import FilterRun
from .._model import INFINITY, Constraint, Cost, Model
from .enforcement import Enforcement
from .local_model import LocalModel
from .options import CompileOptions
from .program import Code
from .structure import structure_of
from .subproblem import Subproblem

LpUse = Literal["never", "when due", "always", "alone"]  # With "alone", it leads every run.
_PRESETS = {
    "MAXRPC_ALWAYS_LP": "always lp",
    "MAXRPC_ALWAYS_LEARN": "always learn",
    "MAXRPC_ALWAYS_LOCAL": "always local",
    "MAXRPC_RESTLESS": "restless",
}


class CompiledModel:
    """A solution is a row: a position for each listed variable of the model and a value for each
    other, and then, if there is an objective, a cost to minimise."""

    _subproblem: Subproblem | None = None

    def __init__(
        self,
        root: FilterRun,
        others: Iterable[Constraint],
        compiling: CompileOptions,
        model: Model,
    ) -> None:
        """`others` are the constraints of the `model` that `root` was not given."""
        work = root.work
        small = (
            set(range(len(work.domains))).difference(work.unlisted)
            if compiling.lists_small_domains
            else set()
        )
        enforcement = Enforcement(root, others, compiling)
        self.options, self.variables = work.options, len(work.domains)
        self.predicates, self.objective, self.notices = (
            enforcement.predicates,
            enforcement.objective,
            enforcement.notices,
        )
        self._last_value_first, self._apart = compiling.last_value_first, compiling.apart
        self._local = LocalModel(model, root, self.objective, enforcement.tabulated)
        self._edges, self._referees = root.edges, enforcement.referees
        self.code = enforcement.program.finish(
            range(self.variables)
            if compiling.lists_every_domain
            else chain(small, self._by_position(enforcement))
        )
        self.code.alive.update(dict.fromkeys(compiling.pinned, 1))
        self._labels = (
            labels(work, self.code.sizes) if self.options.search == "default" else ([], [])
        )
        self._structure = self.objective and structure_of(model, enforcement.program, root)

    def _by_position(self, enforcement: Enforcement) -> Iterator[int]:
        if not enforcement.program.values:
            return
        yield from self.predicates.variables()
        for edges in self._edges:
            for triples in edges.by_relation.values():
                yield from {*triples[::3], *triples[1::3]}

    def confined_to(self, subproblem: Subproblem) -> CompiledModel:
        """A copy, whose kernels all start on that."""
        other = copy.copy(self)
        vars(other)["_subproblem"] = subproblem
        return other

    def cost_variable(self, rank: int = 0) -> int:
        """The kernel's own."""
        assert self.objective is not None
        return self.code.index_of(self.objective.ranks[rank].variable)

    def no_worse_than(
        self, subproblem: Subproblem, best: Cost | None, proved: int, floor: Cost | None = None
    ) -> Subproblem:
        """It minimises the first rank that is open, once so many terms are `proved` optimal.

        No solution is better than the `floor`.
        """
        objective = self.objective
        assert objective is not None
        rank = objective.rank_after(proved)
        values = [] if best is None else [objective.value_of(r, best) for r in range(rank + 1)]
        within = {self.cost_variable(r): [(values[r], values[r])] for r in range(rank)}
        if floor is not None:
            *earlier, least = (objective.value_of(r, floor) for r in range(rank + 1))
            if earlier == values[:rank]:
                within[self.cost_variable(rank)] = [(least, INFINITY - 1)]
        to_beat = values[rank] + 1 if values else None
        return subproblem.narrowed(within)._replace(rank=rank, cost_to_beat=to_beat)

    def start(self, cache: PredicateCache, deadline: Deadline) -> Backtracking:
        if self.options.engine == "native":
            return self.start_kernel(cache, deadline)
        from .._engines.paper import start_search

        search = start_search(self.code.sizes, self._edges, self.code.alive, self.options)
        self.predicates.add_to(search, cache)
        return search

    def start_kernel(
        self,
        cache: PredicateCache,
        deadline: Deadline,
        role: int = 0,
        sharers: int = 1,
        lp: LpUse = "when due",
    ) -> native.Search:
        """`role` is its place in a portfolio. So many `sharers` divide the memory that is left.

        Without an LP it is to stand for another solver, and so looks for no cliques either.
        """
        options, code = self.options, self.code
        parameters = _parameters(options, code, role, sharers)
        if lp in ("always", "alone"):
            parameters.apply_preset("always lp" if lp == "always" else "lp alone")
        search = native.Search(
            native.Graph(code.sizes, pack(self._edges), deadline.check),
            code.alive,
            code.lists,
            code.triples,
            parameters,
            *(([], [-1] * len(code.sizes)) if lp == "never" else self._labels),
            deadline.check,
        )
        if lp != "never":
            search.use_lp_solver(_lp_solver)
            search.use_statement(partial(self._local.statement, self.predicates.asked, cache))
        search.post(code.kinds, code.arguments, code.blocks)
        search.guide(
            self.width - (self.objective is not None),
            [rank.variable for rank in self.objective.ranks] if self.objective else (),
            code.auxiliaries,
            self.objective.highest_first if self.objective else (),
            code.times,
            self._last_value_first and options.search == "default",
        )
        if self._structure:
            search.describe(self._structure)
        self.predicates.add_to(search, cache)
        for referee in self._referees:
            search.add_referee(referee.is_sure, referee.scope, referee.holds)
        if self._apart:
            search.keep_apart(*self._apart)
        if self._subproblem:
            self._subproblem.pose(search)
        return search

    @property
    def width(self) -> int:
        """Of a row. With no variables there is one solution, which has a dummy."""
        return max(1, self.variables) + (self.objective is not None)


def _lp_solver(costs: bytes) -> object:
    """Importing HiGHS takes longer than solving most models."""
    try:
        from .._engines.highs import HighsSolver
    except ImportError as error:
        import warnings

        warnings.warn(f"searching without the linear relaxation: {error}", RuntimeWarning, 2)
        return None
    return HighsSolver(costs)


def _parameters(options: Options, code: Code, role: int, sharers: int) -> native.Parameters:
    parameters = native.Parameters()
    parameters.adaptive = options.level in ("auto", "smaxrpc")
    level = "lmaxrpc" if parameters.adaptive else str(options.level)
    parameters.method = native_method(options, level, True)
    parameters.plain = options.search == "plain"
    parameters.seed = options.seed % 2**64
    parameters.most_bytes = code.bytes_left // sharers
    parameters.take_role(role, not code.kinds or "cost network" in code.kinds)
    for variable, preset in _PRESETS.items():
        if os.environ.get(variable):
            parameters.apply_preset(preset)
    return parameters
