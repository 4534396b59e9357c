"""What a finished run has found, by variable index."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from .._basics import LEVELS_BY_SEARCH, Deadline, bitsets, counted
from .._engines.kernel import native
from .._engines.relation import Relation, pack
from .._model import Constraint, Ranges, Source
from .left import as_constraints, values_left
from .relaxations.base import POSTED
from .run import FilterRun
from .strengths import strengths_of, strengths_of_relaxations


class Ignored(NamedTuple):
    constraint: Source
    reason: str


class Findings:
    def __init__(self, run: FilterRun, read_seconds: float = 0.0) -> None:
        self.run, self.model = run, run.model
        self.options, self.refuted = run.work.options, run.refuted
        self.level = str(self.options.level)
        self.complete = run.refuted or not (run.out_of_time or run.out_of_effort)
        self.verdict, self.was_interrupted = run.verdict, run.was_interrupted
        self.cost, self.bound = map(self.model.shown, (run.verdict.cost, run.verdict.bound))
        self.seconds = {"read": read_seconds, **run.seconds}

    @cached_property
    def values_before(self) -> int:
        return sum(self.model.domains[x].size for x in self.model.variables())

    @cached_property
    def values_after(self) -> int:
        return 0 if self.refuted else sum(map(self.size, self.model.variables()))

    @cached_property
    def _strengths(self) -> list[tuple[str, str]]:
        return strengths_of(self.run)

    @cached_property
    def constraints(self) -> dict[str, int]:
        counts = Counter(strength for strength, _ in self._strengths)
        return {strength: counts[strength] for strength in ("exact", "relaxed", "ignored")}

    @cached_property
    def ignored(self) -> list[Ignored]:
        rows = zip(self.model.constraints, self._strengths)
        return [Ignored(c.source, why) for c, (strength, why) in rows if strength == "ignored"]

    @property
    def checks(self) -> int | None:
        return self.run.checks if self.options.engine == "python" else None

    def touched(self) -> list[int]:
        size, declared = self.run.work.size, self.model.domains
        return [x for x in self.model.variables() if self.refuted or size(x) < declared[x].size]

    def kept(self, x: int) -> Sequence[Any]:
        work = self.run.work
        domain = work.domains[x]
        if self.refuted:
            return []
        if x not in work.alive:
            return domain.values
        if domain.is_vast:
            return domain.subset(work.alive[x])
        return bitsets.select(domain.as_list, work.alive[x])

    def has(self, x: int, position: int) -> bool:
        """Whether the value at a position of the declared domain is left."""
        declared = self.model.domains[x]
        if declared.is_vast:
            return declared.values[position] in self.integers(x)
        return bool(self.run.work.mask(x) >> position & 1)

    def integers(self, x: int) -> Ranges:
        """Those kept, if its values are integers."""
        return values_left(self.run.work, x)

    def bounds(self, x: int) -> tuple[int, int]:
        runs = self.integers(x).runs
        return runs[0][0], runs[-1][1]

    def as_constraints(self) -> list[Constraint]:
        return as_constraints(self.run.work)

    def size(self, x: int) -> int:
        return self.run.work.size(x)

    def kept_positions(self, x: int) -> Sequence[int]:
        return self.run.work.positions(x)

    @property
    def has_anything_to_enforce(self) -> bool:
        run = self.run
        return bool(self.refuted or run.work.alive or any(own.by_relation for own in run.edges))

    @property
    def lacks_an_edge(self) -> bool:
        """Whether a binary constraint was left out, which more calls might bring in."""
        uses = zip(self.run.relaxations, self.run.coverage)
        return not self.refuted and any(own.is_binary and use not in POSTED for own, use in uses)

    @cached_property
    def is_binary(self) -> bool:
        """Whether the binary network is the whole model."""
        return all(strength == "exact" for strength, _ in strengths_of_relaxations(self.run))

    @property
    def edges(self) -> int:
        return sum(len(own) // 3 for edges in self.run.edges for own in edges.by_relation.values())

    @property
    def has_a_graph(self) -> bool:
        """The Python engine's edges are functions."""
        relations = (relation for edges in self.run.edges for relation in edges.by_relation)
        return self.options.engine == "native" and all(type(own) is Relation for own in relations)

    def graph(self, deadline: Deadline, most_values: float = math.inf) -> native.Graph:
        """Without the edges of variables that were declared with more values."""
        relations = [own for own in pack(self.run.edges) if max(own[:2]) <= most_values]
        return native.Graph(self.run.work.sizes(), relations, deadline.check)

    def variables_looked_at(self) -> dict[int, None]:
        return {x: None for relaxation in self.run.relaxations for x in relaxation.scope}

    def lost(self, x: int) -> Sequence[Any]:
        declared = self.model.domains[x]
        if self.refuted:
            return declared.values
        if declared.is_vast:
            kept = self.kept(x)
            return declared.ranges - (kept if isinstance(kept, Ranges) else Ranges.of(kept))
        return bitsets.select(declared.as_list, declared.full ^ self.run.work.mask(x))

    def likeness(self, x: int) -> Hashable:
        """The same for variables that were declared alike and have lost the same values."""
        work = self.run.work
        return self.model.domains[x], work.domains[x], work.alive.get(x)

    def hull(self, x: int, most_runs: int) -> Ranges | None:
        """The declared integers between the ends of those kept, if those are in too many runs."""
        work, declared = self.run.work, self.model.domains[x]
        if not isinstance(declared.values, Ranges):
            return None
        mask = work.alive.get(x, 0)
        holes = len(work.domains[x].ranges.runs) - len(declared.values.runs)
        if holes + (mask & ~(mask << 1)).bit_count() <= most_runs:
            return None
        return declared.values & Ranges([work.bounds(x)])

    @property
    def cause(self) -> str:
        """What has cut it short, if it is not complete."""
        return "Ctrl-C" if self.was_interrupted else "a limit"

    @property
    def costs(self) -> str:
        """What level `optimal` knows of the objective."""
        cost, bound = self.cost, self.bound
        if cost is not None and self.verdict.cost == self.verdict.bound:
            return f"the optimum is {cost}"
        known = {"the best found is": cost, "the bound is": bound}
        return ", ".join(f"{words} {own}" for words, own in known.items() if own is not None)

    @property
    def notice(self) -> str:
        """What follows "maxrpc: "."""
        return str(self).removeprefix("maxrpc ")

    def __str__(self) -> str:
        before, gone = self.values_before, self.values_before - self.values_after
        if self.refuted:
            outcome = "proved the model unsatisfiable"
        else:
            outcome = (
                f"removed {gone:,} of {counted(before, 'value')} ({gone / max(1, before):.1%})"
            )
        subject = f"level {self.level}" if self.level in LEVELS_BY_SEARCH else self.level
        return (
            f"{subject} {outcome} in {sum(self.seconds.values()):.2f} s"
            f"{'' if self.complete else f', stopped early by {self.cause}'}"
            f"{self.costs and '; ' + self.costs}; constraints: "
            + ", ".join(f"{count:,} {strength}" for strength, count in self.constraints.items())
        )
