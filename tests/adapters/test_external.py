"""ACE, Choco, cosoco and CP-SAT, really run. A script stands in for Java only to be killed."""

import json
import os
import signal
import subprocess
import sys
import time
from itertools import combinations

import pytest
from cases import instance
from solvers import SOLVERS, question_on

from maxrpc_plugin._search import Rejected, Response
from maxrpc_plugin.adapters.xcsp3.external import Transcript, good_forms
from maxrpc_plugin.adapters.xcsp3.reader import read

pytestmark = pytest.mark.usefixtures("java")

THREE = '<var id="ant">0..2</var> <array id="b" size="[3]">0 1</array>'
TABLE = "<extension><list>ant b[0..1]</list><supports>(2,0,1)(2,1,0)</supports></extension>"
BEST = "<objectives><maximize> b[0] </maximize></objectives>"
GAPS = " ".join(f"sub(m[{j}],m[{i}])" for j in range(14) for i in range(j))
RULER = instance(
    '<array id="m" size="[14]">0..400</array>',
    f"<ordered><list>m[]</list><operator>lt</operator></ordered><allDifferent>{GAPS}</allDifferent>",
    "<objectives><minimize> m[13] </minimize></objectives>",
)
# ACE 2.6 crashes on this allDifferent.
CRASH = instance(
    '<var id="a"> 5 </var><var id="b"> 5 6 </var><var id="c"> 5..7 </var><var id="d"> 0 1 </var>',
    "<allDifferent> a b c </allDifferent><intension> lt(d,c) </intension>",
    "<objectives><maximize> c </maximize></objectives>",
)


@pytest.fixture
def no_form_is_doubted(monkeypatch):
    """As for a fault that the list of good forms has missed."""
    monkeypatch.setattr(good_forms, "doubt", lambda *_: "")


@pytest.fixture
def solve(maxrpc, tmp_path):
    def run(text, *words):
        (tmp_path / "model.xml").write_text(text)
        done = maxrpc("solve", "model.xml", "--json", *words)
        done.answer = done.stdout and json.loads(done.stdout)
        return done

    return run


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_lists_optimises_and_refutes(solve, solver):
    every = solve(instance(THREE, TABLE), "--all", "--solver", solver).answer
    assert [every[key] for key in ("status", "solutions", "complete")] == ["sat", 2, True]
    assert sorted(tuple(s.values()) for s in every["all_solutions"]) == [(2, 0, 1, 0), (2, 1, 0, 0)]
    best = solve(instance(THREE, TABLE, BEST), "--solver", solver, "--seed", 1).answer
    assert [best[key] for key in ("status", "objective", "solver")] == ["optimal", 1, solver]
    refuted = instance(THREE, f"{TABLE}<intension>ne(ant,2)</intension>")
    assert solve(refuted, "--solver", solver).answer["status"] == "unsat"


@pytest.mark.parametrize("solver", ["cosoco", "choco"])
def test_a_time_limit_is_no_crash_and_no_proof(solve, solver):
    done = solve(RULER, "--solver", solver, "--time-limit", 1.5, "--filter", "ac")
    assert (done.returncode, done.answer["complete"]) == (0, False)
    assert done.answer["status"] == ("sat" if done.answer["solution"] else "unknown")


def test_a_crash_gives_the_solvers_own_error(solve, no_form_is_doubted):
    done = solve(CRASH, "--solver", "ace")
    assert (done.returncode, done.stdout) == (1, "")
    assert "ACE crashed: java.lang.ArrayIndexOutOfBoundsException" in done.stderr
    assert "use --solver maxrpc" in done.stderr and "Picked up" not in done.stderr


def test_auto_goes_on_to_the_next_solver(solve, no_form_is_doubted):
    done = solve(
        CRASH.replace("</constraints>", "<permutation><list>b</list></permutation></constraints>")
    )
    assert "; trying Choco" in done.stderr and "; trying cosoco" in done.stderr
    attribute = CRASH.replace("<allDifferent>", "<allDifferent order='1'>")
    done = solve(attribute)
    assert (done.answer["solver"], done.answer["objective"]) == ("choco", 7)
    assert "1 constraint could not be checked" in done.stderr


