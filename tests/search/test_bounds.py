"""Bounds that need no search: energy, assignments, shaving, and remainders on wide ranges."""

import random
from itertools import pairwise, permutations

import classics
import pytest
from cases import instance, tag
from classics import array, minimising, spelt
from xcsp3 import brute_force

from maxrpc_plugin._basics import Options
from maxrpc_plugin._compile.constraints import scheduling
from maxrpc_plugin._engines.kernel import native
from maxrpc_plugin._model import domain
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read

large = pytest.mark.skipif(hasattr(native, "audited"), reason="it is too large for the audit")


def search(text, **options):
    print(text[:3000])
    return SearchRun(read(text, "case").model, Options(**options).for_search())


def resource(lengths, heights, limit):
    parts = tag("origins", "s[]"), tag("lengths", spelt(lengths))
    if limit == 1:
        return tag("noOverlap", *parts)
    return tag("cumulative", *parts, tag("heights", *heights), tag("condition", f"(le,{limit})"))


@large
@pytest.mark.parametrize(("tasks", "limit"), [(150, 1), (230, 1), (260, 3)])
def test_energy_bounds_a_makespan(tasks, limit):
    rng = random.Random(tasks)
    lengths = [rng.randint(1, 9) for _ in range(tasks)]
    ends = (f"add(s[{i}],{own})" for i, own in enumerate(lengths))
    starts = array("s", f"[{tasks}]", 5, 2000 + sum(lengths))
    text = minimising([starts], [resource(lengths, [1] * tasks, limit)], ends, "maximum")
    answer = search(text, node_limit=20 * tasks).first().answer()
    assert answer.bound == 5 - sum(lengths) // -limit


def test_energy_bounds_a_limit():
    lengths, heights = [3, 4, 5, 4, 2, 6], [5, 2, 3, 4, 7, 1]
    variables = array("s", "[6]", 0, 14), tag("var", "0..99", id="most")
    text = minimising(variables, [resource(lengths, heights, "most")], ["most"])
    work = sum(length * height for length, height in zip(lengths, heights))
    assert search(text, node_limit=0).first().answer().bound >= work / 20


@pytest.mark.parametrize("preset", ["MAXRPC_RESTLESS", "MAXRPC_ALWAYS_LEARN"])
@pytest.mark.parametrize("problem", [classics.project, classics.job_shop])
def test_energy_loses_no_optimum(problem, preset, monkeypatch, thorough):
    monkeypatch.setattr(scheduling, "_MOST_TASKS_FOR_EDGE_FINDING", 0)
    monkeypatch.setenv(preset, "1")
    for seed in range(40 if thorough else 4):
        text, optimum = problem(seed, 6)
        answer = search(text, seed=seed).first().answer()
        assert (answer.status, answer.objective) == ("optimal", optimum)


