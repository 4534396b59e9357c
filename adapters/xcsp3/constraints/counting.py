"""sum, count, nValues and cardinality."""

from __future__ import annotations

from maxrpc_plugin._model import (
    Cardinality,
    Condition,
    Conjunction,
    Constraint,
    Count,
    NValues,
    Sum,
)

from ..parts import Parts


def weighted_sum(parts: Parts) -> Constraint:
    return Sum(parts.terms(), parts.condition())


def count(parts: Parts) -> Constraint:
    items, wanted = (parts.operands(tag, symbolic=True) for tag in ("list", "values"))
    return Count(items, wanted, parts.condition())


def n_values(parts: Parts) -> Constraint:
    return NValues(parts.operands("list", symbolic=True), parts.condition(), parts.exceptions())


def cardinality(parts: Parts) -> Constraint:
    if parts.has("matrix"):
        return _cardinality_of_matrix(parts)
    items, wanted = (parts.operands(tag, symbolic=True) for tag in ("list", "values"))
    occurs = [_occurrences(parts, word) for word in parts.context.words(parts.text("occurs"))]
    parts.same_length(wanted, occurs)
    return Cardinality(items, wanted, occurs, parts.flag("values", "closed", False))


def _cardinality_of_matrix(parts: Parts) -> Constraint:
    rows, wanted = parts.matrix("matrix", symbolic=True), parts.operands("values", symbolic=True)
    closed, constraints = parts.flag("values", "closed", False), list[Constraint]()
    for lines, tag in ((rows, "rowOccurs"), (list(map(list, zip(*rows))), "colOccurs")):
        parts.same_length(lines, counts := parts.matrix(tag))
        parts.same_length(wanted, *counts)
        for line, own in zip(lines, counts):
            constraints.append(Cardinality(line, wanted, [Condition("eq", n) for n in own], closed))
    return Conjunction(constraints)


def _occurrences(parts: Parts, word: str) -> Condition:
    members = parts.members(word)
    return Condition("eq", parts.operand(word)) if members is None else Condition("among", members)
