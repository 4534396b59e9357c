"""Counts, samples and CSV, on the command line and from PyCSP3."""

import csv
import json

import pytest
from cases import instance, tag


def pairs(tmp_path, n):
    rows = "".join(tag("args", f"x[{2 * i}] x[{2 * i + 1}]") for i in range(n))
    rule = tag("group", tag("intension", "lt(%0,%1)"), rows)
    (tmp_path / "pairs.xml").write_text(
        instance(tag("array", "-1..1", id="x", size=f"[{2 * n}]"), rule)
    )
    return tmp_path / "pairs.xml"


def test_a_count_has_any_number_of_digits(maxrpc, tmp_path):
    path = pairs(tmp_path, 10_000)
    for more in ([], ["--json"]):
        assert f"{3**10_000 % 10**30:030}" in maxrpc("solve", path, "--count", *more).stdout


def test_samples_follow_the_seed(maxrpc, tmp_path):
    path = pairs(tmp_path, 40)
    first, again, other = (
        json.loads(maxrpc("solve", path, "--sample", 3, "--seed", seed, "--json").stdout)["samples"]
        for seed in (1, 1, 2)
    )
    assert first == again != other and len(first) == 3
    assert all(own["x[78]"] < own["x[79]"] for own in first)
    text = maxrpc("solve", path, "--sample", 2).stdout
    assert text.count("<instantiation") == 2 and "s SATISFIABLE\nd SAMPLES 2\n" in text


def test_csv(maxrpc, tmp_path):
    path, out = pairs(tmp_path, 1), tmp_path / "out.csv"
    assert "d FOUND SOLUTIONS 3" in maxrpc("solve", path, "--all", "--csv", out).stdout
    assert sorted(out.read_text().split()) == ['"x[0]","x[1]"', "-1,0", "-1,1", "0,1"]
    done = maxrpc("solve", path, "--sample", 50, "--csv", "-")
    assert len(list(csv.DictReader(done.stdout.splitlines()))) == 50 and "s SAT" in done.stderr


def test_text_in_csv_is_no_formula(maxrpc, tmp_path):
    variables = tag("var", '=1+1 @a b,"c', id="s", type="symbolic") + tag("var", 0, id="y")
    rule = tag("extension", tag("list", "y"), tag("supports", 0))
    (tmp_path / "text.xml").write_text(instance(variables, rule))
    done = maxrpc("solve", tmp_path / "text.xml", "--sample", 40, "--csv", "-")
    cells = {row["s"] for row in csv.DictReader(done.stdout.splitlines())}
    assert cells == {"'=1+1", "'@a", 'b,"c'}, done.stderr


def test_a_limit_leaves_the_old_file(maxrpc, tmp_path):
    queens = "".join(
        tag("allDifferent", *(f"add(q[{i}],{k * i})" for i in range(30))) for k in (-1, 0, 1)
    )
    (tmp_path / "queens.xml").write_text(
        instance(tag("array", "0..29", id="q", size="[30]"), queens)
    )
    (out := tmp_path / "out.csv").write_text("old")
    done = maxrpc(
        "solve", tmp_path / "queens.xml", "--sample", 1, "--csv", out, "--node-limit", 999
    )
    assert "s UNKNOWN" in done.stdout and out.read_text() == "old"


@pytest.mark.parametrize(
    "words, message",
    [
        (["--csv", "out.csv"], "needs --all or --sample"),
        (["--sample", 0], "from 1 up"),
        (["--sample", 1, "--solver", "ace"], "needs the built-in search"),
        (["--all", "--csv", "nowhere/out.csv"], "folder does not exist"),
        (["--all", "--csv", None], "overwrite the instance"),
    ],
)
def test_bad_usage(maxrpc, tmp_path, words, message):
    path = pairs(tmp_path, 1)
    done = maxrpc("solve", path, *(path if own is None else own for own in words))
    assert done.returncode == 2 and message in done.stderr


def test_pycsp3(python, tmp_path):
    (tmp_path / "model.py").write_text(
        """\
from pycsp3 import *
from maxrpc_plugin.adapters.pycsp3 import solver_for
x = VarArray(size=[41, 2], dom=lambda i, j: range(3) if i < 40 else None)
satisfy([x[i][0] < x[i][1] for i in range(40)], Maximum(x[0]) + Minimum(x[1]) != 9)
solver = solver_for()
assert solver.count() == 3**40 and solver.count(x[0]) == 3
assert solver.table(x[:2], given={x[0][0]: 1})[x[0][1]].tolist() == [2, 2, 2]
assert [(len(own), own[x[3][1]]) for own in solver.sample(1, given={x[3][0]: 1})] == [(80, 2)]
"""
    )
    done = python("model.py", "-solver=[maxrpc,limit=no]")
    assert f"d FOUND SOLUTIONS {3**40}" in done.stdout, done.stdout + done.stderr
