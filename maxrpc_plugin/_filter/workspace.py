"""The state of one filtering run: domains, edges, budgets and history."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NoReturn

from .._basics import Deadline, Options, bitsets
from .._engines.predicate_cache import PredicateCache
from .._engines.relation import Edges
from .._model import Domain, Model, Ranges
from .history import Pruned, Shrunk, Step

EDGE_BYTES = 200
_VALUE_BYTES, _SHARED_VALUE_BYTES = 64, 8  # For the first variable of a domain, and the others.
_MOST_VALUES_EVER_LISTED = 2**22


class WipeOut(Exception):
    """A domain is empty, or a constraint can never hold."""


class OverBudget(Exception):
    """A relaxation is too large to build. The message completes "it is ignored because ..."."""


class Workspace:
    """Relaxations read the domains here, and post what they find.

    `domains` gives each variable's values their positions. While a vast range is still `unlisted`
    its domain may be replaced by a smaller one, and the engines see a variable with one value and
    no edges. Once it is listed the domain is fixed, and `alive` tells which positions are left.
    """

    def __init__(
        self,
        model: Model,
        options: Options,
        deadline: Deadline,
        tables: dict[Hashable, Any] | None = None,
        cache: PredicateCache | None = None,
        calls: float = float("inf"),
    ) -> None:
        self.model = model
        self.options = options
        self.deadline = deadline
        self.domains = list(model.domains)
        self.unlisted = {x: None for x, domain in enumerate(self.domains) if domain.is_vast}
        self._listed: set[Domain] = set()
        self.alive: dict[int, int] = {}
        self.changed: dict[int, None] = {}
        self.history: list[Step] = []
        self.edges = Edges()
        self._shrunk: dict[Ranges, Domain] = {}
        self.blamed: int | None = None  # The constraint that failed without emptying a domain.

        self.bytes_left = options.memory_limit
        # Calls of users' predicates: search has a budget of them, and keeps what it has paid for.
        self.calls_left = calls
        self.cache = cache or PredicateCache()
        self.checks_left: float = float("inf")  # For the Python engine, which then gives up.
        self.tables = {} if tables is None else tables

    def mask(self, x: int) -> int:
        return self.alive.get(x, self.domains[x].full)

    def size(self, x: int) -> int:
        return self.alive[x].bit_count() if x in self.alive else self.domains[x].size

    def positions(self, x: int) -> list[int]:
        return bitsets.positions(self.mask(x))

    def bounds(self, x: int) -> tuple[int, int]:
        values = self.domains[x].ranges
        if x not in self.alive:
            return values.runs[0][0], values.runs[-1][1]
        return values[bitsets.lowest(self.alive[x])], values[self.alive[x].bit_length() - 1]

    def sizes(self) -> list[int]:
        """The sizes of the domains, as the engines see them."""
        return [1 if x in self.unlisted else domain.size for x, domain in enumerate(self.domains)]

    def keep(self, x: int, mask: int, owner: int) -> None:
        """Removes the positions outside `mask`, which constraint `owner` rules out."""
        if removed := self.mask(x) & ~mask:
            self.history.append(Pruned(x, removed, owner))
            self.update(x, self.mask(x) & mask)

    def update(self, x: int, mask: int) -> None:
        self.alive[x] = mask
        self.changed[x] = None
        if not mask:
            raise WipeOut

    def restrict(self, x: int, wanted: Ranges, owner: int) -> None:
        """Removes the integers outside `wanted`, without listing a vast range."""
        domain = self.domains[x]
        if x not in self.unlisted:
            self.keep(x, domain.mask_of(wanted), owner)
        elif len(kept := domain.ranges & wanted) < domain.size:
            self.shrink(x, kept, owner)

    def shrink(self, x: int, kept: Ranges, owner: int) -> None:
        """Gives a range that is not listed a smaller domain."""
        self.history.append(Shrunk(x, self.domains[x], owner))
        self.domains[x] = self._shrunk.setdefault(kept, Domain(kept))
        self.changed[x] = None
        if not self.domains[x].is_vast:
            del self.unlisted[x]
        if not kept:
            raise WipeOut

    def fail(self, owner: int) -> NoReturn:
        self.blamed = owner
        raise WipeOut

    def list_values(self, x: int) -> None:
        """Fixes the domain of x, so that it can have masks and edges."""
        if x in self.unlisted:
            size = self.domains[x].size
            if size > _MOST_VALUES_EVER_LISTED:
                raise OverBudget(f"{self.model.names[x]} has {size:,} values, too many to list")
            is_shared = self.domains[x] in self._listed
            self.charge(size * (_SHARED_VALUE_BYTES if is_shared else _VALUE_BYTES))
            self._listed.add(self.domains[x])
            self.changed[x] = None
            del self.unlisted[x]

    def add_edge_like(self, key: Hashable, x: int, y: int, owner: int) -> bool:
        """The short way for most edges, if one with that key has been added and this one fits."""
        triples = self.edges.like.get(key)
        if (
            triples is None
            or self.bytes_left < EDGE_BYTES
            or x in self.unlisted
            or y in self.unlisted
        ):
            return False
        self.bytes_left -= EDGE_BYTES
        triples.extend((x, y, owner))
        return True

    def afford(self, size: int) -> None:
        if size > self.bytes_left:
            need = -((self.bytes_left - self.options.memory_limit - size) // 2**20)
            raise OverBudget(
                f"with what is there already it needs {need:,.0f} MiB, "
                "which is over the memory limit"
            )

    def charge(self, size: int) -> None:
        self.afford(size)
        self.bytes_left -= size
