"""What the manual of release 750fd10 showed. It passes on that commit.

format1.xml is a file that the release filtered. Only the public interface is used here.
"""

import inspect
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

import pytest

from maxrpc_plugin import (
    FilterResult,
    LimitReached,
    MaxRPCError,
    Network,
    Propagator,
    SolveResult,
    filter_domains,
    iter_solutions,
    solve,
)

STORED = Path(__file__).with_name("format1.xml")
FILTERING = "time_limit=None memory_limit=1073741824 engine='native' algorithm=None heuristic=None"
SEARCH = f"search=None node_limit=None seed=0 workers=None executor=None {FILTERING}"
# Before the star: in this order. After it: by keyword.
SIGNATURES = {
    ":filter_domains": f"network level='maxrpc' * {FILTERING}",
    ":solve": f"network level=None * count=False {SEARCH}",
    ":iter_solutions": "network level=None * executor=None",
    ":Network": "*",
    ":Network.add_variable": "self name values *",
    ":Network.add_variables": "self names values *",
    ":Network.add_predicate": "self variables predicate * name=None",
    ":Network.add_table": "self variables rows * allowed=True name=None",
    ":Network.add_matrix": "self x y matrix * name=None",
    ":Network.add_all_different": "self variables * name=None",
    ":Propagator": "network level='lmaxrpc' *",
    ":Propagator.domain": "self variable *",
    ":Propagator.assign": "self variable value *",
    ":Propagator.remove": "self variable value *",
    ":Propagator.push": "self *",
    ":Propagator.pop": "self *",
    ":FilterResult.explain": "self variable value depth=1 *",
    ":FilterResult.conflict": "self time_limit=10.0 *",
    ":FilterResult.to_html": "self title *",
    ".adapters.pycsp3:enable": "level=None * time_limit=None memory_limit=None report=None",
    ".adapters.pycsp3:disable": "*",
    ".adapters.python_constraint:filter_problem": f"problem level='maxrpc' * {FILTERING}",
    ".adapters.python_constraint:with_maxrpc": "solver level='lmaxrpc' * memory_limit",
    ".adapters.python_constraint:MaxRPCSolver": f"level=None * {SEARCH}",
}
EXPLANATION = (
    "variable value kind summary order constraints premises neighbour candidates steps because"
)
SOLUTIONS = [{"ant": 2, "bee": 0, "cow": 1}, {"ant": 2, "bee": 1, "cow": 0}]
MODEL = """
from pycsp3 import *
ant = Var(range(3))
herd = VarArray(size=2, dom=range(2))
satisfy(AllDifferent(ant, herd))
"""


@pytest.mark.parametrize("place", SIGNATURES)
def test_signatures(place):
    module, path = place.split(":")
    thing = import_module(f"maxrpc_plugin{module}")
    for name in path.split("."):
        thing = getattr(thing, name)
    now = inspect.signature(thing).parameters
    ordered, keywords = (part.split() for part in SIGNATURES[place].split("*"))
    then = dict(word.partition("=")[::2] for word in ordered + keywords)
    assert list(now)[: len(ordered)] == list(then)[: len(ordered)]
    for name, default in then.items():
        assert now[name].kind != inspect.Parameter.POSITIONAL_ONLY
        assert not default or repr(now[name].default) == default
    inspect.signature(thing).bind(*ordered, **dict.fromkeys(list(then)[len(ordered) :]))


@pytest.fixture
def network():
    network = Network()
    network.add_variable("ant", range(3))
    network.add_variables(["bee", "cow"], [0, 1])
    network.add_all_different(["ant", "bee"], name="pens")
    network.add_table(["ant", "cow"], [(0, 0), (1, 1)], allowed=False, name="table")
    network.add_matrix("bee", "cow", [[False, True], [True, False]], name="matrix")
    network.add_predicate(network.variables, lambda *row: sum(row) < 9, name="harmless")
    return network


