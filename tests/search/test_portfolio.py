"""The workers of a portfolio, taking turns by nodes so that a failure repeats."""

import random

import pytest
from cases import instance
from planted import planted_model

from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin._engines.kernel import native
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin._search.seats import Seat, Seats
from maxrpc_plugin.adapters.xcsp3.reader import read

ROLES, NODES_IN_A_TURN = 5, 60
SIZE = 22 if hasattr(native, "audited") else 27
TINY = instance('<var id="x">0..9</var>', "", "<objectives><minimize>x</minimize></objectives>")


def run_of(text, **options):
    return SearchRun(read(text, "planted").model, Options(**options).for_search())


def workers_for(text, roles, seed=0):
    seats = Seats(run_of(text, seed=seed)._attempts.compiled)
    workers = [Seat(seats, 1).start(Deadline(None), role) for role in roles]
    for worker in workers:
        worker.search.take_news()
    return workers


def take_a_turn(worker):
    """Returns the rows that it has found."""
    worker.node_limit, rows = worker.nodes + NODES_IN_A_TURN, []
    while worker.nodes < worker.node_limit and not worker.exhausted:
        worker.step(1)
        rows += worker.unpacked(worker.search.take_solutions())
        if rows and worker.compiled.objective is None:
            break
    return rows


def best_row(workers, rng):
    """A fifth of the nogoods never arrive."""
    best = None
    while True:
        worker = rng.choice(workers)
        rows, others = take_a_turn(worker), [own for own in workers if own is not worker]
        if rows and worker.compiled.objective is None:
            return rows[0]
        if rows and (best is None or rows[-1][-1] < best[-1]):
            best = rows[-1]
            for other in others:
                other.search.receive_solution(worker.search.solution())
        if worker.exhausted:
            return best
        news = worker.search.take_news()
        for other in others:
            other.search.receive_news(news if rng.random() < 0.8 else b"")


@pytest.mark.parametrize("restless", ["", "1"])
@pytest.mark.planted
def test_what_workers_share_loses_no_solution(seed, restless, monkeypatch):
    planted, rng = planted_model(seed, SIZE), random.Random(seed)
    optimum = run_of(planted.optimisation).first().answer().objective
    monkeypatch.setenv("MAXRPC_RESTLESS", restless)
    workers = workers_for(planted.optimisation, range(ROLES), seed)
    assert workers[0].compiled.objective.cost_of(best_row(workers, rng)[-1]) == optimum
    assert best_row(workers_for(planted.satisfaction, range(ROLES), seed), rng)


@pytest.mark.parametrize("role", range(1, ROLES))
def test_each_role_is_complete_by_itself(role):
    text = planted_model(role, SIZE).optimisation
    (worker,) = workers_for(text, [role])
    cost = worker.compiled.objective.cost_of(best_row([worker], random.Random(0))[-1])
    assert cost == run_of(text).first().answer().objective


def test_the_first_worker_starts_as_one_alone_does_whatever_it_is_told():
    text = planted_model(0, SIZE).optimisation
    worker, other = workers_for(text, [0, 1])
    list(other.improvements(lambda: 0))
    worker.search.receive_solution(other.search.solution())
    worker.search.receive_news(other.search.take_news())
    list(worker.improvements(lambda: 0))
    assert worker.nodes == run_of(text).first().answer().nodes


def test_nogoods_arrive_and_roles_differ():
    workers = workers_for(planted_model(1, SIZE).optimisation, range(ROLES))
    best_row(workers, random.Random(0))
    counts = [worker.search.statistics() for worker in workers]
    assert sum(own.get("received_nogoods", 0) for own in counts) > 0
    assert len({own.get("conflicts") for own in counts}) > 1


def test_the_second_worker_leaves_probing_to_the_first():
    workers = workers_for(planted_model(1, SIZE).optimisation, [0, 1])
    for worker in workers:
        best_row([worker], random.Random(0))
    assert [worker.search.statistics().get("probes", 0) > 0 for worker in workers] == [True, False]


def test_news_of_another_model_is_refused():
    (small,) = workers_for(TINY, [1])
    (large,) = workers_for(planted_model(0, SIZE).optimisation, [1])
    list(large.improvements(lambda: 0))
    news = large.search.take_news()
    with pytest.raises(ValueError, match="another model"):
        small.search.receive_solution(large.search.solution())
    with pytest.raises(ValueError, match="another model"):
        small.search.receive_news(news)
    with pytest.raises(ValueError, match="cut short"):
        large.search.receive_news(news[:-8])
