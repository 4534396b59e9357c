"""A sum that is stated more than once becomes one variable, so that what bounds it adds up."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import gcd
from typing import Any, NamedTuple

from .._model import (
    INFINITY,
    Condition,
    Constraint,
    Count,
    Expression,
    Intension,
    Model,
    Ranges,
    Source,
    Sum,
    WeightedSum,
    interval_of,
    linear,
    operator_of,
    operators_in,
    partial_operands,
    summands,
    total,
    variables_in,
)
from .extension import declare
from .splitting import as_a_sum

_LEAST_TERMS = 4
_NOT_SHARED = {"div", "mod", "pow", "at", "entry"}  # They may have no value, or no known bounds.


class _Use(NamedTuple):
    """A stated sum is `scale` times the shared terms, plus the rest."""

    stated: Expression
    terms: dict[Expression, int]  # With factors that have no common divisor.
    scale: int
    rest: list[Expression]


def share_sums(model: Model) -> Model:
    """It adds a variable for each such sum, which the way back drops."""
    objective, shared = model.objective, model.with_constraints([])
    wholes = [(c.source, _expression_of(c)) for c in model.constraints]
    if objective:
        costs = [total(objective.terms)] if objective.kind == "sum" else objective.terms
        wholes += [(objective.source, cost) for cost in costs]
    sums = [(source, own) for source, whole in wholes if whole for own in _sums_in(whole)]
    stand_ins: dict[int, Expression] = {}  # By the identity of a stated sum.
    for source, all_uses in _repeated(sums):
        uses = [use for use in all_uses if id(use.stated) not in stand_ins]
        if len(uses) > 1 and (x := _variable_for(shared, uses[0].terms, source)):
            for stated, _, scale, rest in uses:
                stand_ins[id(stated)] = total([("mul", scale, x), *rest])
    if not stand_ins:
        return model
    for c, (_, whole) in zip(model.constraints, wholes):
        if whole and any(id(own) in stand_ins for own in _sums_in(whole)):
            shared.add(shared.intension(_replaced(whole, stand_ins)), c.source)
        else:
            shared.constraints.append(c)
    if objective:
        shared.objective = objective._replace(terms=[_replaced(own, stand_ins) for own in costs])
    return shared


def _expression_of(c: Constraint) -> Expression | None:
    """An equivalent of a constraint that may have a long sum."""
    own = as_a_sum(c) if isinstance(c, WeightedSum) else c
    if isinstance(own, Sum):
        return own.condition.on(total(own.terms))
    if isinstance(own, Count) and all(isinstance(value, int) for value in own.wanted):
        if any(partial_operands(own.items)):  # As a test, an undefined item would only be false.
            return None
        members = Ranges.of(value for value in own.wanted if isinstance(value, int))
        return own.condition.on(total([("among", item, members) for item in own.items]))
    return c.expression if isinstance(c, Intension) and len(c.scope) >= _LEAST_TERMS else None


def _sums_in(expression: Any) -> Iterator[Expression]:
    """The outermost long ones."""
    name = operator_of(expression)
    if name in ("add", "sub") and (
        len(expression) > _LEAST_TERMS or len(summands(expression)) >= _LEAST_TERMS
    ):
        yield expression
    elif name not in ("", "var"):
        for operand in expression[1:]:
            yield from _sums_in(operand)


def _repeated(sums: Sequence[tuple[Source, Expression]]) -> Iterator[tuple[Source, list[_Use]]]:
    """The last term of a sum may be what the others are compared with, or define."""
    sketched = [(source, own, _sketches(own)) for source, own in sums] if len(sums) > 1 else []
    counts = Counter(sketch for *_, sketches in sketched for sketch in sketches)
    by_form = defaultdict[frozenset[Any], list[tuple[Source, _Use]]](list)
    for source, stated, sketches in sketched:
        for left_out, sketch in enumerate(sketches):
            if counts[sketch] > 1 and (use := _use(stated, left_out)):
                by_form[frozenset(use.terms.items())].append((source, use))
    return ((own[0][0], [use for _, use in own]) for own in by_form.values() if len(own) > 1)


def _sketches(stated: Expression) -> tuple[int, int]:
    """What is quick to compare of its terms, and of all but the last."""
    parts = [part for _, part in summands(stated) if type(part) is not int]
    return hash(frozenset(parts)), hash(frozenset(parts[:-1]))


def _use(stated: Expression, left_out: int) -> _Use | None:
    factors, constant = linear(stated)
    terms, length = list(factors.items()), len(factors) - left_out
    if length < _LEAST_TERMS or not _NOT_SHARED.isdisjoint(operators_in(stated)):
        return None
    _, first = min(terms[:length], key=lambda term: variables_in([term[0]]))
    scale = gcd(*(factor for _, factor in terms[:length])) * (1 if first > 0 else -1)
    rest: list[Expression] = [("mul", factor, part) for part, factor in terms[length:]]
    return _Use(
        stated, {part: factor // scale for part, factor in terms[:length]}, scale, [*rest, constant]
    )


def _variable_for(
    model: Model, factors: dict[Expression, int], source: Source
) -> Expression | None:
    terms: list[Expression] = [("mul", factor, part) for part, factor in factors.items()]
    ends = [interval_of(term, model.domains) for term in terms]
    if sum(max(-low, high) for low, high in ends) >= INFINITY // 4:
        return None
    low, high = map(sum, zip(*ends))
    x = declare(model, f"sum{len(model.names)}", Ranges([(low, high)]))
    model.add(Sum(terms, Condition("eq", x)), source)
    return x


def _replaced(expression: Any, stand_ins: dict[int, Expression]) -> Any:
    if id(expression) in stand_ins or operator_of(expression) in ("", "var"):
        return stand_ins.get(id(expression), expression)
    return tuple(_replaced(part, stand_ins) for part in expression)