def test_filter_results(network):
    result = filter_domains(pickle.loads(pickle.dumps(network)))
    assert isinstance(result, FilterResult)
    assert (result.status, result.level, result.complete) == ("filtered", "maxrpc", True)
    assert result.domains == {"ant": [2], "bee": [0, 1], "cow": [0, 1]}
    assert (result.removed, result.removed["bee"]) == ({"ant": [0, 1]}, [])
    assert (result.values_before, result.values_after, result.checks) == (7, 5, None)
    assert (result.constraints, result.ignored) == ({"exact": 3, "relaxed": 1, "ignored": 0}, [])
    assert result.seconds.keys() >= {"read", "build", "filter"}
    assert "Pens" in result.to_html("Pens") and "ant" in result._repr_html_()
    why = result.explain("ant", 0, depth=2)
    assert all(hasattr(why, field) for field in EXPLANATION.split())
    assert (why.kind, why.neighbour, why.candidates) == ("support", "bee", ((1, "cow"),))
    assert why.constraints[1].origin == [(0, 0), (1, 1)]
    constraint, reason = filter_domains(network, memory_limit=1).ignored[0]
    assert "pens" in str(constraint) and "memory" in reason
    network.add_table(["ant"], [[0], [1]])
    conflict = filter_domains(network).conflict(time_limit=30)
    assert (len(conflict.constraints), conflict.minimal) == (4, True)


@pytest.mark.parametrize(
    "options",
    [
        *({"level": level} for level in ("ac", "lmaxrpc", "maxrpc", "smaxrpc")),
        *({"algorithm": name} for name in ("maxrpc3", "maxrpc3rm")),
        *({"engine": "python", "algorithm": name} for name in ("maxrpc1", "maxrpc2", "maxrpcrm")),
        {"engine": "python", "level": "ac", "algorithm": "ac3rm"},
        {"engine": "python", "heuristic": "list=dom,case1=wdeg,case2=dom,case3=dom,case4=dom"},
        *({"heuristic": name} for name in ("dom", "del_ratio", "wdeg", "dom/wdeg")),
    ],
    ids=str,
)
def test_methods(network, options):
    assert 2 in filter_domains(network, time_limit=60, **options).domains["ant"]
    assert solve(network, count=True, **options).solutions == 2


def test_search(network):
    result = solve(network, "auto", search="plain", node_limit=9, seed=1, workers=2)
    assert isinstance(result, SolveResult) and result.solution in SOLUTIONS
    assert (result.status, result.solutions, result.complete) == ("sat", 1, True)
    assert result.nodes <= 9 and result.checks is None and "sat" in result._repr_html_()
    assert result.seconds.keys() >= {"read", "build", "search"}
    with ThreadPoolExecutor(2) as pool:
        assert sorted(iter_solutions(network, executor=pool), key=str) == SOLUTIONS
    with pytest.raises(LimitReached) as caught:
        list(iter_solutions(network, node_limit=0))
    assert isinstance(caught.value, MaxRPCError)
    for mistake in (lambda: solve(network, "best"), lambda: network.add_variable("ant", [])):
        with pytest.raises(MaxRPCError):
            mistake()


def test_propagator(network):
    propagator = Propagator(network, "maxrpc")
    propagator.push()
    assert propagator.assign("bee", 0) and propagator.domain("cow") == [1]
    assert not propagator.remove("cow", 1) and not propagator.consistent
    propagator.pop()
    assert propagator.domain("cow") == [0, 1]


def test_python_constraint():
    from constraint import AllDifferentConstraint, BacktrackingSolver, Problem

    from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, filter_problem, with_maxrpc

    problem = Problem()
    problem.addVariable("ant", [0, 1, 2])
    problem.addVariables(["bee", "cow"], [0, 1])
    problem.addConstraint(AllDifferentConstraint())
    result = filter_problem(problem)
    assert isinstance(result, FilterResult) and len(result.problem.getSolutions()) == 2
    for solver in (MaxRPCSolver(), with_maxrpc(BacktrackingSolver())):
        problem.setSolver(solver)
        assert problem.getSolution() in SOLUTIONS
        assert len(problem.getSolutions()) == len(list(problem.getSolutionIter())) == 2


