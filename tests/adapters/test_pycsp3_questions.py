"""Questions put to a PyCSP3 model, whose answers cite the lines of its Python."""

import re

import pytest

# Each constraint rules out one value of x, and the comment on its line says which.
PLACES = """
from pycsp3 import *
from maxrpc_plugin.adapters.pycsp3 import enable, latest_result
from helpers import forbid, post

enable()
x = Var(range(30))
y = VarArray(size=3, dom=range(2))
satisfy(x != 0)  # 0
satisfy(
    # a note
    x != 1,  # 1
    [  # 2 3
        x != v
        for v in (2, 3)
    ],
    [],
    (x != v for v in (4, 5)),  # 4 5

    forbid(x, 6),  # 6
    [[x != 7], [[x != 8]]],  # 7 8
    x != 9, x != 10,  # 9 10
    x not in {11, 40},  # 11
)
post(x, 12)
for v in (13, 14):
    satisfy(
        y[0] <= 1,
        x != v,  # 13 14
    )
satisfy(
    x != 15,  # 15
    *[x != 16, x != 17],  # 16 17
)
satisfy(x != 29)
unpost()
satisfy(x != v for v in (18, 19))  # 18 19
compile()
for v in range(20):
    print("SAID", v, *latest_result().explain(x, v).constraints)
print("SAID", latest_result().explain(x, 29).kind)
"""
HELPERS = """
from pycsp3 import satisfy

def forbid(x, v):
    return x != v

def post(x, v):
    satisfy(
        x != v  # 12
    )
"""
PIGEONS = """from pycsp3 import *
x = VarArray(size=5, dom=range(4))
satisfy(
    # harmless
    Sum(x) <= 99,
    # one hole each
    [a != b for a, b in combinations(x, 2)],
)
"""


@pytest.fixture
def run(python, tmp_path):
    def run_model(model, *words):
        (tmp_path / "model.py").write_text(model)
        done = python("model.py", *words)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run_model


def test_each_constraint_has_the_line_of_its_argument(run, tmp_path):
    (tmp_path / "helpers.py").write_text(HELPERS)
    expected = {
        value: f"{file}:{number}"
        for file, text in (("model.py", PLACES), ("helpers.py", HELPERS))
        for number, line in enumerate(text.splitlines(), 1)
        for value in re.findall(r"\d+", line.partition("#")[2])
    }
    said = run(PLACES).stdout
    assert dict(re.findall(r"^SAID (\d+) .* at (\S+)$", said, re.M)) == expected
    assert 'SAID 1 "a note": ' in said and "SAID kept" in said


def test_no_source_is_read_unless_someone_asks(run):
    model = f"""{PIGEONS}
from maxrpc_plugin.adapters.pycsp3 import _python_source, latest_result
compile()
print("SAID", _python_source._calls_in.cache_info().misses)
str(latest_result().conflict())
print("SAID", _python_source._calls_in.cache_info().misses)
"""
    assert re.findall(r"SAID (.)", run(model, "--filter", "maxrpc").stdout) == ["0", "1"]


def test_what_defines_an_auxiliary_variable_has_the_line_that_uses_it(run):
    model = """from pycsp3 import *
x = VarArray(size=3, dom=range(4))
satisfy(
    x[0] < 2,
    Maximum(x) * Minimum(x) == 9,
)
"""
    said = run(model, "--filter", "solutions", "--explain", "conflict").stdout
    assert "aux_gb" in said
    assert set(re.findall(r" at (.*)", said)) == {"model.py:4", "model.py:5"}


def test_the_flag_explains_values_and_conflicts(run, tmp_path):
    said = run(PIGEONS, "--filter", "maxrpc", "--explain", "conflict", "--explain=x[0] = 1").stdout
    assert "(10 of 11)" in said and said.count('"one hole each"') == said.count("model.py:7") == 1
    assert said.count("] != x[") == 10 and "x[0]=1 is in no solution" in said
    loose = PIGEONS.replace("range(4)", "range(5)") + "satisfy(x[0] > 0)\n"
    words = "--explain conflict --explain x[0]=0 --explain x[0]=1 --report page.html"
    said = run(loose, "--filter", "solutions", *words.split()).stdout
    assert "The model has a solution" in said and "x[0]=1 is in a solution" in said
    assert "model.py:9" in said and "model.py:9" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("question", "message"),
    [("x[0]", "as VAR=VALUE"), ("y=1", "'y'"), ("x[0]=7", "not among the values of x[0]")],
)
def test_bad_questions(run, question, message):
    done = run(PIGEONS, "--filter", "ac", "--explain", question)
    assert done.returncode == 2 and message in done.stderr


@pytest.mark.parametrize("own", [["--explain"], ["--explain", "briefly"]])
def test_a_programs_own_explain_is_left_to_it(run, own):
    done = run(f"import sys\n{PIGEONS}\nprint(sys.argv[1:])", "--filter", "ac", *own)
    assert done.returncode == 0 and str(own) in done.stdout and "maxrpc: " in done.stderr


def test_a_refusal_has_the_line(run):
    model = PIGEONS.replace("range(4)", "range(5)")
    model += "satisfy(x[0] * 10**18 + x[1] * 10**18 * x[2] > 7 * 10**18)\n"
    assert "model.py:9" in run(model, "-solver=maxrpc").stderr


def test_cores_come_from_our_search(run):
    model = f"""{PIGEONS}
print("SAID", solve(solver="maxrpc", extraction=True) is CORE, core())
unpost()
satisfy(x[0] == 1)
print("SAID", solve(solver="maxrpc", extraction=True) is SAT, core())
"""
    said = run(model, "--filter", "maxrpc").stdout
    assert "SAID True These constraints cannot all hold (10 of 11)" in said
    assert said.count("] != x[") == 10 and "SAID True None" in said


def test_there_is_no_result_before_a_compile(run):
    model = f"""{PIGEONS}
from maxrpc_plugin import MaxRPCError
from maxrpc_plugin.adapters.pycsp3 import latest_result
try:
    latest_result()
except MaxRPCError as error:
    print(error)
"""
    assert "no model has been filtered" in run(model).stdout
