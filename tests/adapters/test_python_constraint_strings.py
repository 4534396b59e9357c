"""String constraints, which have Python's meaning whatever they become."""

import random
from itertools import product

import pytest
from constraint import Problem
from problems import bag, only_v2, skip_the_easy_ways

from maxrpc_plugin import MaxRPCError
from maxrpc_plugin._model import Intension, Predicate
from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, filter_problem, with_maxrpc

pytestmark = only_v2


def number(rng, depth):
    if not depth or rng.random() < 0.2:
        return rng.choice([*"abcdabcd", "2", "3", "(-2)", "7", "True"])
    a, b = number(rng, depth - 1), number(rng, depth - 1)
    divisor = rng.choice(["d", "d", "3", "(-4)", "(d * d)"])
    forms = [f"({a} {operator} {b})" for operator in ("+", "-", "*", "or", "and")]
    forms += [f"({a} // {divisor})", f"({a} % {divisor})", f"({a} ** 2)", f"(-{a})"]
    forms += [f"abs({a})", f"min({a}, {b})", f"max({a}, {b})", f"({a} / 2)"]
    return rng.choice([*forms, f"({a} if {truth(rng, depth - 1)} else {b})", truth(rng, 0)])


def truth(rng, depth):
    a, b, c = (number(rng, depth) for _ in range(3))
    first, second = rng.choices(["<", "<=", "==", "!=", ">", ">="], k=2)
    forms = [f"({a} {first} {b})"] * 3 + [f"({a} {first} {b} {second} {c})"]
    forms += [f"({a} in (1, 2, {b}))", f"({a} not in [0, 3])"]
    if depth:
        p, q = truth(rng, depth - 1), truth(rng, depth - 1)
        forms += [f"({p} {operator} {q})" for operator in ("and", "or", "&", "|", "^")]
        forms += [f"(not {p})", a]
    return rng.choice(forms)


def problem_of(domains, texts, solver=None):
    problem = Problem(solver)
    for name, values in domains.items():
        problem.addVariable(name, values)
    problem.addConstraint(texts)
    return problem


def kind_of(text, values=range(-3, 4)):
    problem = problem_of(dict.fromkeys("abc", values), [text])
    return type(filter_problem(problem)._findings.model.constraints[0])


def test_random_strings(monkeypatch, thorough):
    skip_the_easy_ways(monkeypatch, "tabulated")
    native = 0
    for seed in range(3000 if thorough else 150):
        rng = random.Random(seed)
        domains = {name: rng.sample(range(-5, 9), 4) for name in "abc"}
        domains["d"] = rng.sample([-3, -1, 1, 2, 5], 3)
        texts = [truth(rng, 2) for _ in range(rng.randint(1, 2))]
        code = compile(" and ".join(f"({text})" for text in texts), "", "eval")
        rows = (dict(zip(domains, row)) for row in product(*domains.values()))
        try:
            expected = bag(row for row in rows if eval(code, {}, row))
        except TypeError:  # A bitwise operator has met a float.
            continue
        for solver in (MaxRPCSolver(), MaxRPCSolver("maxrpc"), with_maxrpc()):
            assert bag(problem_of(domains, texts, solver).getSolutions()) == expected, texts
        result = filter_problem(problem_of(domains, texts))
        assert bag(result.problem.getSolutions()) == expected, texts
        native += isinstance(result._findings.model.constraints[0], Intension)
    assert native > 50


@pytest.mark.parametrize(
    "text",
    [
        "a % b == c or a",
        "a / 2 == b or c",
        "a < 2.5 or b < c",
        "a is b or c",
        "a == 'x' or b == c",
        "'%s' % a == '1' or b == c",
        "a ** 70 > b or c",
        "2 ** a > b or c",
        "round(a) == b or c",
    ],
)
def test_what_is_not_plain_stays_a_predicate(text, monkeypatch):
    skip_the_easy_ways(monkeypatch, "tabulated")
    assert kind_of(text) is Predicate
    assert kind_of("a % 3 == b or c") is Intension
    assert kind_of("a % 3 == b or c", [0.0, 1.0]) is Predicate


def test_a_string_with_too_many_tuples_to_ask_about():
    domains = {f"x{i}": range(1, 40) for i in range(12)}
    text = " + ".join(f"{i + 1} * x{i}" for i in range(12)) + " + x0 * x1 < 82"
    solutions = problem_of(domains, [text], MaxRPCSolver(node_limit=1000)).getSolutions()
    assert sorted((s["x0"], s["x1"]) for s in solutions) == [(1, 1), (2, 1)]


@pytest.mark.parametrize(("text", "count"), [("a+b+c < 3", 10), ("24 < a+b+c", 10)])
def test_a_strict_sum_is_exact(text, count):
    problem = problem_of(dict.fromkeys("abc", range(10)), [text], MaxRPCSolver())
    result = filter_problem(problem)
    assert result._findings.model.constraints[0].weights.exact and result.values_after == 9
    assert len(problem.getSolutions()) == count


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("b != 0 and a / b > 1", 1),
        ("0 < b < a / b", 1),
        ("(t := a + b) > 2 > t - 2", 2),
        ("sum(v for v in (a, b)) == 4", 1),
        ("a != b != a + 0", 6),
        (" 1 < 2 ", 9),
        ("a < 0.5 # a remark", 3),
    ],
)
def test_the_rest_of_python(text, count):
    for solver in (MaxRPCSolver(), MaxRPCSolver("maxrpc"), with_maxrpc()):
        assert (
            len(problem_of(dict.fromkeys("ab", range(3)), [text], solver).getSolutions()) == count
        )


def test_a_long_sum_of_floats_is_no_predicate():
    domains = {f"x{i}": [0.0, 0.5, 1.5] for i in range(600)}
    text = " + ".join(domains) + " < 1"
    problem = problem_of(domains, [text], MaxRPCSolver(node_limit=10**5))
    assert len(problem.getSolutions()) == 601


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "a + bb < 2",
            "in the constraint 'a . bb < 2', there is no variable 'bb'; did you mean 'b'",
        ),
        ("a = b", "the constraint 'a = b' is no Python expression"),
        ("a) or (b", "is no Python expression"),
        ("a" + " + a" * 99_999, "too long for Python"),
    ],
    ids=["name", "syntax", "brackets", "length"],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(MaxRPCError, match=message):
        problem_of(dict.fromkeys("ab", range(3)), [text], MaxRPCSolver()).getSolution()


def test_strings_that_share_a_sum():
    rules = ["a + b + c + d < x * y", "a + b + c + d > x * x - y"]
    problem = Problem(MaxRPCSolver(level="ac"))
    problem.addVariables("abcdxy", range(5))
    for rule in rules:
        problem.addConstraint(rule)
    rows = (dict(zip("abcdxy", row)) for row in product(range(5), repeat=6))
    test = compile(" and ".join(rules), "rules", "eval")
    assert len(problem.getSolutions()) == sum(eval(test, {}, row) for row in rows)
