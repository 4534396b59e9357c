"""The levels and questions that search answers, in a terminal: progress, and then Ctrl-C."""

import json
import os
import pty
import signal
import subprocess
import sys

import pytest

RULER = """from pycsp3 import *
m = VarArray(size=13, dom=range(data))
satisfy(Increasing(m, strict=True), AllDifferent(b - a for a, b in combinations(m, 2)))
minimize(m[-1])
"""


@pytest.fixture
def interrupted(python, tmp_path):
    """Sends Ctrl-C once the terminal shows some words. The shortest ruler is 106 long."""

    def run(length, shown, *words):
        (tmp_path / "ruler.py").write_text(RULER)
        python("ruler.py", f"-data={length}", "-output=ruler")
        ours, theirs = pty.openpty()
        process = subprocess.Popen(
            [sys.executable, *words],
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=theirs,
            text=True,
            env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        os.close(theirs)
        try:
            screen = b""
            while shown.encode() not in screen:
                screen += os.read(ours, 4096)
            process.send_signal(signal.SIGINT)
            return process.communicate(timeout=60)[0], process.returncode
        finally:
            process.kill()
            os.close(ours)

    return run


COMMAND = "-m", "maxrpc_plugin"


@pytest.mark.parametrize(("level", "shown"), [("solutions", "supports"), ("optimal", "best")])
def test_the_filter_gives_what_it_has_proved(interrupted, tmp_path, level, shown):
    words = "filter", "ruler.xml", "--filter", level, "--json", "-o", "out.xml"
    output, status = interrupted(140, shown, *COMMAND, *words)
    answer = json.loads(output)
    assert (status, answer["complete"]) == (130, False)
    assert answer["values_after"] < answer["values_before"]
    assert (answer["objective"] is not None) == (level == "optimal")
    assert "<block" in (tmp_path / "out.xml").read_text()


def test_a_model_ends_with_its_best_solution_and_starts_no_solver(interrupted):
    words = "ruler.py", "-data=200", "--filter", "optimal", "--time-limit", "10m", "-solve"
    output, status = interrupted(200, "best", *words)
    assert status == 0 and "Result:  SAT" in output and "ACE" not in output


def test_explain_says_what_it_knows(interrupted):
    output, status = interrupted(105, "searching", *COMMAND, "explain", "ruler.xml")
    assert (status, output) == (130, "Ctrl-C came before search found a solution or a conflict.\n")
    words = "explain", "ruler.xml", "m[12]=199", "--filter", "optimal"
    output, status = interrupted(200, "best", *COMMAND, *words)
    assert status == 130 and "m[12]=199 costs" in output


def test_no_exception_is_lost_in_the_hosts_own_operators(python, tmp_path):
    """PyCSP3 replaces `in` by a callback of ctypes, in which this loop spends most of its time."""
    program = """from pycsp3 import *
from maxrpc_plugin._basics import Deadline, OutOfTime
from maxrpc_plugin.adapters.pycsp3 import enable
enable()
x = Var(0, 1)
numbers = list(range(1000))
for _ in range(3):
    try:
        with Deadline(0, interrupts=True).watched():
            while 999 in numbers:
                len(numbers)
    except OutOfTime:
        print("ended")
"""
    (tmp_path / "model.py").write_text(program)
    done = python("model.py")
    assert done.stdout.count("ended") == 3 and "Exception ignored" not in done.stderr
