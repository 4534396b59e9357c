"""One filtering run: posts the views, then alternates them with the engine until nothing moves."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from .._basics import Deadline, Options, OutOfTime, Progress
from .._engines.propagation import propagate
from .._engines.relation import Edges, LazyRelation
from .._model import Constraint, Model
from .agenda import Agenda
from .history import Propagated
from .lowering import TOO_LATE, lower
from .lowering.builder import Lowered
from .views.base import Coverage
from .workspace import OverBudget, WipeOut, Workspace


class FilterRun:
    """Call `build`, then `filter`."""

    def __init__(
        self,
        model: Model,
        options: Options,
        deadline: Deadline,
        progress: Progress | None = None,
        lowered: Sequence[Lowered] | None = None,
    ) -> None:
        """`lowered` has the views of each constraint, if an earlier run has made them."""
        started = time.perf_counter()
        # A copy, so that the result outlives additions to the user's model.
        self.model = model.with_constraints(model.constraints)
        self.lowered = lower(self.model, deadline) if lowered is None else lowered
        self.work = Workspace(self.model, options, deadline)
        self.refuted = False
        self.out_of_time = False
        self.out_of_effort = False
        self.checks = 0
        self.seconds = {"build": time.perf_counter() - started, "filter": 0.0}

        self.views = [view for own in self.lowered for view in own.views]
        self.owners = [owner for owner, own in enumerate(self.lowered) for _ in own.views]
        self.coverage: list[Coverage | None] = [None] * len(
            self.views
        )  # None until it has been tried.
        self._excuses: dict[int, str] = {}
        self._derived: list[int] = []
        self._posted: list[Edges] = []
        self._linked: dict[int, Edges] = {}
        self._progress = progress

    @property
    def edges(self) -> list[Edges]:
        return [*self._posted, *self._linked.values()]

    def build(self) -> FilterRun:
        """Posts what does not depend on the current domains."""
        with self._phase("build"):
            if not all(domain.size for domain in self.work.domains):
                raise WipeOut
            self.work.deadline.check()
            self._cut_ranges()
            self._derived = self._post(range(len(self.views)))
        return self

    def filter(self, level: str, derives: Callable[[Constraint], bool] | None = None) -> FilterRun:
        """Of a constraint that `derives` rejects, only what `build` posted is used."""
        if derives is not None:
            constraints = self.model.constraints
            self._derived = [v for v in self._derived if derives(constraints[self.owners[v]])]
        if not self.refuted and not self.out_of_time:
            with self._phase("filter"):
                if self._derived:
                    self._alternate(level)
                else:
                    self._propagate(level)
        self.work.cache.clear()
        return self

    def strengths(self) -> list[tuple[str, str]]:
        """For each constraint: "exact", "relaxed" or "ignored", and if it is ignored, why."""
        exact = [own.whole for own in self.lowered]
        used = [False] * len(exact)
        excuses = {}
        for v, (owner, use) in enumerate(zip(self.owners, self.coverage)):
            if use is Coverage.EXACT or (use is None and self.refuted and self.views[v].is_binary):
                used[owner] = True
                continue
            exact[owner] = False
            if use is Coverage.UNUSED:
                excuses[owner] = self._excuses.get(v, "it is too large to look into")
            elif use is None and (self.out_of_time or self.out_of_effort) and not self.refuted:
                excuses[owner] = TOO_LATE
            else:
                used[owner] = True
        for edges in self._posted:
            for relation, triples in edges.by_relation.items():
                if isinstance(relation, LazyRelation) and relation.has_raised:
                    for owner in triples[2::3]:
                        exact[owner] = False
        return [
            ("exact", "")
            if exact[owner]
            else ("relaxed", "")
            if used[owner]
            else ("ignored", excuses.get(owner, own.remark or "it implies nothing of use"))
            for owner, own in enumerate(self.lowered)
        ]

    @contextmanager
    def _phase(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        try:
            with self.work.deadline.watched():
                yield
        except WipeOut:
            self.refuted = True
        except OutOfTime:
            self.out_of_time = True
        self.seconds[name] += time.perf_counter() - started

    def _cut_ranges(self) -> None:
        """Lets views bound the vast ranges first, so that fewer of them need to be listed."""
        if unlisted := self.work.unlisted:
            near = {
                v: view
                for v, view in enumerate(self.views)
                if any(x in unlisted for x in view.scope)
            }
            for v in Agenda(self.work, near).to_narrow():
                self.views[v].narrow(self.work, self.owners[v])

    def _post(self, chosen: Iterable[int]) -> list[int]:
        """Returns the views that have to be derived."""
        work, views, owners, coverage = self.work, self.views, self.owners, self.coverage
        work.edges = Edges()
        self._posted.append(work.edges)
        derived = []
        # Unary views go first: predicates are asked only about the values that those leave.
        ordered = sorted(chosen, key=lambda v: len(views[v].scope) > 1)
        for done, v in enumerate(ordered):
            if not done % 64:
                work.deadline.check()
                self._tell("building", done / len(ordered))
            try:
                use = views[v].post(work, owners[v])
            except OverBudget as excuse:
                use, self._excuses[v] = Coverage.UNUSED, str(excuse)
            if use is Coverage.DERIVED:
                derived.append(v)
            else:
                coverage[v] = use
        work.edges.like.clear()
        return derived

    def _alternate(self, level: str) -> None:
        work = self.work
        agenda = Agenda(work, {v: self.views[v] for v in self._derived})
        # Probing is so costly that it waits until everything else is stable.
        usual = "maxrpc" if level == "smaxrpc" else level
        unlisted = len(work.unlisted)
        while True:
            for v in agenda.to_narrow():
                if (
                    self.coverage[v] is not Coverage.EXACT
                    and self.coverage[v] is not Coverage.DOUBTED
                ):
                    if self.views[v].narrow(work, self.owners[v]):
                        self.coverage[v] = Coverage.DERIVED
                    elif self.coverage[v] is None:
                        self.coverage[v] = Coverage.UNUSED
            if len(work.unlisted) < unlisted:  # What was over the budget may fit now.
                waiting = (
                    v
                    for v, use in enumerate(self.coverage)
                    if use in (Coverage.UNUSED, Coverage.DERIVED)
                )
                self._post([v for v in waiting if self.views[v].is_binary])
                unlisted = len(work.unlisted)
            for v in agenda.to_link():
                if self.coverage[v] is Coverage.DERIVED:
                    self._link(v)
            self._propagate(usual)
            if level != usual and (not agenda.pending or work.effort_left <= 0):
                effort = work.effort_left
                self._propagate(level)
                work.effort_left = effort
            if not agenda.pending:
                return
            if work.effort_left <= 0:
                self.out_of_effort = True
                return

    def _link(self, v: int) -> None:
        edges = self._linked[v] = Edges(derived_at=len(self.work.history))
        self.views[v].link(self.work, self.owners[v], edges)
        if not edges.by_relation:
            del self._linked[v]

    def _propagate(self, level: str) -> None:
        work, edges = self.work, self.edges
        stage = "probing values" if level == "smaxrpc" else "filtering"
        self._tell(stage, None)
        tell = (
            partial(self._tell, stage) if level == "smaxrpc" else lambda _: self._tell(stage, None)
        )
        limits = work.deadline.left(), tell, work.checks_left - self.checks
        complete, changed, trail, done = propagate(
            work.sizes(), edges, work.alive, work.options, level, *limits
        )
        self.checks += done
        if work.options.engine == "native":
            work.spend(done / 200)
        triples = [triples for batch in edges for triples in batch.by_relation.values()]
        work.spend(50 + len(work.domains) / 2 + 4 * len(triples) + sum(map(len, triples)) / 10)
        if trail:
            work.history.append(Propagated(trail, edges))
        work.alive.update(changed)
        work.changed.update(dict.fromkeys(changed))
        if not all(changed.values()):
            raise WipeOut
        if not complete:
            raise OutOfTime

    def _tell(self, stage: str, share: float | None) -> None:
        if self._progress:
            self._progress(stage, share)


def run_filter(
    model: Model,
    options: Options,
    progress: Progress | None = None,
    deadline: Deadline | None = None,
) -> FilterRun:
    assert options.level is not None
    run = FilterRun(model, options, deadline or Deadline(options.time_limit), progress)
    return run.build().filter(options.level)
