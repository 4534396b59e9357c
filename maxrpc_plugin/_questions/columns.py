"""Solutions as NumPy arrays, one for each variable."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from .._model import Model, Ranges
from .._search.components import Components
from .._search.decoding import Decoder

_Array = NDArray[Any]


class Columns:
    """Numbers are written straight into their arrays, and other values by position at first."""

    def __init__(self, decoder: Decoder, shown: Sequence[int], solutions: int) -> None:
        self._decoder, self._shown = decoder, shown
        self._rows = solutions // decoder.solutions_in_a_row
        self._free = dict(decoder.free)
        lists = {id(own): own for own in map(decoder.columns.__getitem__, shown) if own is not None}
        arrays = {key: as_array(own) for key, own in lists.items()}
        self._values = [arrays.get(id(decoder.columns[x])) for x in shown]
        self._cells = [np.empty(self._rows, np.int64) for _ in shown]

    @staticmethod
    def empty(model: Model, shown: Sequence[int]) -> list[_Array]:
        domains = (model.domains[x] for x in shown)
        return [as_array(() if own.is_vast else own.values)[:0] for own in domains]

    def _entries(self) -> list[_Array | None]:
        return [
            own.view(np.int64) if _has_numbers(own) and not self._is_free(x) else None
            for x, own in zip(self._shown, self._values)
        ]

    def _is_free(self, x: int) -> bool:
        return self._decoder.names[x] in self._free

    def write(self, components: Components) -> None:
        entries = [b"" if own is None else own.tobytes() for own in self._entries()]
        components.write_columns(self._cells, entries)

    def copy(self, batches: list[bytes]) -> None:
        """From packed rows, which it uses up."""
        end, width, all_entries = self._rows, max(1, len(self._decoder.names)), self._entries()
        while batches:
            rows = np.frombuffer(batches.pop(), np.int64).reshape(-1, width)
            for x, cells, entries in zip(self._shown, self._cells, all_entries):
                cells[end - len(rows) : end] = (
                    rows[:, x] if entries is None else entries[rows[:, x]]
                )
            end -= len(rows)

    def finish(self) -> list[_Array]:
        """Each value of a range that search never saw goes with every row."""
        columns, copies = self._cells, self._decoder.solutions_in_a_row
        repeats = copies
        for place, (x, values) in enumerate(zip(self._shown, self._values)):
            cells = columns[place]
            if values is not None and self._is_free(x):
                repeats //= len(values)
                period = len(values) * repeats
                columns[place] = np.tile(values.repeat(repeats), self._rows * copies // period)
                continue
            if values is not None:
                cells = cells.view(values.dtype) if _has_numbers(values) else values[cells]
            columns[place] = cells.repeat(copies) if copies > 1 else cells
        return columns


def _has_numbers(values: _Array | None) -> TypeGuard[_Array]:
    return values is not None and values.dtype.kind in "if"


def as_array(values: Sequence[Any]) -> _Array:
    """Of a type that changes no value."""
    if isinstance(values, Ranges):
        return np.concatenate(
            [np.arange(low, high + 1, dtype=np.int64) for low, high in values.runs]
        )
    kinds = set(map(type, values))
    if kinds and kinds <= {bool, np.bool_}:
        return np.array(values, bool)
    if all(issubclass(kind, np.integer) or kind is int for kind in kinds):
        if all(-(2**63) <= int(value) < 2**63 for value in values):
            return np.array(list(map(int, values)), np.int64)
    elif kinds <= {float, np.float64, np.float32}:
        return np.array(values, np.float64)
    return np.fromiter(values, object, len(values))
