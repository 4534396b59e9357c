"""What differs from one system to the next. `.ci/check-windows` runs this under Wine."""

import json
import os
import re
import socket
import subprocess
import sys
from importlib.metadata import version

import pytest
from cases import instance

import maxrpc_plugin
from maxrpc_plugin._basics import Deadline, OutOfTime
from maxrpc_plugin.adapters.xcsp3.external.process import running

PAIR = instance('<array id="x" size="[2]"> 0..2 </array>', "<intension> lt(x[0],x[1]) </intension>")
GAPS = " ".join(f"sub(m[{j}],m[{i}])" for j in range(14) for i in range(j))
RULER = instance(
    '<array id="m" size="[14]">0..400</array>',
    f"<ordered><list>m[]</list><operator>lt</operator></ordered><allDifferent>{GAPS}</allDifferent>",
    "<objectives><minimize> m[13] </minimize></objectives>",
)
TALKS = """from pycsp3 import *
x = VarArray(size=2, dom=range(3))
satisfy(x[0] + 5 < x[1])  # \u2264 is not in every code page
"""


def test_the_version_is_that_of_the_package():
    assert maxrpc_plugin.__version__ == version("maxrpc-plugin")


def test_a_time_limit_ends_any_loop_and_nothing_after_it():
    with pytest.raises(OutOfTime), Deadline(0, interrupts=True).watched():
        while True:
            pass
    with Deadline(3600, interrupts=True).watched():
        assert sum(range(100)) == 4950


def test_the_command_keeps_its_time_limit(maxrpc, tmp_path):
    (tmp_path / "ruler.xml").write_text(RULER)
    answer = json.loads(maxrpc("solve", "ruler.xml", "--time-limit", 0.3, "--json").stdout)
    assert not answer["complete"]


def test_ctrl_c_gives_the_best_solution(python, tmp_path):
    """A thread stands in for the keyboard, once there is a solution."""
    (tmp_path / "ruler.xml").write_text(RULER)
    program = """import signal, sys, threading
from maxrpc_plugin.adapters import cli
from maxrpc_plugin.adapters.cli.output import Output
signal.signal(signal.SIGINT, signal.default_int_handler)
timer, show = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]), Output.improvement
Output.improvement = lambda *given: (show(*given), timer.ident or timer.start())
cli.run()
"""
    done = python("-c", program, "solve", "ruler.xml")
    assert done.returncode == 130 and "s SATISFIABLE" in done.stdout and "Ctrl-C" in done.stdout


def test_paths_with_spaces_and_accents(maxrpc, tmp_path):
    folder = tmp_path / "mes mod\u00e8les"
    folder.mkdir()
    (folder / "\u00e9t\u00e9 1.xml").write_text(PAIR)
    path = os.path.join(folder.name, "\u00e9t\u00e9 1.xml")
    assert maxrpc("filter", path, "-o", path, "--report", folder / "a b.html").returncode == 0
    assert "<block" in (tmp_path / path).read_text() and len([*folder.iterdir()]) == 2
    assert maxrpc("filter", path, "-o", os.devnull).returncode == 0
    assert "names a folder" in maxrpc("filter", path, "-o", folder.name + os.sep).stderr


def test_a_file_that_is_open_elsewhere_is_replaced_or_left_whole(maxrpc, tmp_path):
    (tmp_path / "pair.xml").write_text(PAIR)
    with open(tmp_path / "pair.xml") as reader:
        done = maxrpc("filter", "pair.xml", "-o", "pair.xml")
        assert reader.read() == PAIR
    assert done.returncode == 0 or "another program may have it open" in done.stderr
    assert ("<block" in (tmp_path / "pair.xml").read_text()) == (done.returncode == 0)
    assert len([*tmp_path.iterdir()]) == 1


