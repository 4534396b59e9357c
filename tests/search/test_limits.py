"""Search keeps to its memory, and checks what it lists."""

import random
from itertools import combinations, product

import pytest
from cases import instance, listed, tag, tuples
from definition import hard_model, queens

from maxrpc_plugin import MaxRPCError, Network, filter_domains, iter_solutions, solve
from maxrpc_plugin._basics import Deadline, Options, OutOfTime, UnsupportedError
from maxrpc_plugin._compile import program
from maxrpc_plugin._engines.propagation import Engine
from maxrpc_plugin._filter.run import FilterRun
from maxrpc_plugin._model import AllDifferent
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read


@pytest.fixture
def nothing_for_free(monkeypatch):
    monkeypatch.setattr(program, "_BYTES_FOR_FREE", 0)


def search(text, **options):
    return SearchRun(read(text, "case").model, Options(**options).for_search())


@pytest.mark.usefixtures("nothing_for_free")
@pytest.mark.parametrize(
    "constraint",
    [
        listed("cardinality", ["x[]"], tag("values", "0..49"), tag("occurs", "2x50")),
        listed(
            "regular",
            ["x[]"],
            tag("transitions", tuples((f"s{s}", v, f"s{v}") for s in range(50) for v in range(50))),
            tag("start", "s0"),
            tag("final", "s0"),
        ),
    ],
)
def test_what_does_not_fit_is_refused_by_name(constraint):
    text = instance('<array id="x" size="[100]"> 0..49 </array>', constraint)
    with pytest.raises(UnsupportedError, match=r"at line 4: .* over the memory limit"):
        search(text, memory_limit="1M")
    assert search(text, memory_limit="10M").first().answer().solution


@pytest.mark.usefixtures("nothing_for_free")
def test_a_branch_that_does_not_fit_ends_the_search():
    network = Network()
    network.add_variables(range(600), range(600))
    network.add_all_different(range(600))
    result = solve(network, memory_limit="2M")
    assert (result.status, result.complete) == ("unknown", False)
    with pytest.raises(MaxRPCError, match="the memory limit ended the search"):
        next(iter_solutions(network, memory_limit="2M"))
    assert solve(network, memory_limit="40M").status == "sat"


@pytest.mark.usefixtures("nothing_for_free")
@pytest.mark.parametrize("count", [False, True])
def test_what_fits_for_one_worker_fits_for_many(count):
    network = Network()
    network.add_variables(range(600), range(600))
    network.add_all_different(range(600))
    options = {"count": count, "node_limit": 40_000, "workers": 8}
    assert solve(network, memory_limit="40M", **options).status == "sat"
    assert solve(network, memory_limit="2M", **options).status == "unknown"


@pytest.mark.usefixtures("nothing_for_free")
def test_a_count_stays_exact_when_workers_give_way():
    network, expected = queens(9).network(), 352
    results = [
        solve(network, count=True, workers=8, memory_limit=s) for s in range(9000, 40_000, 4000)
    ]
    assert {own.solutions for own in results if own.complete} == {expected}


@pytest.mark.usefixtures("nothing_for_free")
def test_nogoods_are_dropped_to_stay_within_memory(monkeypatch):
    monkeypatch.setenv("MAXRPC_ALWAYS_LEARN", "1")
    network = hard_model(1, 35, 10, 0.16).network()
    roomy, tight = (solve(network, count=True, memory_limit=size) for size in ("1G", "300k"))
    assert (tight.solutions, tight.complete) == (roomy.solutions, True)
    assert tight.nodes != roomy.nodes


def test_building_a_graph_heeds_the_deadline():
    network = Network()
    network.add_variables(range(2000), range(2000))
    network.add_all_different(range(2000))
    options = Options().for_filtering()
    run = FilterRun(network._model, options, Deadline(None)).build()

    class Expiring(Deadline):
        """It passes the check before the graph, and no other."""

        def check(self):
            super().check()
            self._end = 0

    with pytest.raises(OutOfTime):
        Engine(options).run(run.work.sizes(), run.edges, {}, "ac", Expiring(None))
    assert not filter_domains(network, time_limit=0).complete


@pytest.mark.usefixtures("a_sample_is_checked")
@pytest.mark.parametrize("counts", [False, True])
def test_a_sample_of_the_later_solutions_is_checked(counts, monkeypatch):
    network = queens(9).network()
    network.add_all_different(network.variables)
    verdicts = iter([True])
    monkeypatch.setattr(AllDifferent, "holds", lambda *_: next(verdicts, False))
    with pytest.raises(MaxRPCError, match="search found an assignment that"):
        solve(network, count=True) if counts else list(iter_solutions(network))


@pytest.mark.parametrize("seed", range(108, 114))
def test_open_intervals_are_counted_under_every_policy(seed):
    """Last-conflict reasoning picks a variable that has become free, before the intervals."""
    rng = random.Random(seed)
    planted, constraints = rng.choices(range(8), k=32), []
    for a, b in rng.sample(list(combinations(range(32), 2)), 290):
        others = (row for row in product(range(8), repeat=2) if row != (planted[a], planted[b]))
        rows = tuples(row for row in others if rng.random() < 0.2)
        constraints.append(listed("extension", [f"x[{a}]", f"x[{b}]"], tag("conflicts", rows)))
    for i in range(3):
        constraints.append(tag("intension", f"iff(ne(s,0),eq(u[{i}],2))"))
        constraints.append(tag("intension", f"eq(s,t[{i}])"))  # So that s goes before f.
        constraints.append(tag("intension", f"or(eq(f,1),ne(u[{i}],1))"))
    constraints.append(tag("intension", "gt(add(u[0],u[1]),0)"))
    variables = (
        '<array id="x" size="[32]">0..7</array> <var id="s">0 1</var> <var id="f">0 1</var>'
        '<array id="u" size="[3]">0..2</array> <array id="t" size="[3]">0 1</array>'
    )
    alone = search(instance(variables, "".join(constraints)), search="plain").count().answer()
    constraints.append(listed("sum", ["y[]"], tag("condition", "(eq,22)")))
    text = instance(variables + '<array id="y" size="[2]">0..200</array>', "".join(constraints))
    assert search(text).count().answer().solutions == 23 * alone.solutions
