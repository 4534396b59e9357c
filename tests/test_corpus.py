"""The public instances of `--corpus DIR`. With `--thorough`, nothing is sampled."""

import math
import subprocess
import zlib
from functools import cache

import pytest
import semantics
from checker import check_all
from maxrpc_plugin.adapters.xcsp3 import builtin, external
from maxrpc_plugin.adapters.xcsp3.reader import load, read
from maxrpc_plugin.adapters.xcsp3.writer import filtered_text

from maxrpc_plugin import filter_domains
from maxrpc_plugin._options import Deadline, Options

# The table has ACE 2.6's "sat" for this one, but XCSP3's SolutionChecker rejects ACE's solution,
# and CP-SAT proves that there is none.
CORRECTIONS = {"binary/qcp-15-120-10_X2.xml.lzma": "unsat"}


@cache
def model_of(path):
    return load(str(path))


def is_mixed(row):
    return row["file"].startswith("mixed/")


def is_confirmed(row):
    return row["ace_confirms"] == "yes"


def sampled(row, thorough, one_in):
    if not thorough and zlib.crc32(row["file"].encode()) % one_in:
        pytest.skip("only with --thorough")


@pytest.mark.parametrize("level", ["ac", "maxrpc"])
def test_closures(row, level):
    model = model_of(row["path"])
    result = filter_domains(model.network, level)
    assert (result.values_before, result.complete) == (int(row["values"]), True)
    if row["bound"] == "exact":
        assert result.values_after == int(row[level])
    assert result.values_after <= int(row[level])
    if level == "maxrpc":
        assert result.removed or row["ace_prunes"] != "yes" or not is_mixed(row)
        output = filtered_text(model, result)
        again = read(output, "output")
        assert filtered_text(again, filter_domains(again.network)) == output


@pytest.mark.rows(where=lambda row: row["smaxrpc"] and row["bound"] == "exact")
def test_singleton_closures(row, thorough):
    if int(row["values"]) > 10_000:
        sampled(row, thorough, 4)
    result = filter_domains(model_of(row["path"]).network, "smaxrpc")
    assert result.values_after == int(row["smaxrpc"])


@pytest.mark.rows(where=lambda row: is_confirmed(row) and not is_mixed(row))
@pytest.mark.usefixtures("java")
def test_answers(row, tmp_path):
    model = model_of(row["path"])
    result = builtin.prepare(model, Options().for_search(), Deadline(60)).first().result()
    expected = CORRECTIONS.get(row["file"], row["answer"])
    assert result.status == {"solutions=0": "unsat"}.get(expected, expected)
    if result.solution is not None:
        (tmp_path / "model.xml").write_text(model.text)
        (tmp_path / "solution.xml").write_text(builtin.instantiation(result.solution))
        java, _, jar = external.command("ace")
        checker = [java, "-cp", jar, "org.xcsp.parser.callbacks.SolutionChecker"]
        done = subprocess.run(
            [*checker, "model.xml", "solution.xml"], cwd=tmp_path, capture_output=True, text=True
        )
        assert "OK" in done.stdout and "INVALID" not in done.stdout


@pytest.mark.rows(where=lambda row: is_confirmed(row) and is_mixed(row))
@pytest.mark.usefixtures("java")
def test_ace_gives_the_same_answer_after_filtering(row, thorough):
    sampled(row, thorough, 8)
    model, (kind, _, number) = model_of(row["path"]), row["answer"].partition("=")
    results = (filter_domains(model.network, v, time_limit=5) for v in ("maxrpc", "smaxrpc"))
    goal = "count" if kind == "solutions" else "first"
    for text in {filtered_text(model, result) for result in results}:
        answer = external.run("ace", model, text, goal, math.inf, 0)
        if kind == "optimum":
            assert (answer.status, answer.objective) == ("optimal", int(number))
        else:
            assert str(answer.count) == number if number else answer.status == kind


def test_explanations_replay(row, thorough):
    result = filter_domains(model_of(row["path"]).network)
    if not result.removed:
        assert result.values_after == result.values_before
    else:
        meaning = semantics.Instance.load(row["path"])
        accepted, skipped = check_all(meaning, result, most=None if thorough else 8)
        print("accepted", accepted, "skipped", skipped)
        assert accepted or is_mixed(row)
        assert not skipped or is_mixed(row)


@pytest.mark.rows(where=lambda row: row["maxrpc"] == "0")
@pytest.mark.usefixtures("java")
def test_conflicts_are_unsatisfiable(row, thorough):
    if "composed-25" not in row["file"]:
        sampled(row, thorough, 3)
    model = model_of(row["path"])
    conflict = filter_domains(model.network).conflict(60)
    assert conflict.minimal
    assert len(conflict.constraints) < len(model.network._constraints) / 4
    lines = {source.origin for source in conflict.constraints}
    root = semantics.etree.fromstring(model.text.encode())
    for node in root.xpath("constraints/*[not(self::group)] | //args"):
        if node.sourceline not in lines:
            node.getparent().remove(node)
    for group in root.xpath("//group[not(args)]"):
        group.getparent().remove(group)
    text = semantics.etree.tostring(root, encoding="unicode")
    assert len(read(text, "conflict").network._constraints) == len(lines)
    assert external.run("ace", model, text, "first", math.inf, 0).status == "unsat"
