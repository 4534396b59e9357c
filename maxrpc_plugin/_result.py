"""What filtering and search return."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _masks
from ._ranges import Ranges
from ._source import Source, counted

if TYPE_CHECKING:
    from ._explain.conflict import Conflict
    from ._explain.explanation import Explanation
    from ._explain.timeline import Timeline
    from ._filtering import Filtering

_MOST_IN_A_LIST = 2**16


class Ignored(NamedTuple):
    constraint: Source
    reason: str


class _Removed(dict[Hashable, Sequence[Any]]):
    def __missing__(self, name: Hashable) -> list[Any]:
        return []


@dataclass(frozen=True, repr=False, eq=False)
class FilterResult:
    """The outcome of filtering. Get one from `filter_domains` or `filter_problem`."""

    _run: Filtering
    _read_seconds: float = 0.0

    @property
    def status(self) -> Literal["filtered", "unsat"]:
        return "unsat" if self._run.refuted else "filtered"

    @property
    def level(self) -> str:
        return str(self._run.work.options.level)

    @property
    def complete(self) -> bool:
        """False if a limit cut filtering short, so that more might have been removed."""
        return self._run.refuted or not (self._run.out_of_time or self._run.out_of_effort)

    @cached_property
    def domains(self) -> dict[Hashable, Sequence[Any]]:
        """The values left to each variable, in their order: lists, except for very long ranges."""
        return {name: _handy(self._kept(x)) for x, name in enumerate(self._run.network._names)}

    @cached_property
    def removed(self) -> dict[Hashable, Sequence[Any]]:
        """The values that went, for each variable that lost any."""
        names = self._run.network._names
        return _Removed({names[x]: _handy(self._lost(x)) for x in self._touched()})

    @cached_property
    def values_before(self) -> int:
        return sum(domain.size for domain in self._run.network._domains)

    @cached_property
    def values_after(self) -> int:
        work = self._run.work
        return 0 if self._run.refuted else sum(map(work.size, range(len(work.frames))))

    @cached_property
    def constraints(self) -> dict[str, int]:
        """How many constraints were `exact`, `relaxed` and `ignored`."""
        counts = {"exact": 0, "relaxed": 0, "ignored": 0}
        for strength, _ in self._strengths:
            counts[strength] += 1
        return counts

    @cached_property
    def ignored(self) -> list[Ignored]:
        """Each constraint that was not used, with the reason."""
        rows = zip(self._run.network._constraints, self._strengths)
        return [Ignored(c.source, why) for c, (strength, why) in rows if strength == "ignored"]

    @property
    def seconds(self) -> dict[str, float]:
        return {"read": self._read_seconds, **self._run.seconds}

    @property
    def checks(self) -> int | None:
        """Constraint checks, which only the Python engine counts."""
        return self._run.checks if self._run.work.options.engine == "python" else None

    def explain(self, variable: Hashable, value: Any, depth: int = 1) -> Explanation:
        """Why a value went and, `depth` steps back, why the values behind that went."""
        from ._explain.explanation import explain

        return explain(self._timeline, variable, value, depth)

    def conflict(self, time_limit: float | None = 10.0) -> Conflict:
        """For status "unsat": a small set of constraints that the same filter still refutes."""
        from ._explain.conflict import find_conflict

        return find_conflict(self._timeline, time_limit)

    def to_html(self, title: str = "Filtering report") -> str:
        """A self-contained page that shows what was removed, and why."""
        from ._report import page

        return page(self, title)

    def __str__(self) -> str:
        before, gone = self.values_before, self.values_before - self.values_after
        if self.status == "unsat":
            outcome = "proved the model unsatisfiable"
        else:
            outcome = (
                f"removed {gone:,} of {counted(before, 'value')} ({gone / max(1, before):.1%})"
            )
        return (
            f"{self.level} {outcome} in {sum(self.seconds.values()):.2f} s"
            f"{'' if self.complete else ', stopped early by a limit'}; constraints: "
            + ", ".join(f"{count:,} {strength}" for strength, count in self.constraints.items())
        )

    def __repr__(self) -> str:
        return f"<FilterResult: {self}>"

    def _repr_html_(self) -> str:
        from ._report import fragment

        return fragment(self)

    @cached_property
    def _strengths(self) -> list[tuple[str, str]]:
        return self._run.strengths()

    @cached_property
    def _timeline(self) -> Timeline:
        from ._explain.timeline import Timeline

        return Timeline(self._run)

    def _touched(self) -> list[int]:
        work, declared = self._run.work, self._run.network._domains
        return [x for x, d in enumerate(declared) if self._run.refuted or work.size(x) < d.size]

    def _kept(self, x: int) -> Sequence[Any]:
        work = self._run.work
        frame = work.frames[x]
        if self._run.refuted:
            return []
        if x not in work.alive:
            return frame.values
        if frame.is_vast:
            return frame.subset(work.alive[x])
        return _masks.select(frame.listed, work.alive[x])

    def _lost(self, x: int) -> Sequence[Any]:
        declared = self._run.network._domains[x]
        if self._run.refuted:
            return declared.values
        if declared.is_vast:
            kept = self._kept(x)
            return declared.ranges - (kept if isinstance(kept, Ranges) else Ranges.of(kept))
        return _masks.select(declared.listed, declared.full ^ self._run.work.mask(x))


def _handy(values: Sequence[Any]) -> Sequence[Any]:
    return values if isinstance(values, Ranges) and len(values) > _MOST_IN_A_LIST else list(values)


@dataclass(frozen=True)
class SolveResult:
    """The outcome of `solve`. `complete` is false if a limit cut the search short."""

    status: Literal["sat", "unsat", "optimal", "unknown"]
    solution: dict[Hashable, Any] | None
    solutions: int
    nodes: int
    complete: bool
    seconds: dict[str, float] = field(repr=False)
    checks: int | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        from ._report import solution_fragment

        return solution_fragment(self)