def test_a_count_that_ends_in_a_crash_is_not_given(solve, no_form_is_doubted):
    variables = '<var id="a"> 0..2 </var><array id="x" size="[5]"> 0..40 </array>'
    constraints = """<sum><list> x[] </list><condition> (eq,50) </condition></sum>
        <allDifferent> x[] </allDifferent>
        <ordered><list> x[] </list><operator> lt </operator></ordered>
        <intension> ge(div(add(x[0],x[1],x[2],x[3],x[4]),sub(7,x[0])),a) </intension>"""
    text = instance(variables, constraints)
    expected = 3 * sum(sum(x) == 50 and x[0] < 7 for x in combinations(range(41), 5))
    assert solve(text, "--count").answer["solutions"] == expected
    done = solve(text, "--count", "--solver", "ace")
    assert done.returncode == 1 and "ArithmeticException" in done.stderr


def heard(text, line):
    own = read(text, "model.xml")
    return Transcript("ace", own, question_on(own), True).hear(line)


@pytest.mark.parametrize(
    ("ours", "fault"),
    [
        (instance(THREE, TABLE + "<intension>lt(ant,2)</intension>", BEST), "violates lt.ant,2"),
        (instance(THREE.replace("0..2", "0 1"), TABLE, BEST), "ant=2, which is not in its domain"),
        (instance(THREE, TABLE, BEST.replace("b[0]", "b[1]")), "has the cost 0"),
    ],
)
def test_a_wrong_solution_is_not_passed_on(ours, fault):
    with pytest.raises(Rejected, match=fault):
        heard(
            ours,
            "<instantiation cost='1'><list>ant b[]</list><values>2 1 0 0</values></instantiation>",
        )


@pytest.mark.parametrize(
    ("rest", "words", "fault"),
    [
        ("<intension>eq(s[1],add(s[0],1))</intension>", [], "it says that there is no solution"),
        ("", ["--count"], "it counts"),
    ],
)
def test_a_second_opinion_contradicts_a_false_claim(solve, no_form_is_doubted, rest, words, fault):
    tasks = "<noOverlap><origins> s[] </origins><lengths> 4 0 2 </lengths></noOverlap>"
    done = solve(
        instance('<array id="s" size="[3]"> 0..9 </array>', tasks + rest),
        "--solver",
        "cosoco",
        *words,
    )
    assert done.returncode == 1 and f"cosoco is wrong: {fault}" in done.stderr
    assert done.stdout == "" if words else done.answer["status"] == "sat"


def test_a_second_opinion_contradicts_a_false_optimum(solve, no_form_is_doubted):
    text = instance(
        '<array id="s" size="[3]"> 0..9 </array>',
        "<noOverlap><origins> s[] </origins><lengths> 4 0 2 </lengths></noOverlap>"
        "<intension> gt(s[1],s[0]) </intension>",
        '<objectives><minimize type="sum"> s[] </minimize></objectives>',
    )
    done = solve(text, "--solver", "ace")
    assert done.returncode == 1 and "ACE is wrong: it says that the optimum is" in done.stderr
    assert (done.answer["status"], done.answer["objective"]) == ("sat", 5)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_wide_range_is_cut_down(solve, solver):
    variables = '<var id="v">0..20</var><array id="gap" size="[2]">0..1000000000</array>'
    variables += '<var id="u" as="v"/>'
    rules = "<intension>eq(gap[0],dist(v,23))</intension>"
    rules += "<intension>eq(gap[1],add(u,gap[0]))</intension>"
    text = instance(variables, rules, "<objectives><minimize> gap[1] </minimize></objectives>")
    assert solve(text, "--solver", solver).answer["objective"] == 3


@pytest.mark.parametrize("solver", ["choco", "cosoco"])
def test_costs_are_told_though_the_solution_is_withheld(solver):
    own, told = read(instance(THREE, TABLE, BEST), "model.xml"), []
    question = question_on(own)._replace(response=Response(own.model, told.append))
    transcript = Transcript(solver, own, question, True)
    for line in ("o 0 0.1", "o 0 0.2", "o 1 0.3"):
        transcript.hear(line)
    assert told == [0, 1] and question.response.answer().status == "unknown"


