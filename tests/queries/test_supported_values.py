"""The level `solutions`, held to brute force."""

import random
from itertools import count, product

import pytest
from cases import CASES, instance, random_instance, tag
from definition import hard_model
from regimes import in_each_regime
from xcsp3 import brute_force, filter_instance

from maxrpc_plugin import MaxRPCError, Network, Propagator, filter_domains, solve
from maxrpc_plugin._basics import OutOfTime
from maxrpc_plugin._queries import supported_values
from maxrpc_plugin.adapters.xcsp3.reader import read

MIXABLE = [case for case in CASES if case != "symbolic"]


def mixed(seed):
    return random_instance(random.Random(seed).sample(MIXABLE, 2), seed)


def in_solutions(text):
    names, solutions = read(text, "case").model.names, brute_force(text)
    return {name: {solution[name] for solution in solutions} for name in names}


def left(result):
    return {name: set(values) for name, values in result.domains.items()}


def check(text):
    print(text)
    result = filter_instance(read(text, "case"), "solutions")
    assert (left(result), result.complete) == (in_solutions(text), True)
    assert (result.status == "unsat") == (not brute_force(text))
    return result


def test_each_constraint(thorough):
    for case, seed in product(CASES, range(40 if thorough else 3)):
        check(random_instance(case, seed))


def test_several_constraints_in_each_regime(monkeypatch, thorough):
    by_search = 0
    for _ in in_each_regime(monkeypatch):
        for text in map(mixed, range(600 if thorough else 40)):
            stronger = check(text).values_after
            by_search += stronger < filter_instance(read(text, "case")).values_after
    assert by_search


@pytest.mark.parametrize("first_node_limit", [1, 1000])
def test_hard_binary_models(first_node_limit, monkeypatch):
    monkeypatch.setattr(supported_values.Oracle, "few_nodes", first_node_limit)
    by_search = 0
    for model in (hard_model(seed, 8, 4, 0.22) for seed in range(30)):
        result, rows = filter_domains(model.network(), "solutions"), model.solutions()
        assert left(result) == {x: {row[x] for row in rows} for x in range(8)}
        by_search += left_to_search(model.network()) > 0
    assert by_search > 3


def left_to_search(network):
    return filter_domains(network).values_after - filter_domains(network, "solutions").values_after


def test_a_run_that_is_cut_short_loses_no_solution(monkeypatch):
    ask, sizes = supported_values.SupportQueries._ask, set()
    models = (hard_model(seed, 8, 4, 0.26) for seed in count())
    model = next(m for m in models if m.solutions() and left_to_search(m.network()) > 5)
    rows = model.solutions()
    for allowed in count():
        asked = count()

        def until_time_ends(*arguments, asked=asked, allowed=allowed):
            if next(asked) == allowed:
                raise OutOfTime
            return ask(*arguments)

        monkeypatch.setattr(supported_values.SupportQueries, "_ask", until_time_ends)
        result = filter_domains(model.network(), "solutions")
        assert all(row[x] in result.domains[x] for row in rows for x in range(8))
        sizes.add(result.values_after)
        if result.complete:
            break
    assert len(sizes) > 2 and min(sizes) == len({pair for row in rows for pair in enumerate(row)})


def test_the_time_limit_ends_a_hard_search():
    network, rng = Network(), random.Random(0)
    network.add_variables(range(60), [0, 1])
    for _ in range(7):  # A market split, which no search settles soon.
        weights = [rng.randrange(100) for _ in range(60)]
        network.add_sum(range(60), "==", sum(weights) // 2, weights)
    result = filter_domains(network, "solutions", time_limit=0.2)
    assert (result.status, result.complete, result.values_after) == ("filtered", False, 120)


def test_vast_ranges_and_free_variables():
    network = Network()
    network.add_variables(["total", "free"], range(10**9))
    network.add_variables("abc", [0, 1])
    network.add_sum(["a", "b", "c", "total"], "==", 0, [10**5, 10**6, 10**7, -1])
    result = filter_domains(network, "solutions")
    totals = sorted(map(sum, product([0, 10**5], [0, 10**6], [0, 10**7])))
    assert (list(result.domains["total"]), len(result.domains["free"])) == (totals, 10**9)
    assert result.explain("total", 5).kind == "search"
    assert result.explain("total", 10**6).solution["b"] == 1


def test_python_objects_and_predicates():
    network, values = Network(), ["tea", None, (1, 2), [3]]
    network.add_variables("abcd", values)
    network.add_predicate("abcd", lambda *row: len(set(map(repr, row))) == 4)
    network.add_predicate("abc", lambda *row: None in row)
    result = filter_domains(network, "solutions")
    assert result.removed == {"d": [None]}
    assert result.explain("d", [3]).solution["d"] == [3]


def test_an_objective_is_left_aside():
    goal = tag("objectives", tag("minimize", "x"))
    text = instance(tag("var", "0..3", id="x"), tag("intension", "ne(x,2)"), goal)
    assert filter_instance(read(text, "case"), "solutions").domains == {"x": [0, 1, 3]}


def test_what_search_cannot_enforce_is_left_out_and_named():
    variables = tag("var", "0..3", id="x") + tag("var", "0..3", id="y")
    text = instance(variables, tag("intension", "lt(x,y)") + tag("mystery", "x y"))
    result = filter_instance(read(text, "case"), "solutions")
    assert (result.removed, len(result.ignored)) == ({"x": [3], "y": [0]}, 1)
    assert "in a solution of all but 1 constraint" in str(result.explain("x", 0))


def test_search_takes_the_level_and_a_propagator_does_not():
    model = hard_model(3, 7, 4, 0.2)
    assert solve(model.network(), "solutions", count=True).solutions == len(model.solutions())
    with pytest.raises(MaxRPCError, match="solutions"):
        Propagator(model.network(), "solutions")
