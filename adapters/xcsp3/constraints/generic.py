"""intension, extension and instantiation."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from maxrpc_plugin._numpy import Array, np
from maxrpc_plugin._ranges import Ranges
from maxrpc_plugin._views.formula import Formula
from maxrpc_plugin._views.membership import Contradiction, Membership
from maxrpc_plugin._views.rules import TableRule
from maxrpc_plugin._views.table import STAR, Conflicts, Rows, Supports

from ..errors import Malformed, Unsupported, excerpt
from ..expression import Expression, operator_of, parse
from ..node import Node
from ..variables import FIRST_SYMBOL, parse_ranges

_NOT_STRUCTURE = dict.fromkeys(map(ord, "0123456789+-* \t\r\n"))
_BETWEEN_TUPLES = re.compile(r"\)\s*\(")


def intension(node: Node) -> None:
    node.require(parse(node.text("function"), node.context.variables))


def instantiation(node: Node) -> None:
    operands, words = node.operands("list"), node.context.words(node.text("values"))
    node.same_length(operands, words)
    for operand, word in zip(operands, words):
        if word == "*":
            continue
        if isinstance(operand, tuple) and operand[0] == "var":
            node.views.append(Membership(operand[1], Ranges.of([_cell(node, word)])))
        else:
            node.require(("eq", operand, _cell(node, word)))


def extension(node: Node) -> None:
    operands = node.operands("list")
    if not operands or any(operator_of(operand) not in ("", "var") for operand in operands):
        raise Unsupported("its list is empty, or has expressions")
    allowed = not node.has("conflicts")
    text = node.text("supports" if allowed else "conflicts")
    scope = tuple(dict.fromkeys(x[1] for x in operands if isinstance(x, tuple)))
    if len(operands) == 1:
        values = _unary(node, text)
        values = values if allowed else ~values
        if scope:
            node.views.append(Membership(scope[0], values))
        else:
            node.require(("among", operands[0], values))
        return

    pattern = tuple(x if isinstance(x, int) else ("column", scope.index(x[1])) for x in operands)
    memo, key = node.context.memo, (text, allowed, pattern)
    if not scope:
        if bool(len(_array(node, text, pattern, 0))) != allowed:
            node.views.append(Contradiction())
        return
    is_vast = allowed and any(node.domain(x).is_vast for x in scope)
    if (len(scope) > 2 or is_vast) and (Rows, key) not in memo:
        memo[Rows, key] = Rows(_array(node, text, pattern, len(scope)))
    if len(scope) > 2:
        node.views.append((Supports if allowed else Conflicts)(scope, memo[Rows, key]))
        return
    if key not in memo:
        if len(scope) == len(operands):
            rows: Sequence[Sequence[Any]] = _tuples(node, text, len(operands))
        else:
            cells = _array(node, text, pattern, len(scope)).tolist()
            rows = [[TableRule.ANY if cell == STAR else cell for cell in row] for row in cells]
        memo[key] = TableRule(rows, allowed)
    node.views.append(
        Formula(scope, memo[key], [Supports(scope, memo[Rows, key])] if is_vast else ())
    )


def _unary(node: Node, text: str) -> Ranges:
    text = re.sub(r"[()]", " ", text)
    if "*" in text.split():
        return ~Ranges()
    if node.context.variables.symbols and ".." not in text:
        return Ranges.of(_cell(node, word) for word in text.split())
    return parse_ranges(text) & Ranges([(-FIRST_SYMBOL, FIRST_SYMBOL - 1)])


def _cell(node: Node, word: str) -> int:
    variables = node.context.variables
    if re.fullmatch(r"[+-]?\d+", word, re.A):
        return node.integer(word)
    if word in variables.symbols or (variables.symbols and word.isidentifier()):
        return variables.code(word)
    if re.fullmatch(r"[\w+\-*]*|.*[\s()].*", word, re.A | re.S):
        raise Malformed(f"{excerpt(word)!r} is not a value")
    raise Unsupported(f"the table entry {excerpt(word)} is not a plain value")


def _tuples(node: Node, text: str, arity: int) -> list[tuple[Any, ...]]:
    """Tables repeat the same few tuples, so each spelling is parsed once for the whole file."""
    *spellings, rest = text.split(")")
    if rest.strip():
        raise Malformed(f"expected a tuple such as (1,2), not {excerpt(rest)!r}")
    known: dict[str, tuple[Any, ...]] = node.context.memo.setdefault(("tuples", arity), {})
    try:
        return [known[spelling] for spelling in spellings]
    except KeyError:
        cells: dict[str, Any] = node.context.memo.setdefault("cells", {"*": TableRule.ANY})
    for spelling in spellings:
        if spelling in known:
            continue
        before, _, inside = spelling.partition("(")
        words = [word.strip() for word in inside.split(",")]
        if before.strip():
            raise Malformed(f"expected a tuple such as (1,2), not {excerpt(spelling)!r}")
        for word in words:
            if word not in cells:
                cells[word] = _cell(node, word)
        if len(words) != arity:
            raise Malformed(f"the tuple ({excerpt(inside)}) should have {arity} values")
        known[spelling] = tuple([cells[word] for word in words])
    return [known[spelling] for spelling in spellings]


def _array(node: Node, text: str, pattern: Sequence[Expression], columns: int) -> Array:
    """The rows that fit the constants and repeats in `pattern`, with a column for each variable."""
    cells = _plain_array(text, len(pattern))
    if cells is None:
        rows = _tuples(node, text, len(pattern))
        flat = (STAR if cell is TableRule.ANY else cell for row in rows for cell in row)
        cells = np.fromiter(flat, np.int64).reshape(-1, len(pattern))
    if columns == len(pattern):
        return cells
    merged, fits = np.full((len(cells), columns), STAR), np.ones(len(cells), bool)
    for column, place in zip(cells.T, pattern):
        if isinstance(place, int):
            fits &= (column == place) | (column == STAR)
        else:
            so_far = merged[:, place[1]]
            fits &= (column == so_far) | (column == STAR) | (so_far == STAR)
            merged[:, place[1]] = np.maximum(so_far, column)
    kept: Array = merged[fits]
    return kept


def _plain_array(text: str, arity: int) -> Array | None:
    """The quick way, for a well-formed table of short integers and stars."""
    text, shape = text.strip(), "(" + "," * (arity - 1) + ")"
    structure = text.translate(_NOT_STRUCTURE)
    if structure != shape * (len(structure) // len(shape)) or text[:1] + text[-1:] != "()":
        return None
    flat = _BETWEEN_TUPLES.sub(",", text[1:-1]).replace("*", str(STAR)) + ","
    chunks, start = [], 0
    while start < len(flat):
        end = flat.find(",", min(start + 2**20, len(flat) - 1))
        try:
            chunks.append(np.fromiter(map(int, flat[start:end].split(",")), np.int64))
        except (ValueError, OverflowError):
            return None
        start = end + 1
    cells: Array = np.concatenate(chunks).reshape(-1, arity)
    outliers = np.count_nonzero((cells <= -FIRST_SYMBOL) | (cells >= FIRST_SYMBOL))
    return cells if outliers == text.count("*") else None
