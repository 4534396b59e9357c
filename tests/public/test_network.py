import pickle

import numpy as np
import pytest
from definition import queens

import maxrpc_plugin
from maxrpc_plugin import MaxRPCError, Network, Propagator, filter_domains, solve


@pytest.fixture
def network():
    """AC removes nothing. maxRPC sees that ant=0 and ant=1 leave bee and cow one value."""
    network = Network()
    network.add_variable("ant", [0, 1, 2])
    network.add_variables(["bee", "cow"], [0, 1])
    network.add_predicate(["ant", "bee"], lambda a, b: a != b)
    network.add_table(["ant", "cow"], [(0, 0), (1, 1)], allowed=False)
    network.add_matrix("bee", "cow", ~np.eye(2, dtype=bool))
    return network


def test_result(network):
    assert filter_domains(network, "ac").removed == {}
    result = filter_domains(network)
    assert result.domains == {"ant": [2], "bee": [0, 1], "cow": [0, 1]}
    assert result.removed == {"ant": [0, 1]}
    assert result.removed["bee"] == []
    assert (result.status, result.complete) == ("filtered", True)
    assert (result.values_before, result.values_after) == (7, 5)
    assert result.constraints == {"exact": 3, "relaxed": 0, "ignored": 0}
    assert set(result.seconds) == {"read", "build", "filter"}
    assert str(result).startswith("maxrpc removed 2 of 7 values")


def test_a_result_outlives_changes_to_its_network(network):
    result = filter_domains(network)
    network.add_variable("dog", [5])
    network.add_table(["ant"], [])
    assert list(result.domains) == ["ant", "bee", "cow"]
    assert filter_domains(network).domains == {"ant": [], "bee": [], "cow": [], "dog": []}


def test_pickle_carries_lambdas(network):
    copy = pickle.loads(pickle.dumps(network))
    copy.add_variable("dog", [0, 1])
    assert filter_domains(copy).removed == {"ant": [0, 1]}


def test_any_object_is_a_value():
    network, array = Network(), np.arange(3)
    network.add_variable(("x", 1), [[1], {"a": 1}, 1, True, 1.0, None, array])
    network.add_variables([2, None], [[1], [2]])
    network.add_predicate([("x", 1)], lambda v: type(v) in (list, bool, np.ndarray))
    network.add_table([2], [([2],)])
    network.add_all_different([2, None])
    domains = filter_domains(network).domains
    assert list(map(type, domains["x", 1])) == [list, bool, np.ndarray]
    assert (domains[2], domains[None]) == ([[2]], [[1]])


def test_an_edge_that_allows_everything_still_makes_triangles():
    network = Network()
    network.add_variables("xyz", range(2))
    network.add_matrix("x", "y", np.ones((2, 2)))
    assert filter_domains(network).constraints["exact"] == 1
    assert sum(1 for edges in filter_domains(network)._findings.run.edges for _ in edges) == 1


@pytest.mark.parametrize("engine", ["native", "python"])
@pytest.mark.parametrize("error", [ZeroDivisionError, StopIteration])
def test_a_pair_on_which_a_predicate_raises_is_allowed(engine, error):
    def predicate(x, y):
        if x == 0:
            raise error
        return x == y

    network = Network()
    network.add_variable("x", [0, 1, 2])
    network.add_variable("y", [2, 3])
    network.add_predicate("xy", predicate)
    result = filter_domains(network, engine=engine)
    assert result.domains == {"x": [0, 2], "y": [2, 3]}
    assert result.constraints["relaxed"] == 1
    with pytest.raises((ZeroDivisionError, RuntimeError)):
        solve(network, count=True, engine=engine)


def test_equal_relations_are_tabulated_once():
    calls = []
    network = Network()
    network.add_variables(range(10), range(4))

    def differ(a, b):
        calls.append(a)
        return a != b

    for x in range(9):
        network.add_predicate([x, x + 1], differ)
    filter_domains(network)
    assert len(calls) == 16


def test_a_relation_over_the_memory_limit_is_ignored_and_named():
    network = Network()
    network.add_variables("xy", range(1000))
    network.add_predicate("xy", lambda x, y: x < y, name="order")
    result = filter_domains(network, memory_limit=10_000)
    ((source, reason),) = result.ignored
    assert str(source) == "order on x, y"
    assert "memory limit" in reason
    assert result.removed == {}


def test_the_python_engine_serves_predicates_too_large_to_tabulate():
    network = Network()
    network.add_variables("xy", range(9000))
    network.add_predicate("xy", lambda x, y: x != y or x > 0)
    assert filter_domains(network).constraints["exact"] == 1
    assert "engine='python'" in filter_domains(network, "smaxrpc").ignored[0].reason
    result = filter_domains(network, engine="python")
    assert result.constraints["exact"] == 1
    assert result.checks < 45_000


def test_a_very_large_domain():
    network = Network()
    network.add_variable("big", range(100_000))
    network.add_variable("small", [7, 99_999])
    network.add_predicate(["small", "big"], lambda s, b: s == b)
    assert filter_domains(network).domains["big"] == [7, 99_999]


def test_a_stopped_filter_returns_what_it_has():
    result = filter_domains(queens(140).network(), "smaxrpc", time_limit=0.2)
    assert (result.status, result.complete, result.removed) == ("filtered", False, {})
    assert not filter_domains(queens(8).network(), time_limit=0).complete


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda n: n.add_variable("ant", [1]), "declared twice"),
        (lambda n: n.add_predicate(["ant", "bea"], max), "did you mean 'bee'"),
        (lambda n: n.add_predicate(["ant"], 3), "must be callable"),
        (lambda n: n.add_predicate([], max), "at least one variable"),
        (lambda n: n.add_table(["ant", "bee"], [(1, 2, 3)]), "wrong length"),
        (lambda n: n.add_table(["ant", "bee"], [1]), "must be a list or a dict"),
        (lambda n: n.add_matrix("ant", "bee", np.ones((2, 3))), r"\(2, 3\), not \(3, 2\)"),
        (lambda n: filter_domains(n, "auto"), "choose from ac, lmaxrpc, maxrpc, smaxrpc"),
        (lambda n: filter_domains(n, algorithm="maxrpc2"), "choose from maxrpc3, maxrpc3rm"),
        (lambda n: filter_domains(n, "lmaxrpc", engine="python", algorithm="maxrpc1"), "maxrpc2"),
        (lambda n: filter_domains(n, "smaxrpc", engine="python"), "choose from ac, lmaxrpc"),
        (lambda n: filter_domains(n, heuristic="case2=dom"), "native engine has no heuristic"),
        (lambda n: filter_domains(n, "ac", engine="python", heuristic="case2=dom"), "list, case1"),
        (lambda n: filter_domains(n, time_limit=-1), "time limit must be"),
        (lambda n: filter_domains(n, time_limit=float("nan")), "time limit must be"),
        (lambda n: solve(n, engine="python", search="default"), "choose from plain"),
        (lambda n: solve(n, workers=-1), "0 or more"),
        (lambda n: Propagator(n).pop(), "no push"),
        (lambda n: Propagator(n).assign("ant", 9), "9 is not a value of 'ant'"),
    ],
)
def test_mistakes_are_named(network, mistake, message):
    with pytest.raises(MaxRPCError, match=message):
        mistake(network)


def test_the_public_names():
    assert all(getattr(maxrpc_plugin, name) for name in maxrpc_plugin.__all__)
