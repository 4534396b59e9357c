"""Which of some constraints cannot all hold. Each has a switch, whose position search assumes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from .._basics import Deadline, Options
from .._compile import CompileOptions
from .._compile.subproblem import Subproblem
from .._filter.workspace import WipeOut
from .._model import Assignment, Constraint, Model
from .._presolve.switching import Switches
from .._search.oracle import Oracle
from .lp_size import lp_size

_ENFORCED, _DROPPED = 0b01, 0b10  # The positions of a switch.
_COMPILING = CompileOptions(tabulates_predicates=True)


class Outcome(NamedTuple):
    core: list[int] | None  # The places of some constraints that have no solution.
    values: Assignment | None  # Otherwise a solution, on which a predicate may raise.


class Cores:
    """Making one may raise OutOfTime or UnsupportedError."""

    def __init__(
        self,
        model: Model,
        places: Sequence[int],
        granted: Sequence[Constraint],
        options: Options,
        deadline: Deadline,
    ) -> None:
        switches, self._deadline = Switches(model), deadline
        switches.model.constraints, switches.model.objective = list(granted), None
        self._switches = {place: switches.add(model.constraints[place]) for place in places}
        self._oracles: list[Oracle] = []  # The one that has last answered comes first.
        with suppress(WipeOut):
            oracle = Oracle(switches.finish(), options, deadline, _COMPILING)
            size = lp_size((model.constraints[place] for place in places), oracle.work)
            is_of_sums = size is not None and size.share_of_sums > 0.5
            self._oracles = [oracle, oracle.led_by_the_lp()] if is_of_sums else [oracle]

    def ask(
        self, chosen: Sequence[int], nodes: int, tell: Callable[[int], None] | None
    ) -> Outcome | None:
        """The oracles take turns, which grow. None if so many nodes beyond a descent fail."""
        oracles, switches = self._oracles, self._switches
        assumed = dict.fromkeys(switches.values(), _DROPPED)
        assumed.update((switches[place], _ENFORCED) for place in chosen)
        shares = [nodes >> shift for shift in range(nodes.bit_length() - 10, 0, -2)]
        for share, oracle in product([*shares, nodes], oracles):
            limit = 2 * oracle.compiled.variables + share
            row, core = oracle.ask(Subproblem(), assumed, self._deadline, limit, tell)
            if row is None and core is None:
                continue
            oracles.sort(key=lambda own: own is not oracle)
            if row is not None:
                return Outcome(None, oracle.model.assignment(oracle.decoder({}).first(row)))
            blamed = set(core or ())
            return Outcome([place for place in chosen if switches[place] in blamed], None)
        return None if oracles else Outcome([], None)
