import asyncio
import json
import os
import signal
import socket
import threading
import time
import warnings
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

import pytest
from definition import hard_model, queens, random_model

from maxrpc_plugin import MaxRPCError, Network, iter_solutions, solve
from maxrpc_plugin._basics import cores
from maxrpc_plugin._search import parallel, placement, portfolio, splitting
from maxrpc_plugin._search.seats import Seats
from maxrpc_plugin._search.shipping import Shipment
from maxrpc_plugin.adapters import cluster


@pytest.fixture
def short_slices(monkeypatch):
    monkeypatch.setattr(portfolio, "_SLICE_LIMITS", (0.0, 0.0))
    monkeypatch.setattr(splitting, "_SLICE", 0.0)
    monkeypatch.setattr(splitting, "_SLICE_WHILE_OTHERS_WAIT", 0.0)


@pytest.mark.usefixtures("short_slices")
@pytest.mark.parametrize("search", ["default", "plain"])
def test_subproblems_partition_the_solutions(search):
    for model in [*map(random_model, range(12)), hard_model(0), hard_model(2), queens(7)]:
        network, expected = model.network(), model.solutions()
        found = iter_solutions(network, workers=3, search=search)
        assert sorted(tuple(solution.values()) for solution in found) == expected
        assert solve(network, count=True, workers=2, search=search).solutions == len(expected)
        first = solve(network, workers=2, search=search)
        assert first.status == ("sat" if expected else "unsat")
        assert not expected or tuple(first.solution.values()) in expected


def test_limits_hold():
    network = queens(20).network()
    result = solve(network, count=True, workers=2, node_limit=1000)
    assert (result.nodes, result.complete) == (1000, False)
    assert not solve(network, count=True, workers=2, time_limit=0.2).complete


def test_processes_get_predicates_and_send_back_their_exceptions():
    network = Network()
    network.add_variables(range(7), range(7))
    network.add_all_different(range(7))
    network.add_predicate(range(7), lambda *row: sum(row[:3]) == sum(row[4:]))
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        expected = solve(network, count=True).solutions
        assert solve(network, count=True, executor=pool).solutions == expected
        network.add_predicate([0, 1], lambda a, b: a / b >= 0)
        with pytest.raises(ZeroDivisionError):
            solve(network, count=True, executor=pool)


def test_a_users_executor_is_left_open():
    with ThreadPoolExecutor(2) as pool:
        assert solve(queens(8).network(), count=True, executor=pool).solutions == 92
        assert pool.submit(int).result() == 0


@contextmanager
def cluster_of_two():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        yield client


@pytest.fixture(scope="module")
def client():
    with cluster_of_two() as own:
        yield own


def busy(client):
    return [worker for worker, tasks in client.processing().items() if tasks]


@contextmanager
def one_is_killed_at_work(client):
    """For a cluster of the test's own, since Dask does not always start the worker again."""
    processes, killed = client.run(os.getpid), []

    def kill_one_at_work():
        for _ in range(3000):
            if workers := busy(client):
                os.kill(processes[workers[0]], signal.SIGKILL)
                killed.append(workers[0])
                return
            time.sleep(0.01)

    killer = threading.Timer(0.3, kill_one_at_work)
    killer.start()
    yield
    killer.join()
    assert killed


@pytest.mark.xdist_group("dask")
def test_dask_counts_the_same_when_a_worker_dies():
    with cluster_of_two() as client, one_is_killed_at_work(client):
        result = solve(queens(14).network(), count=True, executor=client.get_executor(), workers=2)
    assert (result.solutions, result.complete) == (365_596, True)


def golomb_ruler(marks):
    gaps = " ".join(f"sub(m[{j}],m[{i}])" for j in range(marks) for i in range(j))
    return (
        f'<instance format="XCSP3" type="COP"><variables><array id="m" size="[{marks}]">0..99'
        "</array></variables><constraints><ordered><list>m[]</list><operator>lt</operator>"
        f"</ordered><allDifferent>{gaps}</allDifferent><intension>eq(m[0],0)</intension>"
        f"</constraints><objectives><minimize>m[{marks - 1}]</minimize></objectives></instance>"
    )


@pytest.mark.xdist_group("dask")
def test_the_command_proves_an_optimum_on_dask_when_a_worker_dies(maxrpc, tmp_path):
    (tmp_path / "ruler.xml").write_text(golomb_ruler(9))
    with cluster_of_two() as client, one_is_killed_at_work(client):
        done = maxrpc("solve", "ruler.xml", "--scheduler", client.scheduler.address, "--json")
    answer = json.loads(done.stdout)
    assert (answer["status"], answer["objective"], done.stderr) == ("optimal", 44, "")


@pytest.mark.xdist_group("dask")
def test_pycsp3_takes_a_scheduler(client, python, tmp_path):
    model = "from pycsp3 import *\nx = VarArray(size=9, dom=range(9))\n"
    ending = "satisfy(AllDifferent(x))\nminimize(x * range(9))\nprint(solve().name, bound())"
    (tmp_path / "model.py").write_text(model + ending)

    def tasks_done():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = tasks_done()
    done = python("model.py", f"-solver=[maxrpc,scheduler={client.scheduler.address}]")
    assert done.stdout.split()[-2:] == ["OPTIMUM", "84"], done.stderr
    assert tasks_done() > before


