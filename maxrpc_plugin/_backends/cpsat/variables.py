"""The model's variables as CP-SAT's, and the way back."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from ..._compile.constraints.linear import Affine
from ..._filter.findings import Findings
from ..._model import FIRST_SYMBOL, Model, Ranges
from ..._search import Solution
from .program import Program, Runs, Untranslatable, single

_FIRST_SYMBOL = 2**40  # Our own codes are so large that a few domains would overflow CP-SAT.


class Variables:
    """Each has a *column*, whose *numbers* are its integers, its codes, or else its positions."""

    def __init__(
        self, program: Program, model: Model, found: Findings | None, pinned: Collection[int]
    ) -> None:
        self._program, self._model = program, model
        self._has_symbols = any(domain.is_symbolic for domain in set(model.domains))
        self._images: dict[int, Affine] = {}
        filtered = len(found.model.names) if found else 0  # Presolve's come after those.
        self._positions: dict[int, dict[int, int]] = {}  # Of each number, unless it is a range.
        self.kept: list[Ranges] = []
        for x, domain in enumerate(model.domains):
            if isinstance(domain.values, Ranges):
                kept = found.integers(x) if found and x < filtered else domain.values
                kept = Ranges.of(kept[:1]) if x in pinned else kept
            else:
                positions = found.kept_positions(x) if found else range(domain.size)
                positions = positions[:1] if x in pinned else positions
                self._positions[x] = {self._number(x, p): p for p in positions}
                kept = Ranges.of(self._positions[x])
            self.kept.append(kept)
        self.columns = [program.variable(kept.runs or [(0, 0)]) for kept in self.kept]
        if not all(self.kept):
            program.clause([])

    def code(self, key: int) -> int:
        """For a constant, or the end of a run of symbols."""
        is_symbol = self._has_symbols and key > FIRST_SYMBOL // 2 + FIRST_SYMBOL // 4
        return key - FIRST_SYMBOL + _FIRST_SYMBOL if is_symbol else key

    def runs(self, operand: Any, members: Ranges) -> Runs:
        """The members, as that operand would be them."""
        if not self._has_symbols:
            return members.runs
        if isinstance(operand, int) or self._is_symbolic(operand):
            return Ranges((self.code(a), self.code(b)) for a, b in members.runs).runs
        return members.runs

    def value(self, x: int) -> Affine:
        """Its value in an expression."""
        domain = self._model.domains[x]
        if domain.is_plain:
            return single(self.columns[x])
        if not domain.is_integer:
            raise Untranslatable(f"the values of {self._model.names[x]} are not integers")
        if x not in self._images:
            self._images[x] = self.image(x, domain.keys)
        return self._images[x]

    def image(self, x: int, by_position: Sequence[int]) -> Affine:
        """A number that the variable's value decides."""
        pairs = [(number, by_position[position]) for number, position in self.choices(x)]
        y = self._program.variable(Ranges.of(own for _, own in pairs).runs or [(0, 0)])
        self._program.table([self.columns[x], y], [cell for pair in pairs for cell in pair])
        return single(y)

    def choices(self, x: int) -> list[tuple[int, int]]:
        """Each number that is left to it, with the position of that in its domain."""
        if x in self._positions:
            return list(self._positions[x].items())
        rank = self._model.domains[x].ranges.rank
        return [(value, rank(value)) for value in self.kept[x]]

    def keys(self, x: int) -> list[tuple[int, Any]]:
        """Each number that is left to it, with what constraints see in its place."""
        if x not in self._positions:
            return [(value, value) for value in self.kept[x]]
        keys = self._model.domains[x].keys
        return [(number, keys[position]) for number, position in self.choices(x)]

    def solution(self, row: Sequence[int]) -> Solution:
        values = [row[column] for column in self.columns]
        for x, positions in self._positions.items():
            values[x] = self._model.domains[x].values[positions[values[x]]]
        return dict(zip(self._model.names, values))

    def numbers(self, solution: Solution) -> list[int]:
        """For the variables that it has, which are the first."""
        values = [solution[name] for name in self._model.names[: len(solution)]]
        for x in self._positions:
            values[x] = self._number(x, self._model.domains[x].find(values[x]) or 0)
        return [own if own in kept else kept[0] for own, kept in zip(values, self.kept)]

    def _number(self, x: int, position: int) -> int:
        domain = self._model.domains[x]
        return self.code(domain.keys[position]) if domain.is_plain else position

    def _is_symbolic(self, operand: Any) -> bool:
        return bool(operand[0] == "var" and self._model.domains[operand[1]].is_symbolic)
