"""Counts, tables and samples, against brute force, closed forms and enumeration."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from cases import CASES, instance, random_instance, tag
from examiner import Examiner
from regimes import REGIMES
from xcsp3 import brute_force, network_of

from maxrpc_plugin import LimitReached, MaxRPCError, Network, Solver, iter_solutions, solve
from maxrpc_plugin._compile import compiled
from maxrpc_plugin._engines.kernel import native
from maxrpc_plugin._questions import sampling
from maxrpc_plugin._search import race, sequential
from maxrpc_plugin.adapters.xcsp3.reader import read

IS_AUDITED = hasattr(native, "audited")


@pytest.fixture
def by_components(monkeypatch):
    """Enumeration would finish these models in its first turn."""
    monkeypatch.setattr(sequential.SequentialSearch, "in_turns", lambda *_: (None for _ in [0]))
    monkeypatch.setattr(race.Race, "_work_due", lambda *_: 10**6)
    monkeypatch.setattr(sampling._Urn, "_listing", lambda *_: iter(()))


def vary(patch, seed):
    rng = random.Random(seed)
    for change in REGIMES[rng.choice(list(REGIMES))]:
        patch.setattr(*change)
    return rng.choice([{}, {}, {"level": "maxrpc"}, {"level": "lmaxrpc"}, {"level": "ac"}])


def take_censuses(solver, domains, solutions, seed, questions):
    examiner = Examiner(solver, domains, solutions, seed)
    for given in [{}, *(examiner.given() for _ in range(questions))]:
        print(seed, given)
        examiner.census(given)


@pytest.mark.parametrize("case", CASES)
def test_each_constraint(case, by_components, monkeypatch, thorough):
    for seed in range(12 if thorough else 1):
        with monkeypatch.context() as patch:
            other = random.Random(f"{case} {seed}").choice(["sum coeffs", "intension", case])
            options, text = vary(patch, f"{case} {seed}"), random_instance([case, other], seed)
            print(text, options)
            model, solutions = (own := read(text, "case")).model, brute_force(text)
            domains = {
                name: list(domain.values) for name, domain in zip(model.names, model.domains)
            }
            take_censuses(Solver(network_of(own), **options), domains, solutions, seed, 3)


def banded(rng, n=10):
    """Constraints on neighbours, and perhaps one on all. Its rests come up again and again."""
    names = [f"x[{i}]" for i in range(n)]

    def some(xs):
        items, k, c = " ".join(xs), rng.randrange(3), rng.randint(1, len(xs) + 1)
        word = rng.choice(["le", "ge", "ne", "eq"])
        listed, condition = tag("list", items), tag("condition", f"({word},{c})")
        moves = "".join(f"(q{q},{v},q{rng.randrange(3)})" for q in range(3) for v in range(3))
        loads = tag("values", 0, 1), tag("occurs", f"{len(xs) // 4}..{c}", f"0..{len(xs) // 2}")
        wide = [
            tag("sum", listed, tag("coeffs", *(rng.randint(-1, 3) for _ in xs)), condition),
            tag("count", listed, tag("values", k), condition),
            tag("cardinality", listed, *loads),
            tag(
                "regular",
                listed,
                tag("transitions", moves),
                tag("start", "q0"),
                tag("final", "q0 q1"),
            ),
            tag("nValues", listed, tag("condition", "(ge,2)")),
            tag("maximum", listed, tag("condition", f"(ge,{k})")),
        ]
        if len(xs) > 4:
            return rng.choice(wide)
        rows = (row for row in product("012", repeat=len(xs)) if rng.random() < 0.8)
        a, b, z = xs[0], xs[1], xs[-1]
        narrow = [
            tag("extension", listed, tag("supports", "".join(f"({','.join(r)})" for r in rows))),
            tag("allDifferent", " ".join(xs[:3])),
            tag("intension", f"or(eq({a},{k}),{word}(mul({b},{z}),{k}))"),
            tag("intension", f"{word}({a},add({z},1))"),
        ]
        return rng.choice(narrow + narrow + wide)

    windows = [names[i : i + 4] for i in range(n - 2) if rng.random() < 0.7]
    scopes = [rng.sample(own, rng.randint(2, len(own))) for own in windows]
    parts = map(some, scopes + [names] * rng.choice([0, 1, 1, 2]))
    return instance(tag("array", "0..2", id="x", size=f"[{n}]"), "\n".join(parts))


def test_models_that_split_and_recur(by_components, monkeypatch, thorough):
    parameters = compiled._parameters

    def with_a_tiny_cache(*arguments):
        own = parameters(*arguments)
        own.most_bytes = 100_000
        return own

    for seed in range(1500 if thorough else 12 if IS_AUDITED else 50):
        with monkeypatch.context() as patch:
            text = banded(random.Random(seed), 8 if IS_AUDITED else 9)
            network = network_of(read(text, "banded"))
            solutions, options = list(iter_solutions(network)), vary(patch, seed)
            if seed % 4 == 0:
                patch.setattr(compiled, "_parameters", with_a_tiny_cache)
            print(text, options)
            assert solve(network, count=True, **options).solutions == len(solutions)
            domains = {name: [0, 1, 2] for name in network.variables}
            take_censuses(Solver(network, **options), domains, solutions, seed, 3)


def pairs(n):
    network = Network()
    network.add_variables(range(2 * n), range(3))
    for i in range(n):
        network.add_predicate([2 * i, 2 * i + 1], lambda a, b: a < b)
    return network


def path(n, values=3):
    network = Network()
    network.add_variables(range(n), range(values))
    for pair in pairwise(range(n)):
        network.add_all_different(pair)
    return network


@pytest.mark.parametrize("workers", [1, 2])
def test_counts_have_any_size(workers):
    assert solve(pairs(100), count=True, workers=workers).solutions == 3**100
    assert Solver(path(300), workers=workers).count(given={5: 0}) == 2**299


@pytest.mark.skipif(IS_AUDITED, reason="the audit would take minutes")
def test_a_deep_count_is_shown_whole():
    result = solve(path(15_000), count=True, memory_limit="100M")
    assert result.solutions == 3 * 2**14_999 and result.solution[0] != result.solution[1]
    assert len(repr(result)) > 4500 and "e+4515 solutions" in result._repr_html_()


def test_a_long_sum_remembers_only_its_total():
    network = Network()
    network.add_variables(range(60), [0, 1])
    network.add_sum(range(60), "<=", 25)
    assert Solver(network).count() == sum(math.comb(60, k) for k in range(26))


def dense(n=13):
    network = Network()
    network.add_variables(range(n), range(n))
    for i, j in combinations(range(n), 2):
        network.add_predicate([i, j], lambda a, b, d=j - i: a != b and abs(a - b) != d)
    return network


@pytest.mark.parametrize("limit", [{"node_limit": 3000}, {"time_limit": 0.2}])
def test_a_limit_leaves_a_lower_bound_and_never_a_sample(limit):
    solver = Solver(dense(16), **limit)
    for question in (solver.count, solver.table, lambda: solver.count(range(12))):
        with pytest.raises(LimitReached) as caught:
            question()
        assert 0 <= caught.value.lower_bound < 14_772_512
    with pytest.raises(LimitReached, match="uniform"):
        solver.sample(1)
    assert solver.count(given={0: 0, 1: 1}, time_limit=60) == 0


def test_each_lower_bound_of_components_is_sure(by_components):
    network = path(40, 4)
    network.add_variables("ab", range(3))
    network.add_all_different("ab")
    results = [solve(network, count=True, node_limit=limit) for limit in range(0, 700, 23)]
    counts = [own.solutions for own in results]
    assert counts == sorted(counts) and len(set(counts)) > 10
    assert all(own.complete == (own.solutions == 6 * 4 * 3**39) for own in results[::5])
    assert counts[-1] == 6 * 4 * 3**39


@pytest.mark.parametrize("arity", [2, 3])
def test_a_predicate_raises_only_if_nothing_else_rules_that_out(arity):
    network = pairs(40)
    network.add_variables("abc", range(3))
    network.add_predicate("abc"[:arity], lambda a, b, c=0: a % b == c)
    network.add_predicate("ba", lambda b, a: b > 0 or a < 0)
    assert (
        solve(network, count=True).solutions
        == Solver(network).count()
        == 3**40 * [15, 6][arity - 2]
    )
    network.add_variable("d", [1, 0, 2])
    network.add_predicate(["d", 0, 79][:arity], lambda d, *rest: 1 / d)
    for count in (lambda: solve(network, count=True), Solver(network).count):
        with pytest.raises(ZeroDivisionError):
            count()


def is_uniform(samples, outcomes):
    """By chi-squared, five deviations out."""
    seen, expected = Counter(tuple(own.values()) for own in samples), len(samples) / len(outcomes)
    statistic = sum((seen[own] - expected) ** 2 / expected for own in outcomes)
    freedom = len(outcomes) - 1
    return set(seen) <= set(outcomes) and statistic < freedom + 5 * math.sqrt(2 * freedom) + 5


@pytest.mark.parametrize("lists", [True, False])
def test_samples_are_uniform(lists, request, thorough):
    if not lists:
        request.getfixturevalue("by_components")
    for seed in range(100 if thorough else 2 if IS_AUDITED else 8):
        network = network_of(read(banded(random.Random(seed), 6), "banded"))
        solver, solutions = Solver(network), list(iter_solutions(network))
        for on in (network.variables, network.variables[1::2]) if solutions else ():
            outcomes = {tuple(map(own.get, on)) for own in solutions}
            samples = solver.sample(12 * len(outcomes), seed, on)
            assert is_uniform(samples, outcomes), seed
            assert samples == solver.sample(len(samples), seed, on)
            assert samples == Solver(network).sample(len(samples), seed, on)


def burst():
    """An address is aligned, and its burst stays in one page. Counting it would take hours."""
    network = Network()
    network.add_variables(["start", "end"], range(2**32))
    network.add_variable("size", [4, 8, 2048])
    network.add_sum({"start": 1, "size": 1, "end": -1}, "==", 0)
    network.add_predicate(["start", "size"], lambda a, n: a & 3 == 0 and a % 4096 + n <= 4096)
    network.add_variables(range(8), range(8))
    network.add_all_different(range(8))
    network.add_variable("data", range(2**40))
    return network


@pytest.mark.skipif(IS_AUDITED, reason="the audit would take minutes")
def test_addresses_are_drawn_by_rejection_and_the_rest_by_counts():
    network = burst()
    samples = Solver(network, time_limit=60).sample(6000)
    sizes = Counter(own["size"] for own in samples)
    assert abs(sizes[2048] / 6000 - 513 / (1024 + 1023 + 513)) < 0.025
    assert is_uniform(
        [{0: own["start"] >> 29, 1: own[3]} for own in samples], [*product(range(8), repeat=2)]
    )
    assert is_uniform([{0: own["data"] >> 38} for own in samples], [(0,), (1,), (2,), (3,)])
    network.add_predicate(["start"], lambda a: bin(a).count("1") % 2)
    solver = Solver(network, time_limit=60)
    assert all(own["start"].bit_count() % 2 for own in solver.sample(50))
    with pytest.raises(MaxRPCError, match="cannot enforce"):
        solver.sample(1, on=["size"])


def test_intervals_with_gaps_and_ranges_that_search_never_sees(by_components):
    network = Network()
    network.add_variables("xyz", range(2000))
    network.add_sum("xy", "<=", 1500)
    solver, given = Solver(network), {"x": {3, 4, 900, 1499, 1800}, "z": {7, 1999}}
    rows = {(x, y, z) for x in given["x"] for y in range(1501 - x) for z in given["z"]}
    assert solver.count() == 2000 * 1501 * 1502 // 2 and solver.count("xz") == 1501 * 2000
    assert solver.count(given=given) == len(rows) and solver.count("x", given=given) == 4
    assert sorted(zip(*solver.table(given=given).values())) == sorted(rows)
    assert is_uniform(solver.sample(800, on="xz", given=given), {(x, z) for x, _, z in rows})
    assert solver.count(given={"x": {3, 5}, "z": 0}) == 1498 + 1496


@pytest.mark.parametrize("splits", [False, True])
def test_a_table_keeps_the_types_of_its_values(splits, request):
    if splits:
        request.getfixturevalue("by_components")
    domains = {
        "int": ([np.int8(100), -7], "int64"),
        "float": ([0.5, 2.0], "float64"),
        "bool": ([True, False], "bool"),
        "text": (["a", "=b"], "object"),
        "pair": ([(1, 2), (3, 4)], "object"),
        "mixed": ([1, 0.5, Fraction(1, 3)], "object"),
        "long": ([2**64, 0], "object"),
    }
    network = Network()
    for name, (values, _) in domains.items():
        network.add_variable(name, values)
    network.add_predicate(["int", "text"], lambda a, b: a > 0 or b == "a")
    solver = Solver(network)
    for table in (solver.table(), solver.table(given={"int": -7, "text": "=b"})):
        assert {x: str(own.dtype) for x, own in table.items()} == {
            x: own[1] for x, own in domains.items()
        }
    rows = zip(*(own.tolist() for own in solver.table().values()))
    assert Counter(rows) == Counter(tuple(own.values()) for own in iter_solutions(network))


def test_bad_questions_and_a_table_that_is_too_large():
    solver = Solver(pairs(30))
    for question, message in [
        (solver.table, "over the memory limit"),
        (lambda: solver.sample(-1), "n must be"),
        (lambda: solver.sample(1, "x"), "seed must be"),
        (lambda: solver.sample(1, given={0: 2}), "no solution to sample"),
        (lambda: solver.count(["nobody"]), "no variable 'nobody'"),
    ]:
        with pytest.raises(MaxRPCError, match=message):
            question()
    assert (solver.count([]), solver.sample(0), len(solver.table([0, 1])[1])) == (1, [], 3)