def test_a_scheduler_that_is_not_there_is_an_error(maxrpc, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.2)
    (tmp_path / "ruler.xml").write_text(golomb_ruler(4))
    with socket.socket() as deaf, socket.create_server(("127.0.0.1", 0)) as silent:
        deaf.bind(("127.0.0.1", 0))
        for words, complaint in [
            ([f"tcp://127.0.0.1:{deaf.getsockname()[1]}"], "no Dask scheduler answers"),
            ([f"tcp://127.0.0.1:{silent.getsockname()[1]}"], "no Dask scheduler answers"),
            (["pigeon://127.0.0.1:1"], "no Dask scheduler answers"),
            ([""], "needs an address"),
            (["pigeon://127.0.0.1:1", "--solver", "ace"], "is for the built-in search"),
        ]:
            done = maxrpc("solve", "ruler.xml", "--scheduler", *words)
            assert done.returncode == 2 and complaint in done.stderr


@pytest.mark.xdist_group("dask")
@pytest.mark.parametrize("time_limit", [2, None])
def test_a_scheduler_that_falls_silent_ends_the_search(client, monkeypatch, time_limit):
    """The scheduler is in this process, and its list of workers never comes."""
    monkeypatch.setattr(placement, "_SECONDS_UNTIL_SILENT", 3)
    handlers, calls = client.cluster.scheduler.handlers, []

    async def ncores(honest=handlers["ncores"], **given):
        calls.append(given)
        return honest(**given) if len(calls) <= 2 else await asyncio.sleep(600)

    monkeypatch.setitem(handlers, "ncores", ncores)
    options = {"count": True, "executor": client.get_executor(), "time_limit": time_limit}
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            assert not solve(queens(20).network(), **options).complete
        except MaxRPCError as error:  # No worker had reported yet.
            said.append(error)
    assert time_limit or "has not answered for 3 s" in str(said[-1])


def test_no_workers_means_one_for_each_core(monkeypatch):
    sizes, start = [], Shipment.__init__
    monkeypatch.setattr(
        Shipment, "__init__", lambda own, *given: (sizes.append(given[-1]), start(own, *given))[1]
    )
    assert solve(queens(8).network(), workers=0).status == "sat"
    assert sizes == [cores()] * (cores() > 1)


@pytest.mark.xdist_group("dask")
@pytest.mark.usefixtures("a_sample_is_checked")
def test_dask_stops_once_there_is_an_answer(client):
    executor = client.get_executor()
    assert solve(queens(30).network(), executor=executor).status == "sat"
    solutions = iter_solutions(queens(30).network(), executor=executor, workers=2)
    assert len([next(solutions) for _ in range(30_000)]) == 30_000
    solutions.close()
    for _ in range(600):  # Enumerating the rest would never end.
        if not busy(client):
            break
        time.sleep(0.05)
    assert not busy(client)


@pytest.mark.xdist_group("dask")
@pytest.mark.usefixtures("short_slices")
def test_dask_is_sent_the_model_once(client, monkeypatch):
    sizes, submit = [], client.submit

    def measured(function, *arguments, **options):
        sizes.append(sum(len(own) for own in arguments if isinstance(own, bytes)))
        return submit(function, *arguments, **options)

    monkeypatch.setattr(client, "submit", measured)
    result = solve(queens(7).network(), count=True, executor=client.get_executor(), workers=2)
    assert result.solutions == 40 and len(sizes) > 10 and sizes[0] and not any(sizes[1:])


@pytest.mark.xdist_group("dask")
@pytest.mark.usefixtures("short_slices")
def test_a_search_keeps_to_its_own_workers_of_a_cluster(client):
    from distributed import get_task_stream

    def used(executor, workers):
        with get_task_stream(client) as stream:
            result = solve(queens(7).network(), count=True, executor=executor, workers=workers)
        tasks = [task for task in stream.data if task["key"].startswith("work_on")]
        assert result.solutions == 40 and len(tasks) > 10
        return {task["worker"] for task in tasks}

    everyone = set(client.nthreads())
    assert len(used(client.get_executor(), 1)) == 1
    assert used(client.get_executor(), 2) == everyone
    for chosen in everyone:
        assert used(client.get_executor(workers=[chosen]), 2) == {chosen}


@pytest.mark.usefixtures("short_slices")
def test_a_pool_is_sent_the_model_only_when_a_worker_lacks_it():
    parcels = []

    class Pool(ProcessPoolExecutor):
        def submit(self, function, task, parcel):
            parcels.append(parcel)
            return super().submit(function, task, parcel)

    with Pool(2, get_context("spawn")) as pool:
        assert solve(queens(9).network(), count=True, executor=pool).solutions == 352
    assert 0 < sum(map(bool, parcels)) < len(parcels) / 4


class Dying(ProcessPoolExecutor):
    """Its worker is killed once it has done some tasks."""

    def __init__(self, tasks):
        super().__init__(1, get_context("spawn"))
        self._tasks = tasks

    def submit(self, *task):
        self._tasks -= 1
        return super().submit(*task) if self._tasks >= 0 else super().submit(os._exit, 1)


def test_a_dead_worker_loses_neither_the_best_solution_nor_the_count():
    network = queens(40).network()
    with Dying(2) as pool, pytest.warns(RuntimeWarning, match="a lost worker"):
        counted = solve(network, count=True, executor=pool)
    assert (counted.status, counted.complete) == ("sat", False) and counted.solutions
    network.minimize(network.variables, [i * i % 17 for i in range(40)])
    with Dying(2) as pool, pytest.warns(RuntimeWarning, match="a lost worker"):
        best = solve(network, executor=pool)
    assert (best.status, best.complete) == ("sat", False) and best.solution


def test_an_executor_that_never_works_is_an_error():
    with Dying(0) as pool, pytest.raises(BrokenExecutor):
        solve(queens(8).network(), executor=pool)


def test_thousands_of_workers_are_a_few_for_each_core(monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 1)
    seats, take = set(), Seats.taken
    monkeypatch.setattr(Seats, "taken", lambda *given: seats.add(given[-1]) or take(*given))
    assert solve(queens(8).network(), count=True, workers=8000).solutions == 92
    assert seats == {4}
