import gzip
import json
import os
import pty
import signal
import stat
import subprocess
import sys

import pytest
from cases import instance

from maxrpc_plugin import __version__
from maxrpc_plugin.adapters.xcsp3.files import read_text

COMMAND = [sys.executable, "-m", "maxrpc_plugin.adapters.cli"]
THREE = '<var id="ant">0..2</var> <var id="bee">0 1</var> <var id="cow">0 1</var>'
DIFFER = '<allDifferent id="pens"> ant bee cow </allDifferent>'
SUM = "<sum><list>ant bee cow</list><condition>(le,3)</condition></sum>"
TABLE = "<extension><list>ant bee cow</list><supports>(2,0,1)(2,1,0)</supports></extension>"
VAST = '<array id="t" size="[3]"> 0..2000000000 </array>'
# A Golomb ruler: solutions are easy to find, and the best takes hours to prove.
GAPS = " ".join(f"sub(m[{j}],m[{i}])" for j in range(14) for i in range(j))
RULER = (
    f"<ordered><list>m[]</list><operator>lt</operator></ordered><allDifferent>{GAPS}</allDifferent>"
)
SHORTEST = "<objectives><minimize> m[13] </minimize></objectives>"
QUEENS = "<allDifferent>{}</allDifferent>"


@pytest.fixture(autouse=True)
def models(tmp_path):
    lines = (" ".join(f"add(q[{i}],{slope * i})" for i in range(250)) for slope in (-1, 0, 1))
    best = "<objectives><maximize> bee </maximize></objectives>"
    for name, text in {
        "binary": instance(THREE + '<var id="free">1..9</var>', DIFFER),
        "mixed": instance(THREE, DIFFER + SUM),
        "best": instance(THREE, TABLE, best),
        "two": instance(THREE, TABLE, best.replace("</obj", "<minimize> cow </minimize></obj")),
        "odd": instance(THREE, "<unheardOf> ant </unheardOf>"),
        "huge": instance(VAST, "<intension> gt(pow(t[0],3),pow(t[1],3)) </intension>"),
        "ruler": instance('<array id="m" size="[14]">0..400</array>', RULER, SHORTEST),
        "unsat": instance(THREE, f"{SUM}\n{DIFFER}\n<intension>ne(ant,2)</intension>"),
        "queens": instance(
            '<array id="q" size="[250]">0..249</array>', "".join(map(QUEENS.format, lines))
        ),
    }.items():
        (tmp_path / f"{name}.xml").write_text(text)


def test_version(maxrpc):
    assert maxrpc("--version").stdout == f"maxrpc-plugin {__version__}\n"


def test_filter_json(maxrpc, tmp_path):
    before = sorted(tmp_path.iterdir())
    answer = json.loads(maxrpc("filter", "mixed.xml", "--json").stdout)
    assert set(answer.pop("seconds")) == {"read", "build", "filter"}
    assert answer == {
        "status": "filtered",
        "level": "maxrpc",
        "complete": True,
        "values_before": 7,
        "values_after": 5,
        "constraints": {"exact": 1, "relaxed": 1, "ignored": 0},
        "added": {"constraints": {}, "variables": 0, "bound": None, "refuted_by": None},
        "ignored": [],
        **dict.fromkeys(["solution", "objective", "bound"]),
    }
    assert sorted(tmp_path.iterdir()) == before


@pytest.mark.parametrize("command", ["filter", "solve"])
def test_the_python_engine_reports_checks(maxrpc, command):
    assert json.loads(maxrpc(command, "binary.xml", "--json", "--engine", "python").stdout)[
        "checks"
    ]


def test_standard_input_and_output(tmp_path):
    packed = gzip.compress((tmp_path / "binary.xml").read_bytes())
    done = subprocess.run(
        [*COMMAND, "filter", "-", "-o", "-"], input=packed, capture_output=True, cwd=tmp_path
    )
    assert done.stdout.startswith(b"<instance") and done.stdout.endswith(b"</instance>\n")
    assert b"2 removed" in done.stderr


@pytest.mark.parametrize(
    "name", ["out.xml", "out.xml.lzma", "out.xz", "out.gz", "out.bz2", "binary.xml"]
)
def test_output_can_be_read_again(maxrpc, name):
    assert maxrpc("filter", "binary.xml", "-o", name).returncode == 0
    assert '<block class="maxrpc"' in read_text(name)
    assert json.loads(maxrpc("filter", name, "--json").stdout)["values_after"] == 14


