"""Level `optimal` before another solver: its file, the head start, and settled questions."""

import json
import os
import random
import re

import pytest
from cases import OBJECTIVES, instance, random_instance, tag
from solvers import SOLVERS, as_it_stands, bare

BAG = instance(
    '<array id="x" size="[4]"> 0 1 </array> <var id="free"> 3..5 </var>',
    "<sum><list> x[] </list><coeffs> 5 3 2 8 </coeffs><condition> (le,7) </condition></sum>",
    '<objectives><maximize type="sum"><list> x[] </list><coeffs> 10 7 2 1 </coeffs></maximize>'
    "</objectives>",
)
GAPS = " ".join(f"sub(m[{j}],m[{i}])" for j in range(13) for i in range(j))
RULER = instance(  # A solution is easy to find, and the best is very hard to prove.
    '<array id="m" size="[13]">0..400</array>',
    f"<ordered><list>m[]</list><operator>lt</operator></ordered><allDifferent>{GAPS}</allDifferent>",
    "<objectives><minimize> m[12] </minimize></objectives>",
)
READ_BY_ALL = [own for own in OBJECTIVES if not re.search("lex|product|nValues|mum with", own)]
PYTHON_RULER = """
from pycsp3 import *

m = VarArray(size=data, dom=range(400))
satisfy(Increasing(m, strict=True), AllDifferent(b - a for a, b in combinations(m, 2)))
minimize(m[-1])
"""


@pytest.fixture
def command(maxrpc, tmp_path):
    def run(name, text, *words):
        (tmp_path / "model.xml").write_bytes(text.encode())
        done = maxrpc(name, "model.xml", *words)
        done.answer = json.loads(done.stdout) if "--json" in words and done.stdout else None
        return done

    return run


@pytest.fixture
def filtered(command, tmp_path):
    def run(text, level):
        assert command("filter", text, "--filter", level, "-o", "out.xml").returncode == 0
        return (tmp_path / "out.xml").read_bytes().decode()

    return run


@pytest.fixture
def liar(tmp_path, monkeypatch):
    """A `java` that only prints some lines, and keeps its arguments."""

    def install(*lines):
        script = "".join(f'echo "{line}"\n' for line in lines)
        (tmp_path / "java").write_text(f"#!/bin/sh\necho \"$@\" > '{tmp_path}/started'\n{script}")
        (tmp_path / "java").chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")

    return install


def test_the_json_has_the_solution_and_both_bounds(command):
    answer = command("filter", BAG, "--filter", "optimal", "--json").answer
    assert [answer[key] for key in ("objective", "bound", "values_after")] == [12, 12, 7]
    assert [*answer["solution"].values()] == [1, 0, 1, 0, 3]
    answer = command("filter", BAG, "--json").answer
    assert [answer[key] for key in ("solution", "objective", "bound")] == [None] * 3


@pytest.mark.parametrize("text", [BAG, BAG.replace("\n", "\r\n")])
def test_filtering_again_never_takes_the_bound_for_the_users(filtered, command, text):
    output = filtered(text, "optimal")
    assert "keeps only optimal solutions" in output and "(eq,12)" in output
    assert filtered(output, "optimal") == output
    assert filtered(output, "solutions") == filtered(text, "solutions")
    tighter = output.replace("(le,7)", "(le,5)")
    assert command("filter", tighter, "--filter", "optimal", "--json").answer["objective"] == 10
    assert "at most 9" in command("explain", output, "x[1]=1", "--filter", "optimal").stdout
    assert "stayed" in command("explain", output, "x[1]=1").stdout


def test_a_block_of_either_format_replaces_the_other(filtered):
    first = filtered(BAG, "maxrpc")
    second = filtered(first, "optimal")
    assert second == filtered(BAG, "optimal") and filtered(second, "maxrpc") == first


@pytest.mark.usefixtures("java")
@pytest.mark.parametrize("solver", ["ace", "cosoco"])
@pytest.mark.parametrize("objective", READ_BY_ALL)
def test_solvers_read_the_bounds(filtered, command, solver, objective, thorough):
    for seed in range(6 if thorough else 1):
        text = random_instance([], seed, tame=True, objective=objective)
        theirs = as_it_stands(solver, filtered(text, "optimal"))
        assert theirs.objective == command("solve", text, "--json").answer["objective"]


def pigeons(holes):
    variables = tag("array", f"1..{holes}", id="p", size="[3]")
    return instance(variables, tag("allDifferent", "p[]") + tag("intension", "lt(p[0],p[1])"))


@pytest.mark.parametrize(
    ("text", "words", "status"),
    [
        (BAG, "--filter optimal", "optimal"),
        (pigeons(2), "--filter maxrpc", "unsat"),
        (pigeons(2), "--filter optimal --count", "unsat"),
        (pigeons(3), "--filter solutions", "sat"),
        (pigeons(3), "--filter optimal", "sat"),
        (pigeons(3).replace("lt(p[0],p[1])", "eq(add(p[0],2),p[1])"), "--filter ac --all", "sat"),
    ],
)
def test_no_solver_is_started_once_the_question_is_settled(command, liar, text, words, status):
    liar("s UNKNOWN")
    done = command("solve", text, "--solver", "ace", "--json", *words.split())
    assert [done.answer[key] for key in ("status", "complete", "solver")] == [
        status,
        True,
        "maxrpc",
    ]
    assert "no solver is started" in done.stderr and not os.path.exists("started")


@pytest.mark.usefixtures("java")
def test_one_solution_does_not_settle_a_count(command):
    done = command("solve", pigeons(3), "--solver", "ace", "--filter", "optimal", "--count")
    assert "d FOUND SOLUTIONS 3" in done.stdout and "no solver" not in done.stderr


