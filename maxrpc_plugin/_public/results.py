"""What filtering and search return."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from .._basics import Deadline, ModelError, Options, in_digits
from .._filter.findings import Findings, Ignored
from .._model import Ranges, Source
from .._presolve import Added
from .._queries import refutation

if TYPE_CHECKING:
    from .._explain.conflict import Conflict
    from .._explain.explanation import Explanation
    from .._explain.timeline import Timeline

_MOST_IN_A_LIST = 2**16
_OF_A_SOLVER = "objectives", "core", "violated"


class _Removed(dict[Hashable, Sequence[Any]]):
    def __missing__(self, name: Hashable) -> list[Any]:
        return []


@dataclass(frozen=True, repr=False, eq=False)
class FilterResult:
    """The outcome of filtering. Get one from `filter_domains` or `filter_problem`."""

    _findings: Findings
    _file: Added | None = field(
        default=None, kw_only=True
    )  # What it was given, if one was written.

    @property
    def status(self) -> Literal["filtered", "unsat"]:
        return "unsat" if self._findings.refuted else "filtered"

    @property
    def level(self) -> str:
        return self._findings.level

    @property
    def complete(self) -> bool:
        """False if a limit cut filtering short, so that more might have been removed."""
        return self._findings.complete

    @cached_property
    def domains(self) -> dict[Hashable, Sequence[Any]]:
        """The values left to each variable, in their order: lists, except for very long ranges."""
        found = self._findings
        return {found.model.names[x]: _handy(found.kept(x)) for x in found.model.variables()}

    @cached_property
    def removed(self) -> dict[Hashable, Sequence[Any]]:
        """The values that went, for each variable that lost any."""
        found = self._findings
        return _Removed({found.model.names[x]: _handy(found.lost(x)) for x in found.touched()})

    @property
    def solution(self) -> dict[Hashable, Any] | None:
        """The best that level "optimal" has found. With no objective, "solutions" has one too."""
        solution = self._findings.verdict.solution
        return solution and self._findings.model.without_holes(solution)

    @property
    def objective(self) -> Any:
        """The cost of `solution`."""
        return self._findings.cost

    @property
    def bound(self) -> Any:
        """No solution is better than this. Only level "optimal" proves one."""
        return self._findings.bound

    @property
    def added(self) -> dict[str, int]:
        """For each pass, how many implied constraints it has added to the file, if there is one."""
        return dict(self._added.constraints)

    @property
    def refuted_by(self) -> str | None:
        """The pass that shows the model to have no solution, though `domains` has values."""
        return self._added.refuted_by

    @cached_property
    def _added(self) -> Added:
        return (
            Added({}, refuted_by=refutation(self._findings)) if self._file is None else self._file
        )

    @property
    def values_before(self) -> int:
        return self._findings.values_before

    @property
    def values_after(self) -> int:
        return self._findings.values_after

    @property
    def constraints(self) -> dict[str, int]:
        """How many constraints were `exact`, `relaxed` and `ignored`."""
        return self._findings.constraints

    @property
    def ignored(self) -> list[Ignored]:
        """Each constraint that was not used, with the reason."""
        return self._findings.ignored

    @property
    def seconds(self) -> dict[str, float]:
        return dict(self._findings.seconds)

    @property
    def checks(self) -> int | None:
        """Constraint checks, which only the Python engine counts."""
        return self._findings.checks

    def explain(
        self, variable: Hashable, value: Any, depth: int = 1, time_limit: float | None = 10.0
    ) -> Explanation:
        """Why a value went and, `depth` steps back, why the values behind that went.

        Where search has to answer, it has `time_limit` seconds.
        """
        from .._explain.removals import explain

        return explain(self._timeline, variable, value, depth, self._deadline(time_limit))

    def conflict(self, time_limit: float | None = 10.0) -> Conflict:
        """A few constraints that cannot all hold. If the filter has not shown that, search does."""
        from .._explain.conflict import NoConflict, find_conflict

        found = find_conflict(self._timeline, self._deadline(time_limit))
        if isinstance(found, NoConflict):
            raise ModelError(str(found))
        return found

    def to_html(self, title: str = "Filtering report") -> str:
        """A self-contained page that shows what was removed, and why."""
        from .._report import page

        return page(self._findings, title, added=self._added)

    def __str__(self) -> str:
        return f"{self._findings}{self._added.afterword}"

    def __repr__(self) -> str:
        return f"<FilterResult: {self}>"

    def _repr_html_(self) -> str:
        from .._report import fragment

        return fragment(self._findings, self._added)

    @staticmethod
    def _deadline(time_limit: float | None) -> Deadline:
        return Deadline(Options(time_limit=time_limit).for_filtering().time_limit)

    @cached_property
    def _timeline(self) -> Timeline:
        from .._explain.timeline import Timeline

        return Timeline(self._findings)


def _handy(values: Sequence[Any]) -> Sequence[Any]:
    return values if isinstance(values, Ranges) and len(values) > _MOST_IN_A_LIST else list(values)


@dataclass(frozen=True, repr=False)
class SolveResult:
    """The outcome of `solve`. `complete` is false if a limit cut the search short."""

    status: Literal["sat", "unsat", "optimal", "unknown"]
    solution: dict[Hashable, Any] | None
    solutions: int
    nodes: int
    complete: bool
    seconds: dict[str, float] = field(repr=False)
    checks: int | None = field(default=None, repr=False)
    objective: Any = None  # A number, if there is an objective and a solution.
    statistics: dict[str, Any] | None = field(default=None, repr=False, compare=False)
    bound: Any = field(default=None, repr=False, compare=False)  # No solution is better than this.
    # These three are from a `Solver`.
    objectives: list[Any] | None = field(default=None, repr=False, compare=False)
    core: list[Hashable] | None = field(default=None, repr=False, compare=False)
    violated: list[tuple[Source, Any]] | None = field(default=None, repr=False, compare=False)

    def __repr__(self) -> str:
        shown = [own.name for own in fields(self) if own.repr]
        shown += [name for name in _OF_A_SOLVER if getattr(self, name) is not None]
        texts = (
            in_digits(self.solutions) if name == "solutions" else repr(getattr(self, name))
            for name in shown
        )
        return f"SolveResult({', '.join(map('{}={}'.format, shown, texts))})"

    def _repr_html_(self) -> str:
        from .._report import solution_fragment
        from .._search import Answer

        known = dict(vars(self))
        more = [known.pop(name) for name in _OF_A_SOLVER]
        return solution_fragment(Answer(**known), *more)
