"""Solutions that are drawn independently, each as likely as any other."""

from __future__ import annotations

import random
from array import array
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import chain
from operator import itemgetter

from .._basics import Deadline, LimitReached, OutOfTime, UnsupportedError, counted
from .._compile.subproblem import Subproblem
from .._engines.kernel import native
from .._filter.workspace import WipeOut
from .._model import Constraint, Predicate
from .._queries.assumptions import on_what_is_enforced
from .._search import Solution
from .._search.checking import SolutionCheck
from .._search.components import Components, OutOfMemory
from .._search.oracle import Oracle
from .._search.sequential import NO_LIMIT, OUT_OF_MEMORY, SequentialSearch, nodes_allowed
from .projection import Projection
from .questioner import Questioner

_FIRST_TURN, _MOST_TURN = 1_000_000, 50_000_000
_MOST_CELLS_LISTED, _MOST_CELLS_IN_A_BATCH = 2**20, 2**16


class Sampler:
    """It keeps what it has worked out for the latest choices and projection."""

    def __init__(self, questioner: Questioner) -> None:
        self._questioner = questioner
        self._latest: tuple[Hashable, _Urn] | None = None

    def sample(self, asked: Projection, n: int, seed: int, deadline: Deadline) -> list[Solution]:
        """Whole solutions. There are none if the model has none. A limit raises LimitReached."""
        try:
            oracle, refused = self._oracle(asked, deadline)
            key = oracle, tuple(asked.shown), frozenset(asked.given.within.items())
            latest, self._latest = self._latest, None  # Whatever is raised may break it.
            urn = latest[1] if latest and latest[0] == key else _Urn(oracle, asked, deadline)
            solutions = self._draw(urn, asked, refused, n, seed, deadline)
        except WipeOut:
            return []
        except (OutOfTime, OutOfMemory) as cause:
            what = OUT_OF_MEMORY if isinstance(cause, OutOfMemory) else "a limit"
            raise LimitReached(
                f"{what} ended the work on {counted(n, 'uniform sample')}, by counting and by "
                "rejection; solve() and alternatives() give solutions that are not uniform"
            ) from None
        self._latest = key, urn
        return solutions

    def _oracle(self, asked: Projection, deadline: Deadline) -> tuple[Oracle, Sequence[Constraint]]:
        """A predicate on too many values for search is left to rejection."""
        make, kept = partial(self._questioner.oracle, deadline=deadline), list[int]()
        try:
            return make(asked.model), ()
        except UnsupportedError:
            oracle, shown = on_what_is_enforced(asked.model, make, kept), set(asked.shown)
            places = set(range(len(asked.model.constraints))).difference(kept)
            refused = [asked.model.constraints[place] for place in sorted(places)]
            if all(isinstance(c, Predicate) and shown.issuperset(c.scope) for c in refused):
                return oracle, refused
            raise

    def _draw(
        self,
        urn: _Urn,
        asked: Projection,
        refused: Sequence[Constraint],
        n: int,
        seed: int,
        deadline: Deadline,
    ) -> list[Solution]:
        model, limit = asked.given.on(asked.model), self._questioner.options.node_limit
        for nodes in urn.prepare(n, nodes_allowed(limit), deadline):
            self._questioner.tell(f"counting, {nodes:,} nodes", None)
        solutions, check, rng = list[Solution](), SolutionCheck(model), random.Random(seed)
        while len(solutions) < n:
            deadline.check()
            if not (batch := urn.draw(n if refused else n - len(solutions), rng)):
                break
            if refused:
                batch = [s for s in batch if all(c.holds(model.assignment(s)) for c in refused)]
            if batch and not solutions:
                check.check(batch[0])
            check.check_some(batch)
            solutions += batch
            self._questioner.tell("sampling", len(solutions) / n)
        return solutions[:n]


class _Urn:
    """Components take turns with search, which is faster at listing a few hard solutions.

    Both have kernels of their own, so that the samples do not depend on other questions.
    """

    def __init__(self, oracle: Oracle, asked: Projection, deadline: Deadline) -> None:
        """Raises WipeOut or OutOfTime."""
        self._oracle, self._shown = oracle, asked.shown
        self._within = oracle.coding.restrictions(asked.given.within)
        self._decoder, self._width = oracle.decoder(asked.given.within), oracle.compiled.width
        self._components = Components(oracle.compiled, oracle.cache, deadline)
        self._components.pose(self._within, asked.shown, deadline)
        self._listed: list[tuple[int, ...]] | None = None

    def prepare(self, n: int, node_limit: int, deadline: Deadline) -> Iterator[int]:
        """Yields the nodes so far after each turn."""
        components, listing, work, nodes = self._components, self._listing(deadline), 0, 0
        components.resume(deadline)
        while self._listed is None:
            turn = min(_MOST_TURN, max(_FIRST_TURN, components.work / 2))
            if components.prepare(n, turn, node_limit - nodes - components.nodes):
                return
            while work < components.work and nodes + components.nodes < node_limit:
                work, nodes = next(listing, (NO_LIMIT, nodes))
            if self._listed is None and nodes + components.nodes >= node_limit:
                raise OutOfTime
            yield nodes + components.nodes

    def _listing(self, deadline: Deadline) -> Iterator[tuple[int, int]]:
        """Yields its work and its nodes after each turn, and gives up if the rows are many."""
        oracle, cells = self._oracle, 0
        kernel = oracle.compiled.start_kernel(oracle.cache, deadline, sharers=2)
        Subproblem(self._within).pose(kernel)
        search = SequentialSearch(kernel, oracle.compiled, oracle.cache, deadline)
        rows = dict[object, tuple[int, ...]]()
        projected = itemgetter(*self._shown) if self._shown else len
        for packed in search.in_turns(partial(search.batches, "all")):
            if packed is None:
                yield search.work, search.nodes
                continue
            if (cells := cells + len(packed) // 8) > _MOST_CELLS_LISTED:
                return
            rows.update((projected(row), row) for row in search.unpacked(packed))
        self._listed = list(rows.values()) if search.exhausted else None

    def draw(self, n: int, rng: random.Random) -> list[Solution]:
        """At most so many. There are none only if the model has no solution."""
        decoder, width, oracle = self._decoder, self._width, self._oracle
        n = min(n, max(1, _MOST_CELLS_IN_A_BATCH // width))
        if self._listed is None:
            drawn = self._components.draw(n, rng.getrandbits(64))
            packed = b"".join(oracle.compiled.predicates.accepted(drawn, width, oracle.cache))
        else:
            rows = (rng.choice(self._listed) for _ in range(n if self._listed else 0))
            packed = array("q", chain.from_iterable(rows)).tobytes()
        solutions = native.decode(decoder.names, decoder.columns, packed, width)
        for solution in solutions:
            solution.update((name, rng.choice(values)) for name, values in decoder.free)
        return solutions
