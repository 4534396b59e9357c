"""Sums between bounds. Counts, knapsacks, bin loads and products come down to these."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from math import prod
from typing import Any, NamedTuple

from ..._basics import Array, bitsets, np
from ..._engines.relation import Edges
from ..._model import INFINITY, Domain, Ranges
from ..workspace import Workspace
from .base import View, add_derived, fits, live_relation, pair_effort

# The weight of each combination of values, one axis for each domain; None if any is in doubt.
Weigher = Callable[[Sequence[Domain]], Any]
MOST_WEIGHT = 2**60
_MOST_CELLS_IN_A_TERM = 2**16


class Term(NamedTuple):
    """An integer variable times a coefficient, or any function of a few variables."""

    scope: tuple[int, ...]
    weight: int | Weigher


class _Reach(NamedTuple):
    """What a term can still add to the sum."""

    least: int
    most: int
    live: Array | None  # The weights of the live values, unless the term has a coefficient.


class Linear(View):
    """low <= the sum of the terms <= high, where None is no bound."""

    __slots__ = ("_high", "_low", "_terms")

    def __init__(self, terms: Sequence[Term], low: int | None, high: int | None) -> None:
        self.scope = tuple(dict.fromkeys(x for term in terms for x in term.scope))
        self._terms, self._low, self._high = terms, low, high

    def narrow(self, work: Workspace, owner: int) -> bool:
        reaches = self._reaches(work)
        if reaches is None:
            return False
        rise, fall = self._slack(reaches)
        if min(rise, fall) < 0:
            work.fail(owner)
        # Terms may share variables, so every mask is worked out before any is applied.
        masks = []
        for term, (least, most, live) in zip(self._terms, reaches):
            low, high = max(least, most - fall), min(most, least + rise)
            if live is not None and (low, high) != (least, most):
                masks += _supported(work, term.scope, (low <= live) & (live <= high))
        for term, (least, most, _) in zip(self._terms, reaches):
            if isinstance(term.weight, int) and most - least > min(rise, fall):
                work.spend(15)
                low, high, factor = max(least, most - fall), min(most, least + rise), term.weight
                if factor < 0:
                    low, high, factor = -high, -low, -factor
                work.restrict(term.scope[0], Ranges([(-(-low // factor), high // factor)]), owner)
        for x, mask in masks:
            work.keep(x, mask, owner)
        return True

    def link(self, work: Workspace, owner: int, edges: Edges) -> None:
        reaches = self._reaches(work)
        if reaches is None:
            return
        rise, fall = self._slack(reaches)
        widest = max((reach.most - reach.least for reach in reaches), default=0)
        if 2 * widest <= min(rise, fall) or any(max(-a, b) > MOST_WEIGHT for a, b, _ in reaches):
            return
        stop = work.effort_left - work.share
        # Terms with the same weights on the same values have the same relations.
        groups: dict[Hashable, tuple[Term, _Reach, list[int]]] = {}
        for term, reach in zip(self._terms, reaches):
            x, *others = term.scope
            if reach.least == reach.most or x in work.unlisted:
                continue
            if not others:
                kind = term.weight, work.domains[x], work.mask(x)
                groups.setdefault(kind, (term, reach, []))[2].append(x)
            elif len(others) == 1 and reach.live is not None and work.effort_left > stop:
                allowed = _within(reach.live - reach.least, reach.most - reach.least, rise, fall)
                relation = live_relation(work, x, others[0], allowed)
                add_derived(work, edges, relation, x, others[0], owner)

        ranked = sorted(groups.items(), key=lambda group: group[1][1].least - group[1][1].most)
        for place, (key, (term, reach, xs)) in enumerate(ranked):
            for other_key, (other_term, other, ys) in ranked[place:]:
                span = reach.most - reach.least + other.most - other.least
                if span <= min(rise, fall) or work.effort_left < stop:
                    break
                count = len(xs) * (len(xs) - 1) // 2 if xs is ys else len(xs) * len(ys)
                if not count or count + pair_effort(work, xs[0], ys[0]) > work.share:
                    continue
                both = key, other_key, min(rise, span), min(fall, span)
                if both not in work.cache:
                    rises = _rises(work, term, reach)[:, None] + _rises(work, other_term, other)
                    allowed = _within(rises, span, rise, fall)
                    work.cache[both] = live_relation(work, xs[0], ys[0], allowed)
                work.spend(5)
                if work.cache[both] is not None and fits(work, count, work.cache[both]):
                    edges.add_all(work.cache[both], xs, None if xs is ys else ys, owner)

    def _slack(self, reaches: Sequence[_Reach]) -> tuple[int, int]:
        """How far the sum may rise above its least, and fall below its most."""
        least, most = sum(reach.least for reach in reaches), sum(reach.most for reach in reaches)
        return (
            (most if self._high is None else self._high) - least,
            most - (least if self._low is None else self._low),
        )

    def _reaches(self, work: Workspace) -> list[_Reach] | None:
        work.spend(10 + 3 * len(self._terms))
        reaches = []
        for scope, weight in self._terms:
            if isinstance(weight, int):
                low, high = work.bounds(scope[0])
                ends = (low * weight, high * weight)
                reaches.append(_Reach(min(ends), max(ends), None))
                continue
            if any(x in work.unlisted for x in scope):
                return None
            key = weight, *((work.domains[x], work.mask(x)) for x in scope)
            if key not in work.cache:
                work.cache[key] = _weigh(work, scope, weight)
            if work.cache[key] is None:
                return None
            reaches.append(work.cache[key])
        return reaches


def _weigh(work: Workspace, scope: Sequence[int], weigher: Weigher) -> _Reach | None:
    domains = [work.domains[x] for x in scope]
    cells = prod(domain.size for domain in domains)
    if len(scope) > 1 and (cells > _MOST_CELLS_IN_A_TERM or len(scope) > 16):
        return None
    work.spend(60 + cells / 20)
    weights = weigher(domains)
    if weights is None:
        return None
    live = np.asarray(weights, np.int64)[np.ix_(*map(work.flags, scope))]
    least, most = int(live.min()), int(live.max())
    return _Reach(least, most, live) if max(-least, most) <= MOST_WEIGHT else None


def _rises(work: Workspace, term: Term, reach: _Reach) -> Array:
    """How far each live value of a term on one variable lies above the term's least."""
    if reach.live is not None:
        return reach.live - reach.least
    (x,) = term.scope
    assert isinstance(term.weight, int)
    rises: Array = work.domains[x].numbers[work.flags(x)] * term.weight - reach.least
    return rises


def _within(rises: Array, span: int, rise: int, fall: int) -> Array:
    allowed: Array = (rises <= min(rise, INFINITY)) & (rises >= max(span - fall, 0))
    return allowed


def _supported(work: Workspace, scope: Sequence[int], allowed: Array) -> list[tuple[int, int]]:
    work.spend(25 * len(scope) + allowed.size / 50)
    masks = []
    for axis, x in enumerate(scope):
        flags = work.flags(x).copy()
        flags[flags] = np.moveaxis(allowed, axis, 0).reshape(allowed.shape[axis], -1).any(axis=1)
        masks.append((x, bitsets.from_array(flags)))
    return masks
