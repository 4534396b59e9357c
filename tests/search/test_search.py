import os
import signal
import threading
import time
from itertools import combinations, islice, pairwise, permutations, product

import numpy as np
import pytest
from definition import Model, hard_model, queens, random_model

from maxrpc_plugin import LimitReached, Network, filter_domains, iter_solutions, solve


def rows(solutions):
    return sorted(tuple(solution.values()) for solution in solutions)


def check(model, **options):
    network, expected = model.network(), model.solutions()
    assert rows(iter_solutions(network, **options)) == expected
    assert solve(network, count=True, **options).solutions == len(expected)
    first = solve(network, **options)
    assert (first.status, first.complete) == ("sat" if expected else "unsat", True)
    assert not expected or tuple(first.solution.values()) in expected


@pytest.mark.parametrize("search", ["default", "plain"])
@pytest.mark.parametrize("level", ["ac", "lmaxrpc", "maxrpc", "smaxrpc", "auto"])
def test_solutions_are_those_of_brute_force(kernel, level, search, thorough):
    for seed in range(40 if thorough else 20):
        check(random_model(seed), level=level, search=search, seed=seed)
    for seed in range(4 if thorough else 1):
        check(hard_model(seed), level=level, search=search)


@pytest.mark.parametrize("algorithm", ["maxrpc1", "maxrpc2", "maxrpcrm", "maxrpc3", "maxrpc3rm"])
def test_python_engine_finds_the_same(algorithm, thorough):
    for seed in range(25 if thorough else 10):
        check(random_model(seed), engine="python", algorithm=algorithm)


def test_restarts_neither_lose_nor_repeat_solutions(a_sample_is_checked):
    restarted = 0
    for seed in range(30):
        network = hard_model(seed, 25, 8, 0.2).network()
        expected = rows(iter_solutions(network, "ac", search="plain"))
        assert rows(iter_solutions(network, seed=seed)) == expected
        restarted += bool(expected) and solve(network, seed=seed).nodes > 100
    assert restarted >= 5


def test_cliques_keep_every_solution(kernel):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        domains = [rng.permutation(7)[: rng.integers(2, 6)].tolist() for _ in range(6)]
        network = Network()
        for x, values in enumerate(domains):
            network.add_variable(x, values)
        network.add_all_different(range(6))
        expected = sorted(row for row in product(*domains) if len(set(row)) == 6)
        assert rows(iter_solutions(network)) == expected


@pytest.mark.parametrize("n", [64, 65, 130])
@pytest.mark.parametrize("turn", [0, 1])
def test_a_long_permutation_has_its_values_counted(kernel, n, turn):
    """Only counting refutes the first case. With a turn, no two lists of values are alike."""
    cases = [
        lambda x, a: x == 0 or a < n - 2,  # Two values have the same one taker.
        lambda x, a: (a - x) % n < 2,  # A ring, with 2 solutions.
        lambda x, a: a == x or min(a, x) >= n - 4,  # The last four have 24.
    ]
    network = Network()
    network.add_variable("case", "012")
    for x in range(n):
        values = [(a + turn * x) % n for a in range(n)]
        network.add_variable(x, map(str, values))
        network.add_matrix("case", x, [[fits(x, a) for a in values] for fits in cases])
    network.add_all_different(range(n))
    answer = solve(network, "ac", count=True, node_limit=5000)
    assert (answer.solutions, answer.complete) == (26, True)


def test_counts_latin_squares(kernel):
    network = Network()
    network.add_variables(product(range(5), repeat=2), range(5))
    for i in range(5):
        network.add_all_different((i, j) for j in range(5))
        network.add_all_different((j, i) for j in range(5))
    assert solve(network, count=True).solutions == 161_280


@pytest.mark.parametrize("holes", [12, 100])
def test_pigeons_are_counted_not_searched(holes):
    network = Network()
    network.add_variables(range(holes + 1), range(holes))
    network.add_all_different(network.variables)
    assert (solve(network).status, solve(network).nodes) == ("unsat", 0)


@pytest.mark.parametrize("n", [20, 40, 63, 70])
def test_every_lane_width_and_many_words(kernel, n):
    row = list(solve(queens(n).network(), "lmaxrpc").solution.values())
    assert all(abs(row[i] - row[j]) not in (0, j - i) for i, j in combinations(range(n), 2))


