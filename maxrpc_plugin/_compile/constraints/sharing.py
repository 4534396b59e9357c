"""A sum that is stated more than once becomes one variable, so that what bounds it adds up."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from math import gcd
from typing import NamedTuple

from ..._model import INFINITY
from .linear import LEAST_TERMS_TO_SHARE, Affine, LinearCompiler, PostedSum

_Form = tuple[tuple[int, int], ...]  # Variables and factors that have no common divisor.


class _Use(NamedTuple):
    """A posted sum is `scale` times the shared one, plus the rest."""

    posted: PostedSum
    scale: int
    rest: dict[int, int]


def share_sums(compiler: LinearCompiler) -> None:
    taken: set[range] = set()
    for form, all_uses in _repeated(compiler.sums).items():
        uses = [use for use in all_uses if use.posted.place not in taken]
        reach = sum(abs(factor) * compiler.program.reach[x] for x, factor in form)
        if len(uses) > 1 and reach < INFINITY // 4:
            taken.update(use.posted.place for use in uses)
            _share(compiler, dict(form), uses)


def _repeated(sums: list[PostedSum]) -> dict[_Form, list[_Use]]:
    """The last term of a sum may be what the others are compared with, or define."""
    sketched = [(posted, *own) for posted in sums for own in _sketches(posted)]
    counts = Counter(sketch for _, sketch, _ in sketched)
    uses = defaultdict[_Form, list[_Use]](list)
    for posted, sketch, length in sketched:
        if counts[sketch] > 1:
            terms = list(posted.factors.items())
            own = sorted(terms[:length])
            scale = gcd(*(factor for _, factor in own)) * (1 if own[0][1] > 0 else -1)
            form = tuple((x, factor // scale) for x, factor in own)
            uses[form].append(_Use(posted, scale, dict(terms[length:])))
    return uses


def _sketches(posted: PostedSum) -> Iterator[tuple[Hashable, int]]:
    """What is quick to compare of its terms, and of all but the last; and how many those are."""
    variables = tuple(posted.factors)
    for own in (variables, variables[:-1]):
        if len(own) >= LEAST_TERMS_TO_SHARE:
            yield (len(own), sum(own), max(own)), len(own)


def _share(compiler: LinearCompiler, factors: dict[int, int], uses: list[_Use]) -> None:
    program, true = compiler.program, compiler.true
    low, high = compiler.bounds(Affine(factors))
    others = []
    for use in uses:
        program.retract(use.posted.place)
        if use.rest or use.posted.literal != true:
            others.append(use)
            continue
        start, stop = use.posted.low, use.posted.high
        start, stop = (start, stop) if use.scale > 0 else (stop, start)
        low, high = max(low, -(-start // use.scale)), min(high, stop // use.scale)
    if low > high:
        compiler.imposed(true, False)
    elif not others:
        compiler.post_sum(true, factors, low, high)
    else:
        total = program.interval(low, high)
        compiler.post_sum(true, {**factors, total: -1}, 0, 0)
        for (_, literal, _, start, stop), scale, rest in others:
            compiler.post_sum(literal, {total: scale, **rest}, start, stop)
