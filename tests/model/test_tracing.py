"""A traced function equals the function on every tuple, or else stays a function."""

import itertools
import math
import random
from collections import defaultdict
from functools import partial
from importlib.util import find_spec

import constraint as host
import numpy as np
import pytest
from regimes import REGIMES

from maxrpc_plugin import MaxRPCError, Network, Solver, filter_domains, iter_solutions, solve
from maxrpc_plugin._model import Intension, Model, Predicate, Tracer, value_of
from maxrpc_plugin._model.tracing import tracer
from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, count_solutions, minimize

HAS_CPSAT = find_spec("ortools") is not None
SURROUNDINGS = {
    "ROW": [3, -1, 4, 1, -5, 9, 2],
    "GRID": [[(i * j + i) % 5 for j in range(7)] for i in range(7)],
    "RAGGED": ([1, 2, 3, 4, 5, 6, 7], [0], [2, 2], [5] * 7),
    "PRICE": {v: v * v % 7 for v in range(-9, 40)},
    "PAIRS": {(i, j): i - j for i in range(-3, 7) for j in range(-3, 7)},
    "NEAR": {v: {v - 1, v + 2} for v in range(-9, 40)},
    "ODD": {1, 3, -3},
    "K": 3,
    "twice": lambda v, k=2: k * v,
    "math": math,
}
ON_TWO = "+ - * // % < <= == != > >= and or & | ^".split()  # noqa: SIM905
FORMS = [
    *(f"({{}} {word} {{}})" for word in ON_TWO),
    *"abs({}) (-{}) (~{}) min({},{}) max([{},{},{}]) sum(({},{},{})) int({}) bool({})".split(),  # noqa: SIM905
    *"({}**2) ({}>>1) ({}<<2) ({}&5) ({}|-3) ({}^6) divmod({},3)[1] twice({}) ({}/2)".split(),  # noqa: SIM905
    *"ROW[{}] GRID[{}][{}] RAGGED[{}][{}] PRICE[{}] PAIRS[{},{}]".split(),  # noqa: SIM905
    "PRICE.get({}, 8)",
    "[4, 0, 2][{}]",
    "(not {})",
    "({} if {} else {})",
    "({} < {} <= {})",
    "({} in ODD)",
    "({} not in {{0, 2}})",
    "({} in (1, {}))",
    "({} in range(1, K))",
    "({} in NEAR[{}])",
    "(({}, {}) in PAIRS)",
    "(b != 0 and {} % b)",
    "({} // c if c > 0 else 7)",
    "(ROW[a] if 0 <= a < 7 else {})",
    "all(v > {} for v in (a, b))",
    "any(v == w for v, w in zip(({}, c), ROW))",
    "sum(k * v for k, v in enumerate(({}, b)))",
    "len({{a, b}})",
    "math.prod(({}, {}))",
    "sorted(({}, b))[0]",
]


def random_text(rng, depth):
    if not depth or rng.random() < 0.15:
        return rng.choice(["a", "b", "c", "a", "b", "c", "K", "0", "2", "(-1)", "True"])
    form = rng.choice(FORMS)
    return form.format(*(random_text(rng, depth - 1) for _ in range(3)))


def random_function(seed):
    rng = random.Random(seed)
    pool = [range(4), range(1, 5), range(-3, 3), [5, 0, 2], [30, 1, -7], [2]]
    domains, text = [rng.choice(pool) for _ in "abc"], random_text(rng, rng.randint(1, 3))
    print(seed, text, domains)
    if seed % 2:
        return eval(f"lambda a, b, c: {text}", dict(SURROUNDINGS)), domains
    return eval(f"lambda {', '.join(SURROUNDINGS)}: lambda a, b, c: {text}")(
        **SURROUNDINGS
    ), domains


def model_on(domains):
    model = Model()
    for name, values in enumerate(domains):
        model.declare(name, model.domain(values))
    return model