def test_an_array_that_starts_at_one_means_the_same_to_the_solver(solve, maxrpc):
    text = instance(
        '<array id="x" size="[3]" startIndex="1"> 0..2 </array>',
        "<sum><list> x[] </list><coeffs> 10 1 1 </coeffs><condition> (ge,21) </condition></sum>"
        "<intension> lt(x[2],x[3]) </intension>",
    )
    rows = [
        tuple(s.values()) for s in solve(text, "--all", "--solver", "ace").answer["all_solutions"]
    ]
    assert sorted(rows) == [(2, 0, 1), (2, 0, 2), (2, 1, 2)]
    written = maxrpc("filter", "model.xml", "-o", "-")
    assert "startIndex solvers ignore" in written.stderr and "<block" not in written.stdout


def test_a_missing_java_is_reported(solve, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    done = solve(instance(THREE, TABLE), "--solver", "ace")
    assert done.returncode == 1 and "needs Java" in done.stderr and "--solver maxrpc" in done.stderr
    assert solve(instance(THREE, TABLE)).answer["status"] == "sat"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGKILL])
def test_no_solver_or_folder_outlives_us(tmp_path, number):
    (tmp_path / "tmp").mkdir()
    os.mkfifo(tmp_path / "alive")
    (tmp_path / "java").write_text(f"#!/bin/sh\nexec sleep 100 3>'{tmp_path}/alive'\n")
    (tmp_path / "java").chmod(0o755)
    (tmp_path / "model.xml").write_text(instance(THREE, TABLE))
    process = subprocess.Popen(
        [sys.executable, "-m", "maxrpc_plugin", "solve", "model.xml", "--solver", "ace"],
        cwd=tmp_path,
        env=os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "TMPDIR": f"{tmp_path}/tmp"},
        preexec_fn=lambda: [
            signal.signal(n, signal.SIG_DFL) for n in (signal.SIGINT, signal.SIGHUP)
        ],
    )
    with open(tmp_path / "alive") as alive:
        started = time.monotonic()
        process.send_signal(number)
        assert alive.read() == "" and time.monotonic() - started < 90, "it slept to its end"
    assert process.wait(60) == (130 if number == signal.SIGINT else -number)
    assert number == signal.SIGKILL or not list((tmp_path / "tmp").iterdir())


@pytest.mark.parametrize(("sense", "loose", "false"), [("minimize", 4, 2), ("maximize", 2, 4)])
def test_a_cost_may_be_understated_but_not_flattered(sense, loose, false):
    goal = f"<objectives><{sense}>x</{sense}></objectives>"
    text = f'<instance type="COP"><variables><var id="x">0..9</var></variables>{goal}</instance>'
    answer = "<instantiation cost='{}'><list>x</list><values>3</values></instantiation>"
    assert heard(text, answer.format(loose)) == {"x": 3}
    with pytest.raises(Rejected, match="has the cost 3"):
        heard(text, answer.format(false))


@pytest.mark.parametrize("solver", ["auto", "maxrpc", "ace"])
def test_no_solver_gets_a_combination_that_we_cannot_restate(solve, solver):
    done = solve(
        instance(THREE, f"<or>{TABLE}<unheardOf> ant </unheardOf></or>"), "--solver", solver
    )
    assert (done.returncode, done.stdout) == (2, "") and "no other solver will do" in done.stderr


def test_a_java_that_does_not_run_is_no_crash(solve, monkeypatch, tmp_path):
    (tmp_path / "java").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "java").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    done = solve(instance(THREE, TABLE), "--solver", "ace")
    assert done.returncode == 1 and "ACE needs Java" in done.stderr


def test_an_answer_that_cannot_be_checked_says_so(solve, maxrpc):
    odd = "<allDifferent order='1'> b[] </allDifferent>"
    done = solve(instance(THREE, odd), "--solver", "choco")
    assert done.answer["status"] == "unsat" and "could not be checked" in done.stderr
    assert [own["reason"] for own in done.answer["unchecked"]] == [
        "the attribute order is not understood"
    ]
    lines = maxrpc("solve", "model.xml", "--solver", "choco").stdout.splitlines()
    assert lines[-1].startswith("c 1 constraint could not be checked")


def test_a_variable_in_no_constraint_is_not_counted(solve):
    text = instance(THREE + '<var id="holes"> 1 5 9 </var>', TABLE)
    assert solve(text, "--count", "--solver", "cpsat").answer["solutions"] == 2