@pytest.mark.usefixtures("java")
@pytest.mark.parametrize("solver", SOLVERS)
def test_the_answer_is_never_worse_than_ours(command, solver):
    done = command("solve", RULER, "--solver", solver, "--filter", "optimal", "--time-limit", 2.5)
    costs = [*map(int, re.findall(r"^o (\d+)", done.stdout, re.M))]
    assert done.returncode == 0 and costs == sorted(set(costs), reverse=True)
    assert f'cost="{costs[-1]}"' in done.stdout and "the bound is" in done.stdout


@pytest.mark.usefixtures("java")
def test_a_warm_start_is_aces_first_solution():
    rng = random.Random(0)
    start = {f"x[{i}]": rng.randrange(10) for i in range(1, 7)} | {"free": 0}
    text = instance(
        '<array id="x" size="[6]" startIndex="1"> 0..9 </array> <var id="free"> 0 1 </var>',
        tag("sum", tag("list", *[*start][:6]), tag("condition", f"(eq,{sum(start.values())})")),
        tag("objectives", tag("minimize", *[*start][:6], type="sum")),
    )
    theirs = bare("ace", text, start=start)
    assert (theirs.status, theirs.solution) == ("optimal", start)


POOR = " ".join(str(mark) for mark in (0, 1, 3, 7, 12, 20, 30, 44, 65, 80, 96, 122, 399))
LIES = {
    "there is no solution": ["s UNSATISFIABLE"],
    "the optimum is 399": [
        f"v <instantiation cost='399'><list>m[]</list><values>{POOR}</values></instantiation>",
        "s OPTIMUM FOUND",
    ],
}


@pytest.mark.parametrize("lie", LIES)
def test_a_claim_that_our_solution_contradicts_is_an_error(command, liar, lie):
    liar(*LIES[lie], "d COMPLETE EXPLORATION")
    words = "--solver", "ace", "--filter", "optimal", "--time-limit", 3, "--json"
    done = command("solve", RULER, *words)
    assert done.returncode == 1 and f"ACE is wrong: it says that {lie}" in done.stderr
    assert done.answer["status"] == "sat" and done.answer["objective"] < 399


@pytest.fixture
def model(python, tmp_path):
    def run(*words, ending=""):
        (tmp_path / "ruler.py").write_text(PYTHON_RULER + ending)
        return python("ruler.py", *words)

    return run


@pytest.mark.parametrize("solver", ["-solve", "-solver=choco", "-solver=cosoco", "-solver=maxrpc"])
def test_pycsp3_starts_no_solver_once_the_question_is_settled(model, liar, solver):
    liar("s UNKNOWN")
    done = model("-data=5", "--filter", "optimal", solver)
    assert "no solver is started" in done.stderr and "Result:  OPTIMUM" in done.stdout
    assert 'cost="11"' in done.stdout


def test_pycsp3_has_the_values_of_a_settled_question(model, liar):
    liar("s UNKNOWN")
    ending = "print(solve(), bound(), values(m)[-1])\nsatisfy(m[-1] < 3)\nprint(solve(), bound())"
    done = model("-data=5", "--filter", "optimal", ending=ending)
    assert done.stdout.splitlines() == ["OPTIMUM 11 11", "UNSAT None"]


def test_pycsp3_gets_our_solution_if_the_solver_has_none(model, liar, tmp_path):
    liar("s UNKNOWN")
    ending = "print(solve(), bound() == values(m)[-1])"
    done = model("-data=13", "--filter", "optimal", "--time-limit", 4, ending=ending)
    assert done.stdout.endswith("SAT True\n") and "nothing better" in done.stderr
    assert re.search(r"-t=[123]s .*-warm=", (tmp_path / "started").read_text())


@pytest.mark.parametrize("lie", LIES)
def test_pycsp3_names_a_solver_that_our_solution_contradicts(model, liar, lie):
    liar(*LIES[lie])
    done = model("-data=13", "--filter", "optimal", "-solver=[ace,limit=3s]")
    assert done.returncode == 2 and f"ACE is wrong: it says that {lie}" in done.stderr


@pytest.mark.parametrize(("words", "ending"), [(["-solve"], ""), ([], "solve(solver=CHOCO)")])
def test_pycsp3_checks_solutions_at_any_level(model, liar, words, ending):
    liar("v <instantiation cost='2'><list>m[]</list><values>0 1 2</values></instantiation>")
    done = model("-data=3", "--filter", "ac", *words, ending=ending)
    assert done.returncode == 2 and "is wrong: its solution violates allDiff" in done.stderr


@pytest.mark.usefixtures("java")
def test_pycsp3_hands_over_to_the_real_ace(model):
    done = model("-data=13", "--filter", "optimal", "--time-limit", 3, "-solve")
    ours, last = (
        int(re.findall(p, t)[-1])
        for p, t in [(r"best found is (\d+)", done.stderr), (r'cost="(\d+)"', done.stdout)]
    )
    assert done.returncode == 0 and last <= ours and "-warm=" in done.stdout


@pytest.mark.usefixtures("java")
def test_a_warm_start_beside_symbols():
    symbols = "".join(tag("var", "red green", id=name, type="symbolic") for name in "cd")
    rules = tag("intension", "ne(c,d)") + tag("intension", "gt(x,2)")
    text = instance(
        symbols + tag("var", "0..9", id="x"), rules, tag("objectives", tag("minimize", "x"))
    )
    assert bare("ace", text, start={"c": "red", "d": "green", "x": 7}).objective == 3
