"""Solutions as solvers write and read them."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

from maxrpc_plugin._search import Rejected, Solution

from ..errors import Malformed, excerpt
from ..reader import Instance
from .symbols import numbers_for_symbols


def counted_from_zero(instance: Instance, text: str) -> str:
    """Solvers ignore an array's startIndex, so they get the same text without one."""
    if any(axes[0].start for axes in instance.variables.arrays.values()):
        text = re.sub(r"""(<array\b[^>]*?)\sstartIndex\s*=\s*(".*?"|'.*?')""", r"\1", text)
        return _shifted(instance, text, -1)
    return text


def warm_start(instance: Instance, solution: Solution) -> str:
    """ACE crashes on a symbol."""
    model, variables = instance.model, sorted(instance.constrained_variables())
    used = (model.names[x] for x in variables if not model.domains[x].is_symbolic)
    return _shifted(instance, " ".join(f"{name}={solution[name]}" for name in used), -1)


def _shifted(instance: Instance, text: str, direction: int) -> str:
    def shift(cells: re.Match[str]) -> str:
        axes = instance.variables.arrays.get(cells[1])
        step = direction * axes[0].start if axes else 0
        return cells[1] + re.sub(r"\d+", lambda index: str(int(index[0]) + step), cells[2])

    return re.sub(r"""([^\s\[\](),<>="']+)((?:\s*\[[\s\d.]*\])+)""", shift, text)


class SolutionReader:
    """`counts` says that each solution must stand for just one."""

    def __init__(self, instance: Instance, counts: bool, has_unknown_constraints: bool) -> None:
        self._instance, self._model = instance, instance.model
        model = instance.model
        used = (
            range(len(model.names)) if has_unknown_constraints else instance.constrained_variables()
        )
        self._used = {model.names[x] for x in used}
        self._needed = {
            model.names[x]
            for x in (model.constrained_variables() if counts else ())
            if model.domains[x].size > 1
        }
        self._cells: dict[str, list[str]] = {}
        numbers = {} if has_unknown_constraints else numbers_for_symbols(instance)
        self._symbols = {str(number): symbol for symbol, number in numbers.items()}

    def read(self, text: str) -> tuple[Solution, int | None]:
        """An <instantiation> and the cost that it states. An open variable gets its first value."""
        model, given = self._model, self._given(text)
        if missing := self._needed - given.keys():
            raise Rejected(f"has no value for {min(map(str, missing))}, so it cannot be counted")
        solution: Solution = {}
        for name, domain in zip(model.names, model.domains):
            word = given.get(name) if name in self._used else None
            value: Any = domain.values[0] if word is None and domain.size else word
            if word and not domain.is_symbolic and re.fullmatch(r"[+-]?\d{1,30}", word):
                value = int(word)
            elif word and domain.is_symbolic:
                value = self._symbols.get(word, word)
            if value not in domain.values:
                raise Rejected(f"has {name}={excerpt(str(word))}, which is not in its domain")
            solution[name] = value
        cost = re.search(r"""cost=['"](-?\d+)['"]""", text)
        return solution, int(cost[1]) if cost else None

    def _given(self, text: str) -> dict[Hashable, str]:
        parts = re.search(r"<list>(.*?)</list>.*?<values>(.*?)</values>", text, re.S)
        if parts is None:
            raise Rejected(f"cannot be read: {excerpt(text)}")
        words: list[str] = []
        for word in parts[2].split():
            is_plain = "x" not in word or word in self._instance.variables.symbols
            repeat = None if is_plain else re.fullmatch(r"(.+)x(\d{1,7})", word)
            words += [repeat[1]] * int(repeat[2]) if repeat else [word]
        cells = self._cells.get(parts[1]) or self._cells.setdefault(parts[1], self._list(parts[1]))
        if len(cells) != len(words):
            raise Rejected(f"has {len(words):,} values for {len(cells):,} variables")
        return {cell: word for cell, word in zip(cells, words) if word != "*"}

    def _list(self, names: str) -> list[str]:
        variables = self._instance.variables
        try:
            return [
                cell
                for word in _shifted(self._instance, names, 1).split()
                for cell in (variables.cells(word) if "[]" in word or ".." in word else [word])
            ]
        except Malformed as error:
            raise Rejected(f"cannot be read: {error}") from None
