"""element, minimum, maximum and their indices, channel and circuit."""

from __future__ import annotations

from collections.abc import Sequence

from maxrpc_plugin._model import (
    Channel,
    Circuit,
    Condition,
    Conjunction,
    Constraint,
    Element,
    Expression,
    Extremum,
    ExtremumIndex,
    Indexed,
    OneHot,
    any_of,
)

from ..errors import Unsupported
from ..parts import Parts
from ..template import Template


def element(parts: Parts) -> Constraint:
    has_value = parts.has("value")
    condition = (
        Condition("eq", parts.single("value", symbolic=True)) if has_value else parts.condition()
    )
    symbolic = condition.operator in ("eq", "ne", "among")
    if parts.has("matrix"):
        rows = parts.matrix("matrix", symbolic)
        items = [item for row in rows for item in row]
        starts = parts.start("matrix", "startRowIndex"), parts.start("matrix", "startColIndex")
        axes = [range(s, s + length) for s, length in zip(starts, (len(rows), len(rows[0])))]
    else:
        items, axis = _indexed(parts, "list", symbolic)
        axes = [axis]
        if not parts.has("index"):
            return _member(parts, Element(items, axes, [], condition))
    indices, rank = parts.operands("index"), parts.rank("index")
    if len(indices) != len(axes) or not items:
        raise Unsupported("it does not have one index for each axis")
    if rank != "any" and len(axes) > 1:
        raise Unsupported("the cells of a matrix have no rank")
    return Element(items, axes, indices, condition, rank)


def _member(parts: Parts, member: Element) -> Constraint:
    """This is the one constraint that PyCSP3 reifies."""
    if not (flag := parts.attribute(None, "reifiedBy", "")):
        return member
    found = any_of(map(member.condition.on, member.items))
    return parts.context.model.intension(("eq", parts.operand(flag), found))


def minimum(parts: Parts) -> Constraint:
    return _extremum(parts, "min")


def maximum(parts: Parts) -> Constraint:
    return _extremum(parts, "max")


def _extremum(parts: Parts, name: str) -> Constraint:
    items = _not_empty(parts)
    if not parts.has("index"):
        return Extremum(name, items, parts.condition())
    at_index = Condition("eq", parts.single("index"))
    index = ExtremumIndex(name, items, at_index, parts.rank("index"), parts.start("list"))
    if not parts.has("condition"):
        return index
    return Conjunction([index, Extremum(name, items, parts.condition())])


def minimum_index(parts: Parts) -> Constraint:
    return _index_of(parts, "min")


def maximum_index(parts: Parts) -> Constraint:
    return _index_of(parts, "max")


def _index_of(parts: Parts, name: str) -> Constraint:
    items = _not_empty(parts)
    return ExtremumIndex(name, items, parts.condition(), parts.rank(None), parts.start("list"))


def _not_empty(parts: Parts) -> list[Expression]:
    if not (items := parts.operands("list")):
        raise Unsupported("its list is empty")
    return items


def channel(parts: Parts) -> Constraint:
    lists: Sequence[str | Template] = parts.all("list") or ["list"]
    first = _indexed(parts, lists[0])
    if parts.has("value"):
        return OneHot(first, parts.single("value"))
    second = _indexed(parts, lists[1]) if len(lists) == 2 else first
    if len(first.items) > len(second.items):
        raise Unsupported("its first list is the longer")
    return Channel(first, second)


def circuit(parts: Parts) -> Constraint:
    items, axis = _indexed(parts, "list")
    # PyCSP3 states the first index on the constraint, and the specification on its list.
    start = axis.start or parts.integer(parts.attribute(None, "startIndex", "0"))
    size = parts.single("size") if parts.has("size") else None
    return Circuit(Indexed(items, range(start, start + len(items))), size)


def _indexed(parts: Parts, tag: str | Template, symbolic: bool = False) -> Indexed:
    items, start = parts.operands(tag, symbolic), parts.start(tag)
    return Indexed(items, range(start, start + len(items)))
