"""Runs the code in the manual, and the examples.

In a page, a `python` block that starts with "# NAME.py" is saved under that name, a `console` block
is run and its output compared, and the `pycon` blocks make one doctest. Times are not compared.
"""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return re.findall(r"^```(python|console|pycon)\n(.*?)^```", page.read_text(), re.M | re.S)


def without_times(text):
    return re.sub(r"\d+\.\d\d\b", "...", text)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_the_code_in_a_page(page, tmp_path, python):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    session = ""
    for language, code in blocks(page):
        if language == "pycon":
            session += without_times(code) + "\n"
        elif language == "python":
            compile(code, page.name, "exec")
            if name := re.match(r"# (\w+\.py)\n", code):
                (tmp_path / name[1]).write_text(code)
        for step in re.split(r"^\$ ", code, flags=re.M)[1:] if language == "console" else ():
            command, _, expected = step.partition("\n")
            done = subprocess.run(
                f"{command} 2>&1",
                shell=True,
                cwd=tmp_path,
                env=os.environ | {"PATH": path, "PYTHONUNBUFFERED": "1"},
                capture_output=True,
                text=True,
            )
            shown = re.sub(r"\x1b\[\d+m", "", done.stdout)
            assert done.returncode == 0, shown
            assert doctest.OutputChecker().check_output(without_times(expected), shown, FLAGS), (
                shown
            )
    (tmp_path / "session.txt").write_text(session)
    done = python("-m", "doctest", "-o", "ELLIPSIS", "-o", "NORMALIZE_WHITESPACE", "session.txt")
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_maxrpc_beats_ac_in_the_examples(python):
    crossword = python(ROOT / "examples/python_constraint/crossword.py").stdout
    assert "C O W\nA R E\nB E D" in crossword or "C A B\nO R E\nW E D" in crossword
    model = ROOT / "examples/pycsp3/frequencies.py"
    frequencies = "".join(python(model, "--filter", level).stderr for level in ("ac", "maxrpc"))
    for output in (crossword, frequencies):
        by_ac, by_maxrpc = map(int, re.findall(r"removed (\d+) of", output))
        assert by_maxrpc > 1.5 * by_ac


def test_the_workshop_example_is_solved_without_java(python):
    done = python(ROOT / "examples/pycsp3/workshop.py", "-solver=maxrpc", env={"PATH": ""})
    assert re.search(r'Result:  OPTIMUM.*cost="390"', done.stdout, re.S), done.stdout + done.stderr


def test_the_examples_that_ask_questions(python):
    bicycles = python(ROOT / "examples/python_constraint/configurator.py").stdout
    assert "from 1590" in bicycles and "give up one of ['drive', 'wheels']" in bicycles
    roster = python(ROOT / "examples/pycsp3/roster.py").stdout
    assert "nights: 28 and 1" in roster and "The least repair costs 6" in roster


def test_the_papers_tables_can_be_made_from_generated_instances(python, tmp_path):
    python(ROOT / "benchmarks/generators.py", "instances", "--seeds", 1)
    chosen = [next(tmp_path.glob(f"instances/{kind}-*")) for kind in ("fap", "qwh")]
    done = python(ROOT / "benchmarks/paper_tables.py", *chosen, "--limit", 0.5, "--root-limit", 0.5)
    assert re.findall(r"^Table (\d)", done.stdout, re.M) == list("1234"), done.stderr


def test_the_bare_source_says_how_to_install():
    command = [sys.executable, "-S", "-c", "import maxrpc_plugin.adapters.python_constraint"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert "install with `pip install -e .`" in done.stderr
