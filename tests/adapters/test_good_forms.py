"""Each other solver, on its bare back end, gives brute force's count or optimum or is refused."""

import pytest
from cases import instance, listed, tag
from edge_cases import ALL_CASES, edge_instance
from solvers import SOLVERS, bare, outcome_of, question_on, true_outcome
from xcsp3 import search_on

from maxrpc_plugin._basics import MaxRPCError, UnsupportedError
from maxrpc_plugin.adapters.xcsp3.external import TITLES, flattening, handed_file
from maxrpc_plugin.adapters.xcsp3.reader import read

pytestmark = pytest.mark.usefixtures("java")
ONE_IN = {"ace": 10, "choco": 10, "cosoco": 1, "cpsat": 1}  # Java takes a while to start.


def understood(case, seeds):
    for seed in seeds:
        text = edge_instance(case, f"test {seed}")
        try:
            own = read(text, "case")
        except MaxRPCError:
            continue
        if not question_on(own).response.unchecked:
            yield own


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_kind_of_constraint_and_objective(solver, thorough):
    answered = refused = 0
    for case in ALL_CASES if thorough else ALL_CASES[:: ONE_IN[solver]]:
        for own in understood(case, range(2 if thorough else 1)):
            try:
                answer = bare(solver, own.text)
            except UnsupportedError:
                refused += 1
                continue
            assert outcome_of(answer, own.model.objective) == true_outcome(own), own.text
            answered += 1
    print(solver, "answered", answered, "and was refused", refused)
    assert answered > 10 * refused


@pytest.mark.parametrize("solver", TITLES)
@pytest.mark.parametrize("small_table", [0, flattening._SMALL_TABLE])
def test_what_is_handed_over_means_the_same(solver, small_table, monkeypatch):
    """By our own reading of it, so that each way of restating is tried on every case."""
    monkeypatch.setattr(flattening, "_SMALL_TABLE", small_table)
    restated = 0
    for own in (own for case in ALL_CASES for own in understood(case, [small_table + 1])):
        try:
            handed = handed_file(solver, own, question_on(own))
        except UnsupportedError:
            continue
        if handed.differs and not own.model.objective:
            restated += 1
            assert search_on(
                read(handed.text, "handed")
            ).count().answer().solutions == true_outcome(own), own.text
    assert restated > 20


X = '<array id="x" size="[3]"> 0..2 </array>'
GRID = '<array id="x" size="[3][3]"> 0..2 </array>'
ONCE_WRONG = {
    "except on a matrix": instance(
        GRID, tag("allDifferent", tag("matrix", "x[0..1][]"), tag("except", 0))
    ),
    "equal but for": instance(X, listed("allEqual", ["x[]"], tag("except", 0))),
    "not all equal": instance(X, tag("intension", "not(eq(x[0],x[1],x[2]))")),
    "tie": instance(
        X + tag("var", "0..2", id="i"), listed("maximumArg", ["x[]"], tag("condition", "(eq,i)"))
    ),
    "empty task": instance(X, tag("noOverlap", tag("origins", "x[]"), tag("lengths", "2 0 1"))),
    "flat box": instance(
        '<array id="m" size="[2][2]"> 0..5 </array>',
        tag(
            "noOverlap",
            tag("origins", "(m[0][0],m[0][1])(m[1][0],m[1][1])"),
            tag("lengths", "(4,4)(0,1)"),
        ),
    ),
    "wide limit": instance(X, listed("sum", ["x[]"], tag("condition", "(le,3000000000)"))),
    "loops alone": instance(X, tag("circuit", "x[]")),
    "negative remainder": instance(
        tag("var", "-4..4", id="y"), tag("intension", "eq(mod(y,2),-1)")
    ),
    "either": instance(X, tag("or", tag("allEqual", "x[]"), tag("intension", "eq(x[0],0)"))),
    "permutation": instance(
        tag("var", 5, id="a") + tag("var", "5 6", id="b") + tag("var", "5..7", id="c"),
        tag("allDifferent", "a b c"),
    ),
    "ranks": instance(
        X,
        tag("intension", "ge(add(x[0],x[1]),2)"),
        tag("objectives", tag("minimize", "x[0]"), tag("maximize", "x[2]"), combination="lexico"),
    ),
}


@pytest.mark.parametrize("solver", SOLVERS)
def test_what_solvers_get_wrong_as_it_stands(solver):
    for name, text in ONCE_WRONG.items():
        own = read(text, name)
        assert outcome_of(bare(solver, text), own.model.objective) == true_outcome(own), name


@pytest.mark.parametrize("solver", TITLES)
@pytest.mark.parametrize("goal", [tag("minimize", "x[]", type="sum"), tag("maximize", "x[0]")])
def test_an_ordinary_model_is_handed_over_as_it_is(solver, goal):
    rows = tag("args", "x[0] x[1]"), tag("args", "x[1] x[2]")
    constraints = tag("allDifferent", "x[]") + tag("group", tag("intension", "lt(%0,%1)"), *rows)
    constraints += tag("intension", "gt(dist(x[0],x[2]),1)")
    constraints += tag("intension", "or(le(add(x[0],1),x[1]),le(add(x[1],2),x[0]))")
    own = read(instance(X, constraints, tag("objectives", goal)), "")
    assert handed_file(solver, own, question_on(own)).text == own.text


def test_a_group_loses_only_the_rows_that_are_restated():
    rows = tag("args", "x[0] x[1]"), tag("args", "x[2] x[2]"), tag("args", "x[1] x[2]")
    own = read(instance(X, tag("group", tag("intension", "le(%0,%1)"), *rows)), "")
    assert handed_file("ace", own, question_on(own)).text.count("<args>") == 2


def test_what_is_too_large_to_restate_is_refused_by_name(maxrpc, tmp_path):
    variables = tag("array", "-3000..3000", id="x", size="[3]")
    (tmp_path / "m.xml").write_text(
        instance(variables, tag("intension", "eq(mod(x[0],x[1]),x[2])"))
    )
    done = maxrpc("solve", "m.xml", "--solver", "choco", "--filter", "ac")
    assert (
        done.returncode == 2
        and "at line 4 cannot be restated for it; use --solver maxrpc" in done.stderr
    )
