"""Large neighbourhood search, on chains whose optimum dynamic programming gives."""

import random
from itertools import product

import classics
import pytest
from cases import instance, tag, tuples

from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin._compile.local_model import LocalModel
from maxrpc_plugin._engines.kernel import native
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin._search.seats import Seat, Seats
from maxrpc_plugin.adapters.xcsp3.reader import read

VALUES, ROLE_OF_NEIGHBOURHOODS = range(3), 2


def chain(seed, length):
    """Each link has a weighted cost, and the objective reaches those through a total."""
    rng = random.Random(seed)
    weights = [rng.choice([-7, -1, 1, 2, 30]) for _ in range(length)]
    links = [
        {pair: rng.randrange(4) for pair in product(VALUES, repeat=2) if pair != (1, 2)}
        for _ in weights
    ]
    least = dict.fromkeys(VALUES, 0)
    for weight, link in zip(weights, links):
        least = {
            b: min(least[a] + weight * link[a, b] for a in VALUES if (a, b) in link) for b in VALUES
        }
    tables = [
        tag(
            "extension",
            tag("list", f"x[{i}] x[{i + 1}] c[{i}]"),
            tag("supports", tuples((*pair, cost) for pair, cost in link.items())),
        )
        for i, link in enumerate(links)
    ]
    coefficients = tag("coeffs", " ".join(map(str, weights)))
    total = tag("sum", tag("list", "c[]"), coefficients, tag("condition", "(eq,total)"))
    text = instance(
        f'<array id="x" size="[{length + 1}]">0..2</array>'
        f'<array id="c" size="[{length}]">0..3</array><var id="total">-99999..99999</var>',
        "".join([*tables, total]),
        "<objectives><minimize>total</minimize></objectives>",
    )
    return text, min(least.values())


def worker_for(text, seed, monkeypatch):
    """It has no cost network or local search, which would leave neighbourhoods nothing to find."""
    monkeypatch.setattr(LocalModel, "statement", lambda *_: None)
    monkeypatch.setattr("maxrpc_plugin._presolve.cost_networks._LEAST_SHARE_ON_PAIRS", 2)
    monkeypatch.setenv("MAXRPC_RESTLESS", "1")
    run = SearchRun(read(text, "chain").model, Options(seed=seed).for_search())
    return Seat(Seats(run._attempts.compiled), 1).start(Deadline(None), ROLE_OF_NEIGHBOURHOODS)


def costs_within(worker, nodes):
    worker.node_limit, costs = worker.nodes + nodes, []
    while worker.nodes < worker.node_limit and not worker.exhausted:
        worker.step(1)
        rows = worker.unpacked(worker.search.take_solutions())
        costs += [worker.compiled.objective.cost_of(row[-1]) for row in rows]
    return costs


@pytest.mark.parametrize("nodes", [1, 1000])
@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_proved_wherever_search_pauses(seed, nodes, monkeypatch):
    text, optimum = chain(seed, 18)
    worker, costs = worker_for(text, seed, monkeypatch), []
    while not worker.exhausted:
        costs += costs_within(worker, nodes)
    assert costs == sorted(set(costs), reverse=True) and costs[-1] == optimum
    assert worker.search.statistics()["neighbourhoods"] > 0


@pytest.mark.skipif(hasattr(native, "audited"), reason="it is too large for the audit")
def test_values_are_kept_many_at_a_node(monkeypatch):
    length = 300
    text, optimum = chain(0, length)
    worker = worker_for(text, 0, monkeypatch)
    costs = costs_within(worker, 20 * length)
    assert optimum <= costs[-1] < costs[0]
    assert worker.search.statistics()["neighbourhoods"] > worker.nodes / (length / 3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("problem", [classics.project, classics.job_shop, classics.tour])
def test_orders_and_tours_are_kept_without_losing_the_optimum(problem, seed, monkeypatch):
    text, optimum = problem(seed, 7)
    worker, costs = worker_for(text, seed, monkeypatch), []
    while not worker.exhausted:
        costs += costs_within(worker, 50)
    assert costs[-1] == optimum
