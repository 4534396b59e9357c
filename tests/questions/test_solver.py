"""What a user relies on beside the answers: errors, limits, no compiling, and how results show."""

import os
import random
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, islice

import pytest
from definition import hard_model, queens

from maxrpc_plugin import LimitReached, MaxRPCError, Network, Solver, changes_from
from maxrpc_plugin._compile.compiled import CompiledModel
from maxrpc_plugin._search import oracle


@pytest.fixture
def desks():
    network = Network()
    network.add_variables("abc", [1, 2, 3])
    network.add_variable("lamp", ["red", "green"])
    network.add_all_different("abc", name="one each")
    network.add_predicate(["a", "lamp"], lambda a, lamp: a < 3 or lamp == "red", name="window")
    return network


def market_split():
    """No search settles it soon, but taking nothing is a solution unless `exact` is 1."""
    network, rng = Network(), random.Random(0)
    network.add_variables([*range(60), "exact"], [0, 1])
    for _ in range(7):
        weights = [rng.randrange(100) for _ in range(60)]
        half = sum(weights) // 2
        network.add_sum(range(60), "<=", half, weights, name="most")
        network.add_sum([*range(60), "exact"], ">=", 0, [*weights, -half], name="least")
    return network


@pytest.mark.parametrize(
    "ask, message",
    [
        (lambda s: s.solve(given={"lmap": "red"}), "no variable 'lmap'; did you mean 'lamp'"),
        (lambda s: s.filter(given={"lamp": "gren"}), "values of lamp.*did you mean 'green'"),
        (lambda s: s.solve(given={"a": {1, 7}}), "7 is not among the values of a"),
        (lambda s: s.solve(given={"a": [1, 2]}), r"\[1, 2\] is not among.*give a set"),
        (lambda s: s.solve(given=[("a", 1)]), "given must be a dict"),
        (lambda s: s.solve({"a": 9}), "9 is not among the values of a"),
        (lambda s: s.solve(time_limit=-1), "time limit must be"),
        (lambda s: s.filter("all"), "unknown level 'all'"),
        (lambda s: s.minimize(), "has no objective"),
        (lambda s: s.minimize({"d": 1}), "no variable 'd'"),
        (lambda s: s.minimize({"lamp": {"blue": 1}}), "'blue' is not among"),
        (lambda s: s.minimize({"lamp": 2}), "gives 'red'|gives 'green'"),
        (lambda s: s.maximize("a +"), "it is no expression"),
        (lambda s: s.minimize(changes_from({"a": 4})), "4 is not among"),
        (lambda s: s.minimize(changes_from(None)), "needs a dict"),
        (lambda s: s.alternatives(apart=0), "apart must be"),
        (lambda s: s.alternatives(on=["a", "z"]), "no variable 'z'"),
        (lambda s: s.repair({"windows": 1}), "no rule 'windows'; did you mean 'window'"),
        (lambda s: s.repair({"window": -1}), "weight of the rule 'window' must be"),
    ],
)
def test_a_mistake_is_named_and_does_no_harm(desks, ask, message):
    solver = Solver(desks)
    with pytest.raises(MaxRPCError, match=message):
        ask(solver)
    assert solver.filter("solutions", given={"a": 3}).domains["lamp"] == ["red"]


def test_options_are_checked(desks):
    with pytest.raises(MaxRPCError, match="no option 'engine'"):
        Solver(desks, engine="python")
    with pytest.raises(MaxRPCError, match="expected a Network"):
        Solver("desks.xml")


def test_it_keeps_the_model_as_it_was(desks):
    solver = Solver(desks)
    desks.add_variable("d", [])
    desks.add_sum("ab", ">", 9)
    assert set(solver.solve().solution) == {"a", "b", "c", "lamp"}
    assert repr(solver) == "<Solver for 4 variables and 2 constraints>"


def test_a_set_or_range_that_is_a_value_means_that_value():
    network = Network()
    network.add_variable("x", [1, 2, frozenset([1, 2]), range(1, 3)])
    solver = Solver(network)
    for given, left in [({1, 2}, [{1, 2}]), (range(1, 3), [range(1, 3)]), (range(9), [1, 2])]:
        assert solver.filter("solutions", given={"x": given}).domains["x"] == left
    assert solver.solve(given={"x": set()}).core == ["x"]


