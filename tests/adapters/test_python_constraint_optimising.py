"""`minimize`, `maximize` and `count_solutions`, held to brute force."""

import math
import random
from fractions import Fraction
from itertools import product

import constraint as host
import pytest

from maxrpc_plugin import LimitReached, MaxRPCError
from maxrpc_plugin._reals import functions as real_functions
from maxrpc_plugin.adapters.python_constraint import (
    count_solutions,
    filter_problem,
    maximize,
    minimize,
    solver_for,
)

NAMES = "abcd"
OBJECTS = ["tea", None, (1, 2), [3], 1, True, 2.5]


class Odd(host.Constraint):
    def __call__(self, variables, domains, assignments, forwardcheck=False):
        return (
            any(x not in assignments for x in variables) or sum(map(assignments.get, variables)) % 2
        )


def random_problem(rng, last=None, has_a_class=False):
    """With its solutions. Only the last variable may have values that are no integers."""
    columns = [rng.sample(range(-4, 6), rng.randint(1, 5)) for _ in "abc"]
    columns.append(last or rng.sample(range(-4, 6), 4))
    factors, most = [rng.randint(-3, 3) for _ in "abc"], rng.randint(-2, 9)
    rules = [
        (
            host.MaxSumConstraint(most, factors),
            "abc",
            lambda *r: sum(map(int.__mul__, r, factors)) <= most,
        ),
        (host.AllDifferentConstraint(), "ab", lambda a, b: a != b),
        (None, "cd", lambda c, d: (c + len(repr(d))) % 3),
        (None, "abd", lambda a, b, d: a < b or repr(d) > "2"),
    ]
    rules = (
        rng.sample(rules, rng.randint(0, 3))
        + [(Odd(), "ac", lambda a, c: (a + c) % 2)] * has_a_class
    )
    problem = host.Problem()
    for name, values in zip(NAMES, columns):
        problem.addVariable(name, values)
    for constraint, scope, test in rules:
        problem.addConstraint(constraint or test, list(scope))
    rows = (dict(zip(NAMES, row)) for row in product(*columns))
    return problem, [s for s in rows if all(test(*map(s.get, scope)) for _, scope, test in rules)]


def exact(number):
    return Fraction(str(number + 0))


def weights(rng):
    choices = [3, -2, 0, 0.1, 0.2, -0.3, 1e-12, 1e17, Fraction(1, 3), rng.random()]
    own = {name: rng.choice(choices) for name in rng.sample(NAMES, rng.randint(0, 4))}
    last = rng.choice([None, [0.1, 0.3, Fraction(2, 3), True]])
    return last, own, lambda s: sum(exact(w) * exact(s[name]) for name, w in own.items())


def text(rng, depth=3):
    if not depth or rng.random() < 0.15:
        return rng.choice([*NAMES, *NAMES, "2", "-3"])
    forms = (
        *("({} + {})", "({} - {})", "({} * {})", "({} // 2 + {} % -3)", "(abs({}) - {} ** 2)"),
        *("min({}, {}, 1)", "max({}, {})", "({} < {} <= 3)", "({} or not {})", "({} and {})"),
        *("({} if a != b else {})", "({} * 0.5 - {} / 4)", "({} // (abs({}) + 1))"),
    )
    return rng.choice(forms).format(text(rng, depth - 1), text(rng, depth - 1))


def expression(rng):
    own = text(rng)
    return rng.choice([None, None, [0.5, 2, -1.25]]), own, lambda s: exact(eval(own, {}, s))


def functions(rng):
    own = []
    for _ in range(rng.randint(1, 4)):
        costs = rng.choice(
            [[0, 1, 7], [True, False], [0.1, 0.1 + 0.2, 0.3], [math.pi, -math.e, 1e-9]]
        )
        scope, salt = rng.choices(NAMES, k=rng.randint(1, 3)), rng.random()
        own.append((lambda *row, c=costs, s=salt: random.Random(f"{row}{s}").choice(c), scope))
    return OBJECTS, own, lambda s: sum(exact(f(*map(s.get, scope))) for f, scope in own)


@pytest.mark.filterwarnings("ignore:.*every solution is listed")
@pytest.mark.parametrize("way", ["search", "a class", "only what occurs", "no tables"])
@pytest.mark.parametrize("form", [weights, expression, functions])
def test_the_best_solution(form, way, monkeypatch, thorough):
    if way == "no tables":
        monkeypatch.setattr(real_functions, "_BYTES_IN_A_CELL", math.inf)
    if way == "only what occurs":
        monkeypatch.setattr(real_functions, "_MOST_PAIRS", 3)
        monkeypatch.setattr(real_functions, "_MOST_CELLS_UNASKED", 0)
        monkeypatch.setattr(real_functions, "_LEAST_SAVING", 1)
    for seed in range(1000 if thorough else 60 if way == "search" else 15):
        rng = random.Random(seed)
        last, objective, cost = form(rng)
        problem, solutions = random_problem(rng, last, way == "a class")
        optimise, pick = rng.choice([(minimize, min), (maximize, max)])
        result, best = optimise(problem, objective), pick(map(cost, solutions), default=None)
        assert (result.status, result.complete) == ("optimal" if solutions else "unsat", True), seed
        if solutions:
            assert (
                repr(result.solution) in map(repr, solutions) and cost(result.solution) == best
            ), seed
            assert result.objective == result.bound == type(result.objective)(best), seed
        if way == "search":
            filtered = filter_problem(problem, "optimal", **{optimise.__name__: objective})
            for name, values in filtered.domains.items():
                wanted = {repr(s[name]) for s in solutions if cost(s) == best}
                assert set(map(repr, values)) == wanted, seed
        assert count_solutions(problem) == len(solutions), seed


