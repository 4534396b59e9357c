"""Arithmetic on wide ranges: nothing creeps, and nothing that the model bounds is refused."""

import random
import re
from itertools import combinations, product

import pytest
from cases import CASES, random_instance
from xcsp3 import brute_force

from maxrpc_plugin._basics import Options, UnsupportedError
from maxrpc_plugin._compile import partition, program
from maxrpc_plugin._compile.constraints import expressions, objective, tabulation
from maxrpc_plugin._compile.preparation import Preparation
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read

WIDE = "0..1000000000000"


def instance(domains, *constraints, goal=""):
    variables = "".join(
        f'<var id="{x}">{own}</var>' for names, own in domains.items() for x in names.split()
    )
    body = "".join(c if c[0] == "<" else f"<intension>{c}</intension>" for c in constraints)
    return (
        f'<instance format="XCSP3" type="{"COP" if goal else "CSP"}"><variables>{variables}'
        f"</variables><constraints>{body}</constraints>"
        f"{goal and f'<objectives>{goal}</objectives>'}</instance>"
    )


def search(text, **options):
    return SearchRun(read(text, "case").model, Options(time_limit=20, **options).for_search())


def work_of(text):
    """The answer, and how many nodes and runs of propagators it took."""
    answer = search(text).first().answer()
    assert answer.complete
    return answer, answer.nodes + sum(answer.statistics["propagations"].values())


def summed(terms, condition, factors=""):
    coeffs = factors and f"<coeffs>{factors}</coeffs>"
    return f"<sum><list>{terms}</list>{coeffs}<condition>({condition})</condition></sum>"


@pytest.fixture
def on_bounds(monkeypatch):
    monkeypatch.setattr(partition.EdgeChoice, "__call__", lambda *_: False)
    monkeypatch.setattr(tabulation.Tabulation, "_scope", lambda *_: [])


@pytest.mark.parametrize(
    "constraints",
    [
        ["lt(x,y)", "lt(y,x)"],
        ["lt(x,y)", "le(y,z)", "le(z,x)"],
        ["lt(mul(2,x),mul(3,y))", "le(mul(3,y),z)", "le(z,mul(2,x))"],
        ["lt(add(x,b),y)", "le(y,add(x,b))"],
        ["eq(z,max(x,y))", "lt(z,x)"],
        ["eq(z,max(x,b))", "lt(x,z)", "gt(x,5)"],
        ["imp(eq(b,0),lt(x,y))", "imp(eq(b,1),lt(z,y))", "le(y,x)", "le(y,z)"],
        ["eq(x,mul(2,y))", "eq(x,add(mul(2,z),1))"],
        ["eq(mod(x,6),1)", "eq(mod(x,4),2)"],
        ["eq(x,y)", "ne(x,y)"],
        ["eq(x,add(y,3))", "eq(y,z)", "ne(sub(x,z),3)"],
        ["le(x,y)", "ge(x,y)", "ne(y,x)"],
        ["<allEqual>x y z</allEqual>", "<allDifferent>x z b</allDifferent>"],
        [summed("x y", "eq,0", "1 -1"), "ne(x,y)"],
        [summed("x y z w", "le,1000000000"), summed("w z y x", "gt,2000000000", "2 2 2 2")],
    ],
    ids=" ".join,
)
def test_what_cannot_hold_is_refuted_at_once(constraints):
    answer, work = work_of(instance({"x y z w": WIDE, "b": "0 1"}, *constraints))
    assert answer.status == "unsat" and work < 3000


def test_remainders_are_joined():
    pairs = (1009, 3), (1013, 5), (997, 7), (12, 10)
    rules = (f"eq(mod(x,{modulus}),{rest})" for modulus, rest in pairs)
    answer, work = work_of(instance({"x": WIDE}, *rules, goal="<minimize>x</minimize>"))
    assert all(answer.objective % modulus == rest for modulus, rest in pairs)
    assert answer.objective < 1009 * 1013 * 997 * 12 and work < 50_000


@pytest.mark.parametrize("square", ["sqr(x)", "mul(x,x)", "pow(x,2)"])
def test_a_square_has_its_roots_taken(square):
    text = instance({"x": "-2000000000..2000000000"}, f"eq({square},{1487654321**2})")
    assert sorted(own["x"] for own in search(text, node_limit=200).solutions()) == [
        -1487654321,
        1487654321,
    ]