COMMON = "--filter maxrpc --time-limit 60 --memory-limit 500M --json"
PAPER = "--engine python --algorithm maxrpc3 --heuristic dom"
FILTERED = "status level complete values_before values_after constraints ignored seconds"
SOLVED = "status solution solutions nodes complete seconds solver objective"


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("filter -o out.xml --report out.html", FILTERED),
        (f"filter -o out.xml.lzma {PAPER}", f"{FILTERED} checks"),
        ("solve --solver auto --search plain --node-limit 99 --workers 2 --seed 3", SOLVED),
        (f"solve --solver maxrpc --count {PAPER}", f"{SOLVED} checks"),
        ("solve --all", f"{SOLVED} all_solutions"),
        ("explain", "status complete conflict"),
        ("explain ant=0 --depth 2", "status complete explanation"),
    ],
)
def test_flags_and_json_keys(run, words, keys):
    command, *rest = f"{words} {COMMON}".split()
    answer = json.loads(run("maxrpc", command, STORED, *rest))
    assert answer.keys() >= set(keys.split())
    if "explanation" in keys:
        assert answer["explanation"].keys() >= set(EXPLANATION.split())
        assert answer["explanation"]["constraints"][0].keys() >= {"constraint", "line"}


@pytest.mark.usefixtures("java")
@pytest.mark.parametrize("solver", ["ace", "choco"])
def test_external_solvers(run, tmp_path, solver):
    (tmp_path / "model.py").write_text(MODEL.replace("range(3)", "range(5)"))
    run("python", "model.py")
    answer = json.loads(run("maxrpc", "solve", "model.xml", "--solver", solver, "--json"))
    assert (answer["status"], answer["solver"], answer["nodes"]) == ("sat", solver, None)


def test_a_stored_file_opens_whole(run, tmp_path):
    assert run("maxrpc", "--version").startswith("maxrpc-plugin ")
    lines = run("maxrpc", "solve", STORED, "--count").splitlines()
    assert lines[:2] == ["s SATISFIABLE", "d FOUND SOLUTIONS 12"]
    run("maxrpc", "filter", STORED, "-o", "again.xml")
    assert (tmp_path / "again.xml").read_bytes() == STORED.read_bytes()
    refuted = STORED.read_text().replace("ne(coat,green)", "ne(ant,2)")
    (tmp_path / "refuted.xml").write_text(refuted.replace("</block>", "<unknown/></block>"))
    answer = json.loads(run("maxrpc", "explain", "refuted.xml", "--json"))
    assert answer["minimal"] and answer["conflict"][0].keys() >= {"constraint", "line"}
    (ignored,) = json.loads(run("maxrpc", "filter", "refuted.xml", "--json"))["ignored"]
    assert ignored.keys() >= {"constraint", "reason"}


@pytest.mark.parametrize(
    "words",
    [
        "--filter maxrpc --report page.html --time-limit 60 --memory-limit 1G -solver=maxrpc",
        "--filter=smaxrpc -solver=[maxrpc,limit=60s,seed=2]",
        "-filter=maxrpc -solver=[maxrpc,limit=2sols]",
        "--filter auto -solver=[maxrpc,limit=no]",
    ],
)
def test_pycsp3_flags(run, tmp_path, words):
    (tmp_path / "model.py").write_text(MODEL)
    assert "Result:  SAT" in run("python", "model.py", *words.split())
    assert '<block class="maxrpc"' in (tmp_path / "model.xml").read_text()
    assert (tmp_path / "page.html").exists() == ("--report" in words)


def test_pycsp3_enable(run, tmp_path):
    ending = """
from maxrpc_plugin.adapters.pycsp3 import disable, enable
enable("maxrpc", time_limit=60, memory_limit=2**30, report="page.html")
print(solve(solver="maxrpc", sols=ALL), n_solutions(), value(ant))
disable()
"""
    (tmp_path / "model.py").write_text(MODEL + ending)
    assert "SAT 2 2" in run("python", "model.py")
