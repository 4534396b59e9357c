"""extension: ordinary, starred and hybrid tables."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

from maxrpc_plugin._engines import integer_rows
from maxrpc_plugin._model import (
    FIRST_SYMBOL,
    STAR,
    Condition,
    Constraint,
    Expression,
    HybridTable,
    Membership,
    Ranges,
    Reread,
    Table,
    Tuples,
    all_of,
)

from ..errors import Malformed, Unsupported, excerpt
from ..expression import number
from ..parts import Parts
from ..variables import INTEGER, parse_ranges

_PIECE = 2**20  # Characters. A long table is read in pieces, to save memory and to be stopped.
_MOST_BYTES_KEPT = 2**28  # Cells take several times the room of their text, which is kept anyway.
_SIGNS = {
    "": "eq",
    "=": "eq",
    "≠": "ne",
    "≤": "le",
    "≥": "ge",
    "﹤": "lt",
    "﹥": "gt",
    "<": "lt",
    ">": "gt",
}
_COMPARED = re.compile(rf"([{''.join(_SIGNS)}]?)([+-]?\d+|c\d+)(?:([+-])(-?\d+|c\d+))?", re.A)


class _NotPlain(Exception):
    """A table has more than short integers and stars, or is malformed."""


def extension(parts: Parts) -> Constraint:
    items = parts.operands("list", symbolic=True)
    if not items or {item[0] for item in items if isinstance(item, tuple)} - {"var"}:
        raise Unsupported("its list is empty, or has expressions")
    allowed = not parts.has("conflicts")
    tag = "supports" if allowed else "conflicts"
    text, memo = parts.text(tag), parts.context.memo
    if (kind := parts.attribute(None, "type", "")) in ("hybrid-1", "hybrid-2", "hybrid", "smart"):
        if (key := (HybridTable, text, len(items))) not in memo:
            memo[key] = [_hybrid_row(parts, row, len(items)) for row in parts.tuples(tag)]
        return HybridTable(parts.variables("list"), memo[key], allowed)
    if kind:
        raise Unsupported(f"the attribute type is {excerpt(kind)!r}")
    if len(items) == 1:
        members = _unary(parts, text)
        return Membership(items[0], members if allowed else ~members)
    if (text, len(items)) not in memo:
        memo[text, len(items)] = Tuples(len(items), _content(parts, text, len(items)), "*" in text)
    return Table.on(items, memo[text, len(items)], allowed)


def _content(parts: Parts, text: str, arity: int) -> list[tuple[Any, ...]] | bytes | Reread:
    try:
        packed = _packed(text, arity)
    except _NotPlain:
        return _rows(parts, text, arity)
    parts.context.table_bytes += len(packed)
    if parts.context.table_bytes > _MOST_BYTES_KEPT:
        return Reread(partial(_packed, text, arity), len(packed))
    return packed


def _unary(parts: Parts, text: str) -> Ranges:
    text = re.sub(r"[()]", " ", text)
    if "*" in text.split():
        return ~Ranges()
    if parts.context.variables.symbols and ".." not in text:
        return Ranges.of(cell_value(parts, word) for word in text.split())
    return parse_ranges(text) & Ranges([(-FIRST_SYMBOL, FIRST_SYMBOL - 1)])


def cell_value(parts: Parts, word: str) -> int:
    variables = parts.context.variables
    if INTEGER.fullmatch(word):
        return number(word)
    if word in variables.symbols or (variables.symbols and word.isidentifier()):
        return variables.code(word)
    if re.fullmatch(r"[\w+\-*]*|.*[\s()].*", word, re.A | re.S):
        raise Malformed(f"{excerpt(word)!r} is not a value")
    raise Unsupported(f"the table entry {excerpt(word)} is not a plain value")


def _rows(parts: Parts, text: str, arity: int) -> list[tuple[Any, ...]]:
    """Tables repeat the same few tuples, so each spelling is parsed once for the whole file."""
    *spellings, rest = text.split(")")
    if rest.strip():
        raise Malformed(f"expected a tuple such as (1,2), not {excerpt(rest)!r}")
    known: dict[str, tuple[Any, ...]] = parts.context.memo.setdefault(("tuples", arity), {})
    try:
        return [known[spelling] for spelling in spellings]
    except KeyError:
        cells: dict[str, Any] = parts.context.memo.setdefault("cells", {"*": STAR})
    for spelling in spellings:
        if spelling in known:
            continue
        before, _, inside = spelling.partition("(")
        words = [word.strip() for word in inside.split(",")]
        if before.strip() not in ("", ",", ";"):
            raise Malformed(f"expected a tuple such as (1,2), not {excerpt(spelling)!r}")
        for word in words:
            if word not in cells:
                cells[word] = cell_value(parts, word)
        if len(words) != arity:
            raise Malformed(f"the tuple ({excerpt(inside)}) should have {arity} values")
        known[spelling] = tuple([cells[word] for word in words])
    return [known[spelling] for spelling in spellings]


def _packed(text: str, arity: int) -> bytes:
    """The quick way to read a table."""
    pieces, start = [], 0
    while start < len(text):
        end = text.find(")", start + _PIECE) + 1 or len(text)
        if (piece := integer_rows(text[start:end].encode(), arity, STAR)) is None:
            raise _NotPlain
        pieces.append(piece)
        start = end
    return b"".join(pieces)


def _hybrid_row(parts: Parts, row: list[str], arity: int) -> Expression:
    if len(row) != arity:
        raise Malformed(f"the tuple ({excerpt(','.join(row))}) should have {arity} values")
    cells = ((("var", column), word) for column, word in enumerate(row) if word != "*")
    return all_of(hybrid_cell(parts, word, arity).on(column) for column, word in cells)


def hybrid_cell(parts: Parts, word: str, arity: int) -> Condition:
    """Such as ≥3, 2..5, ∁{1,4} or ≠c0+1, where c0 is the value in the first column."""

    def term(text: str) -> Expression:
        if text[0] != "c":
            return parts.integer(text)
        if len(text) > 9 or int(text[1:]) >= arity:
            raise Malformed(f"the table has no column {excerpt(text)}")
        return "var", int(text[1:])

    if compared := _COMPARED.fullmatch("".join(word.split())):
        sign, left, joint, right = compared.groups()
        operand = (
            ("add" if joint == "+" else "sub", term(left), term(right)) if joint else term(left)
        )
        return Condition(_SIGNS[sign], operand)
    members = parts.members(word.removeprefix("∁"))
    if members is None:
        raise Unsupported(f"the table entry {excerpt(word)} is not understood")
    return Condition("among", ~members if word[0] == "∁" else members)
