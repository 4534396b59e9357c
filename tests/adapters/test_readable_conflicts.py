"""Conflicts in the modeller's terms. Each model in mistakes/ marks the line of its own."""

import html
import json
import random
import re
from itertools import combinations
from pathlib import Path
from unittest.mock import patch

import constraint as host
import pytest
from cases import CASES, instance, random_instance, tag

from maxrpc_plugin import Network, filter_domains
from maxrpc_plugin._basics import OutOfTime, in_ranges
from maxrpc_plugin._explain.search_shrinking import SearchShrinker
from maxrpc_plugin._model import evaluation
from maxrpc_plugin.adapters.python_constraint import filter_problem
from maxrpc_plugin.adapters.xcsp3.reader import read

MODELS = sorted(Path(__file__).parent.glob("mistakes/*.py"))


@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_a_conflict_fits_on_a_screen_and_quotes_the_mistake(model, python, tmp_path):
    done = python(model, "--explain", "conflict", "--report", "page.html", "-output=model")
    conflict = done.stdout.partition("  * Generating")[0].rstrip()
    ((number, line),) = [
        pair for pair in enumerate(model.read_text().splitlines(), 1) if "# mistake" in pair[1]
    ]
    assert f"{model.name}:{number}" in conflict and conflict.count(line.strip()) == 1
    assert len(conflict.splitlines()) <= 24 and max(map(len, conflict.splitlines())) <= 110
    members = re.findall(r"[^;\n|]+ [<>=!]=? [^;\n]+", conflict)
    assert len(members) == len(set(map(str.strip, members))) > 1
    assert html.escape(conflict) in (tmp_path / "page.html").read_text()


def test_a_lone_generator_has_its_own_line(python, tmp_path):
    model = "from pycsp3 import *\nx = VarArray(size=3, dom=range(2))\nsatisfy(\n    # in order\n"
    (tmp_path / "model.py").write_text(model + "    x[i] < x[i + 1] for i in range(2)\n)\n")
    assert python("model.py", "--explain", "conflict").stdout.splitlines()[1:7] == [
        '  "in order" at model.py:5',
        "    | x[i] < x[i + 1] for i in range(2)",
        "    x[0] < x[1];  x[1] < x[2]",
        "with these declared domains:",
        "  x[0..2] in {0, 1} at model.py:2",
        "    | x = VarArray(size=3, dom=range(2))",
    ]


@pytest.mark.parametrize(
    ("constraints", "domains"),
    [
        ("lt(a,b) lt(b,a)", {}),
        ("lt(add(a,100000),b)", {"a": "0..5", "b": "0..9"}),
        ("gt(a,b) gt(b,7)", {"a": "0..5"}),
    ],
)
def test_only_the_domains_that_it_needs_are_shown(maxrpc, tmp_path, constraints, domains):
    variables = tag("var", "0..5", id="a") + tag("var", "0..9", id="b")
    text = instance(variables, "".join(tag("intension", own) for own in constraints.split()))
    (tmp_path / "model.xml").write_text(text)
    assert json.loads(maxrpc("explain", "model.xml", "--json").stdout)["domains"] == domains
    assert ("declared domains" in maxrpc("explain", "model.xml").stdout) == bool(domains)


def test_a_predicate_is_never_asked_about_other_values():
    network, asked = Network(), set()
    network.add_variables("ab", [1, 2])
    for _ in range(2):
        network.add_predicate("ab", lambda a, b: asked.update((a, b)))
    conflict = filter_domains(network).conflict()
    assert (conflict.domains, asked) == ({"a": (1, 2), "b": (1, 2)}, {1, 2})
    assert '| network.add_variables("ab", [1, 2])' in str(conflict)


def brief(constraint, most=6):
    text = instance(tag("array", "0..3", id="x", size="[9][3]"), constraint)
    return read(text, "case").model.constraints[0].source.brief(most).rpartition(" at line")[0]


COLUMN = tag("list", *(f"x[{i}][2]" for i in range(9)))
PAIR = tag("list", "x[0][0] x[1][1]")


@pytest.mark.parametrize(
    ("constraint", "text"),
    [
        (
            tag("count", COLUMN, tag("values", 1), tag("condition", "(ge,3)")),
            "count(x[0..8][2] == 1) >= 3",
        ),
        (
            tag("sum", PAIR, tag("coeffs", 2, -1), tag("condition", "(in,1..2)")),
            "2 * x[0][0] - x[1][1] in 1..2",
        ),
        (tag("extension", PAIR, tag("conflicts", "(0,1)")), "(x[0][0], x[1][1]) not in {(0,1)}"),
        (tag("allDifferent", "x[0][0] x[0][1] x[1][0] x[1][1]"), "allDifferent(x[0..1][0..1])"),
        (
            tag("intension", "imp(in(x[0][0],set(1,2)),gt(dist(x[0][1],1),1))"),
            "x[0][0] in {1, 2} => abs(x[0][1] - 1) > 1",
        ),
    ],
)
def test_constraints_in_infix(constraint, text):
    assert brief(constraint) == text


