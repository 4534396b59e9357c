"""Searches of a model that an oracle has compiled already, for one question of many."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from .._basics import Deadline, Options, OutOfTime, cores
from .._compile.compiled import CompiledModel
from .._compile.subproblem import Subproblem
from .._engines.kernel import native
from .._filter.verdict import Possible
from .._filter.workspace import WipeOut
from .._model import Cost
from .components import Components
from .oracle import Oracle
from .statistics import Counts

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .searches import Driver

_Way = Literal["assuming", "alone", "together"]
_TIMES_FEW_NODES = {"assuming": 4, "alone": 1}


class Wish(NamedTuple):
    """What a solution must be, and should be."""

    within: Possible
    hint: Mapping[int, Any] = {}  # Values to try first.
    avoided: bytes = b""  # As in a `Subproblem`.
    floor: Cost | None = None  # No solution is better.


class Inquiry:
    """Most questions are easy. So it first takes the wish as assumptions, under which nothing that
    is learnt is lost, and it calls in the workers last.
    """

    compiled: CompiledModel | None = None
    is_refuted = False

    def __init__(
        self,
        oracle_for: Callable[[], Oracle],
        wish: Wish,
        options: Options,
        deadline: Deadline,
        executor: Executor | None,
        wants_all: bool = False,
    ) -> None:
        self._deadline, self._executor, self.floor = deadline, executor, wish.floor
        self._query: native.Search | None = None
        self._required: Sequence[int] = ()  # These are to blame, whatever is assumed.
        started = time.perf_counter()
        try:
            self.oracle = oracle = oracle_for()
            within = oracle.coding.restrictions(wish.within)
        except WipeOut as wipe_out:
            self.is_refuted, self._required = True, wipe_out.args
            return
        except OutOfTime:
            return
        finally:
            self.build_seconds = time.perf_counter() - started
        self.compiled, self.decoder = oracle.compiled, oracle.decoder(wish.within)
        self.cache = oracle.cache
        hint = self.decoder.cells_of(wish.hint)
        self.subproblem = Subproblem(within, hint=hint, avoided=wish.avoided)
        workers = (None if executor else cores()) if options.workers == 0 else options.workers
        self._options = options._replace(workers=workers)
        is_parallel = executor is not None or (workers or 1) > 1
        self._ways: list[_Way] = ["together" if is_parallel else "alone"]
        if not wants_all and not oracle.compiled.objective and not wish.avoided:
            self._ways.insert(0, "assuming")
        elif not wants_all and is_parallel:
            self._ways.insert(0, "alone")
        self._own_limit: int | None = None

    @property
    def core(self) -> list[int]:
        """Once there is known to be no solution: the variables whose wishes are to blame."""
        return [*self._required, *(self._query.core() if self._query else ())]

    def start(self, subproblem: Subproblem, nodes: int, tell: Callable[[int], None]) -> Driver:
        oracle, deadline, (way, *later) = self.oracle, self._deadline, self._ways
        few = _TIMES_FEW_NODES[way] * oracle.few_nodes if later else nodes
        self._own_limit, self._query = few if few < nodes else None, None
        self._required, nodes = list(self.subproblem.within), min(few, nodes)
        if way == "together":
            from .parallel import ParallelSearch

            compiled = oracle.compiled.confined_to(subproblem)
            compiled.options = self._options
            return ParallelSearch(compiled, deadline, nodes, tell, self._executor)
        driver: Any
        if way == "alone":
            driver = oracle.search(subproblem, deadline, nodes, tell)
        else:
            # An interval with holes cannot be assumed.
            rest = dict(subproblem.within)
            holed = {x: rest.pop(x) for x, own in subproblem.within.items() if _has_holes(own)}
            driver = oracle.query(subproblem._replace(within=holed), rest, deadline, nodes, tell)
            self._query, self._required = driver.search, list(holed)
        return driver  # type: ignore[no-any-return]

    def components(self, shown: Sequence[int]) -> Components:
        components = self.oracle.components(self._deadline)
        components.pose(self.subproblem.within, shown, self._deadline)
        return components

    def has_another_way(self, driver: Driver) -> bool:
        if self._own_limit is None or driver.nodes < self._own_limit:
            return False
        del self._ways[0]
        return True

    def start_afresh(self) -> None:
        raise AssertionError("an oracle has made all its tables")

    def counts(self) -> list[Counts]:
        return []


def _has_holes(restriction: object) -> bool:
    return isinstance(restriction, Sequence) and len(restriction) > 1
