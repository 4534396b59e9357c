"""One harness holds every propagator to brute force, by way of the constraints that use it.

Enumerating all solutions backtracks through every node, so it tests what propagators restore too.
"""

import random
import re
from itertools import combinations, product

import pytest
from cases import CASES, OBJECTIVES, instance, listed, random_instance, tag
from regimes import in_each_regime
from xcsp3 import brute_force

from maxrpc_plugin._basics import Options
from maxrpc_plugin._compile import partition
from maxrpc_plugin._engines import _native
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read

LEVELS = ["auto", "ac", "lmaxrpc", "maxrpc", "smaxrpc"]


def search(text, **options):
    return SearchRun(read(text, "case").model, Options(**options).for_search())


def check_solutions(text, **options):
    print(text, options)
    expected = brute_force(text)
    assert sorted(search(text, **options).solutions(), key=str) == sorted(expected, key=str)
    answer = search(text, **options).count().answer()
    assert (answer.solutions, answer.complete) == (len(expected), True)


def check_optimum(text, **options):
    print(text, options)
    model = read(text, "case").model
    costs = {model.objective.value(model.assignment(s)) for s in brute_force(text)} - {None}
    best = (max if model.objective.maximize else min)(costs, default=None)
    answer = search(text, **options).first().answer()
    assert (answer.status, answer.objective) == ("optimal" if costs else "unsat", best)
    assert not costs or model.objective.value(model.assignment(answer.solution)) == best


def varied(seed):
    return {
        "level": LEVELS[seed % 5],
        "search": "plain" if seed % 3 == 0 else "default",
        "seed": seed,
    }


@pytest.mark.parametrize("case", CASES)
def test_each_constraint(case, monkeypatch, thorough):
    seeds = (15 if thorough else 1) * (40 if case == "intension" else 10)
    for regime in in_each_regime(monkeypatch):
        for seed in range(seeds):
            options = varied(seed) if regime in ("as usual", "vast ranges") else {"seed": seed}
            check_solutions(random_instance(case, seed), **options)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_objective(objective, monkeypatch, thorough):
    for _ in in_each_regime(monkeypatch):
        for seed in range(100 if thorough else 10):
            case = random.Random(f"{objective} {seed}").choice(
                [c for c in CASES if c != "symbolic"]
            )
            check_optimum(
                random_instance([] if seed < 2 else case, seed, objective=objective), **varied(seed)
            )


@pytest.mark.parametrize("first", range(0, 120, 20))
def test_constraints_that_share_variables(first, monkeypatch, thorough):
    mixable = [case for case in CASES if not re.search("symbolic|binPacking|all values", case)]
    for _ in in_each_regime(monkeypatch):
        for seed in range(20 * first, 20 * first + 400) if thorough else range(first, first + 20):
            check_solutions(
                random_instance(random.Random(seed).sample(mixable, 2), seed), **varied(seed)
            )


@pytest.mark.parametrize("options", [{"engine": "python"}, {"workers": 2}], ids=str)
def test_other_ways_to_search(options):
    for seed, case in enumerate(CASES):
        check_solutions(random_instance(case, 3), **options)
        if case != "symbolic":
            check_optimum(
                random_instance(case, 3, objective=["sum", "maximum"][seed % 2]), **options
            )


def test_the_harness_reaches_every_propagator_and_never_calls_python(monkeypatch):
    kinds = set()
    for _ in in_each_regime(monkeypatch):
        for case, seed in product(CASES, range(6)):
            if compiled := search(random_instance(case, seed))._attempts.compiled:
                kinds.update(compiled.code.kinds)
                assert not compiled.predicates.asked
    # Only strings become formulas, and the tests of strings hold those to Python itself.
    # Only conflicts and repairs have guards, and tests/questions tries one on each constraint.
    # Only objectives have cost networks, which test_cost_networks.py holds to brute force.
    assert kinds == set(_native.signatures()) - {"formula", "guarded", "cost network"}


WIDE = '<array id="t" size="[3]"> -2000000000..2000000000 </array> <var id="i"> 0..2 </var>'


TOP = "max(t[0],t[1],t[2])"