@pytest.fixture(autouse=True)
def traces_all(monkeypatch):
    monkeypatch.setattr(tracer, "MOST_TUPLES_ASKED", 0)


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::SyntaxWarning")
def test_random_functions(thorough):
    traced, seeds = 0, 30_000 if thorough else 1000
    for seed in range(seeds):
        function, domains = random_function(seed)
        own = Tracer(model_on(domains))
        c, number = own.constraint(Predicate((0, 1, 2), function)), own.number(function, (0, 1, 2))
        traced += isinstance(c, Intension)
        for row in itertools.product(*domains):
            assert isinstance(c, Predicate) or c.holds(row) == bool(function(*row))
            if number:
                assert number[1] <= value_of(number[0], row) == function(*row) <= number[2]
    assert traced > seeds / 2


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::SyntaxWarning")
@pytest.mark.parametrize("regime", REGIMES)
def test_search_and_the_filter_take_what_is_traced(regime, monkeypatch, thorough):
    for change in REGIMES[regime]:
        monkeypatch.setattr(*change)
    for number in range(1200 if thorough else 30):
        seed = number + 10_000 * list(REGIMES).index(regime)
        function, domains = random_function(seed)
        if Tracer(model_on(domains)).number(function, (0, 1, 2)) is None:
            continue
        network, problem = Network(), host.Problem(MaxRPCSolver(level="ac"))
        for name, values in zip("abc", domains):
            network.add_variable(name, values)
            problem.addVariable(name, list(values))
        rows = list(itertools.product(*domains))
        assert minimize(problem, [(function, "abc")]).objective == min(function(*r) for r in rows)
        network.add_predicate("abc", function)
        problem.addConstraint(function, "abc")
        rows = sorted(row for row in rows if function(*row))
        for solutions in (iter_solutions(network), problem.getSolutions()):
            assert sorted(tuple(map(own.get, "abc")) for own in solutions) == rows
        assert count_solutions(problem) == len(rows)
        assert Solver(network).repair().objective == (not rows)
        if HAS_CPSAT and number % 3 == 0:
            assert solve(network, count=True, solver="cpsat").solutions == len(rows)
        left = filter_domains(network).domains
        assert all(value in left[x] for row in rows for x, value in zip("abc", row))


def guarded(a, b):
    try:
        return a // b > 1
    except ZeroDivisionError:
        return True


def with_a_loop(*values):
    total = 0
    for weight, value in zip((3, 2), values):
        if value > 1:
            total += weight * value
    return total <= 7


def endless(a, b):
    while a > 9:
        pass
    return True


def counting():
    calls = 0

    def function(a, b):
        nonlocal calls
        calls += 1
        return a < b

    return function


CALLS, LAZY, ARRAY, ONE = [], defaultdict(int), np.arange(4), 1


@pytest.mark.parametrize(
    "function, is_traced",
    [
        (with_a_loop, True),
        (partial(lambda k, a, b, step: a + step > k * b, 2, step=1), True),
        (lambda *xs: all(p != q for p, q in itertools.combinations(xs, 2)), True),
        (lambda a, b: b > 0 and a % b == 0, True),
        (lambda a, b: a % b == 0, False),
        (lambda a, b: a is ONE, False),
        (lambda a, b: a is None, False),
        (lambda a, b: isinstance(a, int), False),
        (lambda a, b: type(a) == type(1), False),  # noqa: E721, UP003
        (lambda a, b: str(a) < str(b), False),
        (lambda a, b: f"{a}" == "1", False),
        (lambda a, b: a.bit_length() == b, False),
        (lambda a, b: a * 0.5 < b, False),
        (lambda a, b: a * 2**60 < b, False),
        (lambda a, b: CALLS.append(a) or True, False),
        (lambda a, b: LAZY[a] == b, False),
        (lambda a, b: (ARRAY[a] > 0) + (ARRAY[b] > 0) == 2, False),
        (lambda a, b: random.random() < a, False),
        (lambda a, b: undefined, False),  # noqa: F821
        (guarded, False),
        (endless, False),
        (counting(), False),
        (max, True),
    ],
)
def test_what_is_traced(function, is_traced):
    c = Tracer(model_on([range(4)] * 2)).constraint(Predicate((0, 1), function))
    assert isinstance(c, Intension) == is_traced and not CALLS and not LAZY
    for row in itertools.product(range(4), repeat=2) if is_traced else ():
        assert c.holds(row) == bool(function(*row))


def test_a_closure_is_read_at_the_time_of_solving():
    network, limits = Network(), [0]
    network.add_variables("xy", range(10**6))
    network.add_predicate("xy", lambda x, y: x + y == limits[0] and x == 2 * y)
    for limits[0] in (30, 3000):
        assert solve(network).solution["y"] == limits[0] // 3


def test_the_function_itself_checks_the_answer():
    network, limits = Network(), [5]
    network.add_variables("xy", range(100))
    network.add_predicate("xy", lambda x, y: x + y == limits[0])
    solver, limits[0] = Solver(network), 6
    with pytest.raises(MaxRPCError, match="depends on more than its arguments"):
        solver.solve()


def test_an_exception_still_reaches_the_user():
    network = Network()
    network.add_variables("xy", range(70))
    network.add_predicate("xy", lambda x, y: x // y > 99)
    with pytest.raises(ZeroDivisionError):
        next(iter_solutions(network))
