"""Has the kernel work out what relaxations imply, on a copy of the workspace's domains."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from .._engines.kernel import native_relaxations
from .._engines.relation import Edges, Relation
from .._model import INFINITY, Domain, Ranges
from .._model import domain as domain_limits
from .relaxations.base import Coverage, Relaxation
from .relaxations.tabulated import Tabulated
from .workspace import Workspace

_MOST_CELLS_IN_A_GRID = 2**20
_COVERAGE_BY_USE = None, Coverage.UNUSED, Coverage.DERIVED, None


class Deriving:
    """The work stops when its effort runs out, which leaves it `pending`."""

    def __init__(
        self, work: Workspace, relaxations: Sequence[Relaxation], owners: Sequence[int]
    ) -> None:
        self._work, self._relaxations = work, relaxations
        self._kernel = native_relaxations.Deriver(
            len(work.domains), domain_limits.MOST_TO_LIST, _MOST_CELLS_IN_A_GRID
        )
        self._domains: dict[Domain, int] = {}
        kernel = self._kernel
        self._relation = cache(lambda index: Relation(*kernel.relation(index)))
        self._load(range(len(work.domains)))
        kernel.schedule([relaxation.derivation for relaxation in relaxations], owners)

    @property
    def pending(self) -> bool:
        self._load(list(self._work.changed))
        return self._kernel.is_pending()

    @property
    def has_effort(self) -> bool:
        return self._kernel.effort_left > 0

    def spend(self, effort: float) -> None:
        self._kernel.effort_left -= effort

    def narrow(self) -> None:
        """Removes the values that have no support, until none is left."""
        with self._in_step():
            self._kernel.narrow(self._ask, self._work.deadline.check)

    def narrow_by(self, derivation: native_relaxations.Derivation, owner: int) -> bool:
        """Once, whatever the effort. Returns whether it was small enough to try."""
        with self._in_step():
            return self._kernel.narrow_by(derivation, owner, self._work.deadline.check)

    def link(self) -> list[Edges] | None:
        """Every relaxation's latest edges, by when they were derived, unless none is tighter."""
        with self._in_step():
            if not self._kernel.link(len(self._work.history), self._ask, self._work.deadline.check):
                return None
        batches: dict[int, Edges] = {}
        for time, index, triples in self._kernel.edges():
            if time not in batches:
                batches[time] = Edges(derived_at=time)
            batches[time].by_relation[self._relation(index)] = array("i", triples)
        return list(batches.values())

    def retire(self, place: int) -> None:
        self._kernel.retire(place)

    def coverage(self) -> list[Coverage | None]:
        """None for the relaxations that are retired, or have not been tried."""
        return [_COVERAGE_BY_USE[use] for use in self._kernel.uses()]

    @contextmanager
    def _in_step(self) -> Iterator[None]:
        work, kernel = self._work, self._kernel
        work.deadline.check()
        self._load(list(work.changed))
        kernel.bytes_left = work.bytes_left
        try:
            yield
        finally:
            work.bytes_left = int(min(kernel.bytes_left, work.bytes_left, INFINITY))
            for x, owner, left in kernel.take_steps():
                if x < 0:
                    work.fail(owner)
                elif isinstance(left, int):
                    work.keep(x, left, owner)
                else:
                    runs = zip(left[::2], [stop - 1 for stop in left[1::2]])
                    work.shrink(x, Ranges(runs), owner)
            work.changed.clear()

    def _load(self, variables: Sequence[int]) -> None:
        work, known = self._work, self._domains
        domains = [work.domains[x] for x in variables]
        for domain in dict.fromkeys(domains):
            if domain not in known:
                known[domain] = self._kernel.add_domain(*_described(domain))
        self._kernel.load(variables, [known[d] for d in domains], work.alive, work.unlisted)
        work.changed.clear()

    def _ask(self, place: int, positions: list[list[int]]) -> bytes:
        relaxation = self._relaxations[place]
        assert isinstance(relaxation, Tabulated)
        domains = [self._work.domains[x] for x in relaxation.scope]
        return relaxation.tabulator.projectable(self._work, domains, positions)


def _described(domain: Domain) -> tuple[bytes, bool]:
    if not isinstance(domain.values, Ranges):
        return domain.packed if domain.is_integer else bytes(8 * domain.size), False
    borders = domain.values.borders()
    if max(-borders[0], borders[-1]) > INFINITY:  # No constraint on such values is understood.
        borders = [0, min(domain.size, INFINITY)]
    return array("q", borders).tobytes(), True