def test_an_encoding_that_lacks_the_users_characters(python, tmp_path):
    (tmp_path / "talks.py").write_text(TALKS, encoding="utf-8")
    done = python(
        "talks.py", "--explain", "conflict", env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert (
        done.returncode == 0 and r"# \u2264 is not" in done.stdout and "talks.py:3" in done.stdout
    )


def test_a_reader_that_has_seen_enough(tmp_path):
    (tmp_path / "many.xml").write_text(PAIR.replace("0..2", "0..999"))
    command = [sys.executable, "-m", "maxrpc_plugin", "solve", tmp_path / "many.xml", "--all"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize("number", ["EINVAL", "EPIPE"])
def test_no_other_failure_is_taken_for_that(python, tmp_path, number):
    (tmp_path / "pair.xml").write_text(PAIR)
    program = f"""import errno
from maxrpc_plugin.adapters import cli, system
from maxrpc_plugin.adapters.cli import filter
def fail(*_):
    raise OSError(errno.{number}, "the drive has gone")
system.IS_WINDOWS, filter.filter_instance = True, fail
cli.run()
"""
    done = python("-c", program, "filter", "pair.xml")
    assert done.returncode == 2 and "the drive has gone" in done.stderr


def test_spawned_workers(python, tmp_path):
    """Under Wine, Python's own ProcessPoolExecutor hangs now and then, whatever it is given."""
    (tmp_path / "pool.py").write_text("""
from concurrent.futures import Executor, Future
from multiprocessing import get_context
from maxrpc_plugin import Network, solve

class Spawning(Executor):
    def submit(self, function, *arguments):
        future = Future()
        pool.apply_async(function, arguments, {}, future.set_result, future.set_exception)
        return future

if __name__ == "__main__":
    network = Network()
    network.add_variables(range(6), range(6))
    network.add_all_different(range(6))
    network.add_predicate([0, 1], lambda a, b: a < b)
    with get_context("spawn").Pool(1) as pool:
        print(solve(network, count=True, executor=Spawning()).solutions)
    print(solve(network, count=True, workers=2).solutions)
""")
    assert python("pool.py").stdout.split() == ["360", "360"]


def holder(port):
    """A program that keeps a connection to this test open for as long as it lives."""
    code = f"import socket; s = socket.create_connection(('127.0.0.1', {port})); s.recv(1)"
    return [sys.executable, "-c", code]


def has_ended(connection):
    with connection:
        connection.settimeout(60)
        try:
            return connection.recv(1) == b""
        except ConnectionResetError:
            return True


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as own:
        own.settimeout(60)
        yield own


def test_what_a_solver_has_started_ends_with_it(server):
    parent = f"import subprocess; subprocess.run({holder(server.getsockname()[1])!r})"
    with running([sys.executable, "-c", parent], {}, Deadline(None)):
        connection, _ = server.accept()
    assert has_ended(connection)


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS has no way to ask for that")
def test_a_solver_ends_when_we_are_killed(server, tmp_path):
    program = f"""from maxrpc_plugin._basics import Deadline
from maxrpc_plugin.adapters.xcsp3.external.process import running
with running({holder(server.getsockname()[1])!r}, {{}}, Deadline(None)) as solver:
    list(solver.lines())
"""
    environment = os.environ | dict.fromkeys(["TMPDIR", "TEMP"], str(tmp_path))
    with subprocess.Popen([sys.executable, "-c", program], env=environment) as ours:
        connection, _ = server.accept()
        ours.kill()
    assert has_ended(connection)


@pytest.mark.usefixtures("java")
def test_ace_is_heard_and_stopped(maxrpc, tmp_path):
    (tmp_path / "pair.xml").write_text(PAIR)
    assert "d FOUND SOLUTIONS 3" in maxrpc("solve", "pair.xml", "--count", "--solver", "ace").stdout
    (tmp_path / "ruler.xml").write_text(RULER)
    flags = "--solver", "ace", "--filter", "optimal", "--time-limit"
    for seconds in (2, 8, 30):  # On a slow machine, the first may end before there is a solution.
        done = maxrpc("solve", "ruler.xml", *flags, seconds)
        assert done.returncode == 0 and "handing over to ACE" in done.stdout
        if "s UNKNOWN" not in done.stdout:
            break
    assert re.search("handing over to ACE.*s SAT", done.stdout, re.S)