def test_a_seed_repeats_and_another_differs():
    network = hard_model(3, 25, 8, 0.17).network()
    runs = [solve(network, seed=seed) for seed in (1, 1, 2, 3, 4)]
    assert (runs[0].nodes, runs[0].solution) == (runs[1].nodes, runs[1].solution)
    assert len({run.nodes for run in runs}) > 1


def test_a_long_chain_needs_no_recursion():
    different = ~np.eye(3, dtype=bool)
    result = solve(Model([3] * 20_000, [(x, x + 1, different) for x in range(19_999)]).network())
    values = list(result.solution.values())
    assert all(a != b for a, b in pairwise(values))


def test_counts_beyond_64_bits_and_over_vast_ranges():
    network = Network()
    network.add_variables(range(40), range(1000))
    network.add_variable("vast", range(2 * 10**9))
    assert solve(network, count=True).solutions == 1000**40 * 2 * 10**9
    assert [s["vast"] for s in islice(iter_solutions(network), 3)] == [0, 1, 2]


@pytest.mark.parametrize("engine", ["native", "python"])
def test_no_variables_and_no_values(engine):
    network = Network()
    assert list(iter_solutions(network, engine=engine)) == [{}]
    network.add_variable("x", [])
    assert solve(network, engine=engine).status == "unsat"
    assert filter_domains(network, engine=engine).status == "unsat"


@pytest.mark.parametrize("engine", ["native", "python"])
def test_a_limit_never_looks_like_an_answer(engine):
    network = queens(16).network()
    for limit in ({"node_limit": 0}, {"node_limit": 3}, {"time_limit": 0}):
        result = solve(network, engine=engine, **limit)
        assert (result.status, result.complete, result.solution) == ("unknown", False, None)
        assert result.nodes == limit.get("node_limit", 0)
        with pytest.raises(LimitReached):
            list(iter_solutions(network, engine=engine, **limit))
    some = solve(network, count=True, engine=engine, node_limit=150)
    assert (some.status, some.complete, some.nodes) == ("sat", False, 150)


def test_a_time_limit_ends_a_count():
    assert not solve(queens(30).network(), count=True, time_limit=0.1).complete


def test_ctrl_c_gets_through_and_the_gil_is_free():
    def interrupt():  # This thread can run only if the search has let go of the GIL.
        time.sleep(0.3)
        os.kill(os.getpid(), signal.SIGINT)

    network = queens(30).network()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=interrupt).start()
        with pytest.raises(KeyboardInterrupt):
            solve(network, count=True, time_limit=60)
    finally:
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("engine", ["native", "python"])
def test_wide_predicates_and_tables_are_enforced(engine):
    network = Network()
    network.add_variables("abcd", range(5))
    network.add_predicate("abca", lambda a, b, c, again: a + b == c + again % 2)
    network.add_table("bcd", permutations(range(4), 3))
    expected = [
        (a, b, c, d)
        for a, b, c, d in product(range(5), repeat=4)
        if a + b == c + a % 2 and len({b, c, d} - {4}) == 3
    ]
    assert rows(iter_solutions(network, engine=engine)) == expected


def test_a_huge_predicate_is_not_tabulated_for_one_solution():
    calls = []
    network = Network()
    network.add_variables("xy", range(3000))
    network.add_predicate("xy", lambda x, y: calls.append(x) or x + y == 2999)
    assert sum(solve(network).solution.values()) == 2999
    assert len(calls) < 10_000


def test_growing_the_budget_of_calls_repeats_no_solution():
    network = Network()
    network.add_variables("xyz", range(400))
    network.add_predicate("xy", lambda x, y: (x + 2 * y) % 97 == 0)
    network.add_predicate("yz", lambda y, z: (y * z) % 101 == 1)
    expected = sorted(
        (x, y, z)
        for y in range(400)
        for x in range(400)
        if (x + 2 * y) % 97 == 0
        for z in range(400)
        if y * z % 101 == 1
    )
    assert rows(iter_solutions(network)) == expected
    assert solve(network, count=True).solutions == len(expected)


def test_a_clique_over_the_memory_limit_is_still_enforced():
    network = Network()
    network.add_variables(range(5), range(5))
    network.add_all_different(range(5))
    assert rows(iter_solutions(network, memory_limit=100)) == list(permutations(range(5)))
    network = Network()
    network.add_variables(range(40), range(40))
    network.add_all_different(range(40))
    assert len(set(solve(network, memory_limit=100).solution.values())) == 40
