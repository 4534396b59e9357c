"""Real PyCSP3 models, as files in a scratch folder, with ACE and Choco really run."""

import lzma
import os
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
    def run_model(*words, ending="", start="", model=MODEL, **environment):
        (tmp_path / "model.py").write_text(start + model + ending)
        return python("model.py", *words, env=os.environ | environment)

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
        ("--filter Auto --time-limit 10s --memory-limit=1G", "model.xml"),
    ],
)
def test_the_flag_filters_what_is_compiled(run, tmp_path, words, file):
    done = run(*words.split())
    content = (tmp_path / file).read_bytes()
    assert BLOCK.encode() in (lzma.decompress(content) if file.endswith("lzma") else content)
    assert re.fullmatch(
        r"maxrpc: (smaxrpc )?removed 2 of 12 values .* s; constraints: 3 exact.*\n", done.stderr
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
        ("--filter maxrcp", "", "unknown level 'maxrcp'"),
        ("--filter -solve", "", "--filter needs a value"),
        ("--filter ac --report -solve", "", "--report needs a value"),
        ("-solver=[maxrpc,limit=10]", "", "a limit is such as 10s"),
        ("-solver=maxrpc", "solve(options='-varh=Dom')", "has no option '-varh=Dom'"),
        ("--filter", "", "--filter needs a value"),
        ("--filter ac --report no/such/page.html", "", "cannot write it"),
        ("--filter ac --report no/such/page.html", "compile()", "cannot write it"),
        ("-solver=maxrpc", "satisfy(ant * 10**18 + herd[0] * 10**18 * free > 7 * 10**18)", "2^6"),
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
enable("AC", memory_limit="1G", time_limit="1m"); enable()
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
def test_counts_and_optima_are_the_same_with_the_flag(run, solver, thorough):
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
    assert said(filtered) == ["UNSAT None", "SAT 2", "SAT 9", "OPTIMUM 6"]
    assert not thorough or said(filtered) == said(run(ending=ending))
    assert filtered.stderr.count("; constraints: ") == 4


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
    ending = """
ace = solver(ACE)
ace.command, ace.switch_to_extraction = "cat", list  # Its log is then the file that it gets.
ace.solve(compile(), extraction=True)
print("SAID", [word in open(ace.last_log).read() for word in ("allDifferent", "maxrpc")])
"""
    done = run("--filter", "maxrpc", ending=ending)
    assert said(done) == ["[True, False]"] and "distort" in done.stderr


def test_the_environment_can_carry_the_flag(run, tmp_path):
    assert "removed 2 of" in run(MAXRPC_FILTER="maxRPC").stderr
    assert " ac removed" in run("--filter", "ac", MAXRPC_FILTER="maxrpc").stderr
    done = run(MAXRPC_FILTER="best")
    assert done.returncode == 2 and "MAXRPC_FILTER: unknown level 'best'" in done.stderr


def test_a_programs_own_flag_is_left_to_it(run):
    ending = "import sys; print('SAID', *sys.argv[1:])"
    words = "--filter weekdays --time-limit soon"
    assert said(run(*words.split(), ending=ending)) == [words]
    assert said(run("--filter=ac", "--solver", "mine", ending=ending)) == ["--solver mine"]


def test_help(run, tmp_path):
    assert "--report OUT.html" in run("--filter", "maxrpc", "--help").stdout
    assert not (tmp_path / "model.xml").exists()


def test_the_flag_reaches_workers_but_no_other_program(run):
    model = """
import multiprocessing, subprocess, sys
from pycsp3 import *

def job():
    satisfy(Var(range(3), id="x") != 1)
    return "maxrpc" in open(compile("job")[0]).read()

if sys.argv[1:] == ["alone"]:
    print("SAID", job())
elif __name__ == "__main__":
    for method in ("spawn", "spawn" if sys.platform == "win32" else "forkserver"):
        with multiprocessing.get_context(method).Pool(1) as pool:
            print("SAID", pool.apply(job), flush=True)
    subprocess.run([sys.executable, "model.py", "alone"])
"""
    assert said(run("--filter", "ac", model=model)) == ["True", "True", "False"]


def test_every_way_to_ask_our_solver(run):
    ending = """
def tell(outcome):
    print("SAID", solver().name, outcome, n_solutions())
tell(solve())
tell(solve(sols=ALL))
tell(solve(solver="maxrpc", options="-s=4 -t=60s -seed=2"))
tell(solver("maxrpc").solve(compile(), "limit=5sols"))
solver("maxrpc").setting("-s=all")
tell(solver().solve(compile()))
tell(solve(solver="cosoco", sols=ALL))
solver(CHOCO)
"""
    done = run("-data=3", "-solver=maxrpc", ending=ending, PATH="")
    assert said(done) == [*(f"maxrpc SAT {n}" for n in (1, 6, 4, 5, 6)), "cosoco SAT 6"]
    assert "picks its own solver" in done.stderr
    assert "was not used" in run("-solver=maxrpc", ending="compile()").stderr


@pytest.mark.parametrize(
    "words",
    [
        "--solver maxrpc",
        "-solver=maxrpc -solve",
        "--filter lmaxrpc -solver=[maxrpc,limit=9s,seed=3]",
        "--filter ac -solver=cosoco",
    ],
)
def test_the_built_in_solver_at_exit(run, words):
    done = run(*words.split(), PATH="")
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


BEST = """
from pycsp3 import *

x = VarArray(size=[3, 3], dom=lambda i, j: range(6) if i < j else None)
y = VarArray(size=[2, [1, 2]], dom=range(3))
satisfy(AllDifferent(x), Sum(x) + y[1][1] <= 9, y[0][0] < y[1][0], y[1][0] != y[1][1])
maximize(3 * x[0][1] + 2 * x[0][2] + x[1][2] + y[0][0])
"""


@pytest.mark.usefixtures("java")
def test_the_built_in_solver_optimises_like_ace(run):
    ending = """
enable()
for name in (ACE, "maxrpc"):
    outcome = solve(solver=name)
    print("SAID", outcome, bound(), values(x), x.values, values(y), len(x[0][1].values))
    print("SAID", sorted(solution().root.attrib.items()))
    outcome = solve(solver=name, sols=ALL)
    rows = [values(x, y[0], sol=i) for i in range(len(y[0][0].values))]
    costs = [3 * a + 2 * b + c + d for a, b, c, d in rows]
    print("SAID", outcome, bound(), costs == sorted(costs), costs[-1])
    print("SAID", solve(solver=name, sols=1), bound() <= 24)
"""
    answers = said(run(start=ENABLED, ending=ending, model=BEST))
    assert answers[:4] == answers[4:] and answers[0].startswith("OPTIMUM 24 [5, 4, 0]")


def test_the_built_in_solver_shows_progress_and_counts(run):
    shown = run("-solver=[maxrpc,v]", model=BEST).stdout
    assert re.search(
        r"^o 24\nd NODES.*Result:  OPTIMUM.*type=.optimum. cost=.24", shown, re.S | re.M
    )
    assert not re.search("^o ", run("-solver=maxrpc", model=BEST).stdout, re.M)
    assert (
        "d FOUND SOLUTIONS 6\n"
        in run("-solver=[maxrpc,limit=no]", "-data=3", "-variant=wide").stdout
    )


EITHER = """from pycsp3 import *
x = VarArray(size=4, dom=range(4))
satisfy(Or(Sum(x) > 10, AllDifferent(x), meta=True))
"""


def test_a_meta_constraint_is_solved(run):
    done = run(
        "-solver=maxrpc", model=EITHER, ending="solve(sols=ALL); print('SAID', n_solutions())"
    )
    assert said(done) == ["29"]


WITH_THREADS = """
import threading
started = []
threading.settrace(lambda *_: started.append(1) and None)
"""


@pytest.mark.parametrize(
    ("words", "environment", "is_parallel"),
    [
        ("-solver=maxrpc --workers 2", {}, True),
        ("-solver=[maxrpc,workers=2]", {}, True),
        ("", {"MAXRPC_SOLVER": "maxrpc", "MAXRPC_WORKERS": "2"}, True),
        ("-solver=maxrpc --workers 1", {"MAXRPC_WORKERS": "2"}, False),
    ],
)
def test_workers(run, words, environment, is_parallel):
    ending = WITH_THREADS + "print('SAID', solve().name, value(ant), bool(started))"
    assert said(run(*words.split(), ending=ending, **environment)) == [f"SAT 2 {is_parallel}"]


def test_workers_are_the_programs_own_unless_the_command_line_names_us(run):
    ending = "import sys\nprint('SAID', *sys.argv[1:])"
    done = run("--workers=auto", ending=ending, MAXRPC_SOLVER="maxrpc")
    assert said(done) == ["--workers=auto"]


def test_a_bad_number_of_workers_is_an_error(run):
    done = run("-solver=maxrpc", "--workers", "many")
    assert done.returncode == 2 and "--workers takes a number of workers" in done.stderr
