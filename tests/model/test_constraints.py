"""Each kind's own check, beside an independent reading and XCSP3's SolutionChecker."""

import random
import zlib
from itertools import product

import pytest
import semantics
from cases import CASES, COMBINATIONS, OBJECTIVES, instance, random_instance
from xcsp3 import solution_checker

from maxrpc_plugin import _model
from maxrpc_plugin._model import DEFINED, Conjunction, Constraint, all_of, definition
from maxrpc_plugin.adapters.xcsp3.reader import read


def assignments(model):
    for row in product(*(domain.values for domain in model.domains)):
        solution = dict(zip(model.names, row))
        yield solution, model.assignment(solution)


def sampled(name, thorough):
    """Java takes a second to start."""
    if not thorough and zlib.crc32(name.encode()) % 4:
        pytest.skip("only with --thorough")


def test_every_kind_has_a_case():
    models = [
        read(random_instance(case, seed), "case").model for case in CASES for seed in range(9)
    ]
    constraints = [c for model in models for c in model.constraints]
    constraints += [part for c in constraints if isinstance(c, Conjunction) for part in c.leaves()]
    kinds = {
        kind
        for kind in vars(_model).values()
        if isinstance(kind, type) and issubclass(kind, Constraint)
    }
    missing = {kind.__name__ for kind in kinds - set(map(type, constraints))}
    assert missing - {"Composite", "Constraint", "OnVariables"} == {
        "Matrix",
        "Predicate",
        "WeightedSum",
        "Unknown",
        "Unless",
    }


@pytest.mark.parametrize("case", CASES)
def test_checks_and_definitions_against_an_independent_reading(case, thorough):
    for seed in range(200 if thorough else 60 if case == "intension" else 12):
        text = random_instance(case, seed)
        print(text)
        model, meaning = read(text, "case").model, semantics.Instance(text)
        for c, same in zip(model.constraints, meaning.constraints, strict=True):
            assert {model.names[x] for x in c.variables()} == set(same.scope)
            spelt_out = type(c) in DEFINED and model.intension(all_of(definition(c, model.domains)))
            for solution, values in assignments(model):
                if (verdict := same.verdict(solution)) is not None:
                    assert c.holds(values) == verdict, solution
                    assert not spelt_out or spelt_out.holds(values) == verdict, solution


@pytest.mark.usefixtures("java")
@pytest.mark.parametrize(
    "case", [case for case in CASES if case not in ("hybrid with columns", *COMBINATIONS)]
)
def test_checks_against_the_solution_checker(case, thorough, tmp_path):
    """It has no meta-constraints, and cannot compare columns: see test_relaxations.py."""
    sampled(case, thorough)
    tried = 0
    for seed in range(200):
        text = random_instance(case, seed, tame=True)
        model, by_verdict = read(text, "case").model, {True: [], False: []}
        for solution, values in assignments(model):
            by_verdict[model.violated(values) is None].append(solution)
        if not all(by_verdict.values()):
            continue
        print(text)
        good, bad = (
            random.Random(seed).sample(own, min(len(own), 25)) for own in by_verdict.values()
        )
        assert solution_checker(text, good + bad, tmp_path) == [True] * len(good) + [False] * len(
            bad
        )
        if (tried := tried + 1) == (8 if thorough else 1):
            break
    assert tried


@pytest.mark.usefixtures("java")
@pytest.mark.parametrize("objective", [name for name in OBJECTIVES if name != "lex"])
def test_objectives_against_the_solution_checker(objective, thorough, tmp_path):
    """It has no lex."""
    sampled(objective, thorough)
    text = random_instance([], 0, tame=True, objective=objective)
    model = read(text, "case").model
    solutions, rows = zip(*random.Random(0).choices(list(assignments(model)), k=25))
    assert solution_checker(text, solutions, tmp_path) == list(map(model.objective.value, rows))


@pytest.mark.parametrize(
    ("constraint", "solutions"),
    [
        ("<intension> or(eq(x,0),eq(div(2,x),2)) </intension>", [0, 1]),
        ("<intension> ne(mod(5,x),7) </intension>", [-1, 1, 2]),
        ("<intension> not(eq(mod(5,x),7)) </intension>", [-1, 0, 1, 2]),
        ("<intension> notin(div(2,x),set(1)) </intension>", [-1, 1]),
        ("<intension> ge(pow(2,x),0) </intension>", [0, 1, 2]),
        ("<intension> eq(if(eq(x,0),2,div(2,x)),2) </intension>", [0, 1]),
        ("<intension> and(x,1) </intension>", [-1, 1, 2]),
        ("<allDifferent> div(2,x) 1 </allDifferent>", [-1, 1]),
    ],
)
def test_what_is_undefined_makes_the_nearest_comparison_false(constraint, solutions):
    model = read(instance('<var id="x"> -1..2 </var>', constraint), "case").model
    assert [x for x in range(-1, 3) if not model.violated([x])] == solutions
