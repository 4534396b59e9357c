"""Each relaxation is implied by its constraint, and is equivalent if it claims to be exact."""

from functools import cache
from itertools import islice

import pytest
import semantics
from cases import CASES, COMBINATIONS, instance, random_instance
from checker import check_all
from solvers import as_it_stands
from xcsp3 import filter_instance, output_of

from maxrpc_plugin import MaxRPCError
from maxrpc_plugin._basics import Options
from maxrpc_plugin._filter import deriving
from maxrpc_plugin._model import domain
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.constraints import _READERS
from maxrpc_plugin.adapters.xcsp3.own_block import read_afresh
from maxrpc_plugin.adapters.xcsp3.reader import read


@cache
def reference(text):
    meaning = semantics.Instance(text)
    return meaning, *meaning.solutions()


@pytest.fixture(params=["grids", "fallbacks", "vast ranges"])
def regime(request, monkeypatch):
    """Small cases are made to take the paths that are meant for large ones."""
    if request.param != "grids":
        monkeypatch.setattr(deriving, "_MOST_CELLS_IN_A_GRID", 0)
    if request.param == "vast ranges":
        monkeypatch.setattr(domain, "MOST_TO_LIST", 2)
    return request.param


def test_every_reader_has_a_case():
    texts = "".join(random_instance(case, 0) for case in CASES)
    assert [name for name in _READERS if f"<{name}" not in texts] == []


@pytest.mark.parametrize("case", CASES)
def test_relaxations_against_brute_force(case, regime, thorough):
    used = 0
    for seed in range(400 if thorough else 60 if case == "intension" else 10):
        text = random_instance(case, seed)
        print(text)
        meaning, certain, doubtful = reference(text)
        model = read(text, "case")
        result = filter_instance(model, "smaxrpc" if seed % 4 == 0 else "maxrpc")
        used += not result.ignored
        for solution in certain:
            assert all(value in result.domains[name] for name, value in solution.items())
            places = [
                frame.find(v)
                for frame, v in zip(result._findings.run.work.domains, solution.values())
            ]
            for edges in result._findings.run.edges:
                assert all(relation.allows(places[x], places[y]) for relation, x, y, _ in edges)
        if result.constraints["exact"] == len(meaning.constraints) and result.status != "unsat":
            found = list(SearchRun(model.model, Options("maxrpc").for_search()).solutions())
            assert [s for s in certain if s not in found] == []
            assert [s for s in found if s not in certain and s not in doubtful] == []
        check_all(meaning, result)
        output = output_of(model, result)
        if result.level == "maxrpc" and result.status != "unsat":
            again = read_afresh(output, "output")
            assert output_of(again, filter_instance(again)) == output
        assert semantics.Instance(output).solutions()[0] == certain
    assert used


@pytest.mark.parametrize("case", CASES)
def test_relaxations_remove_something(case, regime):
    models = (read(random_instance(case, seed), "case") for seed in range(60))
    assert regime == "vast ranges" or any(filter_instance(model).removed for model in models)


# Neither solver has these in full. The SolutionChecker has, in tests/model.
BEYOND_SOLVERS = (
    "short conflicts",
    "hybrid",
    "element rank",
    "minimumArg",
    "maximumArg",
    "maximum with an index",
    "cumulative with ends",
    *COMBINATIONS,
)


@pytest.mark.usefixtures("java")
@pytest.mark.parametrize("case", [case for case in CASES if case not in BEYOND_SOLVERS])
def test_our_reading_is_that_of_a_real_solver(case, thorough):
    """Each solver lacks some forms and has bugs of its own, so one of the two must agree."""
    if not thorough and list(CASES).index(case) % 8:
        pytest.skip("only with --thorough")
    texts = (random_instance(case, seed, tame=True) for seed in range(200))
    telling = (t for t in texts if reference(t)[1] and not reference(t)[2])
    chosen = list(islice(telling, 3 if thorough else 1))
    assert chosen
    for text in chosen:
        print(text)
        certain = reference(text)[1]
        answers = []
        for solver in ("choco", "ace"):
            try:
                answers.append(as_it_stands(solver, text).solutions)
            except MaxRPCError as error:
                answers.append(str(error))
            if answers[-1] == len(certain):
                break
        assert answers[-1] == len(certain), answers


def values_left(constraint, variables):
    result = filter_instance(read(instance(variables, constraint), "case"))
    return result.domains, result.constraints


@pytest.mark.parametrize(
    ("expression", "left", "strength"),
    [
        ("eq(div(x,2),-1)", [-3, -2], "exact"),
        ("eq(div(x,-2),0)", [-1, 0, 1], "exact"),
        ("eq(mod(x,2),-1)", [-3, -1], "exact"),
        ("eq(mod(x,-2),1)", [1, 3], "exact"),
        ("eq(div(6,x),3)", [0, 2], "relaxed"),
        ("eq(pow(2,x),4)", [-3, -2, -1, 2], "relaxed"),
        ("lt(pow(x,64),0)", [-3, -2, 2, 3], "relaxed"),
        ("eq(mul(x,2000000000000000000,2),1)", [-3, -2, 2, 3], "relaxed"),
        ("and(x,lt(x,1))", [-3, -2, -1, 2, 3], "relaxed"),
        ("eq(add(gt(x,0),gt(x,1),gt(x,2)),2)", [2], "exact"),
    ],
)
def test_arithmetic_and_doubt(expression, left, strength):
    domains, counts = values_left(f"<intension>{expression}</intension>", '<var id="x">-3..3</var>')
    assert (domains["x"], counts[strength]) == (left, 1)
