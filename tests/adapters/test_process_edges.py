"""Signals, closed streams and odd outputs, on the real command."""

import json
import os
import resource
import signal
import subprocess
import sys

import pytest
from cases import instance

COMMAND = [sys.executable, "-m", "maxrpc_plugin"]
LESS = instance('<array id="x" size="[3]"> 0..2 </array>', "<intension> lt(x[0],x[1]) </intension>")
GAPS = " ".join(f"sub(m[{j}],m[{i}])" for j in range(14) for i in range(j))
RULERS = (
    '<array id="m" size="[14]">0..400</array> <var id="unused">0 1</var>',
    f"<ordered><list>m[]</list><operator>lt</operator></ordered><allDifferent>{GAPS}</allDifferent>",
)
MODEL = """from pycsp3 import *
m = VarArray(size=14, dom=range(400))
satisfy(Increasing(m, strict=True), AllDifferent(m[j] - m[i] for i, j in combinations(14, 2)))
"""
SIGNALS = pytest.mark.parametrize(
    ("number", "status", "name"),
    [(signal.SIGINT, 130, "Ctrl-C"), (signal.SIGTERM, -signal.SIGTERM, "SIGTERM")],
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shortest = "<objectives><minimize> m[13] </minimize></objectives>"
    (tmp_path / "less.xml").write_text(LESS)
    (tmp_path / "rulers.xml").write_text(instance(*RULERS))
    (tmp_path / "shortest.xml").write_text(instance(*RULERS, shortest))


def signalled(words, number, is_under_way):
    """The signal is sent twice, as `timeout` does. Returns the status and the lines."""
    with subprocess.Popen(
        words,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        lines = []
        for line in process.stdout:
            lines.append(line)
            if is_under_way(line):
                break
        process.send_signal(number)
        process.send_signal(number)
        lines += process.stdout
    return process.returncode, [line.rstrip("\n") for line in lines]


@SIGNALS
@pytest.mark.parametrize("options", ["", "--workers 2", "--solver ace --filter ac"])
def test_a_signal_gives_the_best_solution(java, number, status, name, options):
    words = [*COMMAND, "solve", "shortest.xml", "--time-limit", "60", *options.split()]
    code, lines = signalled(words, number, lambda line: line.startswith("o "))
    best = [line[2:] for line in lines if line.startswith("o ")][-1]
    assert code == status and "s SATISFIABLE" in lines
    assert any(f'cost="{best}"' in line for line in lines) and lines[-1].startswith(f"c {name} cut")


@SIGNALS
def test_a_signal_ends_a_listing_at_a_whole_line(number, status, name):
    words = [*COMMAND, "solve", "rulers.xml", "--all"]
    code, lines = signalled(words, number, lambda line: line.startswith("v "))
    listed = [line for line in lines if line.startswith("v ")]
    assert code == status and f"d FOUND SOLUTIONS {len(listed)}" in lines
    assert all(line.endswith("</instantiation>") for line in listed)


# Nothing is printed during a count, so this says when the first solution has been checked.
ANNOUNCING = """
from maxrpc_plugin._search.checking import SolutionCheck
check = SolutionCheck.check_some
SolutionCheck.check_some = lambda *given: (check(*given), print("counting", flush=True))
"""


@SIGNALS
@pytest.mark.parametrize("workers", ["1", "2"])
def test_a_signal_gives_the_count_so_far(number, status, name, workers):
    program = f"{ANNOUNCING}from maxrpc_plugin.adapters.cli import run; run()"
    words = [sys.executable, "-c", program, "solve", "rulers.xml", "--count", "--json"]
    code, lines = signalled([*words, "--workers", workers], number, "counting\n".__eq__)
    answer = json.loads(lines[-1][lines[-1].index("{") :])
    assert (code, answer["status"], answer["complete"]) == (status, "sat", False)
    assert answer["solutions"] > 0


@pytest.mark.parametrize(
    ("ending", "solver", "start", "wanted"),
    [
        ("minimize(m[-1])", "[maxrpc,v]", "o ", "cost="),
        (ANNOUNCING, "[maxrpc,limit=no]", "counting", "d FOUND SOLUTIONS"),
    ],
)
def test_sigterm_in_a_pycsp3_model(tmp_path, ending, solver, start, wanted):
    (tmp_path / "model.py").write_text(MODEL + ending)
    words = [sys.executable, "model.py", f"-solver={solver}"]
    text = "\n".join(signalled(words, signal.SIGTERM, lambda line: line.startswith(start))[1])
    assert "SIGTERM cut the search short" in text and "<instantiation" in text and wanted in text


def test_after_sigterm_a_model_does_not_solve_again(tmp_path):
    ending = "minimize(m[-1])\nwhile True:\n    print('SAID', solve(solver='[maxrpc,v]'))"
    (tmp_path / "model.py").write_text(MODEL + ending)
    words = [sys.executable, "model.py", "-solver=maxrpc"]
    code, lines = signalled(words, signal.SIGTERM, lambda line: line.startswith("o "))
    assert (code, lines.count("SAID SAT")) == (-signal.SIGTERM, 1)


def shell(line):
    line = line.replace("maxrpc", f'"{sys.executable}" -m maxrpc_plugin')
    return subprocess.run(["sh", "-c", line], capture_output=True, text=True)


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full", "<&- 2>&-"])
def test_the_answer_comes_without_standard_error(redirection):
    done = shell(f"maxrpc solve less.xml --count {redirection}")
    assert (done.returncode, done.stdout.splitlines()[:2]) == (
        0,
        ["s SATISFIABLE", "d FOUND SOLUTIONS 3"],
    )
    done = shell(f"maxrpc filter less.xml -o - {redirection}")
    assert done.returncode == 0 and done.stdout.endswith("</instance>\n")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("maxrpc solve less.xml >&-", "standard output is closed"),
        ("maxrpc solve less.xml >/dev/full", "No space left"),
        ("maxrpc solve - <&-", "<stdin>: cannot read it"),
        ("maxrpc filter less.xml -o /dev/fd/9", "/dev/fd/9: cannot write it"),
    ],
)
def test_a_closed_stream_is_an_error(line, message):
    done = shell(line)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize("output", ["/dev/stdout >>log", "/dev/fd/3 3>>log", "link >>log"])
