"""What is left when time runs out in each phase. benchmarks/limits.py has how long that takes."""

import json
import lzma
import signal
import threading

import pytest
from cases import instance
from xcsp3 import filter_instance

from maxrpc_plugin import MaxRPCError
from maxrpc_plugin._basics import Deadline, OutOfTime
from maxrpc_plugin.adapters.xcsp3.files import write_text
from maxrpc_plugin.adapters.xcsp3.reader import read

# Reading either of these would take minutes.
WINDOWS = instance(
    '<array id="x" size="[1000]"> 0 1 </array>',
    '<slide><list collect="500"> x[] </list>'
    "<sum><list> %... </list><condition> (le,50) </condition></sum></slide>" * 1000,
)
VARIABLES = instance('<array id="x" size="[4999999]"> 0 1 </array>', "")


def test_a_file_that_is_half_read_is_written_as_it_was(maxrpc, tmp_path):
    (tmp_path / "in.xml").write_text(WINDOWS)
    done = maxrpc("filter", "in.xml", "--time-limit", "300ms", "-o", "out.xml", "--json")
    answer = json.loads(done.stdout)
    assert (answer["complete"], answer["values_after"]) == (False, 2000)
    assert "while they were being read" in answer["ignored"][0]["reason"]
    assert (tmp_path / "out.xml").read_text() == WINDOWS


@pytest.mark.parametrize("text", [WINDOWS, VARIABLES], ids=["constraints", "variables"])
def test_a_file_that_is_half_read_is_not_searched(maxrpc, tmp_path, text):
    (tmp_path / "in.xml").write_text(text)
    done = maxrpc("solve", "in.xml", "--time-limit", 0)
    assert done.stdout.startswith("s UNKNOWN") and "being read" in done.stdout


def test_nothing_is_written_before_the_variables_are_known(maxrpc, tmp_path):
    (tmp_path / "in.xml").write_text(VARIABLES)
    done = maxrpc("filter", "in.xml", "--time-limit", 0, "-o", "out.xml")
    assert done.returncode == 2 and "in.xml: the time limit ran out" in done.stderr
    assert not (tmp_path / "out.xml").exists()


def test_compressing_is_given_up_or_hurried(tmp_path):
    path, text = tmp_path / "out.lzma", "<a/>" * 10**6
    with pytest.raises(MaxRPCError, match="no time to compress"):
        write_text(str(path), text, Deadline(0).moved(-9))
    assert not path.exists()
    write_text(str(path), text, Deadline(6))
    assert lzma.decompress(path.read_bytes()).decode() == text


@pytest.mark.skipif(
    threading.current_thread() is not threading.main_thread(), reason="signals need the main thread"
)
def test_the_alarm_ends_any_loop_and_leaves_a_programs_own_alone():
    with pytest.raises(OutOfTime), Deadline(0, interrupts=True).watched():
        while True:
            pass
    assert signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
    signal.signal(signal.SIGALRM, print)
    with Deadline(0, interrupts=True).watched():
        assert signal.signal(signal.SIGALRM, signal.SIG_DFL) is print


def test_stars_on_long_ranges():
    table = "<extension><list>x[]</list><conflicts>(*,3)(5,*)(7,7)</conflicts></extension>"
    result = filter_instance(read(instance('<array id="x" size="[2]">0..9999</array>', table), ""))
    assert result.removed == {"x[0]": [5], "x[1]": [3]}
