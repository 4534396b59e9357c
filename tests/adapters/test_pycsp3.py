"""Real PyCSP3 models, as files in a scratch folder, with ACE and Choco really run."""

import lzma
import re

import pytest

MODEL = """
from pycsp3 import *

n = data or 2
ant = Var(range(n + 1))
herd = VarArray(size=n, dom=range(n))
free = Var(range(5))
satisfy([ant != member for member in herd], AllDifferent(herd))
if variant("wide"):
    satisfy(Sum(herd) + ant <= 100)
"""
ENABLED = "from maxrpc_plugin.adapters.pycsp3 import enable, disable\n"
BLOCK = '<block class="maxrpc"'


@pytest.fixture
def run(python, tmp_path):
    def run_model(*words, ending="", start="", model=MODEL):
        (tmp_path / "model.py").write_text(start + model + ending)
        return python("model.py", *words)

    return run_model


def said(done):
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return re.findall(r"^SAID (.*)", done.stdout, re.M)


@pytest.mark.parametrize(
    ("words", "file"),
    [
        ("--filter maxrpc", "model.xml"),
        ("--filter=maxrpc -output=other", "other.xml"),
        ("-filter=maxrpc -lzma", "model.xml.lzma"),
        ("-data=2 --filter smaxrpc --time-limit 30 -variant=wide", "model-wide-2.xml"),
        ("--filter auto", "model.xml"),
    ],
)
def test_the_flag_filters_what_is_compiled(run, tmp_path, words, file):
    done = run(*words.split())
    content = (tmp_path / file).read_bytes()
    assert BLOCK.encode() in (lzma.decompress(content) if file.endswith("lzma") else content)
    assert re.fullmatch(
        r"maxrpc: s?maxrpc removed 2 of 12 values .* s; constraints: 3 exact.*\n", done.stderr
    )
    assert "Unknown option" not in done.stdout


def test_other_flows(run, python, tmp_path):
    assert BLOCK in run("--filter", "maxrpc", "-display").stdout
    assert run("-nocompile", "--filter", "maxrpc", model="import pycsp3").returncode == 0
    assert run("-debug", "--filter", "maxrpc").stdout == run("-debug").stdout
    assert not (tmp_path / "model.xml").exists()
    assert run().stderr == "" and BLOCK not in (tmp_path / "model.xml").read_text()
    python("-m", "model", "--filter", "maxrpc", "--report", "page.html")
    assert BLOCK in (tmp_path / "model.xml").read_text()
    assert "removed by maxrpc" in (tmp_path / "page.html").read_text()
    assert run("--filter", "maxrpc", model="import pycsp3").returncode == 0


def test_programs_that_do_not_import_pycsp3_notice_nothing(python):
    program = "import sys, importlib.util as u; u.find_spec('pycsp3')\n"
    program += "print(sys.argv[1:], 'numpy' in sys.modules)"
    done = python("-c", program, "--filter", "nonsense")
    assert (done.stdout, done.stderr) == ("['--filter', 'nonsense'] False\n", "")
    assert python("-c", "import sys; print('maxrpc_plugin' in sys.modules)").stdout == "False\n"


@pytest.mark.parametrize(
    ("words", "ending", "message"),
    [
        ("--filter best", "", "unknown level 'best'"),
        ("--filter", "", "--filter needs a value"),
        ("--filter ac --report no/such/page.html", "", "cannot write it"),
        ("--filter ac --report no/such/page.html", "compile()", "cannot write it"),
        ("-solver=maxrpc -variant=wide", "", "cannot enforce sum"),
        ("-solver=[maxrpc,varh=dom]", "", "has no option 'varh'"),
    ],
)
def test_failures_are_seen_even_at_exit(run, words, ending, message):
    done = run(*words.split(), ending=ending)
    assert (done.returncode, done.stderr.count(message)) == (2, 1)
    assert "Traceback" not in done.stderr


def test_enable_and_disable(run):
    ending = """
def is_filtered():
    print("SAID", "maxrpc" in open(compile()[0]).read())
is_filtered()
enable("ac"); enable()
is_filtered()
disable()
is_filtered()
try:
    enable("best")
except ValueError as error:
    print("SAID", error)
"""
    *filtered, error = said(run(start=ENABLED, ending=ending))
    assert filtered == ["False", "True", "False"]
    assert error.startswith("unknown level 'best'")


@pytest.mark.usefixtures("java")
@pytest.mark.parametrize("solver", ["ACE", "CHOCO"])
def test_counts_and_optima_are_the_same_with_the_flag(run, solver):
    ending = f"""
def tell(**options):
    print("SAID", solve(solver={solver}, **options), bound() or n_solutions())
satisfy(ant != 2)
tell()
unpost()
tell(sols=ALL)
unpost()
satisfy(ant + herd[0] != herd[1])
tell(sols=ALL)
clear()
z = VarArray(size=4, dom=range(9))
satisfy(AllDifferent(z), [abs(z[i] - z[j]) > 3 for i, j in combinations(3, 2)], Sum(z) > 14)
minimize(z[0] + 2 * z[3])
tell()
"""
    filtered = run("--filter", "maxrpc", ending=ending)
    assert said(filtered) == said(run(ending=ending))
    assert [line.split()[0] for line in said(filtered)] == ["UNSAT", "SAT", "SAT", "OPTIMUM"]
    assert filtered.stderr.count("maxrpc: ") == 4


@pytest.mark.usefixtures("java")
@pytest.mark.parametrize("word", ["-solve", "-solver=[choco,limit=20s]"])
def test_solving_at_exit(run, word):
    done = run("--filter", "maxrpc", word)
    assert "Result:  SAT" in done.stdout and "removed 2 of" in done.stderr


@pytest.mark.usefixtures("java")
def test_cores_are_extracted_from_the_unfiltered_model(run, tmp_path):
    done = run(
        "--filter", "maxrpc", ending="satisfy(ant != 2)\nprint('SAID', solve(extraction=True))"
    )
    assert said(done) and "not filtering" in done.stderr
    assert BLOCK not in (tmp_path / "model.xml").read_text()


@pytest.mark.parametrize(
    "words", ["-solver=maxrpc", "--filter lmaxrpc -solver=[maxrpc,limit=9s,seed=3]"]
)
def test_the_built_in_solver_at_exit(run, words):
    done = run(*words.split())
    assert re.search(r"Result:  SAT.*<values> 2 [01] [01] \* </values>", done.stdout, re.S)


@pytest.mark.usefixtures("java")
def test_the_built_in_solver_answers_like_ace(run):
    ending = """
enable()
for name in (ACE, "maxrpc"):
    outcome = solve(solver=name, sols=ALL)
    rows = sorted((value(ant, sol=i), *values(herd, sol=i)) for i in range(n_solutions()))
    print("SAID", outcome, n_solutions(), rows, herd.values == values(herd))
print("SAID", solve(solver="maxrpc", sols=4), n_solutions())
print("SAID", solve(solver="[maxrpc,limit=no]"), n_solutions())
print("SAID", solve(solver="[maxrpc,limit=0s]"), n_solutions())
satisfy(ant < 3)
print("SAID", solve(solver="maxrpc"), status())
"""
    done = run("-data=3", start=ENABLED, ending=ending)
    by_ace, ours, *rest = said(done)
    assert ours == by_ace and ours.startswith("SAT 6")
    assert rest == ["SAT 4", "SAT 6", "UNKNOWN None", "UNSAT UNSAT"]
    assert "ignored)" not in done.stdout