def test_vast_ranges_are_never_listed():
    network = Network()
    network.add_variables(["x", "y", "free"], range(10**12))
    network.add_sum("xy", "==", 10**12)
    solver, given = Solver(network), {"x": {5, 10**6, 10**9}, "free": range(7, 10**11)}
    left = solver.filter("solutions", given=given).domains
    assert left["y"] == [10**12 - x for x in (10**9, 10**6, 5)] and left["free"][0] == 7
    best = solver.minimize("abs(x - 2000000)", given=given).solution
    assert best == {"x": 10**6, "y": 10**12 - 10**6, "free": 7}
    assert solver.solve(given=given | {"y": range(10**12 - 99, 10**12 - 5)}).core == ["x", "y"]
    spread = solver.alternatives({"free": 1}, on="free", given={"free": range(3, 12, 4)})
    assert [own["free"] for own in spread] == [3, 7, 11]
    assert solver.repair(given={"x": 1, "y": 1}).objective == 10**12 - 2


def test_a_function_of_a_range_that_has_been_cut():
    network = Network()
    network.add_variable("x", range(5000))
    network.add_sum("x", ">=", 3000)
    assert Solver(network).minimize([(lambda x: (x - 3210) % 4999, "x")]).solution == {"x": 3210}


def test_new_choices_compile_nothing(desks, monkeypatch):
    solver, compiled, make = Solver(desks), [], CompiledModel.__init__
    monkeypatch.setattr(CompiledModel, "__init__", lambda *a: compiled.append(make(*a)))
    desks.add_sum("abc", "<=", 6)
    for ask in [
        Solver(desks).filter,
        solver.solve,
        lambda given: solver.filter("solutions", given=given),
        lambda given: solver.minimize({"a": {1: 0.5}}, [(min, "bc")], given=given),
        lambda given: list(solver.alternatives("a * b", 2, given=given)),
        lambda given: solver.repair({"window": 2}, given=given),
    ]:
        for given in ({}, {"a": 1, "b": 1}):
            ask(given=given)
        compiled.clear()
        for given in ({"a": 3}, {"b": {1, 2}, "lamp": "green"}, {"b": 2, "c": 2}):
            ask(given=given)
        assert not compiled


def test_it_keeps_what_it_has_learnt():
    network = Network()
    network.add_variables(range(7), range(6))
    network.add_variable("strict", [0, 1])
    for pair in combinations(range(7), 2):
        network.add_predicate([*pair, "strict"], lambda a, b, strict: a != b or not strict)
    solver = Solver(network)
    first, again = (solver.solve(given={"strict": 1}) for _ in range(2))
    assert first.core == again.core == ["strict"] and first.nodes > 100 and again.nodes == 0
    assert solver.solve(given={0: 4}).status == "sat" and solver.solve(given={0: 4}).nodes == 0


def test_a_hint_is_followed():
    solver, board = Solver(queens(8).network()), dict(enumerate([3, 1, 6, 2, 5, 7, 4, 0]))
    assert solver.solve().solution != board == solver.solve(board).solution


def test_a_cost_is_read_again_for_each_question(desks):
    solver, prices = Solver(desks), {1: 0, 2: 1, 3: 2}
    assert solver.minimize([(prices.get, "a")]).solution["a"] == 1
    prices[1] = 5
    assert solver.minimize([(prices.get, "a")]).solution["a"] == 2


def test_a_value_that_is_listed_twice_is_no_alternative():
    network = Network()
    network.add_variable("x", ["a", "b", "a"])
    assert sorted(own["x"] for own in islice(Solver(network).alternatives(), 9)) == ["a", "b"]


def test_all_the_alternatives_are_all_the_solutions():
    boards = [tuple(own.values()) for own in Solver(queens(8).network()).alternatives()]
    assert len(boards) == len(set(boards)) == 92


def test_a_predicate_raises_only_on_a_solution_and_is_violated_there():
    network = Network()
    network.add_variables("xy", range(3))
    network.add_sum("x", ">", 0, name="positive")
    network.add_predicate("xy", lambda x, y: y / x > 9, name="steep")
    solver = Solver(network)
    assert solver.solve().core == []
    assert [amount for _, amount in solver.repair(given={"x": 0}).violated] == [1, 1]
    with pytest.raises(ZeroDivisionError):
        solver.repair({"positive": 1})
    assert solver.repair({"steep": 3}).objective == 3