def test_an_open_file_is_added_to(tmp_path, output):
    (tmp_path / "log").write_text("earlier\n")
    (tmp_path / "link").symlink_to("/dev/stdout")
    assert shell(f"maxrpc filter less.xml -o {output}").returncode == 0
    text = (tmp_path / "log").read_text()
    assert text.startswith("earlier\n<instance") and text.endswith("</instance>\n")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o kept", "kept: cannot write it: it is read-only"),
        ("-o new/", "new/: cannot write it: it names a folder"),
        ("-o new --report kept", "kept: cannot write it: it is read-only"),
        ("-o new --report no/page.html", "its folder does not exist"),
        ("-o new --report /proc/page.html", "its folder takes no new file"),
        (f"-o new --report {'long' * 99}", "File name too long"),
        ("-o new --report /dev/fd/999", "/dev/fd/999: cannot write it"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_first(maxrpc, tmp_path, words, message):
    (tmp_path / "kept").write_text("old")
    (tmp_path / "kept").chmod(0o444)
    done = maxrpc("filter", "less.xml", *words.split())
    assert done.returncode == 2 and message in done.stderr
    assert (tmp_path / "kept").read_text() == "old" and not os.path.exists("new")


def test_a_report_never_replaces_an_instance_by_another_name(maxrpc, tmp_path):
    """A hard link is to `samefile` what another case is on macOS."""
    os.link("less.xml", "LESS.xml")
    done = maxrpc("filter", "less.xml", "--report", "LESS.xml")
    assert done.returncode == 2 and "would overwrite less.xml" in done.stderr
    assert (tmp_path / "LESS.xml").read_text() == LESS


@pytest.mark.parametrize(
    ("path", "message"), [("no/page.html", "folder does not exist"), ("model.py", "is the model")]
)
def test_a_models_report_is_refused_before_the_filtering(python, tmp_path, path, message):
    (tmp_path / "model.py").write_text(MODEL)
    done = python("model.py", "--filter", "maxrpc", "--report", path)
    assert done.returncode == 2 and message in done.stderr and "removed" not in done.stderr
    assert (tmp_path / "model.py").read_text() == MODEL


def test_a_prefixed_namespace_gets_a_block_with_its_prefix(maxrpc, tmp_path):
    text = LESS.replace("<", "<p:").replace("<p:/", "</p:")
    (tmp_path / "p.xml").write_text(text.replace(" format", ' xmlns:p="urn:xcsp" format'))
    once = maxrpc("filter", "p.xml", "-o", "-").stdout
    assert '<p:block class="maxrpc"' in once and "<p:extension> <p:list> x[0] </p:list>" in once
    (tmp_path / "once.xml").write_text(once)
    assert maxrpc("filter", "once.xml", "-o", "-").stdout == once


@pytest.mark.parametrize("name", ["less.xml", "-"])
def test_a_small_file_needs_little_address_space(name):
    done = subprocess.run(
        [*COMMAND, "solve", name],
        input=LESS,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (300 * 2**20,) * 2),
    )
    assert done.stdout.startswith("s SATISFIABLE"), done.stderr


@pytest.mark.parametrize(
    "work",
    [
        "solve(network, count=True)",
        "list(iter_solutions(network))",
        "filter_domains(network, 'solutions')",
        "network.add_predicate(range(9), lambda *row: sum(row) < -0.5); solve(network)",
    ],
)
def test_a_program_may_exit_while_a_daemon_thread_searches(python, work):
    done = python(
        "-c",
        f"""
import sys, threading, time
from maxrpc_plugin import *
network, asked = Network(), threading.Event()
network.add_variables(range(18), range(18))
for i in range(18):
    for j in range(i):
        network.add_predicate([i, j], lambda a, b, d=i - j: asked.set() or abs(a - b) not in (0, d))
def work():
    while True:
        {work}
threading.Thread(target=work, daemon=True).start()
rows = [[i] for i in range(500_000)]  # Clearing these away keeps the exit going for a while.
asked.wait(); time.sleep(0.2); sys.exit(7)""",
    )
    assert (done.returncode, done.stderr) == (7, "")
