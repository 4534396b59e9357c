"""The public instances of `--corpus DIR`. With `--thorough`, nothing is sampled."""

import zlib
from functools import cache

import pytest
import semantics
from checker import check_all
from solvers import bare
from xcsp3 import filter_instance, output_of, search_on, solution_checker

from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin.adapters.xcsp3.own_block import read_afresh
from maxrpc_plugin.adapters.xcsp3.reader import load, read

# The table has ACE 2.6's "sat" for this one, but XCSP3's SolutionChecker rejects ACE's solution,
# and CP-SAT proves that there is none.
CORRECTIONS = {"binary/qcp-15-120-10_X2.xml.lzma": "unsat"}
# SolutionChecker has no implementation of this one's form of noOverlap.
BEYOND_THE_CHECKER = {"models/Cargo-01-0s-1913_m17.xml.lzma"}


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
def test_closures(row, level, thorough):
    sampled(row, thorough, 8 if level == "ac" else 2)
    model = model_of(row["path"])
    result = filter_instance(model, level)
    assert (result.values_before, result.complete) == (int(row["values"]), True)
    if row["bound"] == "exact":
        assert result.values_after == int(row[level])
    assert result.values_after <= int(row[level])
    if level == "maxrpc":
        assert result.removed or row["ace_prunes"] != "yes" or not is_mixed(row)
        output = output_of(model, result)
        again = read_afresh(output, "output")
        assert output_of(again, filter_instance(again)) == output


@pytest.mark.rows(where=lambda row: row["smaxrpc"] and row["bound"] == "exact")
def test_singleton_closures(row, thorough):
    sampled(row, thorough, 8 if int(row["values"]) > 10_000 else 2)
    result = filter_instance(model_of(row["path"]), "smaxrpc")
    assert result.values_after == int(row["smaxrpc"])


@pytest.mark.rows(where=lambda row: is_confirmed(row) and not is_mixed(row))
@pytest.mark.usefixtures("java")
def test_answers(row, thorough, tmp_path):
    model = model_of(row["path"])
    result = search_on(model, Deadline(60)).first().answer()
    expected = CORRECTIONS.get(row["file"], row["answer"])
    assert result.status == {"solutions=0": "unsat"}.get(expected, expected)
    if result.solution is not None and thorough:
        assert solution_checker(model.text, [result.solution], tmp_path) == [True]


@pytest.mark.rows(
    where=lambda row: row["file"].startswith(("mixed/", "models/")),
    tables=["expected.tsv", "answers.tsv"],
)
@pytest.mark.usefixtures("java")
def test_any_model_is_searched(row, thorough, tmp_path):
    """Whatever is proved within the limit is what the tables say."""
    sampled(row, thorough, 4 if is_mixed(row) else 16)
    model, (kind, _, number) = load(str(row["path"])), row["answer"].partition("=")
    options = Options(node_limit=None if thorough else 5000).for_search()
    search = search_on(model, Deadline(10 if thorough else 2), **options._asdict())
    answer = (search.count() if kind == "solutions" else search.first()).answer()
    if answer.complete and kind:
        found = {"solutions": answer.solutions, "optimum": answer.objective}.get(
            kind, answer.status
        )
        assert str(found) == (number or kind)
    elif kind == "optimum" and answer.solution:
        assert (answer.objective - int(number)) * (-1 if model.model.objective.maximize else 1) >= 0
    assert not answer.solution or kind != "unsat"
    is_checked = thorough or zlib.crc32(row["file"].encode()) % 8 == 0
    if answer.solution and is_checked and row["file"] not in BEYOND_THE_CHECKER:
        verdict = True if answer.objective is None else answer.objective
        assert solution_checker(model.text, [answer.solution], tmp_path) == [verdict]


