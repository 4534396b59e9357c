"""The searches that make up one run: one for each rank of the cost, and more if any is given up."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from .._basics import OutOfTime, Progress, counted
from .._compile.compiled import CompiledModel
from .._compile.predicates import BoundPredicate
from .._compile.subproblem import Subproblem
from .._model import Cost
from .budget import StartAfresh
from .decoding import Decoder
from .race import Race
from .response import Response
from .sequential import nodes_allowed
from .statistics import Counts
from .trial import Tried

if TYPE_CHECKING:
    from .searches import Driver, Searches

_T = TypeVar("_T")


class Attempts:
    def __init__(
        self,
        searches: Searches,
        response: Response,
        node_limit: int | None,
        progress: Progress | None,
        tried: Tried | None,
    ) -> None:
        self._searches, self._response, self._progress = searches, response, progress
        self._node_limit = nodes_allowed(node_limit)
        self._earlier_nodes = tried.nodes if tried else 0
        self._earlier_counts: list[Counts] = [tried.counts] if tried else []
        self._earlier_bound = searches.floor
        self._proved = 0  # Terms of a lex objective.
        self.driver: Driver | None = None
        self._race: Race | None = None
        self.exhausted = searches.is_refuted

    @property
    def compiled(self) -> CompiledModel | None:
        return self._searches.compiled

    @property
    def decoder(self) -> Decoder:
        return self._searches.decoder

    @property
    def build_seconds(self) -> float:
        return self._searches.build_seconds

    @property
    def notices(self) -> Sequence[str]:
        return self.compiled.notices if self.compiled else ()

    @property
    def nodes(self) -> int:
        return self._earlier_nodes + sum(own.nodes for own in (self.driver, self._race) if own)

    @property
    def bound(self) -> Cost | None:
        """No solution is better than this."""
        objective, best = self.compiled.objective if self.compiled else None, self._response.cost
        if self.exhausted:
            return best
        if objective is None or self.driver is None or (least := self.driver.bound) is None:
            return self._earlier_bound
        tightest = objective.cost_of(least, objective.rank_after(self._proved), best)
        stated, earlier = self._response.model.objective, self._earlier_bound
        assert stated is not None
        if earlier is not None and stated.prefers(tightest, earlier):
            tightest = earlier
        return tightest if self._response.is_beaten_by(tightest) else best

    def counts(self) -> list[Counts]:
        return [*self._searches.counts(), *self._earlier_counts, *self._latest_counts()]

    def _latest_counts(self) -> list[Counts]:
        components = self._race and self._race.components
        counts = self.driver.counts() if self.driver else []
        return [*counts, components.counts()] if components else counts

    def race(self, driver: Driver, with_components: bool) -> Race:
        """For the attempt at hand."""
        start = partial(self._searches.components, range(driver.compiled.variables))
        self._race = Race(driver, start if with_components else None)
        return self._race

    def doubtful(self) -> Sequence[BoundPredicate]:
        return self.compiled.predicates.doubtful(self._searches.cache) if self.compiled else ()

    def chain(self, task: Callable[[Driver], Iterator[_T]]) -> Generator[_T, None, None]:
        """Gives each attempt to a task, until one has no sequel."""
        while driver := self.start():
            try:
                yield from task(driver)
            except StartAfresh:
                self._retire()
                self._searches.start_afresh()
                self.exhausted = self._searches.is_refuted
                continue
            if not driver.exhausted and self._searches.has_another_way(driver):
                self._retire()
            elif driver.exhausted and (proved := self._before_the_next_rank()):
                self._retire()
                self._proved = proved
            else:
                self.exhausted = driver.exhausted
                return

    def _retire(self) -> None:
        self._earlier_bound = self.bound
        self._earlier_nodes = self.nodes
        self._earlier_counts += self._latest_counts()
        self.driver = self._race = None

    def _before_the_next_rank(self) -> int | None:
        """How many terms come before the next that the best solution may not have at its least."""
        objective, best = self.compiled.objective if self.compiled else None, self._response.cost
        if objective is None or best is None:
            return None
        later = range(objective.rank_after(self._proved) + 1, len(objective.ranks))
        return next(
            (objective.ranks[r].terms.start for r in later if objective.value_of(r, best)), None
        )

    def start(self) -> Driver | None:
        """Sets up a search, unless the answer is known or time is up."""
        self.driver = None
        if self.compiled is not None:
            nodes = max(0, self._node_limit - self._earlier_nodes)
            with suppress(OutOfTime):
                self.driver = self._searches.start(
                    self._subproblem(self.compiled), nodes, self.tell
                )
        return self.driver

    def _subproblem(self, compiled: CompiledModel) -> Subproblem:
        """It admits the best solution and leads there, so that neighbourhoods start from that."""
        searches, response = self._searches, self._response
        if compiled.objective is None:
            return searches.subproblem
        own = compiled.no_worse_than(
            searches.subproblem, response.cost, self._proved, searches.floor
        )
        return (
            own._replace(hint=self.decoder.cells_in(response.solution))
            if response.solution
            else own
        )

    def tell(self, nodes: int) -> None:
        """They are those of the driver."""
        if self._progress and self._race:
            found = counted(self._response.solutions, "solution")
            nodes += self._earlier_nodes + self._race.nodes
            self._progress(f"counting, {nodes:,} nodes, at least {found}", None)
        elif self._progress:
            costs = {"best": self._response.cost, "bound": self.bound}
            known = "".join(f", {name} {own}" for name, own in costs.items() if own is not None)
            self._progress(f"searching, {self._earlier_nodes + nodes:,} nodes{known}", None)