def pair(*values):
    problem = host.Problem()
    problem.addVariables("ab", values)
    return problem


def test_the_objective_has_the_type_of_its_numbers():
    forms = {"a": 2}, {"a": 0.1, "b": 0.2}, {"a": Fraction(1, 3)}, "a / 2", [(lambda a: a > 0, "a")]
    results = [repr(maximize(pair(0, 1), own).objective) for own in forms]
    assert results == ["2", "0.3", "Fraction(1, 3)", "0.5", "1"]


def test_a_function_may_raise_where_there_is_no_solution():
    problem = pair(0, 1, 2)
    for objective in ("a / b", [(lambda a, b: a / b, "ab")]):
        problem.addConstraint(lambda b: b, "b")
        assert maximize(problem, objective).solution == {"a": 2, "b": 1}
        with pytest.raises(ZeroDivisionError):
            maximize(pair(0), objective)


def test_an_infinite_cost():
    forbid = [(lambda a, b: math.inf if a <= b else a, "ab")]
    assert minimize(pair(0, 1, 2), forbid).objective == 1
    assert minimize(pair(0), forbid).objective == math.inf
    assert repr(maximize(pair(0, 1, 2), [(*forbid[0], -1)]).objective) == "-1"
    assert minimize(pair(0, 1, 2), [(*forbid[0], 0)]).objective == 0


@pytest.mark.parametrize("seed", range(40))
def test_infinite_costs_of_both_signs_in_ranked_sums(seed):
    rng, problem = random.Random(seed), host.Problem()
    problem.addVariables(NAMES, range(3))
    problem.addConstraint(lambda a, b: a != b, "ab")
    finite = rng.choice([range(-3, 9), [0.1, 0.25, 7.5], [1e-20, math.pi, 1e15], [5]])
    infinite = rng.choice([[math.inf], [-math.inf], [math.inf, -math.inf]])
    sign, share = rng.choice([1, -1]), rng.choice([0.05, 0.3, 0.8])

    def term(names):
        rows = product(range(3), repeat=len(names))
        table = {row: rng.choice(infinite if rng.random() < share else finite) for row in rows}
        return lambda *row: table[row], names

    def value(terms, solution):
        costs = [function(*map(solution.get, names)) for function, names in terms]
        if infinities := [own for own in costs if abs(own) == math.inf]:
            return sign * max(sign * own for own in infinities)
        return sum(Fraction(repr(own)) for own in costs)

    costs = [[term(names) for names in ("a", "ab", "bc", "cd", "abd")] for _ in range(2)]
    best = min([sign * value(own, s) for own in costs] for s in problem.getSolutions())
    solver = solver_for(problem)
    ranked = (solver.minimize if sign > 0 else solver.maximize)(*costs)
    alone = (minimize if sign > 0 else maximize)(problem, costs[0])
    assert [sign * value(own, ranked.solution) for own in costs] == best
    assert ranked.objectives == [float(sign * own) for own in best]
    assert (alone.status, alone.objective, alone.bound) == ("optimal", *ranked.objectives[:1] * 2)


def test_an_infinite_price_leaves_an_assignment_easy():
    rng, problem, size = random.Random(0), host.Problem(), 14
    problem.addVariables(range(size), range(size))
    problem.addConstraint(host.AllDifferentConstraint())
    prices = [[rng.randint(1, 99) for _ in range(size)] for _ in range(size)]

    def best(dear):
        terms = {
            x: {a: dear if (x + a) % 3 == 0 else own for a, own in enumerate(row)}
            for x, row in enumerate(prices)
        }
        result = minimize(problem, terms, node_limit=200_000)
        return result.status, result.objective

    assert best(math.inf) == best(10_000) and best(math.inf)[0] == "optimal"


def test_functions_with_many_combinations_are_tabulated():
    """Halves keep them from being traced."""
    problem = host.Problem()
    problem.addVariables(range(2), range(400))
    problem.addVariables(range(2, 60), range(5))
    apart = [(lambda a, b: abs(a - b - 100.5) * 2, [0, 1])] * 2
    result = minimize(problem, [*apart, dict.fromkeys(range(60), 1)], node_limit=10_000)
    assert (result.status, result.objective) == ("optimal", 102)


