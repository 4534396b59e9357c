"""Shrinks a conflict by the cores that search gives, or else by searching each part afresh."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import ceil

from .._basics import Deadline, Options, OutOfTime, Progress, UnsupportedError
from .._model import Constraint, Model
from .._presolve.switching import is_true
from .._queries.assumptions import feasibility, first_answer
from .._queries.cores import Cores, Outcome
from .shrinking import Shrinker

_GROWTH = 1.5
_MOST_SWITCHES, _SHARE_TO_COMPILE_AGAIN = 20_000, 0.25


class SearchShrinker(Shrinker):
    """Each search has the node limit of `options`, which grows whenever one runs into it."""

    def __init__(
        self,
        model: Model,
        kept: Sequence[int],
        assumptions: Sequence[Constraint],
        options: Options,
        deadline: Deadline,
        progress: Progress | None,
    ) -> None:
        super().__init__(model, kept, deadline, progress)
        self._assumptions, self._options = assumptions, options
        self._cures: list[set[int]] = []  # Without all of one of these, the rest has a solution.
        self._undecided: set[frozenset[int]] = set()
        self._cores: Cores | None = None
        self._compiled: set[int] = set()  # What `_cores` was last to be made of.
        self._trust = 1.0  # The share of the nodes that it gets.

    def shrink(self) -> bool:
        while True:
            self._undecided.clear()
            super().shrink()
            needed = set().union(*(cure for cure in self._live_cures() if len(cure) == 1))
            if needed == set(self.kept) or not self._undecided:
                return needed == set(self.kept)

    def _drop_from(self, units: list[list[int]]) -> None:
        """A core may leave little to drop. So it tries one unit, and more after a success."""
        length = 1
        while units:
            dropped = {place for unit in units[:length] for place in unit}
            if self.keep_only([place for place in self.kept if place not in dropped]):
                kept, length = set(self.kept), 2 * length
                units = [unit for unit in units if not kept.isdisjoint(unit)]
            else:
                units, length = units[length == 1 :], max(1, min(length, len(units)) // 2)

    def _add(self, constraints: Sequence[Constraint]) -> None:
        super()._add(constraints)
        self._cures.clear()  # They name the whole, of which these are the parts.

    def _is_sure_of(self, units: Sequence[Sequence[int]]) -> bool:
        cures, kept = self._live_cures(), set(self.kept)
        return all(kept.isdisjoint(own) or any(map(set(own).issuperset, cures)) for own in units)

    def _live_cures(self) -> list[set[int]]:
        kept = set(self.kept)
        return [cure & kept for cure in self._cures]

    def _refuted_among(self, chosen: list[int]) -> list[int] | None:
        own, constraints = frozenset(chosen), self.model.constraints
        if own in self._undecided or any(map(own.isdisjoint, self._cures)):
            return None
        try:
            core, values = self._by_cores(chosen) or self._afresh(chosen)
        except OutOfTime:
            raise
        except Exception:  # What was dropped may have guarded a predicate, or bounded a product.
            return None
        if values is not None:
            cure = {c for c in self.kept if not is_true(constraints[c].holds, values)}
            self._cures += [cure] * own.isdisjoint(cure)
        elif core is None:
            self._deadline.check()
            self._undecided.add(own)
            nodes = ceil(_GROWTH * (self._options.node_limit or 1))
            self._options = self._options._replace(node_limit=nodes)
        return core

    def _by_cores(self, chosen: list[int]) -> Outcome | None:
        """Switches hide edges and cliques from search. If that tells, they get ever less time."""
        kept, compiled, nodes = self.kept, self._compiled, self._options.node_limit or 0
        has_shrunk = len(kept) < _SHARE_TO_COMPILE_AGAIN * len(compiled)
        if (has_shrunk or not compiled.issuperset(kept)) and len(kept) <= _MOST_SWITCHES:
            self._cores, self._compiled = None, set(kept)
            with suppress(UnsupportedError):
                self._cores = Cores(
                    self.model, kept, self._assumptions, self._options, self._deadline
                )
        if self._cores is None or not self._compiled.issuperset(chosen):
            return None
        outcome = self._cores.ask(chosen, round(self._trust * nodes), self._progress and self._tell)
        self._trust = min(1.0, 2 * self._trust) if outcome else max(1 / 64, self._trust / 2)
        return outcome

    def _afresh(self, chosen: list[int]) -> Outcome:
        constraints, tell = self.model.constraints, self._progress and self._tell
        part = feasibility(self.model, [*self._assumptions, *(constraints[c] for c in chosen)])
        answer = first_answer(part, self._options, self._deadline, tell)
        values = None if answer.solution is None else part.assignment(answer.solution)
        return Outcome(chosen if answer.status == "unsat" else None, values)