def job_shop(horizon):
    rng, jobs = random.Random(3), range(5)
    lengths = {task: rng.randint(1, 9) for task in product(jobs, jobs)}
    routes = [rng.sample(jobs, 5) for _ in jobs]
    rules = [
        f"le(add(s{j}{k},{lengths[j, k]}),{f's{j}{k + 1}' if k < 4 else 'z'})" for j, k in lengths
    ]
    for machine in jobs:
        for (i, k), (j, m) in combinations([(j, routes[j].index(machine)) for j in jobs], 2):
            ends = f"add(s{i}{k},{lengths[i, k]})", f"add(s{j}{m},{lengths[j, m]})"
            rules.append(f"or(le({ends[0]},s{j}{m}),le({ends[1]},s{i}{k}))")
    names = " ".join(["z", *(f"s{j}{k}" for j, k in lengths)])
    return instance({names: f"0..{horizon}"}, *rules, goal="<minimize>z</minimize>")


def test_a_horizon_costs_little():
    (near, _), (far, work) = work_of(job_shop(200)), work_of(job_shop(10**9))
    assert near.objective == far.objective and work < 10**6


@pytest.mark.parametrize("learning", ["", "1"])
def test_breaking_cycles_loses_no_solution(learning, on_bounds, monkeypatch, thorough):
    """The plain search, which lets bounds creep, has the same optimum."""
    monkeypatch.setenv("MAXRPC_RESTLESS", "1")
    monkeypatch.setenv("MAXRPC_ALWAYS_LEARN", learning)
    monkeypatch.setattr(program, "_MOST_VALUES_KEPT_LISTED", 0 if learning else 64)
    shapes = [
        "or(le(add({0},{k}),{1}),le(add({1},{m}),{2}))",
        "or(lt(mul({0},{m}),mul({1},{k})),gt({2},add({0},{k})))",
        "imp(lt({0},{1}),eq({2},max({0},add({1},{k}))))",
        "eq(mod({0},{m}),mod({1},{k}))",
        "eq(add({0},{k}),mul({1},{m}))",
        "le(min({0},{1}),sub({2},{k}))",
        "ne({0},add({1},{k}))",
    ]
    used = 0
    for seed in range(2000 if thorough else 100):
        rng = random.Random(seed)
        rules = [
            shape.format(*rng.sample("wxyz", 3), k=rng.randint(1, 4), m=rng.randint(2, 5))
            for shape in rng.choices(shapes, k=rng.randint(3, 6))
        ]
        text = instance(
            {"w x y z": "0..60"}, *rules, goal="<maximize>sub(add(x,y),mul(z,2))</maximize>"
        )
        answer = search(text).first().answer()
        assert (
            answer.complete
            and answer.objective == search(text, search="plain").first().answer().objective
        ), text
        used += "creep" in answer.statistics["propagations"]
    assert used > 30


def test_equal_variables_and_shared_sums_against_brute_force(on_bounds, thorough):
    for seed in range(1000 if thorough else 80):
        rng, rules = random.Random(seed), []
        factors = [rng.choice([-2, 1, 1, 3]) for _ in "vwxy"]
        for _ in range(rng.randint(2, 3)):
            scale, operator = rng.choice([1, 1, 2, -1]), rng.choice(["le", "ge", "ne", "eq"])
            total = ",".join(f"mul({x},{scale * factor})" for x, factor in zip("vwxy", factors))
            rule = f"{operator}(add({total}),{rng.choice(['z', scale * rng.randint(0, 8)])})"
            rules.append(rng.choice([rule, rule, f"or({rule},eq(z,1))"]))
        for a, b in (rng.sample("vwxyz", 2) for _ in range(seed % 3)):
            rules.append(f"{rng.choice(['eq', 'eq', 'le'])}({a},add({b},{rng.randint(-1, 1)}))")
        text = instance({"v w x": "0..3", "y z": "-1 0 2 3"}, *rules)
        assert sorted(search(text).solutions(), key=str) == sorted(brute_force(text), key=str), text


def test_equal_variables_in_every_kind_of_constraint(on_bounds, thorough):
    merged = 0
    for case, seed in product(CASES, range(20 if thorough else 1)):
        rng, text = random.Random(seed), random_instance(case, seed)
        if len(names := re.findall(r'<var id="(\w+)">', text)) > 1:
            x, y = rng.sample(names, 2)
            rule = f"<intension>eq({x},add({y},{rng.randint(-1, 1)}))</intension>"
            text, merged = text.replace("</constraints>", f"{rule}</constraints>"), merged + 1
            found = sorted(search(text).solutions(), key=str)
            assert found == sorted(brute_force(text), key=str), text
    assert merged > 50


