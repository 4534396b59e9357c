"""Which of some constraints cannot all hold. Each has a switch, whose position search assumes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .._basics import Deadline, Options
from .._compile import CompileOptions
from .._compile.subproblem import Subproblem
from .._filter.workspace import WipeOut
from .._model import Assignment, Constraint, Model
from .._presolve.switching import Switches
from .._search.oracle import Oracle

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
        try:
            self._oracle: Oracle | None = Oracle(switches.finish(), options, deadline, _COMPILING)
        except WipeOut:
            self._oracle = None

    def ask(
        self, chosen: Sequence[int], nodes: int, share: float, tell: Callable[[int], None] | None
    ) -> Outcome | None:
        """None if it takes more than that share of so many nodes, beyond those of an easy query."""
        oracle, switches = self._oracle, self._switches
        if oracle is None:
            return Outcome([], None)
        assumed = dict.fromkeys(switches.values(), _DROPPED)
        assumed.update((switches[place], _ENFORCED) for place in chosen)
        nodes = round(share * (nodes + oracle.few_nodes))
        row, core = oracle.ask(Subproblem(), assumed, self._deadline, nodes, tell)
        if row is not None:
            return Outcome(None, oracle.model.assignment(oracle.decoder({}).first(row)))
        blamed = set(core or ())
        return None if core is None else Outcome([p for p in chosen if switches[p] in blamed], None)