@pytest.mark.rows(where=lambda row: is_confirmed(row) and is_mixed(row))
@pytest.mark.usefixtures("java")
def test_ace_gives_the_same_answer_after_filtering(row, thorough):
    sampled(row, thorough, 40)
    model, (kind, _, number) = model_of(row["path"]), row["answer"].partition("=")
    results = (
        filter_instance(model, v, time_limit=5 if thorough else 0.5) for v in ("maxrpc", "smaxrpc")
    )
    goal = "count" if kind == "solutions" else "first"
    for text in {output_of(model, result) for result in results}:
        answer = bare("ace", text, goal)
        if kind == "optimum":
            assert (answer.status, answer.objective) == ("optimal", int(number))
        else:
            assert str(answer.solutions) == number if number else answer.status == kind


@pytest.mark.rows(where=lambda row: row["file"] in CORRECTIONS)
@pytest.mark.usefixtures("java")
def test_a_wrong_solution_of_aces_is_not_printed(row, maxrpc):
    done = maxrpc("solve", row["path"], "--solver", "ace", "--time-limit", 30)
    assert "instantiation" not in done.stdout
    assert "ACE is wrong" in done.stderr or done.stdout.startswith("s UN")


def test_explanations_replay(row, thorough):
    sampled(row, thorough, 4)
    result = filter_instance(model_of(row["path"]))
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
    if "composed-25-01-02" not in row["file"]:
        sampled(row, thorough, 6)
    model = model_of(row["path"])
    conflict = filter_instance(model).conflict(60)
    assert conflict.minimal
    assert len(conflict.constraints) < len(model.model.constraints) / 4
    assert verdict_of("ace", model, conflict.constraints) == "unsat"


@pytest.mark.rows(where=lambda row: row["answer"] in ("unsat", "solutions=0") and row["ac"] != "0")
def test_conflicts_by_search_are_unsatisfiable_and_minimal(row, thorough):
    if "ColouredQueens" not in row["file"] and not thorough:
        pytest.skip("only with --thorough")
    model = model_of(row["path"])
    if "<slide" in model.text:
        pytest.skip("the constraints of a slide share a line")
    conflict = filter_instance(model, "ac").conflict(5)
    verdict = verdict_of("cosoco", model, conflict.constraints)
    if verdict == "unknown":
        verdict = verdict_of("cpsat", model, conflict.constraints)
    assert conflict.by_search and verdict in ("unsat", "unknown" if thorough else "unsat")
    print("minimal" if conflict.minimal else "cut short", len(conflict.constraints), verdict)
    for gone in conflict.constraints[:: 1 if thorough else 5] if conflict.minimal else ():
        rest = read(only(model, set(conflict.constraints) - {gone}), "rest")
        found = search_on(rest, Deadline(60)).first().answer()
        meaning = semantics.Instance(rest.text)
        assert all(constraint.verdict(found.solution) for constraint in meaning.constraints)


def only(model, sources):
    """The instance's text, without its other constraints."""
    lines = {source.origin for source in sources}
    root = semantics.etree.fromstring(model.text.encode())
    for node in root.xpath("(constraints | //block)/*[not(self::group or self::block)] | //args"):
        if node.sourceline not in lines:
            node.getparent().remove(node)
    for holder in root.xpath("//group[not(args)]"):
        holder.getparent().remove(holder)
    return semantics.etree.tostring(root, encoding="unicode")


def verdict_of(solver, model, sources):
    part = read(only(model, sources), "conflict")
    assert len(part.model.constraints) == len(sources)
    return bare(solver, part.text, "first", 15).status


@pytest.mark.rows(where=is_mixed)
def test_cpsat_contradicts_no_answer(row, thorough):
    sampled(row, thorough, 5)
    kind, _, number = row["answer"].partition("=")
    answer = bare("cpsat", model_of(row["path"]).text, "first", 5)
    assert (answer.status == "unsat") == (
        row["answer"] in ("unsat", "solutions=0")
    ) or not answer.complete
    assert kind != "optimum" or not answer.complete or answer.objective == int(number)


@pytest.mark.rows(tables=["answers.tsv"], where=lambda row: "Elitserien-handball1" in row["file"])
def test_cpsat_keeps_the_solutions_of_a_channel_of_one_list(row):
    assert bare("cpsat", model_of(row["path"]).text, "first", 1.5).status != "unsat"
