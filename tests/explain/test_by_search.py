"""Conflicts that only search finds, and the answers at level `solutions`."""

import pickle
import random
from itertools import combinations, product

import pytest
from cases import instance, tag
from definition import Model, hard_model
from xcsp3 import filter_instance

from maxrpc_plugin import MaxRPCError, Network, filter_domains
from maxrpc_plugin._explain import conflict as conflicts
from maxrpc_plugin._explain import search_shrinking
from maxrpc_plugin.adapters.xcsp3.reader import read

ROWS = list(product(range(3), repeat=7))


def solutions_of(model, sources):
    chosen = {id(source.origin) for source in sources}
    return Model(model.sizes, [c for c in model.constraints if id(c[2]) in chosen]).solutions()


def without_each(sources):
    return combinations(sources, len(sources) - 1)


@pytest.mark.parametrize("least_nodes", [1, 2000])
def test_binary_conflicts_are_unsatisfiable_and_minimal(least_nodes, monkeypatch):
    monkeypatch.setattr(conflicts, "_LEAST_NODES", least_nodes)
    found = 0
    for model in (hard_model(seed, 7, 4, 0.37) for seed in range(100)):
        result = filter_domains(model.network(), "ac")
        if result.status == "unsat" or model.solutions():
            continue
        conflict = result.conflict()
        assert conflict.minimal and conflict.by_search
        assert not solutions_of(model, conflict.constraints)
        assert all(solutions_of(model, rest) for rest in without_each(conflict.constraints))
        found += 1
    assert found > 5


def random_sums(seed):
    """A network, and the rows that each of its constraints allows."""
    rng, network, tests = random.Random(seed), Network(), {}
    network.add_variables(range(7), range(3))
    for name in map(str, range(8)):
        scope, weights = rng.sample(range(7), 5), [rng.choice([-2, 1, 2, 3]) for _ in range(5)]
        bound, is_equal = sum(weights) + rng.randint(-1, 1), rng.random() < 0.6
        network.add_sum(scope, "==" if is_equal else "<=", bound, weights, name=name)
        totals = {row: sum(row[x] * w for x, w in zip(scope, weights)) for row in ROWS}
        tests[name] = {r for r, t in totals.items() if t == bound or (t < bound and not is_equal)}
    return network, tests


def test_conflicts_of_sums_are_unsatisfiable_and_minimal():
    found = 0
    for network, tests in map(random_sums, range(20)):
        result = filter_domains(network, "ac")
        if set.intersection(*tests.values()):
            with pytest.raises(MaxRPCError, match="has a solution"):
                result.conflict()
            continue
        conflict = result.conflict()
        chosen = [tests[str(source).split()[0]] for source in conflict.constraints]
        assert conflict.minimal and not set.intersection(*chosen)
        if conflict.by_search:
            assert all(set(ROWS).intersection(*rest) for rest in without_each(chosen))
            found += 1
    assert found > 5


def test_each_value_has_a_solution_or_a_conflict():
    kinds = set()
    for model in (hard_model(seed, 7, 4, 0.22) for seed in range(12)):
        result, rows = filter_domains(model.network(), "solutions"), model.solutions()
        for x, a in product(range(7), range(4)) if rows else ():
            why = result.explain(x, a)
            kinds.add(why.kind)
            assert (why.kind == "solution") == any(row[x] == a for row in rows)
            if why.kind == "solution":
                assert why.solution[x] == a and tuple(why.solution.values()) in map(tuple, rows)
            elif why.kind == "search":
                assert why.minimal and all(r[x] != a for r in solutions_of(model, why.constraints))
                for rest in without_each(why.constraints):
                    assert any(row[x] == a for row in solutions_of(model, rest))
    assert kinds == {"solution", "search", "support"}


def pigeons_after_a_harmless_group(n):
    def group(template, rows):
        return tag("group", tag("intension", template), *(tag("args", *row) for row in rows))

    names = [f"x[{i}]" for i in range(n)]
    harmless = group("le(add(%0,%1),99)", product(names, repeat=2))
    text = harmless + group("ne(%0,%1)", combinations(names, 2))
    return read(instance(tag("array", f"1..{n - 1}", id="x", size=f"[{n}]"), text), "case")


def test_whole_groups_go_first(monkeypatch):
    tried, refutes = [], search_shrinking.SearchShrinker._refuted_among

    def note(self, chosen):
        tried.append(len(chosen))
        return refutes(self, chosen)

    monkeypatch.setattr(search_shrinking.SearchShrinker, "_refuted_among", note)
    conflict = filter_instance(pigeons_after_a_harmless_group(5)).conflict()
    assert tried[0] == len(conflict.constraints) == 10
    assert str(conflict).endswith("Without any one of them, the rest have a solution.")


def test_a_conflict_that_is_cut_short_says_so():
    result = filter_instance(pigeons_after_a_harmless_group(5), "solutions")
    for own in (result, pickle.loads(pickle.dumps(result))):
        conflict = own.conflict(time_limit=0)
        assert (len(conflict.constraints), conflict.minimal) == (35, False)
        assert own.conflict().minimal
    with pytest.raises(MaxRPCError, match="time limit ran out"):
        filter_instance(pigeons_after_a_harmless_group(5)).conflict(time_limit=0)
