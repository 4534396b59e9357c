"""Mid-sized models of all kinds of constraint around a planted solution.

Loose constraints are added until few assignments pass them all, where such models are hardest.
Most kinds want small domains, so they get variables that are functions of the free ones.
"""

import math
import re
from functools import cache
from itertools import accumulate, product
from typing import NamedTuple

import semantics
from cases import CASES, COMBINATIONS, SIMPLE, Dice, instance, listed, tag, tuples

_SAMPLES, _SHARE_OF_THE_KINDS = 24, 0.25
_MOST_BITS = [1] * 19 + [5]  # Now and then a tight one gets in.


class Planted(NamedTuple):
    satisfaction: str
    optimisation: str
    solution: dict
    cost: int


class _Dice(Dice):
    """Its variables are there from the start, and each has a planted value."""

    def __init__(self, seed, size):
        super().__init__(seed, tame=False)
        self.free = {f"h{i}": range(9) for i in range(size)}
        self.core = {f"x{i}": range(self.choice([2, 3, 3, 4, 4, 5, 7])) for i in range(2 * size)}
        self.ranges = self.free | self.core | {"w0": range(40), "w1": range(90), "w2": range(1500)}
        self.ranges |= {f"{name}{i}": range(6) for name in "pq" for i in range(6)}
        self.planted = {name: self.choice(own) for name, own in self.ranges.items()}
        tour = self.sample(range(6), 6)
        for i, j in zip(tour, tour[1:] + tour[:1]):
            self.planted[f"p{i}"], self.planted[f"q{j}"] = j, i

    def var(self, low=-2, high=3):
        near = [name for name, own in self.core.items() if len(own) <= max(2, high + 1)]
        return self.choice(near if high < 3 or self.random() < 0.9 else list(self.ranges))

    def some(self, least, most):
        """Names, and their planted values."""
        names = self.sample(list(self.core), self.randint(least, most))
        return names, [self.planted[name] for name in names]

    def near(self, value):
        """A condition that the value meets."""
        low, high = value - self.randint(0, 2), value + self.randint(0, 2)
        tests = f"(le,{high})", f"(ge,{low})", f"(in,{low}..{high})", f"(ne,{low - 1})"
        return tag("condition", self.choice(tests))


def _pairs(d):
    names = d.sample(list(d.free), 2)
    kept = tuple(map(d.planted.get, names))
    lost = [row for row in product(range(9), repeat=2) if row != kept and d.random() < 0.2]
    return listed("extension", names, tag("conflicts", tuples(lost)))


def _long_sum(d):
    names, values = d.some(6, 14)
    factors = d.ints(len(names), -5, 9)
    total = sum(map(int.__mul__, factors, values))
    return listed("sum", names, tag("coeffs", *factors), d.near(total))


def _loads(d):
    names, values = d.some(8, 14)
    sizes = d.ints(len(names), 1, 5)
    loads = [sum(s for s, value in zip(sizes, values) if value == b) for b in range(7)]
    if d.random() < 0.5:
        return listed(
            "binPacking", names, tag("sizes", *sizes), tag("condition", f"(le,{max(loads)})")
        )
    counts = (f"{max(0, (n := values.count(b)) - 2)}..{n + 1}" for b in range(3))
    return listed("cardinality", names, tag("values", 0, 1, 2), tag("occurs", *counts))


def _long_word(d):
    names, _ = d.some(8, 16)
    moves = [(s, v, d.choice("abcd")) for s in "abcd" for v in range(7) if d.random() < 0.93]
    parts = tag("transitions", tuples(moves)), tag("start", "a"), tag("final", "a", "b", "c")
    return listed("regular", names, *parts)


def _schedule(d):
    """Each task starts at a variable plus a release time."""
    names, _ = d.some(5, 7)
    releases = accumulate(d.ints(len(names), 1, 3))
    parts = (
        tag("origins", *(f"add({name},{release})" for name, release in zip(names, releases))),
        tag("lengths", *d.ints(len(names), 1, 2)),
    )
    if d.random() < 0.5:
        return tag("noOverlap", *parts)
    heights = tag("heights", *d.ints(len(names), 1, 3))
    return tag("cumulative", *parts, heights, tag("condition", "(le,3)"))


def _shifted(d):
    names, _ = d.some(5, 8)
    return tag("allDifferent", *(f"add({name},{2 * i})" for i, name in enumerate(names)))


