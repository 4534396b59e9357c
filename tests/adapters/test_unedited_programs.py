"""Our flags beside a program's own, and MAXRPC_SOLVER in PyCSP3."""

import os

import pytest

MODEL = """
x = VarArray(size=2, dom=range(3))
satisfy(x[0] < x[1])
"""
IMPORT = "from pycsp3 import *\n"
PARSER = """
import argparse
parser = argparse.ArgumentParser()
for option in ("-n", {}):
    parser.add_argument(option)
print("SAID", *(f"{{k}}={{v}}" for k, v in vars(parser.parse_args()).items() if v))
"""
PLACES = {
    "first": lambda parser: parser + IMPORT,
    "first, and cleared": lambda parser: f"{parser}import sys; del sys.argv[1:]\n{IMPORT}",
    "after the import": lambda parser: IMPORT + parser,
    "in another file": lambda parser: IMPORT + "import options\n",
}


@pytest.fixture
def run(python, tmp_path):
    def run_model(start, words, **environment):
        (tmp_path / "model.py").write_text(start + MODEL)
        return python("model.py", *words.split(), env=os.environ | {"PATH": ""} | environment)

    return run_model


@pytest.mark.parametrize("place", PLACES)
def test_argparse_gets_its_own_options_and_none_of_ours(run, tmp_path, place):
    (tmp_path / "options.py").write_text(parser := PARSER.format('"--report", "--solver"'))
    words = "--filter maxrpc --report own.html -n 3 --time-limit 9 --solver maxrpc --explain x[0]=2"
    done = run(PLACES[place](parser), words)
    assert "SAID n=3 report=own.html solver=maxrpc\n" in done.stdout, done.stderr
    assert "x[0]=2 has no support" in done.stdout and "Result:  SAT" in done.stdout
    assert not (tmp_path / "own.html").exists()
    done = run(PLACES[place](PARSER.format("") if "file" not in place else ""), "-solver=maxrpc")
    assert "SAID\n" in done.stdout and "Result:  SAT" in done.stdout


def test_any_parser_keeps_the_options_that_the_script_names(run):
    start = IMPORT + 'import sys; own = "--filter", "--solver"; print("SAID", *sys.argv[1:])'
    done = run(start, "--filter optimal --solver maxrpc --memory-limit 1G")
    assert "SAID --filter optimal --solver maxrpc\n" in done.stdout and not done.stderr


def test_another_programs_parser_sees_every_word(python, tmp_path):
    (tmp_path / "other.py").write_text(PARSER.format(""))
    assert (
        "unrecognized arguments: --filter maxrpc" in python("other.py", "--filter", "maxrpc").stderr
    )


def test_a_question_or_a_report_switches_the_filter_on(run, tmp_path):
    assert "x[0]=2 has no support" in run(IMPORT, "--explain x[0]=2").stdout
    assert "removed 2 of" in run(IMPORT, "--report page.html").stderr
    assert (tmp_path / "page.html").exists()
    assert run(IMPORT, "--report weekly").stderr == ""


def test_the_environment_can_ask_for_our_solver(run):
    done = run(IMPORT, "", MAXRPC_SOLVER="maxRPC")
    assert "Result:  SAT" in done.stdout and done.stderr == ""
    done = run(IMPORT, "-solver=choco", MAXRPC_SOLVER="maxrpc")
    assert "Choco" in done.stdout and "Result:  SAT" not in done.stdout, "it has no Java"
    start = f"{IMPORT}y = Var(range(4)); satisfy(y > 1); solve(sols=ALL); print(n_solutions())"
    assert run(start, "", MAXRPC_SOLVER="maxrpc").stdout == "2\n"
    done = run(IMPORT, "", MAXRPC_SOLVER="best")
    assert done.returncode == 2 and "MAXRPC_SOLVER: unknown solver 'best'" in done.stderr
