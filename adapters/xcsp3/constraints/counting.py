"""sum, count, cardinality and clause."""

from __future__ import annotations

from collections.abc import Sequence

from ..expression import Expression, among, any_of, total
from ..node import Node, satisfies


def weighted_sum(node: Node) -> None:
    terms = node.operands("list")
    weighted = scalar_product(node, terms, "coeffs") if node.has("coeffs") else total(terms)
    node.require(satisfies(weighted, node.condition()))


def scalar_product(node: Node, terms: Sequence[Expression], tag: str) -> Expression:
    factors = node.operands(tag)
    node.same_length(terms, factors)
    return total(("mul", factor, term) for factor, term in zip(factors, terms))


def count(node: Node) -> None:
    items, values = node.operands("list"), node.operands("values")
    if len(values) > 1:
        node.afford(len(items) * len(values) // 4)
    node.require(satisfies(total(among(item, values) for item in items), node.condition()))


def cardinality(node: Node) -> None:
    items, values = node.operands("list"), node.operands("values")
    occurs = node.context.words(node.text("occurs"))
    node.same_length(values, occurs)
    node.afford(len(items) * len(values))
    for value, word in zip(values, occurs):
        span = node.ranges(word)
        condition = ("eq", node.operand(word)) if span is None else ("in", span)
        node.require(satisfies(total(("eq", item, value) for item in items), condition))
    if node.flag("values", "closed", False):
        for item in items:
            node.require(among(item, values))
    # Solvers may also take variable values to be different.
    node.whole &= all(isinstance(value, int) for value in values)


def clause(node: Node) -> None:
    node.require(any_of(node.operands("list")))
