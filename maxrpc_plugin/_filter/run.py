"""One filtering run: posts the relaxations, then alternates them with the engine to a fixpoint."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from .._basics import LEVELS_BY_SEARCH, Deadline, Options, OutOfTime, Progress
from .._engines.predicate_cache import PredicateCache
from .._engines.propagation import Engine
from .._engines.relation import Edges
from .._model import Constraint, Model
from .deriving import Deriving
from .history import BY_SEARCH, Propagated
from .lowering import lower
from .lowering.builder import Lowered
from .relaxations.base import POSTED, Coverage
from .relaxations.membership import Restriction
from .relaxations.tabulated import Tabulated
from .verdict import Possible, SearchVerdict
from .workspace import OverBudget, WipeOut, Workspace

_MODEST_CELLS = 2**22


class FilterRun:
    """Call `build`, then `filter`."""

    has_travelled = False  # Then its relaxations have lost what the kernel held for them.

    def __init__(
        self,
        model: Model,
        options: Options,
        deadline: Deadline,
        progress: Progress | None = None,
        lowered: Sequence[Lowered] | None = None,
        tables: dict[Hashable, Any] | None = None,
        cache: PredicateCache | None = None,
        calls: float = math.inf,
    ) -> None:
        """`lowered`, `tables` and `cache` are what earlier runs have made.

        Predicates may be called `calls` times for tables that those do not have.
        """
        started = time.perf_counter()
        # A copy, so that the result outlives additions to the user's model.
        self.model = model.with_constraints(model.constraints)
        self.lowered = lower(self.model, deadline) if lowered is None else lowered
        self.work = Workspace(self.model, options, deadline, tables, cache, calls)
        self.refuted = False
        self.out_of_time = False
        self.out_of_effort = False
        self.checks = 0
        self.maxrpc_counts = Counter[str]()
        self.verdict = SearchVerdict()  # If search goes on from the filter.
        self.propagated: Collection[int] = ()  # The constraints that search's propagators have had.
        self.refuted_by_search = self.was_interrupted = False
        self.seconds = {"build": time.perf_counter() - started, "filter": 0.0}

        self.relaxations = [relaxation for own in self.lowered for relaxation in own.relaxations]
        self.owners = [owner for owner, own in enumerate(self.lowered) for _ in own.relaxations]
        self.coverage: list[Coverage | None] = [None] * len(self.relaxations)  # Until it is tried.
        self.excuses: dict[int, str] = {}  # For the relaxations that are over the memory limit.
        self._derived: list[int] = []
        self._unlisted_when_posted = 0
        self.posted: list[Edges] = []
        self._linked: list[Edges] = []
        self._progress = progress

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, has_travelled=True, _progress=None)

    @property
    def edges(self) -> list[Edges]:
        return [*self.posted, *self._linked]

    def build(self) -> FilterRun:
        """Posts what does not depend on the current domains."""
        with self._phase("build"):
            if not all(domain.size for domain in self.work.domains):
                raise WipeOut
            self.work.deadline.check()
            self._cut_ranges()
            self._derived = self._post(v for v, use in enumerate(self.coverage) if not use)
        return self

    def filter(self, level: str, derives: Callable[[Constraint], bool] | None = None) -> FilterRun:
        """Of a constraint that `derives` rejects, only what `build` posted is used."""
        level = "maxrpc" if level in LEVELS_BY_SEARCH else level
        if derives is not None:
            constraints = self.model.constraints
            self._derived = [v for v in self._derived if derives(constraints[self.owners[v]])]
        if not self.refuted and not self.out_of_time:
            with self._phase("filter"):
                if self._derived:
                    self._alternate(level)
                else:
                    self._propagate(Engine(self.work.options), level)
        return self

    def filter_by_checks(self, most_checks: int) -> FilterRun:
        """For a run that was built for the Python engine. It is out of time after so many."""
        work, options = self.work, self.work.options
        work.checks_left = most_checks
        # A value with no support at all would fail many long searches for a witness.
        for level in dict.fromkeys(("ac", str(options.level))):
            work.options = options._replace(level=level, algorithm="maxrpc3rm")
            self.filter(level)
        work.options = options._replace(engine="native")
        return self

    @contextmanager
    def by_search(self, deadline: Deadline) -> Iterator[None]:
        """For search to go on from the filter. The deadline or a wipe-out ends the block."""
        self.work.deadline = deadline
        with self._phase("filter"):
            yield
        self.refuted_by_search = self.refuted

    def narrow(self, possible: Possible) -> bool:
        """To what search has left. Returns whether any value went. Raises WipeOut."""
        steps = len(self.work.history)
        for x, values in possible.items():
            if isinstance(values, int):
                self.work.keep(x, values, BY_SEARCH)
            else:
                self.work.restrict(x, values, BY_SEARCH)
        return len(self.work.history) > steps

    def conclude(self, verdict: SearchVerdict) -> None:
        """The last step at the levels `solutions` and `optimal`."""
        self.verdict = verdict._replace(is_sat=False) if self.refuted else verdict
        self.out_of_time, self.out_of_effort = not (verdict.is_complete or self.refuted), False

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
        except KeyboardInterrupt:
            if self.work.options.level not in LEVELS_BY_SEARCH:  # The others end soon enough.
                raise
            self.out_of_time = self.was_interrupted = True
        self.seconds[name] += time.perf_counter() - started

    def _cut_ranges(self) -> None:
        """Lets relaxations bound the vast ranges first, so that fewer of them need to be listed."""
        work, relaxations, owners = self.work, self.relaxations, self.owners
        if not work.unlisted:
            return
        near = [
            v
            for v, relaxation in enumerate(relaxations)
            if not work.unlisted.keys().isdisjoint(relaxation.scope)
        ]
        for v in near:
            if isinstance(relaxations[v], Restriction):
                self.coverage[v] = relaxations[v].post(work, owners[v])
        near = [v for v in near if relaxations[v].derivation]
        deriving = self._deriving(near)
        for v in near:
            relaxation = relaxations[v]
            if (
                isinstance(relaxation, Tabulated)
                and relaxation.equivalent
                and len(relaxation.scope) == 1
            ):
                assert relaxation.derivation is not None
                if deriving.narrow_by(relaxation.derivation, owners[v]):
                    self.coverage[v] = Coverage.EXACT
        deriving.narrow()

    def _deriving(self, chosen: Sequence[int]) -> Deriving:
        return Deriving(
            self.work, [self.relaxations[v] for v in chosen], [self.owners[v] for v in chosen]
        )

    def _post(self, chosen: Iterable[int]) -> list[int]:
        """Returns the relaxations that have to be derived."""
        work, relaxations, owners, coverage = (
            self.work,
            self.relaxations,
            self.owners,
            self.coverage,
        )
        work.edges = Edges()
        self.posted.append(work.edges)
        derived = []
        # Unary relaxations go first: predicates are asked only about the values that those leave.
        ordered = sorted(chosen, key=lambda v: len(relaxations[v].scope) > 1)
        if work.unlisted:  # Memory may run out, and then it should on the largest relations.
            ordered.sort(key=self._is_large)
        for done, v in enumerate(ordered):
            if not done % 64:
                work.deadline.check()
                self._tell("building", done / len(ordered))
            try:
                use = relaxations[v].post(work, owners[v])
            except OverBudget as excuse:
                use, self.excuses[v] = Coverage.UNUSED, str(excuse)
            if use is Coverage.DERIVED:
                derived.append(v)
            else:
                coverage[v] = use
        work.edges.like.clear()
        self._unlisted_when_posted = len(work.unlisted)
        return derived

    def _is_large(self, v: int) -> bool:
        scope, domains = self.relaxations[v].scope, self.work.domains
        return len(scope) == 2 and domains[scope[0]].size * domains[scope[1]].size > _MODEST_CELLS

    def _alternate(self, level: str) -> None:
        self._derived = [v for v in self._derived if self.coverage[v] not in POSTED]
        deriving = self._deriving(self._derived)
        try:
            self._reach_fixpoint(deriving, level)
        finally:
            for v, use in zip(self._derived, deriving.coverage()):
                self.coverage[v] = use or self.coverage[v]

    def _reach_fixpoint(self, deriving: Deriving, level: str) -> None:
        work, engine = self.work, Engine(self.work.options)
        # Probing is so costly that it waits until everything else is stable.
        usual = "maxrpc" if level == "smaxrpc" else level
        stable_at, has_linked = -1, False
        while True:
            deriving.narrow()
            if len(work.unlisted) < self._unlisted_when_posted:
                self._post_what_fits_now(deriving)
                stable_at = -1
            # Edges on the widest domains make the most triangles, and last until some are tighter.
            if not has_linked:
                self._linked, has_linked = deriving.link() or self._linked, True
            # Deriving them again, and seeking witnesses, wait for what is cheaper.
            if work.options.engine == "native" and stable_at != len(work.history):
                deriving.spend(self._propagate(engine, "ac"))
                if work.changed and deriving.pending and deriving.has_effort:
                    continue
            if (linked := deriving.link()) is not None:
                self._linked, stable_at = linked, -1
            if stable_at != len(work.history) or level == "lmaxrpc":
                deriving.spend(self._propagate(engine, usual))
                stable_at = len(work.history)
            if level != usual and not (deriving.pending and deriving.has_effort):
                self._propagate(engine, level)
                stable_at = len(work.history)
            if not deriving.pending:
                return
            if not deriving.has_effort:
                self.out_of_effort = True
                return

    def _post_what_fits_now(self, deriving: Deriving) -> None:
        """A range has shrunk, so a relaxation that was over the budget may no longer be."""
        self._post(
            v
            for v, use in enumerate(self.coverage)
            if use not in POSTED and self.relaxations[v].is_binary
        )
        for place, v in enumerate(self._derived):
            if self.coverage[v] in POSTED:
                deriving.retire(place)

    def _propagate(self, engine: Engine, level: str) -> float:
        """Returns the effort that it took."""
        work, edges = self.work, self.edges
        stage = "probing values" if level == "smaxrpc" else "filtering"
        self._tell(stage, None)
        tell = (
            partial(self._tell, stage) if level == "smaxrpc" else lambda _: self._tell(stage, None)
        )
        limits = work.deadline, tell, work.checks_left - self.checks
        outcome = engine.run(work.sizes(), edges, work.alive, level, *limits)
        complete, changed, trail, done, maxrpc_counts = outcome
        self.checks += done
        self.maxrpc_counts.update(maxrpc_counts)
        if trail:
            work.history.append(Propagated(trail, edges))
        work.alive.update(changed)
        work.changed.update(dict.fromkeys(changed))
        if not all(changed.values()):
            raise WipeOut
        if not complete:
            raise OutOfTime
        triples = [triples for batch in edges for triples in batch.by_relation.values()]
        setting_up = 200 + 2 * len(work.domains) + 16 * len(triples) + sum(map(len, triples)) / 3
        return setting_up + (done / 50 if work.options.engine == "native" else 0)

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