def test_a_sum_that_is_also_the_objective_needs_no_proof():
    names = " ".join(f"x{i}" for i in range(60))
    text = instance(
        {names: "0 1"}, summed(names, "le,30"), goal=f'<maximize type="sum">{names}</maximize>'
    )
    answer, work = work_of(text)
    assert answer.objective == 30 and work < 5000


@pytest.mark.parametrize(
    ("rules", "holds"),
    [
        (
            ["eq(mul(x,y,z,w),210)", "lt(x,y)", "lt(y,z)", "lt(z,w)"],
            lambda x, y, z, w: x * y * z * w == 210,
        ),
        (["eq(add(pow(x,3),pow(y,3)),1729)", "gt(x,1)"], lambda x, y, **_: x**3 + y**3 == 1729),
        (["eq(pow(x,y),177147)", "gt(y,1)"], lambda x, y, **_: (x, y) == (3, 11)),
        (["le(mul(x,y,z,w),5)", "gt(min(x,y,z),9000000)"], lambda w, **_: w == 0),
    ],
    ids=["product", "cubes", "power", "zero"],
)
def test_a_product_that_is_compared_may_be_of_any_size(rules, holds):
    assert holds(**work_of(instance({"x y z w": "0..10000000"}, *rules))[0].solution)


def test_a_product_is_bounded_by_the_other_constraints():
    goal = '<maximize type="product">x y z w</maximize>'
    assert (
        work_of(instance({"x y z w": WIDE}, summed("x y z w", "le,20"), goal=goal))[0].objective
        == 625
    )


def test_products_that_may_cancel_are_still_refused():
    with pytest.raises(UnsupportedError, match=r"could pass 2\^62"):
        search(instance({"x y z": WIDE}, "eq(add(pow(x,3),pow(y,3)),pow(z,3))"))


def test_capped_products_against_brute_force(on_bounds, monkeypatch, thorough):
    compile_uncapped = Preparation._compile

    def compile_capped(self, *arguments):
        self._has_overflowed = True
        return compile_uncapped(self, *arguments)

    monkeypatch.setattr(Preparation, "_compile", compile_capped)
    monkeypatch.setattr(expressions, "_MOST_OF_CAPPED_PRODUCTS", 60)
    products = [
        "mul(x,y,z)",
        "sqr(mul(x,y))",
        "pow(x,3)",
        "mul(pow(x,abs(y)),z)",
        "mul(x,y,-7)",
        "add(sqr(x),sqr(y))",
    ]
    for seed, (term, operator) in enumerate(product(products, ["eq", "ne", "lt", "ge"])):
        rule = f"{operator}({term},add(z,{seed % 7 - 3}))"
        text = instance({"x y z": "-5..5"}, f"or({rule},eq(z,1))" if seed % 3 else rule)
        assert sorted(search(text).solutions(), key=str) == sorted(brute_force(text), key=str), text


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize("values_in_a_rank", [1, 30])
def test_lex_objectives_rank_by_rank(sense, values_in_a_rank, monkeypatch):
    monkeypatch.setattr(objective, "_MOST_VALUES_IN_A_RANK", values_in_a_rank)
    for seed in range(15):
        rng = random.Random(seed)
        rules = (
            summed(
                "w x y z",
                f"{own},{rng.randint(0, 9)}",
                " ".join(str(rng.randint(-3, 4)) for _ in "wxyz"),
            )
            for own in ("eq", "le")
        )
        text = instance({"w x y z": "-1..3"}, *rules, goal=f'<{sense} type="lex">w x y z</{sense}>')
        better = min if sense == "minimize" else max
        best = better((tuple(own.values()) for own in brute_force(text)), default=None)
        answer = search(text, workers=1 + seed % 2).first().answer()
        assert (answer.objective, answer.bound, answer.complete) == (best, best, True)
        for nodes in range(1, 6) if best else ():
            bound = search(text, node_limit=nodes).first().answer().bound
            assert better(bound, best) == bound


def test_a_lex_objective_may_have_wide_ranges():
    goal = '<maximize type="lex">x y z</maximize>'
    text = instance({"x y z": WIDE}, summed("x y z", "le,2500000000000"), goal=goal)
    assert work_of(text)[0].objective == (10**12, 10**12, 5 * 10**11)