@pytest.mark.parametrize("third", [1 / 3, Fraction(1, 3)])
def test_a_sum_of_reals_is_off_by_a_real(third):
    network = Network()
    network.add_variables("xy", [0, third, 2 * third])
    network.add_sum("xy", ">=", 2, name="enough")
    network.add_sum("x", "<", third / 2, name="little")
    result = Solver(network).repair({"enough": 1, "little": 9})
    assert result.status == "optimal" and result.objective == pytest.approx(4 / 3)
    assert type(result.violated[0][1]) is type(third)


@pytest.mark.parametrize("limit", [{"time_limit": "150ms"}, {"node_limit": 500}])
def test_a_limit_ends_each_question_and_the_next_is_answered(limit):
    solver, hard = Solver(market_split(), **limit), {"exact": 1}
    assert solver.solve(given=hard).status == "unknown"
    for best in (solver.maximize("exact"), solver.repair(given=hard)):
        assert (best.status, best.complete) == ("sat", False) and best.bound != best.objective
    assert sum(amount for _, amount in best.violated) == best.objective
    assert not solver.filter("solutions", given=hard, time_limit=0.1).complete
    with pytest.raises(LimitReached):
        next(solver.alternatives(given=hard))
    assert solver.solve(given=dict.fromkeys(range(60), 0), time_limit=60).status == "sat"


def test_no_time_at_all_is_no_answer(desks):
    solver = Solver(desks)
    for ask in (solver.solve, solver.repair, lambda **own: solver.minimize("a", **own)):
        assert ask(time_limit=0).status == "unknown"
    assert not solver.filter("solutions", time_limit=0).complete
    assert solver.minimize("a").objective == 1


@pytest.mark.skipif(os.name == "nt", reason="it sends a signal")
def test_ctrl_c_gives_the_best_so_far_and_the_next_is_answered(request):
    solver = Solver(market_split(), time_limit=60)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell may ignore it.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))

    def interrupted(ask):
        threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGINT)).start()
        return ask()

    with pytest.raises(KeyboardInterrupt):
        interrupted(lambda: solver.solve(given={"exact": 1}))
    assert interrupted(lambda: solver.maximize("exact")).objective == 0
    assert solver.solve(given=dict.fromkeys(range(60), 1)).core


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_answers_hard_questions(pool, monkeypatch):
    monkeypatch.setattr(oracle.Oracle, "few_nodes", 1)
    model = hard_model(3, 10, 4, 0.2)
    rows = [row for row in model.solutions() if row[0] != 0]
    with pool(2) as executor:
        solver, given = Solver(model.network(), executor=executor), {0: range(1, 4)}
        best = solver.minimize({1: 3, 2: 10**5}, dict.fromkeys(range(10), 1), given=given)
    assert best.objectives == min([3 * row[1] + 10**5 * row[2], sum(row)] for row in rows)


def test_threads_take_turns():
    solver = Solver(queens(8).network())
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda a: solver.filter("solutions", given={0: a}), range(8))
        assert [own.domains[0] for own in results] == [[a] for a in range(8)]


def test_an_explanation_names_only_the_choices_to_blame(desks):
    given = {"b": 1, "lamp": "green", "c": {2, 3}}
    for level in ("maxrpc", "solutions"):
        explanation = Solver(desks).filter(level, given=given).explain("a", 3)
        assert explanation.given == {"lamp": "green"}
        assert "because of the choice of lamp=green" in str(explanation)
        assert "b=1" not in str(explanation) and "lamp=green" not in str(explanation.constraints)


def test_results_show_in_a_notebook_with_text_as_text():
    network = Network()
    network.add_variables(["<a>", "b"], [0, 1])
    network.add_sum(["<a>", "b"], ">=", 2, name="<both>")
    solver, given = Solver(network), {"<a>": 0}
    shown = {
        "cannot all hold: &lt;a&gt;.": solver.solve(given=given),
        "&lt;both&gt; on &lt;a&gt;, b</td><td>1": solver.repair(given=given),
        "objectives 1, then 2": solver.minimize({"b": 1}, {"<a>": 2}),
        "<td>&lt;a&gt;</td>": solver.filter("solutions"),
    }
    assert all(text in result._repr_html_() for text, result in shown.items())
    assert "core=['<a>']" in repr(solver.solve(given=given))
    assert "the choice of" in solver.filter("solutions", given=given).to_html()