def table(scope, kind, rows):
    return listed("extension", [scope], tag(kind, rows))


@pytest.mark.parametrize(
    ("constraint", "cost", "best"),
    [
        ("<intension> ge(mul(t[0],t[0]),1000000000001) </intension>", "abs(t[0])", 1000001),
        ("<intension> eq(div(t[0],-1000),1234567) </intension>", "t[0]", -1234567999),
        ("<intension> and(eq(mod(t[0],1000),-7),gt(t[0],-5000000)) </intension>", "t[0]", -4999007),
        ("<allDifferent> t[] </allDifferent>", TOP, -1999999998),
        ("<element><list>t[]</list><index>i</index><value>77</value></element>", TOP, 77),
        (table("t[]", "supports", "(5,*,1)(*,9,3)"), "max(t[0],t[1])", 5),
        (table("t[0] i", "conflicts", "(-2000000000,*)"), "t[0]", -1999999999),
        (
            "<noOverlap><origins>t[]</origins><lengths>5000000 7000000 9</lengths></noOverlap>",
            TOP,
            -1994999991,
        ),
        (
            "<count><list>t[]</list><values>123456789</values><condition>(ge,2)</condition></count>",
            "max(t[0],t[1])",
            123456789,
        ),
    ],
)
def test_ranges_of_billions(constraint, cost, best):
    text = instance(WIDE, constraint, f"<objectives><minimize> {cost} </minimize></objectives>")
    answer = search(text, node_limit=100_000).first().answer()
    assert (answer.status, answer.objective) == ("optimal", best)


def test_distances_that_are_too_many_for_a_table_differ():
    distances = [f"dist(x[{i}],x[{j}])" for i, j in combinations(range(4), 2)]
    differ = "".join(tag("intension", f"ne({a},{b})") for a, b in combinations(distances, 2))
    short = "<sum><list>x[]</list><condition>(le,11)</condition></sum>"
    text = instance('<array id="x" size="[4]"> 0..100 </array>', differ + short)
    rulers = [
        marks
        for marks in product(range(12), repeat=4)
        if sum(marks) <= 11 and len({abs(a - b) for a, b in combinations(marks, 2)}) == 6
    ]
    assert sorted(tuple(found.values()) for found in search(text).solutions()) == rulers
    assert len(rulers) > 24


@pytest.mark.parametrize(
    ("variables", "constraints", "count"),
    [
        (  # The difference x - y, and the truth of x = y.
            '<var id="x">0..200</var> <var id="y">0..200</var> <var id="z">198..200</var>',
            [tag("intension", "or(eq(x,y),gt(dist(x,y),z))")],
            611,
        ),
        (  # The images 0, 1 and 4, and the truth of 1 <= variable 0 <= 4.
            '<array id="x" size="[3]">1..9</array> <var id="i">0..2</var>',
            [
                tag("intension", "or(le(x[0],4),lt(x[1],x[2]))"),
                listed("sum", ["x[1]", "x[2]", "sqr(i)"], tag("condition", "(le,9)")),
            ],
            456,
        ),
    ],
)
def test_different_things_with_equal_keys_are_not_shared(variables, constraints, count):
    for ordered in (constraints, constraints[::-1]):
        assert search(instance(variables, "".join(ordered))).count().answer().solutions == count


@pytest.mark.parametrize("seed", range(4))
def test_a_function_of_many_values_follows_their_losses(seed, monkeypatch):
    monkeypatch.setattr(partition.EdgeChoice, "__call__", lambda *_: False)
    rng = random.Random(seed)
    images = [rng.randrange(150) for _ in range(200)]
    variables = '<array id="x" size="[2]">0..199</array> <array id="y" size="[2]">0..149</array>'
    picks = (
        listed("element", images, tag("index", f"x[{i}]"), tag("value", f"y[{i}]")) for i in (0, 1)
    )
    rest = tag("intension", "lt(y[0],y[1])") + tag("intension", "eq(add(x[0],x[1]),199)")
    text = instance(variables, "".join(picks) + rest)
    expected = sum(images[a] < images[199 - a] for a in range(200))
    assert search(text, seed=seed).count().answer().solutions == expected