def _pick(d):
    index, (names, _) = d.choice([*d.core, "p0", "q1"]), d.some(7, 7)
    return listed("element", names, tag("index", index), d.condition(1, 2))


def _extremum(d):
    names, values = d.some(4, 9)
    name, best = d.choice([("minimum", min), ("maximum", max)])
    terms = [f"add({own},{i % 3})" for i, own in enumerate(names)]
    return listed(name, terms, d.near(best(v + i % 3 for i, v in enumerate(values))))


_LONG = [_long_sum, _loads, _long_word, _schedule, _shifted, _pick, _extremum]
_SHORT = [CASES[name] for name in (*SIMPLE, *COMBINATIONS)]


def _frame(d):
    """What ties the other variables to the free ones."""
    for name, own in d.core.items():
        a, b = d.sample(list(d.free), 2)
        terms = [a] if d.random() < 0.7 else [a, b]
        shift = (d.planted[name] - sum(map(d.planted.get, terms))) % len(own)
        rows = [
            (*row, (sum(row) + shift) % len(own)) for row in product(range(9), repeat=len(terms))
        ]
        if d.random() < 0.9:
            yield listed("extension", [*terms, name], tag("supports", tuples(rows)))
        else:
            yield tag("intension", f"eq({name},mod(add({','.join(terms)},{shift}),{len(own)}))")
    for i in range(5):
        tie = d.choice(list(d.free))
        shift = (d.planted[f"p{i}"] - d.planted[tie]) % 2
        yield tag("intension", f"eq(mod(p{i},2),mod(add({tie},{shift}),2))")
    successors, predecessors = ([f"{name}{i}" for i in range(6)] for name in "pq")
    yield tag("circuit", *successors)
    yield tag("channel", tag("list", *successors), tag("list", *predecessors))
    for wide in ("w0", "w1", "w2"):
        names, values = d.some(3, 5)
        total = sum(values) - d.planted[wide]
        terms = tag("coeffs", *[1] * len(names), -1)
        yield listed(
            "sum",
            [*names, wide],
            terms,
            tag("condition", f"(in,{total}..{total + (wide == 'w0')})"),
        )
    if d.random() < 0.5:  # A part that nothing else touches.
        d.ranges |= {"y0": range(201), "y1": range(201)}
        d.planted |= {"y0": 1, "y1": 1}
        yield listed("sum", ["y0", "y1"], tag("condition", "(eq,2)"))


def _bits(d, variables, text):
    """How much it cuts the search space, or None if it rejects the planted solution."""
    constraint = semantics.Constraint(variables, semantics.etree.fromstring(text), "", 1)
    if not constraint.verdict(d.planted):
        return None
    rows = ({x: d.choice(d.ranges[x]) for x in constraint.scope} for _ in range(_SAMPLES))
    return math.log2((_SAMPLES + 1) / (1 + sum(bool(constraint.verdict(row)) for row in rows)))


@cache
def planted_model(seed, size=30):
    d = _Dice(f"planted {seed}", size)
    constraints = list(_frame(d))
    declared = " ".join(tag("var", f"0..{own[-1]}", id=name) for name, own in d.ranges.items())
    variables = semantics.Instance(instance(declared, ""))
    bits = size * math.log2(9)
    while bits > size * math.log2(9) * (1 - _SHARE_OF_THE_KINDS):
        text = d.choice(d.choices([_LONG, _SHORT], [1, 3])[0])(d)
        if "pow" in text and re.search(r"\b[wy]\d", text):  # Search refuses what may overflow.
            continue
        if (own := _bits(d, variables, text)) is not None and own <= d.choice(_MOST_BITS):
            constraints.append(text)
            bits -= own
    constraints += [_pairs(d) for _ in range(int(1.1 * bits / -math.log2(0.8)))]
    names, values = d.some(12, 20)
    factors = d.ints(len(names), -6, 9)
    goal = tag("minimize", tag("list", *names), tag("coeffs", *factors), type="sum")
    loose = constraints[: len(constraints) * 12 // 13]
    return Planted(
        instance(declared, "\n".join(constraints)),
        instance(declared, "\n".join(loose), tag("objectives", goal)),
        d.planted,
        sum(map(int.__mul__, factors, values)),
    )
