"""Binary relations between positions, and the edges that carry them."""

from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .._basics import bitsets

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Relation(NamedTuple):
    """A bit matrix. Each row is padded to whole bytes, lowest bit first."""

    rows: int
    columns: int
    bits: bytes

    def __hash__(self) -> int:
        """A sample of a large one will do. An odd stride meets every column."""
        size = len(self.bits)
        return hash(self.bits if size < 2**16 else self.bits[:: max(251, size >> 12 | 1)])

    @staticmethod
    def from_matrix(allowed: "NDArray[Any]") -> "Relation":
        import numpy as np

        rows, columns = allowed.shape
        return Relation(rows, columns, np.packbits(allowed, axis=1, bitorder="little").tobytes())

    @staticmethod
    def from_masks(masks: Sequence[int], columns: int) -> "Relation":
        stride = (columns + 7) // 8
        return Relation(len(masks), columns, b"".join(m.to_bytes(stride, "little") for m in masks))

    def row(self, a: int) -> int:
        stride, full = (self.columns + 7) // 8, (1 << self.columns) - 1
        return int.from_bytes(self.bits[a * stride : (a + 1) * stride], "little") & full

    def column(self, b: int) -> int:
        return bitsets.from_flags(bytes(self.allows(a, b) for a in range(self.rows)))

    def masks(self) -> list[int]:
        return list(map(self.row, range(self.rows)))

    def allows(self, a: int, b: int) -> bool:
        return bool(self.bits[a * ((self.columns + 7) // 8) + b // 8] >> b % 8 & 1)


class LazyRelation:
    """A predicate that is asked one pair at a time. Only the Python engine takes these."""

    def __init__(
        self, predicate: Callable[..., object], xs: Sequence[Any], ys: Sequence[Any]
    ) -> None:
        self._predicate, self._xs, self._ys = predicate, xs, ys
        self.has_raised = False

    def allows(self, a: int, b: int) -> bool:
        try:
            return bool(self._predicate(self._xs[a], self._ys[b]))
        except Exception:
            self.has_raised = True
            return True


class Edges:
    """Edges grouped by relation, each as (x, y, the index of the constraint it came from)."""

    def __init__(self, derived_at: int | None = None) -> None:
        self.by_relation: dict[Relation | LazyRelation, array[int]] = {}
        self.like: dict[Hashable, array[int]] = {}  # Some of the same, by keys of their maker's.
        # For edges that hold only given earlier removals: how long the history was.
        self.derived_at = derived_at

    def triples(self, relation: Relation | LazyRelation) -> "array[int]":
        triples = self.by_relation.get(relation)
        if triples is None:
            triples = self.by_relation[relation] = array("i")
        return triples

    def add(self, relation: Relation | LazyRelation, x: int, y: int, owner: int) -> None:
        self.triples(relation).extend((x, y, owner))

    def add_all(self, relation: Relation, xs: list[int], ys: list[int] | None, owner: int) -> None:
        """Joins each of `xs` to each of `ys`, or to each later one of `xs` if `ys` is None."""
        triples, targets = self.triples(relation), array("i", xs if ys is None else ys)
        for place, x in enumerate(xs, 1):
            others = targets[place:] if ys is None else targets
            block = array("i", (x, 0, owner)) * len(others)
            block[1::3] = others
            triples += block

    def __iter__(self) -> Iterator[tuple[Relation | LazyRelation, int, int, int]]:
        for relation, triples in self.by_relation.items():
            for x, y, owner in zip(triples[::3], triples[1::3], triples[2::3]):
                yield relation, x, y, owner


def pack(batches: Iterable[Edges]) -> list[tuple[int, int, bytes, bytes]]:
    """The edges as the kernel takes them, with each relation once."""
    merged: dict[Relation, list[array[int]]] = {}
    for edges in batches:
        for relation, triples in edges.by_relation.items():
            assert isinstance(relation, Relation)
            merged.setdefault(relation, []).append(triples)
    return [(*relation, b"".join(parts)) for relation, parts in merged.items()]
