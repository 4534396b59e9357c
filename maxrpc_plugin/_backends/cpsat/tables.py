"""Constraints that CP-SAT gets as tuples: tables, automata, and users' functions."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import chain, product
from math import prod
from typing import Any

from ..._basics import Deadline
from ..._model import STAR, Automaton, Constraint, Model, Predicate, Regular, Table
from .program import Program, Untranslatable, single
from .variables import Variables

MOST_TUPLES = 5_000_000  # That a constraint is asked about.
_MOST_ROWS_FOR_STARS, _MOST_STATES = 20_000, 50_000


class Tables:
    def __init__(
        self, program: Program, variables: Variables, model: Model, deadline: Deadline
    ) -> None:
        self._program, self._variables = program, variables
        self._domains, self._deadline = model.domains, deadline
        self._tabulated: dict[Hashable, tuple[list[int], bool]] = {}

    def table(self, c: Table) -> None:
        program, tuples = self._program, c.tuples
        columns = [self._variables.columns[x] for x in c.scope]
        domains = [self._domains[x] for x in c.scope]
        if not c.scope:
            program.clause([program.true if c.holds(()) else program.false])
            return
        are_plain = tuples.are_integers and all(d.is_plain and not d.is_symbolic for d in domains)
        if are_plain and not tuples.has_stars:
            program.table(columns, tuples.cells().tolist(), c.allowed)  # type: ignore[attr-defined]
            return
        meanings = list(map(self._meanings, c.scope))
        rows = [
            [
                None if tuples.has_stars and cell == STAR else own(cell)
                for own, cell in zip(meanings, row)
            ]
            for row in tuples.rows()
        ]
        kept = [self._variables.kept[x] for x in c.scope]
        spelt = [[whole if own is None else own for own, whole in zip(row, kept)] for row in rows]
        if sum(prod(map(len, row)) for row in spelt) <= _MOST_ROWS_FOR_STARS + 2 * len(rows):
            cells = [cell for row in spelt for own in product(*row) for cell in own]
            program.table(columns, cells, c.allowed)
            return
        matches = [self._matches(columns, row) for row in rows]
        if c.allowed:
            program.clause([program.all_of(literals) for literals in matches])
        for literals in () if c.allowed else matches:
            program.clause(~literal for literal in literals)

    def _meanings(self, x: int) -> Callable[[Any], list[int]]:
        """The numbers that a cell stands for."""
        if self._domains[x].is_vast:
            kept = self._variables.kept[x]
            return lambda cell: [int(cell)] if cell in kept else []
        numbers: dict[Hashable, list[int]] = {}
        for number, key in self._variables.keys(x):
            numbers.setdefault(key, []).append(number)
        return lambda cell: numbers.get(cell, [])

    def _matches(self, columns: Sequence[int], row: Sequence[list[int] | None]) -> list[int]:
        self._deadline.check()
        program = self._program
        return [
            program.any_of([program.equals(single(x), number) for number in numbers])
            for x, numbers in zip(columns, row)
            if numbers is not None
        ]

    def regular(self, c: Regular) -> None:
        program = self._program
        transitions, finals = _determinised(c.automaton)
        if not (c.scope and transitions and finals):
            program.clause([program.true if not c.scope and 0 in finals else program.false])
            return
        letters = [self._variables.value(x) for x in c.scope]
        automaton = program.add().automaton
        for letter in letters:
            program.write(automaton.exprs.add(), letter)
        tails, labels, heads = zip(*transitions)
        automaton.starting_state = 0
        automaton.final_states.extend(finals)
        automaton.transition_tail.extend(tails)
        automaton.transition_head.extend(heads)
        automaton.transition_label.extend(list(map(self._variables.code, labels)))

    def tuples_of(self, c: Constraint) -> int:
        return prod(len(self._variables.kept[x]) for x in c.variables())

    def tabulate(self, c: Constraint) -> None:
        """A tuple on which it raises is allowed, so that checking a solution raises in its turn."""
        scope, variables = c.variables(), self._variables
        if (count := self.tuples_of(c)) > MOST_TUPLES:
            raise Untranslatable(f"it would take a table of {count:,} tuples")
        test = c.function if isinstance(c, Predicate) else partial(_holds, c, scope)
        owner = id(test if isinstance(c, Predicate) else c)
        key = owner, *((self._domains[x], variables.kept[x]) for x in scope)
        if key not in self._tabulated:
            self._tabulated[key] = self._cells(test, scope)
        if scope:
            self._program.table([variables.columns[x] for x in scope], *self._tabulated[key])
        elif not test():
            self._program.clause([])

    def _cells(self, test: Callable[..., object], scope: Sequence[int]) -> tuple[list[int], bool]:
        """Of the allowed tuples or, if they are fewer, of the others."""
        choices = list(map(self._variables.keys, scope))
        rows = product(*([number for number, _ in own] for own in choices))
        sides: tuple[list[Any], list[Any]] = [], []
        for row, keys in zip(rows, product(*([key for _, key in own] for own in choices))):
            self._deadline.check()
            try:
                sides[bool(test(*keys))].append(row)
            except Exception:
                sides[True].append(row)
        allowed = len(sides[True]) <= len(sides[False])
        return list(chain.from_iterable(sides[allowed])), allowed


def _holds(c: Constraint, scope: Sequence[int], *row: Any) -> bool:
    values: Any = dict(zip(scope, row))
    return c.holds(values)


def _determinised(automaton: Automaton) -> tuple[list[tuple[int, int, int]], list[int]]:
    """Transitions and final states, by the subset construction. It starts in state 0."""
    moves: dict[int, list[tuple[int, int]]] = {}
    for source, symbol, target in automaton.transitions:
        moves.setdefault(source, []).append((symbol, target))
    subsets, transitions = [frozenset([0])], []
    numbers = {subsets[0]: 0}
    for number, subset in enumerate(subsets):
        targets: dict[int, set[int]] = {}
        for symbol, target in chain.from_iterable(moves.get(state, ()) for state in subset):
            targets.setdefault(symbol, set()).add(target)
        for symbol, own in targets.items():
            if (following := frozenset(own)) not in numbers:
                numbers[following] = len(subsets)
                subsets.append(following)
            transitions.append((number, symbol, numbers[following]))
        if len(subsets) > max(_MOST_STATES, automaton.states):
            raise Untranslatable("a deterministic automaton for it would be too large")
    finals = set(automaton.finals)
    return transitions, [number for subset, number in numbers.items() if subset & finals]
