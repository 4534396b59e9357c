"""Implied constraints, as users of each host and each solver meet them."""

import json
import random
from itertools import combinations, product
from xml.etree import ElementTree

import constraint
import implying
import pytest
from solvers import SOLVERS, as_it_stands, outcome_of, true_outcome

from maxrpc_plugin import Network, solve
from maxrpc_plugin.adapters.python_constraint import filter_problem, with_maxrpc
from maxrpc_plugin.adapters.xcsp3.reader import read

KNAPSACK = implying.knapsack_text()
BEST = implying.best_profit(*implying.knapsack())
PROGRAM = f"""
from pycsp3 import *
weights, profits, capacity = {implying.knapsack()}
x = VarArray(size=len(weights), dom={{0, 1}})
satisfy(x * weights <= capacity)
maximize(x * profits)
"""


@pytest.fixture
def filtered(maxrpc, tmp_path):
    def run(text, *words):
        (tmp_path / "in.xml").write_bytes(text.encode())
        done = maxrpc("filter", "in.xml", "-o", "out.xml", *words)
        assert done.returncode == 0, done.stderr
        return (tmp_path / "out.xml").read_bytes().decode()

    return run


@pytest.mark.usefixtures("java")
@pytest.mark.parametrize("solver", SOLVERS[:3])
def test_each_solver_reads_format_3(solver, filtered, thorough):
    models = [(implying.assignment, "cost"), (implying.colouring, "cliques,pairs")]
    models += [(implying.sums, "cost"), (implying.network, "pairs")] * (
        thorough or solver == "cosoco"
    )
    for (make, passes), seed in product(models, range(40) if thorough else [6]):
        text = make(random.Random(seed))
        output, stated = filtered(text, "--implied", passes), read(text, "in.xml")
        assert "format 3" in output or thorough
        if not (solver == "cosoco" and "mul(" in text):  # It reads no such objective.
            answer = as_it_stands(solver, output)
            assert outcome_of(answer, stated.model.objective) == true_outcome(stated), output


@pytest.mark.usefixtures("java")
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_proves_a_knapsack_and_shows_no_variable_of_ours(solver, maxrpc, tmp_path):
    (tmp_path / "in.xml").write_text(KNAPSACK)
    done = maxrpc("solve", "in.xml", "--solver", solver, "--time-limit", 100)
    assert "s OPTIMUM FOUND" in done.stdout and f'cost="{BEST}"' in done.stdout, done.stderr
    assert "maxrpc_" not in done.stdout


def test_the_summary_the_json_and_the_report_say_what_was_added(maxrpc, tmp_path):
    (tmp_path / "in.xml").write_text(KNAPSACK)
    added = json.loads(maxrpc("filter", "in.xml", "--json", "-o", "out.xml").stdout)["added"]
    written = (tmp_path / "out.xml").read_text().count('<sum class="maxrpc">')
    assert added["constraints"] == {"cost": written} and added["variables"] == 1
    words = f"{written} constraints for the cost, 1 variable, the bound {added['bound']}"
    assert words in maxrpc("filter", "in.xml", "--report", "page.html").stdout
    assert words in (tmp_path / "page.html").read_text("utf-8")


def test_a_refutation_goes_into_the_file_and_the_summary(maxrpc, tmp_path):
    (tmp_path / "in.xml").write_text(implying.pigeons(12))
    done = maxrpc("filter", "in.xml", "-o", "out.xml")
    assert "counting shows the model unsatisfiable" in done.stdout and "0 removed" in done.stdout
    assert "<conflicts> 2..12 </conflicts>" in (tmp_path / "out.xml").read_text()
    done = maxrpc("solve", "in.xml", "--solver", "cosoco")
    assert done.stdout.startswith("s UNSATISFIABLE") and "no solver is started" in done.stderr


def test_an_unknown_pass_is_refused(maxrpc, tmp_path):
    (tmp_path / "in.xml").write_text(KNAPSACK)
    done = maxrpc("filter", "in.xml", "--implied", "cost,clique")
    assert done.returncode == 2 and "unknown pass 'clique'" in done.stderr


