"""Reads a solver's solutions, and holds them to the model."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

from maxrpc_plugin._model import Cost, Source, Unknown

from ..errors import Malformed, excerpt
from ..reader import Instance

Solution = dict[Hashable, Any]
Unchecked = tuple[Source, str]  # What we do not understand, and why.


class Rejected(Exception):
    """The message completes "its solution ..."."""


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


class Checker:
    """`counts` says that each solution must stand for just one."""

    def __init__(self, instance: Instance, counts: bool) -> None:
        self._instance, model = instance, instance.model
        self.unchecked = [(c.source, c.reason) for c in model.constraints if isinstance(c, Unknown)]
        if model.objective and model.objective.remark:
            self.unchecked.append((model.objective.source, model.objective.remark))
        # CPMpy lists the values of a variable that is in no constraint, if its domain has holes.
        used = range(len(model.names)) if self.unchecked else instance.constrained_variables()
        self._used = {model.names[x] for x in used}
        self._model = model.with_constraints(
            c for c in model.constraints if not isinstance(c, Unknown)
        )
        self._needed = {
            model.names[x]
            for x in (model.constrained_variables() if counts else ())
            if model.domains[x].size > 1
        }
        self._cells: dict[str, list[str]] = {}

    def checked(self, text: str) -> tuple[Solution, Cost | None]:
        """From an <instantiation>. A variable that it leaves open gets its first value."""
        model, given = self._model, self._given(text)
        if missing := self._needed - given.keys():
            raise Rejected(f"has no value for {min(map(str, missing))}, so it cannot be counted")
        solution: Solution = {}
        for name, domain in zip(model.names, model.domains):
            word = given.get(name) if name in self._used else None
            value: Any = domain.values[0] if word is None and domain.size else word
            if word and not domain.is_symbolic and re.fullmatch(r"[+-]?\d{1,30}", word):
                value = int(word)
            if value not in domain.values:
                raise Rejected(f"has {name}={excerpt(str(word))}, which is not in its domain")
            solution[name] = value
        values = model.assignment(solution)
        if violated := model.violated(values):
            raise Rejected(f"violates {violated.source}")
        claim = re.search(r"""cost=['"](-?\d+)['"]""", text)
        if not model.objective or model.objective.remark:
            return solution, claim and int(claim[1])
        cost = model.objective.value(values)
        # ACE may state a cost that is worse than the true one: the bound of a variable of its own.
        sense = -1 if model.objective.maximize else 1
        if cost is None or (claim and isinstance(cost, int) and sense * (int(claim[1]) - cost) < 0):
            raise Rejected(
                f"has the cost {'undefined' if cost is None else cost}, not the one given"
            )
        return solution, cost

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