@large
def test_an_assignment_with_ties_and_values_to_spare():
    """Each worker likes the first posts best, and all alike, but for one dislike."""
    workers, posts = 16, 25
    prices = [[post // 2 + (post == w) for post in range(posts)] for w in range(workers)]
    constraints = [tag("allDifferent", "x[]")]
    constraints += (classics.entry(own, f"x[{w}]", f"c[{w}]") for w, own in enumerate(prices))
    variables = array("x", f"[{workers}]", 0, posts - 1), array("c", f"[{workers}]", 0, posts)
    answer = search(minimising(variables, constraints, ["c[]"]), node_limit=10**6).first().answer()
    assert (answer.status, answer.objective) == ("optimal", sum(p // 2 for p in range(workers)))


def path(seed, stops, values, limits, sign):
    """Its cost is that of each step, and each value may occur so often."""
    rng = random.Random(seed)
    far = [[rng.randint(1, 30) * (a != b) for b in range(values)] for a in range(values)]
    if set(limits) == {1}:
        rule = tag("allDifferent", "x[]")
    else:
        occurs = tag("occurs", *(f"0..{own}" for own in limits))
        rule = tag("cardinality", tag("list", "x[]"), tag("values", *range(values)), occurs)
    steps = [classics.entry(far, f"x[{i}] x[{i + 1}]", f"d[{i}]") for i in range(stops - 1)]
    variables = array("x", f"[{stops}]", 0, values - 1), array("d", f"[{stops - 1}]", 0, 30)
    text = minimising(variables, [rule, *steps], ["d[]"])
    return text if sign > 0 else text.replace("minimize", "maximize"), far


def test_each_stop_pays_for_its_cheapest_step():
    text, far = path(0, 12, 12, [1] * 12, 1)
    cheapest = sorted(min(own for own in row if own) for row in far)
    assert search(text, node_limit=0).first().answer().bound >= sum(cheapest[:-1])


def test_that_bound_loses_no_optimum(thorough):
    for seed in range(400 if thorough else 24):
        rng = random.Random(seed)
        values, sign = rng.randint(5, 6), rng.choice([1, -1])
        limits = [rng.choice([0, 1, 1, 2, 3]) if seed % 2 else 1 for _ in range(values)]
        text, far = path(seed, 5, values, limits, sign)
        rows = set(permutations([v for v in range(values) for _ in range(limits[v])], 5))
        costs = [sum(far[a][b] for a, b in pairwise(row)) for row in rows]
        best = min(costs, key=lambda cost: sign * cost, default=None)
        assert search(text, seed=seed).first().answer().objective == best


def arithmetic(formulas, low, high):
    variables = " ".join(tag("var", f"{low}..{high}", id=name) for name in "wxyz")
    return instance(variables, " ".join(tag("intension", own) for own in formulas))


@pytest.mark.parametrize(
    "formulas",
    [
        ["eq(add(w,x),add(mul(4,y),2))", "eq(sub(w,mul(3,x)),mul(4,z))"],
        ["eq(mod(add(w,x),2),1)", "eq(mod(sub(w,x),2),0)"],
        ["eq(mod(w,11),mod(x,11))", "eq(w,add(x,25))"],
        ["ne(mod(w,3),mod(x,3))", "eq(w,add(x,mul(6,y)))", "ge(w,0)", "ge(x,0)"],
        ["eq(mod(w,x),neg(x))"],
        ["ge(mod(w,x),abs(x))"],
    ],
    ids=" ".join,
)
def test_remainders_refute_wide_ranges(formulas):
    answer = search(arithmetic(formulas, -(10**9), 10**9), node_limit=5000).first().answer()
    assert answer.status == "unsat"


def test_a_common_factor_must_divide_the_total():
    formulas = ["eq(sub(mul(w,x),mul(2,mul(w,y))),2200033)"]  # That is 11 times a prime.
    found = search(arithmetic(formulas, -(10**5), 10**5), node_limit=5000).first().answer().solution
    assert found["w"] * (found["x"] - 2 * found["y"]) == 2200033


@pytest.mark.parametrize("presets", [[], ["MAXRPC_ALWAYS_LEARN"]], ids=["plainly", "learning"])
def test_they_lose_no_solution(presets, monkeypatch, thorough):
    """Every range counts as wide here."""
    monkeypatch.setattr(domain, "MOST_TO_LIST", 1)
    monkeypatch.setattr("maxrpc_plugin._compile.partition.EdgeChoice.__call__", lambda *_: False)
    for preset in ("MAXRPC_RESTLESS", *presets):
        monkeypatch.setenv(preset, "1")
    shapes = ["{}", "mul({},{})", "mul(2,{})", "mul(-3,{})", "mod({},3)", "mod({},{})", "div({},2)"]
    for seed in range(1500 if thorough else 30):
        rng = random.Random(seed)
        terms = [rng.choice(shapes).format(*rng.choices("wwxyz", k=2)) for _ in range(6)]
        sums = [f"eq(add({','.join(own)}),{rng.randint(-3, 3)})" for own in (terms[:3], terms[3:])]
        text = arithmetic(sums, -2, 3)
        assert sorted(search(text, seed=seed).solutions(), key=str) == sorted(
            brute_force(text), key=str
        )
