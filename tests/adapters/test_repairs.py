"""`solver_for` a PyCSP3 model or a file, and repairs on a command line."""

import json

import pytest
from cases import instance, tag

from maxrpc_plugin import MaxRPCError
from maxrpc_plugin.adapters.xcsp3 import solver_for

WARD = """\
from pycsp3 import *
x = VarArray(size=[3, 2], dom=lambda i, j: None if (i, j) == (2, 1) else range(2))
satisfy(
    # cover
    [Sum(x[:, 0]) >= 3, Sum(x[:, 1]) >= 4],
    # wishes  tag(nice)
    [x[0][0] == 0, x[0][1] == 1, x[1][0] == 0],
    # no more than one more
    abs(Maximum(x[0]) - Minimum(x[1])) <= 1,
)
"""
QUESTIONS = """
from maxrpc_plugin import changes_from
from maxrpc_plugin.adapters.pycsp3 import solver_for
solver = solver_for()
fixed = solver.repair({"cover": 1, "nice": 5})
assert (fixed.objective, fixed.solution[x[1][1]], len(fixed.solution)) == (4, 1, 5), fixed
assert "compiled model" not in str(fixed.violated), fixed.violated
assert solver.repair({"cover": 5, "wishes": 1}).objective == 12
assert solver.repair(given={x[1][1]: 0}).objective == 5 and solver.solve().core == []
clear()

y = VarArray(size=3, dom=range(4))
price = cp_array([5, 1, 7, 3])
satisfy(AllDifferent(y))
solver = solver_for(time_limit=30)
later = Var(range(2))
satisfy(y[0] == 3)
assert solver.solve(given={y[0]: 1, "y[1]": 1}).core == ["y[0]", "y[1]"]
assert solver.filter("solutions", given={y[0]: {0, 1}, y[1]: range(2)}).domains[y[2]] == [2, 3]
assert solver.filter(given={y[0]: 0}).explain(y[1], 0).given == {"y[0]": 0}
by_price = Sum(price[own] for own in y)
for _ in range(2):
    assert solver.minimize(by_price, y * [1, 2, 3]).objectives == [9, 5]
    assert solver.maximize(Maximum(y) - Minimum(y), y[1], given={y[0]: 2}).objectives == [3, 3]
assert solver.minimize(Count(y, value=0), {y[2]: {3: -1}}, NValues(y)).objectives == [0, -1, 3]
assert solver.minimize(changes_from({y[0]: 1, y[1]: 1}), [(max, y)]).objectives == [1, 2]
assert [own[y[0]] for own in solver.alternatives(-y[0], on=y[0])] == [3, 2, 1, 0]
assert len(list(solver.alternatives(on=y))) == 24
try:
    solver.minimize(later + 1)
except ValueError as error:
    print(error)
enable()
assert solve(solver="maxrpc") is SAT and value(y[0]) == 3 and bound() is None
"""


def test_pycsp3s_variables_are_keys_and_its_expressions_are_costs(python, tmp_path):
    start = "from maxrpc_plugin.adapters.pycsp3 import enable\n"
    (tmp_path / "model.py").write_text(start + WARD + QUESTIONS)
    done = python("model.py")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "the cost has later, which the model got after this solver" in done.stdout


def test_a_pycsp3_repair_has_the_lines_of_the_python(python, tmp_path):
    (tmp_path / "ward.py").write_text(WARD)
    done = python("ward.py", "--explain", "repair", "--soft", "cover=5", "--soft=nice")
    assert "The least repair costs 12." in done.stdout, done.stderr
    assert ">= 4 (off by 2) at ward.py:5" in done.stdout and '"wishes" at ward.py:7' in done.stdout
    assert "x[0][0] == 0 (off by 1);  x[1][0] == 0 (off by 1)" in done.stdout
    done = python("ward.py", "--explain", "repair", "--soft", "cove")
    assert done.returncode == 2 and "no rule 'cove'; did you mean 'cover'?" in done.stderr


@pytest.fixture
def ward(tmp_path):
    def at_least(k, **attributes):
        return tag("sum", tag("list", "x[]"), tag("condition", f"(ge,{k})"), **attributes)

    demands = tag("block", at_least(5, id="many"), at_least(4), note="a  =  b", **{"class": "p q"})
    text = instance(
        tag("array", 0, 1, id="x", size="[3]"), f"{demands}\n<intension> eq(x[0],0) </intension>"
    )
    (tmp_path / "ward.xml").write_text(text)
    return tmp_path / "ward.xml"


@pytest.mark.parametrize(
    "soft, cost",
    [
        ([], 4),
        (["q"], 5),
        (["a = b"], 5),
        (["a = b=0.5"], 2.5),
        (["p", "many=10"], 32),
        (["many"], None),
    ],
)
def test_a_rule_of_a_file_is_an_id_a_note_or_a_class(maxrpc, ward, soft, cost):
    words = [word for own in soft for word in ("--soft", own)]
    answer = json.loads(maxrpc("explain", ward, "repair", "--json", *words).stdout)
    assert (answer["objective"], answer["status"]) == (cost, "optimal" if cost else "unsat")
    assert not cost or answer["violated"][0]["line"] == 4
    assert ("There is no repair" in maxrpc("explain", ward, "repair", *words).stdout) == (not cost)


@pytest.mark.parametrize(
    "words, message",
    [(["--soft", "p"], "ask for one"), (["repair", "--soft", "p=much"], "'much' is no number")],
)
def test_bad_soft_rules(maxrpc, ward, words, message):
    done = maxrpc("explain", ward, *words)
    assert done.returncode == 2 and message in done.stderr


def test_a_solver_for_a_file(ward):
    assert solver_for(ward).repair(given={"x[1]": 0}).objective == 6
    with pytest.raises(MaxRPCError, match=r"nowhere\.xml"):
        solver_for("nowhere.xml")