def test_output_is_replaced_whole_or_not_at_all(maxrpc, tmp_path, monkeypatch):
    (tmp_path / "out").mkdir()
    target = tmp_path / "out" / "old.xml"
    target.write_text("old")
    target.chmod(0o640)
    (tmp_path / "link.xml").symlink_to(target)
    assert maxrpc("filter", "missing.xml", "-o", target).returncode == 2

    def disk_is_full(descriptor):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", disk_is_full)
        assert "No space left" in maxrpc("filter", "binary.xml", "-o", target).stderr
    assert (target.read_text(), list(target.parent.iterdir())) == ("old", [target])
    maxrpc("filter", "binary.xml", "-o", "link.xml")
    assert "<block" in target.read_text()
    assert stat.S_IMODE(target.stat().st_mode) == 0o640


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("filter missing.xml", "missing.xml: cannot read it: No such file"),
        ("filter .", "Is a directory"),
        ("filter binary.xml -o no/such/folder.xml", "folder.xml: cannot write it"),
        ("filter binary.xml --filter best", "unknown level 'best'; choose from ac, lmaxrpc"),
        ("filter binary.xml --memory-limit lots", "a size such as 500M or 2G, not 'lots'"),
        ("solve binary.xml --time-limit 3days", "such as 10s or 5m, not '3days'"),
        ("filter binary.xml --report binary.xml", "would overwrite"),
        ("solve binary.xml --algorithm maxrpc2", "choose from maxrpc3, maxrpc3rm"),
        ("solve binary.xml --all --count", "not allowed with"),
        ("solve odd.xml --solver maxrpc", "cannot enforce unheardOf(ant) at line 4: <unheardOf>"),
        ("solve huge.xml --solver maxrpc", "at line 4: its values could pass 2^62; give its"),
        ("solve huge.xml --solver maxrpc", "; no other solver will do"),
        ("solve two.xml --solver maxrpc", "maximize(bee) at line 5: there are several objectives"),
        ("solve best.xml --count", "without an objective"),
        ("explain binary.xml aunt=0", "did you mean 'ant'"),
        ("explain binary.xml ant=7", "7 is not among the values of ant, {0..2}"),
        ("explain binary.xml ant", "VAR=VALUE"),
        ("", "COMMAND"),
    ],
)
def test_bad_usage_and_input(maxrpc, words, message):
    done = maxrpc(*words.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_solve_prints_the_usual_lines(maxrpc):
    lines = maxrpc("solve", "binary.xml").stdout.splitlines()
    assert lines[0] == "s SATISFIABLE"
    assert lines[1].startswith("v <instantiation") and "<values> 2 0 1 1 </values>" in lines[1]
    every = maxrpc("solve", "binary.xml", "--all")
    assert (every.stdout.count("<instantiation"), "d FOUND SOLUTIONS 2" in every.stdout) == (
        2,
        True,
    )
    assert "leaves out 1 variable in no constraint" in every.stderr
    assert maxrpc("solve", "unsat.xml").stdout.startswith("s UNSATISFIABLE")


def test_running_out_of_time_is_an_answer(maxrpc):
    done = maxrpc("solve", "queens.xml", "--node-limit", 2, "--json")
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"], answer["solution"], answer["nodes"]) == (
        0,
        "unknown",
        None,
        2,
    )
    assert maxrpc("solve", "queens.xml", "--time-limit", 0).stdout.startswith("s UNKNOWN")


def test_ordinary_spellings(python):
    words = "--filter", "maxRPC", "--time-limit", "2m", "--memory-limit", "1GB", "--json"
    answer = json.loads(python("-m", "maxrpc_plugin", "filter", "binary.xml", *words).stdout)
    assert (answer["level"], answer["complete"]) == ("maxrpc", True)


def test_an_optimum_is_proved(maxrpc):
    lines = maxrpc("solve", "best.xml").stdout.splitlines()
    assert lines[-4:-2] == ["o 1", "s OPTIMUM FOUND"] and 'cost="1"' in lines[-2]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_limit_gives_the_best_so_far(maxrpc, workers):
    *improvements, status, solution, _, remark = maxrpc(
        "solve", "ruler.xml", "--node-limit", 3000, "--workers", workers
    ).stdout.splitlines()
    costs = [int(line.removeprefix("o ")) for line in improvements]
    assert costs == sorted(set(costs), reverse=True) and f'cost="{costs[-1]}"' in solution
    assert status == "s SATISFIABLE" and "not proved" in remark


