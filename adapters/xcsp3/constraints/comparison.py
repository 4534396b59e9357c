"""allDifferent, allEqual, ordered and lex."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise

from maxrpc_plugin._views.different import AllDifferent, Operand, linking_pairs

from ..errors import Unsupported
from ..expression import Expression, all_of, among, any_of
from ..node import Node

_MOST_LEX_POSITIONS = 12


def all_different(node: Node) -> None:
    if len(node.parts("list")) > 1:
        lists = [node.operands(part) for part in node.parts("list")]
        node.same_length(*lists)
        node.afford(len(lists) ** 2 * len(lists[0]))
        for xs, ys in combinations(lists, 2):
            node.require(any_of(("ne", x, y) for x, y in zip(xs, ys)))
        return
    exceptions = node.integers("except") if node.has("except") else []
    for line in _lines(node) if node.has("matrix") else [node.operands("list")]:
        differ(node, line, exceptions)


def differ(node: Node, items: Sequence[Expression], exceptions: Sequence[int] = ()) -> None:
    """Items on one variable make a clique. Any other is compared with each item in turn."""
    operands, simple, other = [], list[Expression](), list[Expression]()
    for item in items:
        node.context.lowering.check_symbols(item, may_be_symbol=True)
        operand = _operand(node, item)
        (other if operand is None else simple).append(item)
        if operand is not None:
            operands.append(operand)
    if len(operands) > 1:
        node.views.append(AllDifferent(operands, exceptions))
    pieces = (
        any_of([("ne", x, y), among(x, exceptions)][: 1 + bool(exceptions)])
        for place, x in enumerate(other)
        for y in simple + other[place + 1 :]
    )
    if other:
        node.require_pieces(len(other) * (len(simple) + len(other) // 2), pieces)


def _operand(node: Node, item: Expression) -> Operand | None:
    match item:
        case ("var", x):
            return Operand(x)
        case ("add", ("var", x), int(offset)) | ("add", int(offset), ("var", x)):
            return Operand(x, None, offset)
        case ("sub", ("var", x), int(offset)):
            return Operand(x, None, -offset)
    rule, scope = node.context.lowering.rule(item)
    if len(scope) != 1 or (domain := node.domain(scope[0])).is_vast or not domain.size:
        return None
    return None if rule.weights([domain]) is None else Operand(scope[0], rule.image)


def _lines(node: Node) -> list[list[Expression]]:
    rows = node.matrix("matrix")
    return [*rows, *map(list, zip(*rows))]


def all_equal(node: Node) -> None:
    for x, y in linking_pairs(node.operands("list")):
        node.require(("eq", x, y))


def ordered(node: Node) -> None:
    pairs, order = list(pairwise(node.operands("list"))), node.order()
    if node.has("lengths"):
        lengths = node.operands("lengths")
        if len(lengths) != len(pairs):
            raise Unsupported("it does not have one length for each pair")
        pairs = [(("add", x, length), y) for (x, y), length in zip(pairs, lengths)]
    for x, y in pairs:
        node.require((order, x, y))


def lex(node: Node) -> None:
    order = node.order()
    if node.has("matrix"):
        rows = node.matrix("matrix")
        pairs = [*pairwise(rows), *pairwise(map(list, zip(*rows)))]
    else:
        pairs = list(pairwise([node.operands(part) for part in node.parts("list")]))
    for xs, ys in pairs:
        node.same_length(xs, ys)
        # One case for each place where the two can first differ. Far places rarely matter.
        places = list(zip(xs, ys))[:_MOST_LEX_POSITIONS]
        same = [("eq", x, y) for x, y in places]
        cases = [all_of([*same[:p], (order[0] + "t", x, y)]) for p, (x, y) in enumerate(places)]
        if order[1] == "e" or len(places) < len(xs):
            cases.append(all_of(same))
        node.whole &= len(places) == len(xs)
        node.require(any_of(cases))
