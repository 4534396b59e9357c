"""A sum of real numbers that is compared with a constant, as weights that are integers."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from fractions import Fraction
from math import ceil, floor, lcm
from typing import Any, NamedTuple

from .._basics import Deadline, Memo
from .._model import (
    MOST_TO_LIST,
    MOST_WEIGHT,
    Condition,
    Constraint,
    Expression,
    Model,
    Predicate,
    Ranges,
    Sum,
    WeightedSum,
    Weights,
)
from .._model.evaluation import compare
from .._model.weights import Values
from .digits import Digits, TooLong
from .numbers import Exact, exact
from .terms import HANDY, LongSum, Numbers, Split, Term


class Linear(NamedTuple):
    """A sum lies between bounds. Either may be None, and strict ones are not both there."""

    terms: Sequence[tuple[Hashable, Exact]]  # Variables, each with its factor.
    low: Exact | None
    high: Exact | None
    is_strict: bool = False
    margin: Exact = 0  # Within this of a bound, it is not known whether the constraint holds.


def weigh_sum(linear: Linear, values: Values, model: Model | None = None) -> Weights | None:
    """None if the values are too large. With a model, inexact weights may get an expression."""
    terms = _terms(linear, values, model)
    if terms.size > MOST_WEIGHT // 4:
        return None
    weights = _weights(linear, terms)
    if weights.exact or linear.margin or model is None:
        return weights
    with suppress(TooLong):
        return weights._replace(expression=_spelt(linear, Digits(terms, model.domains)))
    return weights


def real_sum(
    model: Model, names: Sequence[Hashable], factors: Sequence[Exact], condition: Condition
) -> Constraint:
    """Taken exactly. All values are finite real numbers."""
    (name, bound), scope = condition, tuple(dict.fromkeys(map(model.find, names)))
    domains, places = [model.domains[x] for x in scope], dict(zip(scope, range(len(scope))))
    scale = lcm(*(number.denominator for number in (*factors, bound)))
    whole = [(int(f * scale), model.find(own)) for f, own in zip(factors, names)]
    limit = int(bound * scale)
    if all(domain.is_integer for domain in domains):
        sizes = {x: max(1, *map(abs, domain.ends)) for x, domain in zip(scope, domains)}
        if abs(limit) + sum(abs(f) * sizes[x] for f, x in whole) < HANDY:
            return Sum([("mul", f, ("var", x)) for f, x in whole], Condition(name, limit))

    def holds(*row: Any) -> bool:
        return compare(name, sum(f * exact(row[places[x]]) for f, x in whole), limit)

    if not scope:
        return Sum([], Condition("eq" if holds() else "ne", 0))
    low, high = None if name in ("lt", "le") else bound, None if name in ("gt", "ge") else bound
    linear = Linear(list(zip(names, factors)), low, high, name in ("lt", "gt"))
    values = {model.names[x]: domain.values for x, domain in zip(scope, domains)}
    weights = weigh_sum(linear, values, model) if all(d.size for d in domains) else None
    if weights and name == "ne":
        weights = _negated(weights, linear, _terms(linear, values, model), model)
    return WeightedSum(scope, holds, weights) if weights else Predicate(scope, holds)


def _negated(weights: Weights, equation: Linear, terms: LongSum, model: Model) -> Weights | None:
    """No sum is ruled out by its bounds."""
    with suppress(TooLong):
        expression = "not", _spelt(equation, Digits(terms, model.domains))
        return Weights(weights.rows, -2 * MOST_WEIGHT, 2 * MOST_WEIGHT, None, expression)
    return None


def _terms(linear: Linear, values: Values, model: Model | None) -> LongSum:
    """One for each variable, in the order in which they first occur."""
    factors: dict[Hashable, Exact] = {}
    for name, factor in linear.terms:
        factors[name] = factors.get(name, 0) + factor
    shared = Memo()

    def term(name: Hashable, factor: Exact) -> Term:
        own, x = values[name], model.find(name) if model else name
        if isinstance(own, Ranges) and len(own) > MOST_TO_LIST:
            return Term(Numbers([factor]), ("var", x), own[0], own[-1])
        if set(map(type, own)) == {int} and max(-(low := min(own)), high := max(own)) < HANDY:
            return Term(Numbers([factor]), ("var", x), low, high)
        key = model.domains[model.find(name)] if model else name
        exactly = shared(key, lambda: list(map(exact, own)))
        numbers = shared((key, factor), lambda: Numbers(factor * value for value in exactly))
        return Term(numbers, shared(key, lambda: range(len(own))), scope=(x,))

    terms = [term(name, factor) for name, factor in factors.items()]
    return LongSum(terms, Deadline(None))


def _weights(linear: Linear, terms: LongSum) -> Weights:
    """Handy ones if they are exact or if no others are. Long ones are rounded."""
    terms, worth = terms.in_integers()
    split = terms.round_split(worth) if terms.reach > HANDY else None
    handy = split and _in_units(linear, split, worth)
    if handy and (handy.exact or linear.margin or terms.reach > MOST_WEIGHT):
        return handy
    unit = 1 if terms.reach <= MOST_WEIGHT else 4 * terms.reach // MOST_WEIGHT
    return _in_units(linear, terms.split(Fraction(unit)), worth)


def _in_units(linear: Linear, split: Split, worth: Fraction) -> Weights:
    names = dict.fromkeys(name for name, _ in linear.terms)
    rows = {x: t.numbers if t.scope else t.numbers[0] for x, t in zip(names, split.rounded.terms)}
    least, most = (end * worth / split.unit.denominator for end in split.errors.ends)

    def bounds(above: Exact, below: Exact, is_strict: bool) -> tuple[int | None, int | None]:
        """Given what to add to the low bound and to the high one."""
        unit, low, high = worth * split.unit, linear.low, linear.high
        return (
            None if low is None else -_at_most(-(low + above) / unit, is_strict),
            None if high is None else _at_most((high + below) / unit, is_strict),
        )

    margin, is_strict = linear.margin, linear.is_strict
    outer = bounds(-most - margin, -least + margin, is_strict and not margin)
    sure = bounds(-least + margin, -most - margin, is_strict or bool(margin))
    return Weights.within(rows, split.rounded.ends, outer, sure)


def _at_most(limit: Fraction, is_strict: bool) -> int:
    return ceil(limit) - 1 if is_strict else floor(limit)


def _spelt(linear: Linear, digits: Digits) -> Expression:
    _, low, high, is_strict, _ = linear
    if low is not None and low == high:
        return digits.equal_to(Fraction(low))
    return (
        "and",
        1 if low is None else digits.at_least(Fraction(low), is_strict),
        1 if high is None else digits.at_most(Fraction(high), is_strict),
    )