@pytest.mark.parametrize(
    "respell",
    [
        str,
        lambda text: text.replace("><", ">\r\n<"),
        lambda text: (
            text.replace("<", "<c:")
            .replace("<c:/", "</c:")
            .replace("<c:instance", '<c:instance xmlns:c="x"')
        ),
    ],
    ids=["plain", "CRLF", "prefix"],
)
def test_filtering_again_starts_from_the_users_model(respell, filtered):
    output = filtered(text := respell(KNAPSACK))
    assert "maxrpc_cost" in output and filtered(output) == output
    assert filtered(output, "--implied", "none") == text


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace(f"(le,{implying.knapsack()[2]})", "(le,2500)", 1),
        lambda text: text.replace("<maximize", "<minimize").replace("</maximize", "</minimize"),
        lambda text: (
            text[: text.index("<objectives>")]
            + "<objectives><minimize>x[0]</minimize></objectives></instance>"
        ),
    ],
    ids=["capacity", "sense", "objective"],
)
def test_an_edit_counts(edit, filtered):
    assert filtered(edit(filtered(KNAPSACK))) == filtered(edit(KNAPSACK))


def test_format_3_outlasts_an_xml_library(filtered):
    again = ElementTree.tostring(ElementTree.fromstring(filtered(KNAPSACK)), "unicode")
    bare = filtered(again, "--implied", "none")
    assert "maxrpc" not in bare and 'note="a &amp; b"' in bare


def test_a_users_own_constraint_stays_unless_it_needs_our_variable(filtered, maxrpc, tmp_path):
    own = "<sum><list> x[] </list><condition> (le,9) </condition></sum>"
    output = filtered(KNAPSACK)
    assert own in filtered(output.replace("</block>", f"{own}</block>"), "--implied", "none")
    use = "<intension> ge(maxrpc_cost,9) </intension>"
    (tmp_path / "in.xml").write_text(output.replace("</constraints>", f"{use}</constraints>"))
    done = maxrpc("solve", "in.xml")
    assert done.returncode == 2 and "maxrpc_cost was added by an earlier filter" in done.stderr


@pytest.mark.usefixtures("java")
def test_pycsp3(python, tmp_path):
    (tmp_path / "model.py").write_text(
        PROGRAM
        + "print(solve(), bound(), len(solution().variables), 'maxrpc' in str(solution()))\n"
        "from maxrpc_plugin.adapters.pycsp3 import latest_result\n"
        "print(list(latest_result().added), values(x) @ __import__('numpy').array(profits))"
    )
    done = python("model.py", "--filter", "maxrpc")
    assert done.stdout.splitlines() == [f"OPTIMUM {BEST} 60 False", f"['cost'] {BEST}"], done.stderr
    assert "constraints for the cost" in done.stderr


def test_pycsp3_writes_format_3_unless_told_not_to(python, tmp_path, filtered):
    (tmp_path / "model.py").write_text(PROGRAM)
    python("model.py", "--filter", "maxrpc")
    output = (tmp_path / "model.xml").read_text()
    assert "maxrpc_cost" in output and "maxrpc" not in filtered(output, "--implied", "none")
    python("model.py", "--filter", "maxrpc", "--implied", "none")
    assert "maxrpc" not in (tmp_path / "model.xml").read_text()


@pytest.mark.parametrize("values", [[0, 1], [1, 0], range(2), [False, True]], ids=str)
def test_cpsat_from_a_program(values):
    (weights, profits, capacity), network = implying.knapsack(), Network()
    network.add_variables(range(len(weights)), values)
    network.add_sum(dict(enumerate(weights)), "<=", capacity)
    network.maximize({x: profit / 4 for x, profit in enumerate(profits)})
    result = solve(network, solver="cpsat", workers=1)
    assert (result.objective, list(result.solution)) == (BEST / 4, list(range(len(weights))))


def test_python_constraint_is_spared_the_pigeons():
    problem = constraint.Problem(with_maxrpc())
    problem.addVariables(range(16), list("abcdefghijklmno"))
    for pair in combinations(range(16), 2):
        problem.addConstraint(lambda a, b: a != b, pair)
    assert problem.getSolution() is None
    problem.setSolver(constraint.BacktrackingSolver())
    result = filter_problem(problem)
    assert (result.refuted_by, result.removed) == ("cliques", {})
    assert result.problem.getSolution() is None
