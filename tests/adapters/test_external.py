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

from maxrpc_plugin.adapters.xcsp3 import external
from maxrpc_plugin.adapters.xcsp3.external.solutions import Checker, Rejected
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
def solve(maxrpc, tmp_path):
    def run(text, *words):
        (tmp_path / "model.xml").write_text(text)
        done = maxrpc("solve", "model.xml", "--json", *words)
        done.answer = done.stdout and json.loads(done.stdout)
        return done

    return run


@pytest.mark.parametrize("solver", external.NAMES)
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


def test_a_crash_gives_the_solvers_own_error(solve):
    done = solve(CRASH, "--solver", "ace")
    assert (done.returncode, done.stdout) == (1, "")
    assert "ACE crashed: java.lang.ArrayIndexOutOfBoundsException" in done.stderr
    assert "try --solver choco" in done.stderr and "Picked up" not in done.stderr


def test_auto_goes_on_to_the_next_solver(solve):
    done = solve(
        CRASH.replace("</constraints>", "<permutation><list>b</list></permutation></constraints>")
    )
    assert "; trying Choco" in done.stderr and "; trying CP-SAT" in done.stderr
    attribute = CRASH.replace("<allDifferent>", "<allDifferent order='1'>")
    done = solve(attribute)
    assert (done.answer["solver"], done.answer["objective"]) == ("choco", 7)
    assert "1 constraint could not be checked" in done.stderr


def test_a_count_that_ends_in_a_crash_is_not_given(solve):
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


@pytest.mark.parametrize(
    ("ours", "fault"),
    [
        (instance(THREE, TABLE + "<intension>lt(ant,2)</intension>", BEST), "violates lt.ant,2"),
        (instance(THREE.replace("0..2", "0 1"), TABLE, BEST), "ant=2, which is not in its domain"),
        (instance(THREE, TABLE, BEST.replace("b[0]", "b[1]")), "has the cost 0"),
    ],
)
def test_a_wrong_solution_is_not_passed_on(ours, fault):
    with pytest.raises(external.SolverError, match=f"cosoco is wrong: .*{fault}"):
        external.run("cosoco", read(ours, "model.xml"), instance(THREE, TABLE, BEST))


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
    assert done.returncode == 1 and "needs Java" in done.stderr and "--solver cosoco" in done.stderr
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
    checker = Checker(read(text, "model.xml"), counts=False)
    answer = "<instantiation cost='{}'><list>x</list><values>3</values></instantiation>"
    assert checker.checked(answer.format(loose)) == ({"x": 3}, 3)
    with pytest.raises(Rejected, match="has the cost 3"):
        checker.checked(answer.format(false))


EITHER = f"<or>{TABLE}<intension>eq(ant,0)</intension></or>"
MISREAD = {
    "<or> at line 4": EITHER,
    "<ifThen> at line 4": f"<ifThen><intension>eq(ant,0)</intension>{TABLE}</ifThen>",
    "reifiedBy at line 4": TABLE.replace("<extension", '<extension reifiedBy="b[2]"'),
}


@pytest.mark.parametrize("solver", external.NAMES)
@pytest.mark.parametrize("what", MISREAD)
def test_no_solver_is_given_what_it_misreads(solve, solver, what):
    done = solve(instance(THREE, MISREAD[what]), "--solver", solver)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"misreads {what}; use --solver maxrpc" in done.stderr


@pytest.mark.parametrize("solver", ["auto", "maxrpc"])
def test_no_solver_is_recommended_for_what_it_misreads(solve, solver):
    done = solve(instance(THREE, f"{EITHER}<unheardOf> ant </unheardOf>"), "--solver", solver)
    assert (done.returncode, done.stdout) == (2, "") and "try" not in done.stderr
    assert "<unheardOf>" in done.stderr and "no other solver will do" in done.stderr


def test_what_a_solver_reads_well_is_still_given_to_it(solve):
    member = '<element reifiedBy="b[2]"><list>b[0..1]</list><value>1</value></element>'
    text = instance(THREE, f"<!-- <or> --><and>{TABLE}{TABLE}</and>{member}")
    assert solve(text, "--count", "--solver", "ace").answer["solutions"] == 2
    assert "Choco misreads <and>" in solve(text, "--solver", "choco").stderr


def test_choco_is_not_given_a_negative_remainder(solve):
    text = instance('<var id="x">-4..4</var>', "<intension>eq(mod(x,2),-1)</intension>")
    assert "Choco misreads mod" in solve(text, "--solver", "choco").stderr
    assert solve(text.replace("-4", "0"), "--solver", "choco").answer["status"] == "unsat"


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