@pytest.mark.parametrize("workers", ["1", "2"])
def test_improvements_come_as_they_are_found_and_ctrl_c_gives_the_best(tmp_path, workers):
    with subprocess.Popen(
        [*COMMAND, "solve", "ruler.xml", "--workers", workers],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        first = process.stdout.readline()
        process.send_signal(signal.SIGINT)
        *_, best, status, solution, _, remark = [first, *process.stdout]
    assert (process.returncode, status) == (130, "s SATISFIABLE\n")
    assert f'cost="{best[2:-1]}"' in solution and "Ctrl-C" in remark


def test_a_zero_divisor_gets_a_notice(maxrpc, tmp_path):
    guarded = "<intension> or(eq(bee,0),eq(div(ant,bee),2)) </intension>"
    (tmp_path / "div.xml").write_text(instance(THREE, guarded))
    done = maxrpc("solve", "div.xml", "--count")
    assert "d FOUND SOLUTIONS 4" in done.stdout
    assert "zero divisor" in done.stderr and "at line 4" in done.stderr


def test_explain(maxrpc):
    assert maxrpc("explain", "binary.xml", "ant=0").stdout == (
        "ant=0 has no support in bee: its only candidate, bee=1, leaves no value for cow\n"
        "  by pens: allDifferent(ant bee cow) at line 4\n"
    )
    assert "does not prove" in maxrpc("explain", "binary.xml", "ant=2").stdout
    assert "no conflict" in maxrpc("explain", "binary.xml").stdout
    conflict = json.loads(maxrpc("explain", "unsat.xml", "--json").stdout)
    assert ([c["line"] for c in conflict["conflict"]], conflict["minimal"]) == ([5, 6], True)
    why = json.loads(maxrpc("explain", "binary.xml", "ant=0", "--json").stdout)["explanation"]
    assert (why["neighbour"], why["candidates"]) == ("bee", [[1, "cow"]])


def test_explain_does_not_blame_our_block(maxrpc):
    maxrpc("filter", "binary.xml", "-o", "filtered.xml")
    assert "by pens" in maxrpc("explain", "filtered.xml", "ant=0").stdout
    weaker = maxrpc("explain", "filtered.xml", "ant=0", "--filter", "ac")
    assert "ant=0 stayed" in weaker.stdout and "earlier filter" in weaker.stderr


def test_a_terminal_shows_progress_and_ctrl_c_ends_it(tmp_path):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, "filter", "queens.xml", "--filter", "smaxrpc", "-o", "out.xml"],
        cwd=tmp_path,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "80"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    shown = b""
    while b"probing values" not in shown:
        shown += os.read(ours, 4096)
    process.send_signal(signal.SIGINT)
    while b"interrupted" not in shown:
        shown += os.read(ours, 4096)
    assert process.wait(60) == 130
    os.close(ours)
    assert b"Traceback" not in shown and not (tmp_path / "out.xml").exists()


def test_small_models_are_solved_without_importing_numpy(python, tmp_path):
    table = "<extension><list>ant bee</list><supports>(0,1)</supports></extension>"
    less = "<intension> lt(ant,add(cow,2)) </intension>"
    (tmp_path / "table.xml").write_text(instance(THREE, table + DIFFER + SUM + less))
    imports = python("-X", "importtime", *COMMAND[1:], "solve", "table.xml").stderr
    assert " pyexpat" in imports
    slow = "numpy", "rich", "lxml", "inspect", "ortools"
    assert not [name for name in slow if f" {name}" in imports]


def test_a_limit_gives_the_bound_and_the_gap(maxrpc, tmp_path):
    weights = " ".join(str(17 + 31 * i % 83) for i in range(40))
    (tmp_path / "in.xml").write_text(
        '<instance format="XCSP3" type="COP"><variables><array id="x" size="[40]">0 1</array>'
        f"</variables><constraints><sum><list>x[]</list><coeffs>{weights}</coeffs><condition>"
        '(le,900)</condition></sum></constraints><objectives><maximize type="sum">x[]</maximize>'
        "</objectives></instance>"
    )
    answer = json.loads(maxrpc("solve", "in.xml", "--node-limit", 100, "--json").stdout)
    best, bound = answer["objective"], answer["bound"]
    assert best < bound <= 40 and not answer["complete"]
    lines = maxrpc("solve", "in.xml", "--node-limit", 100).stdout.splitlines()
    assert lines[-1].endswith(f"; the bound is {bound}, a gap of {(bound - best) / best:.2%}")
    answer = json.loads(maxrpc("solve", "in.xml", "--json").stdout)
    assert answer["status"] == "optimal" and best <= answer["bound"] == answer["objective"] <= bound
