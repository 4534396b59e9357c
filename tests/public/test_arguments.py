"""Dicts, sets, generators, arrays and data frames are read as they are meant, or refused."""

import csv
import sqlite3
from collections import Counter, namedtuple

import numpy as np
import pandas as pd
import pytest

from maxrpc_plugin import MaxRPCError, Network, filter_domains, iter_solutions, solve

PRICES = {"van": 30, "bike": 2, "cart": 1}
NAMES = [*PRICES]
BACKWARDS = dict(reversed(PRICES.items()))


def two_of(names):
    network = Network()
    network.add_variables(names, [0, 1])
    network.add_sum(names, ">=", 2)
    return network


@pytest.mark.parametrize(
    "given",
    [
        lambda: [PRICES],
        lambda: [pd.Series(BACKWARDS)],
        lambda: [NAMES, BACKWARDS | {"spare": 7}],
        lambda: [set(NAMES), PRICES],
        lambda: [NAMES, pd.Series(BACKWARDS)],
        lambda: [pd.Series(NAMES, [7, 3, 9]), pd.Series([30, 2, 1], [7, 3, 9])],
        lambda: [np.array(NAMES), np.array([30, 2, 1])],
        lambda: [iter(NAMES), (price for price in PRICES.values())],
        lambda: [PRICES.keys(), PRICES.values()],
        lambda: [BACKWARDS, [1, 2, 30]],
    ],
)
def test_weights(given):
    network = two_of(NAMES)
    network.minimize(*given())
    assert solve(network).objective == 3
    network = two_of(NAMES)
    variables, *coefficients = given()
    network.add_sum(variables, "<=", 3, *coefficients)
    assert list(iter_solutions(network)) == [{"van": 0, "bike": 1, "cart": 1}]


@pytest.mark.parametrize(
    "weights", [{2: 1, 0: 30, 1: 2}, pd.Series([30, 2, 1]), Counter({0: 9, 1: 3})]
)
def test_weights_of_variables_that_are_numbered(weights):
    network = two_of([0, 1, 2])
    network.minimize([0, 1, 2], weights)
    assert (solve(network).objective, solve(network).solution[0]) == (3, 0)


def test_an_empty_objective_costs_nothing():
    network = two_of(NAMES)
    for nothing in ([], {}):
        network.minimize(nothing)
        assert (solve(network).status, solve(network).objective) == ("optimal", 0)
        assert filter_domains(network, "optimal").values_after == 6


@pytest.mark.parametrize("name", ["van", 7, ("nurse", 1), None])
def test_one_name_stands_for_a_list_of_it(name):
    network = Network()
    network.add_variables([name, "a"], range(9))
    network.add_predicate(name, lambda value: value % 2)
    network.add_table(name, [1, 7], allowed=0)
    network.add_sum(name, "<=", 11, 3)
    network.add_all_different(name)
    network.maximize(name)
    assert solve(network).solution[name] == 3


def test_a_string_of_names_keeps_its_meaning():
    network = Network()
    network.add_variables(["a", "b", "ab"], range(2))
    network.add_sum("ab", "==", 2)
    assert filter_domains(network).domains == {"a": [1], "b": [1], "ab": [0, 1]}


CAR = {"gearbox": "manual", "price": 9, "engine": "petrol"}


def in_sqlite():
    connection = sqlite3.connect(":memory:")
    connection.row_factory = sqlite3.Row
    return connection.execute("select 'manual' as gearbox, 'petrol' as engine")


@pytest.mark.parametrize("allowed", [True, False])
@pytest.mark.parametrize(
    "rows",
    [
        lambda: [CAR],
        lambda: csv.DictReader(["gearbox,engine", "manual,petrol"]),
        lambda: pd.DataFrame([CAR]),
        lambda: pd.DataFrame([["petrol", "manual"]]),
        lambda: pd.DataFrame([CAR]).itertuples(),
        lambda: pd.DataFrame([CAR]).to_records(),
        lambda: [pd.Series(CAR)],
        lambda: {name: [value] for name, value in CAR.items()},
        lambda: [namedtuple("Car", "gearbox engine")("manual", "petrol")],
        lambda: [namedtuple("Pair", "first second")("petrol", "manual")],
        lambda: np.array([["petrol", "manual"]]),
        lambda: {("petrol", "manual")},
        in_sqlite,
    ],
)
def test_rows(rows, allowed):
    network = Network()
    network.add_variable("engine", {"petrol", "electric"})
    network.add_variable("gearbox", pd.Series(["manual", "automatic"]))
    network.add_table(["engine", "gearbox"], rows(), allowed=allowed)
    solutions = list(iter_solutions(network))
    assert len(solutions) == (1 if allowed else 3)
    assert ({"engine": "petrol", "gearbox": "manual"} in solutions) == allowed