def test_infix_has_the_brackets_that_it_needs():
    def expression(rng, depth):
        if not depth:
            return str(rng.randint(1, 9))
        name = rng.choice(["add", "sub", "mul", "dist", "lt", "eq", "max"])
        return f"{name}({expression(rng, depth - 1)},{expression(rng, rng.randrange(depth))})"

    for seed in range(200):
        text = expression(random.Random(seed), 4)
        model = read(instance(tag("var", 0, id="v"), tag("intension", text)), "case").model
        assert eval(brief(tag("intension", text))) == evaluation.value_of(
            model.constraints[0].expression, ()
        )


def test_every_kind_of_constraint_has_a_short_form():
    for case in CASES:
        for c in read(random_instance(case, 0), "case").model.constraints:
            assert re.fullmatch(r"[^\n%]*%? ?[^\n]* at line \d+", c.source.brief(6)), case


def test_ranges_keep_the_order():
    assert in_ranges(["x[0][0]", "x[1][0]", "x[0][1]", "x[1][1]", "y", "x[3]", "x[2]"]) == [
        *("x[0..1][0]", "x[0..1][1]", "y", "x[3]", "x[2]")
    ]


def test_a_repeat_is_spelt_out():
    text = tag("instantiation", tag("list", "x[0][] x[1][0]"), tag("values", "0x3 1"))
    assert brief(text) == "x[0][], x[1][0] == 0, 0, 0, 1"
    assert brief(tag("sum", PAIR, tag("coeffs", "-2x2"), tag("condition", "(le,1)"))).startswith(
        "-2 *"
    )


@pytest.mark.parametrize("rule", ["lt(x[1],x[3])", "eq(mod(add(x[1],x[3],x[5],x[5]),2),1)"])
def test_only_the_requests_that_clash_are_named(rule, maxrpc, tmp_path):
    requests = tag("instantiation", tag("list", "x[0..4]"), tag("values", "1x3 1 0"), note="wishes")
    text = instance(tag("array", "0..900", id="x", size="[6]"), tag("intension", rule) + requests)
    (tmp_path / "model.xml").write_text(text)
    answer = json.loads(maxrpc("explain", "model.xml", "--json").stdout)
    assert answer["minimal"] and answer["conflict"][1] == {
        "constraint": '"wishes": x[1] == 1 and x[3] == 1 at line 4',
        "line": 4,
    }


def test_statements_are_blamed_before_the_constraints_inside_them():
    """Time runs out as soon as the statements are known."""
    network = Network()
    network.add_variables(range(6), range(5))
    for x, y in combinations(range(6), 2):
        network.add_predicate((x, y), lambda a, b: a != b, name="apart")
        network.add_predicate((x, y), lambda a, b: a + b < 9, name="idle")
    with patch.object(SearchShrinker, "shrink", side_effect=OutOfTime):
        conflict = filter_domains(network).conflict()
    assert len(conflict.constraints) == 15 and not conflict.minimal
    assert "idle" not in str(conflict) and "needs each of these statements" in str(conflict)


def test_a_hole_is_no_variable(python, tmp_path):
    (tmp_path / "model.py").write_text(
        "from pycsp3 import *\nfrom maxrpc_plugin.adapters.pycsp3 import enable, latest_result\n"
        "enable('solutions')\n"
        "x = VarArray(size=[2, 2], dom=lambda i, j: range(3) if i <= j else None)\n"
        "satisfy(x[0][0] < x[0][1])\ncompile()\nresult = latest_result()\n"
        "print(result.values_before, *result.domains, *result.solution)\n"
        "print(*result.explain(x[0][0], 0).solution, 'x[1][0]' in result.to_html())\n"
        "result.explain('x[1][0]', 0)"
    )
    done, cells = python("model.py"), "x[0][0] x[0][1] x[1][1]"
    assert done.stdout.splitlines()[-2:] == [f"9 {cells} {cells}", f"{cells} False"]
    assert "there is no variable 'x[1][0]'" in done.stderr


@pytest.mark.parametrize(
    ("stated", "text"),
    [
        (host.InSetConstraint({42, 17}), "InSetConstraint({17, 42}) on x"),
        (host.NotInSetConstraint([5]), "NotInSetConstraint([5]) on x"),
        (host.SomeInSetConstraint({6}), "SomeInSetConstraint({6}, 1, False) on x"),
        (host.MaxSumConstraint(8, [2]), "MaxSumConstraint(8, [2]) on x"),
    ],
    ids=lambda own: own.partition("(")[0] if isinstance(own, str) else "",
)
def test_a_hosts_constraint_shows_its_arguments(stated, text):
    problem = host.Problem()
    problem.addVariable("x", range(50))
    problem.addConstraint(stated, ["x"])
    assert text in str(filter_problem(problem).explain("x", 5))