@pytest.mark.parametrize("solver", ["maxrpc", "cpsat"])
def test_a_large_function_is_called_only_on_what_occurs_in_solutions(solver):
    pytest.importorskip("ortools") if solver == "cpsat" else None
    problem, calls = host.Problem(), []
    problem.addVariables(range(6), range(30, 0, -1))
    problem.addVariable(6, range(2000))
    problem.addVariables(range(7, 40), range(5))
    for x in range(6):
        problem.addConstraint(lambda a, b: 0 <= b - a <= 1, [x, x + 1])

    def cost(*row):
        calls.append(row)
        return math.hypot(row[0] - 11, row[6] - 14) + (row[3] != 12)

    result = minimize(problem, [(cost, range(7)), dict.fromkeys(range(7, 40), 1)], solver=solver)
    assert (result.status, result.objective) == ("optimal", 0)
    assert len(calls) <= 30 * 2**6 + 1


def test_listing_every_solution_comes_with_a_warning(monkeypatch):
    monkeypatch.setattr(real_functions, "_MOST_TUPLES", 10)
    problem = host.Problem()
    problem.addVariables("abc", range(3))
    cost = [(lambda a, b, c: (a - b) * c / 2, "abc")]
    with pytest.warns(RuntimeWarning, match="too many combinations .* every solution is listed"):
        assert minimize(problem, cost).objective == -2
    assert solver_for(problem).minimize(cost, given={"c": 1}).objective == -1
    problem.addConstraint(Odd(), "ab")
    with pytest.warns(RuntimeWarning, match="a class of your own"):
        assert minimize(problem, cost).objective == -1


@pytest.mark.filterwarnings("ignore:.*every solution is listed")
@pytest.mark.parametrize("has_a_class", [False, True])
def test_a_limit_gives_the_best_so_far_but_no_count(has_a_class):
    rng, problem = random.Random(0), host.Problem()
    problem.addVariables(range(60), [0, 1])
    for _ in range(5):
        problem.addConstraint(host.MaxSumConstraint(1400, [rng.randrange(100) for _ in range(60)]))
    if has_a_class:
        problem.addConstraint(Odd(), [0, 1])
    values = {x: rng.randrange(100) for x in range(60)}
    for limit in ({"node_limit": 300}, {"time_limit": 0}):
        result = maximize(problem, values, **limit)
        assert (result.status, result.complete) == (
            "sat" if "node_limit" in limit else "unknown",
            False,
        )
        with pytest.raises(LimitReached):
            count_solutions(problem, **limit)
    assert all(list(domain) == [0, 1] for domain in problem._variables.values())


def test_counting_does_not_list():
    problem = host.Problem()
    problem.addVariables(range(40), range(5))
    problem.addConstraint(lambda a, b: a < b, [0, 1])
    assert count_solutions(problem) == 10 * 5**38
    assert (count_solutions(host.Problem()), minimize(host.Problem(), {}).status) == (0, "unsat")


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ({"z": 1}, "no variable 'z'"),
        ({"a": "1"}, "the weight of 'a' must be a finite real number"),
        ("a + z", "in the objective 'a . z', there is no variable 'z'"),
        ("a +", "it is no expression"),
        ("__import__('os').getpid()", "is not understood"),
        ("a.real", "is not understood"),
        ("a / 0", "it is no expression"),
        (lambda a: a, "must be a dict of weights"),
        ([lambda a: a], "but it has <function"),
        ([(lambda a: None, "a")], "lambda on a at .* gives None for 1"),
        ([(lambda a: math.nan, "a")], "gives nan"),
    ],
)
def test_a_bad_objective_is_named(objective, message):
    with pytest.raises(MaxRPCError, match=message):
        minimize(pair(1), objective)


def test_bad_options_are_named():
    with pytest.raises(MaxRPCError, match="unknown option 'timeout'"):
        minimize(pair(1), "a", timeout=3)
    with pytest.raises(MaxRPCError, match='only the level "optimal"'):
        filter_problem(pair(1), minimize="a")


@pytest.mark.parametrize("unit", [1, 0.5, 1 / 3, 10**17])
def test_a_sum_on_wide_ranges_is_searched_by_its_bounds(unit):
    problem = host.Problem()
    problem.addVariables("abc", range(100_000))
    problem.addConstraint(host.MaxSumConstraint(99_999 * unit, [unit, 2 * unit, 3 * unit]), "abc")
    result = maximize(problem, {"a": 11, "b": 23, "c": 32}, node_limit=30_000)
    assert (result.status, result.objective) == ("optimal", 23 * 49_999 + 11)


def test_a_series_of_weights_and_one_name():
    pd, problem = pytest.importorskip("pandas"), host.Problem()
    problem.addVariables(["van", "bike"], [1, 2])
    assert maximize(problem, pd.Series({"bike": 5, "van": -1})).objective == 9
    assert maximize(problem, [(abs, "van")]).objective == 2