LIKES = {
    "dog": {"oats": 0, "bone": 1},
    "hen": {"oats": 1, "bone": 0},
    "cat": {"oats": 0, "bone": 0},
}


@pytest.mark.parametrize(
    "matrix",
    [
        LIKES,
        pd.DataFrame(LIKES).T,
        pd.DataFrame(LIKES),
        pd.DataFrame([[0, 1], [1, 0]]),
        [{"oats": True, "bone": False}, [True, False]],
        (row for row in [[0, 1], [1, 0]]),
    ],
    ids=lambda own: type(own).__name__,
)
def test_matrices(matrix):
    network = Network()
    network.add_variable("pet", ["hen", "dog"])
    network.add_variable("food", ["bone", "oats"])
    network.add_matrix("pet", "food", matrix)
    assert {(*own.values(),) for own in iter_solutions(network)} == {
        ("hen", "oats"),
        ("dog", "bone"),
    }


def test_options_may_be_numpys_numbers():
    options = dict(zip(["seed", "workers", "node_limit", "time_limit"], np.array([3, 2, 99, 99])))
    assert solve(two_of(NAMES), count=True, **options).solutions == 4


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda n: n.add_predicate({0, 1}, min), "a set has none"),
        (lambda n: n.add_sum({0, 1}, "<", 1, [1, 2]), "a set has none"),
        (lambda n: n.minimize([0, 1], {1, 2}), "a set has none"),
        (lambda n: n.add_table({0, 1}, [(0, 1)]), "a set has none"),
        (lambda n: n.add_table([0, 1], [{0, 1}]), "a set has none"),
        (lambda n: n.minimize([0, 1], {0: 1}), "nothing for 1; there is 0"),
        (lambda n: n.minimize([1, 0], pd.Series([5, 7])), "by label or in order"),
        (lambda n: n.minimize(pd.Series([1, 1])), "of names or of their weights"),
        (lambda n: n.minimize("bikes"), "no variable 'bikes'; did you mean 'bike'"),
        (lambda n: n.minimize(np.eye(2)), "no variable array"),
        (lambda n: n.add_table([0, "bike"], [{0: 1, "bik": 1}]), "nothing for 'bike'"),
        (lambda n: n.add_table([0, 1], {0: 1, 1: 0}), "a list for each variable"),
        (lambda n: n.add_table([0, 1], {0: [1], 1: [0, 1]}), "differ in length"),
        (lambda n: n.add_table([0, 1], {(0, 1): False}), "nothing for 0"),
        (lambda n: n.add_table([0, 1], csv.reader(["0,1"])), "the text '0' for 0"),
        (lambda n: n.add_matrix(0, 1, [["0", "1"], ["1", "0"]]), "numbers or truths, not '0'"),
        (lambda n: n.add_matrix(0, 1, pd.DataFrame([[1, None], [1, 1]])), "truths, not nan"),
        (lambda n: n.add_variable(["a", "b"], [1]), "not hashable"),
        (lambda n: n.add_variable("a", 5), "the values of 'a' must be a list"),
        (lambda n: n.add_variable("a", pd.DataFrame([[1]])), "not DataFrame"),
        (lambda n: n.add_variables("bee", [1]), "'e' is declared twice"),
    ],
)
def test_what_is_in_doubt_is_refused_and_changes_nothing(mistake, message):
    network = two_of([0, 1, "bike"])
    with pytest.raises(MaxRPCError, match=message):
        mistake(network)
    assert repr(network) == "<Network of 3 variables and 1 constraint>"
