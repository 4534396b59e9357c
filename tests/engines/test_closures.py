"""One harness for every engine, algorithm, level and heuristic: before search and at every node."""

import math
import random
from functools import cache

import pytest
from definition import domains_of, hard_model, random_model

from maxrpc_plugin import Propagator, filter_domains
from maxrpc_plugin._basics import HEURISTICS, PLACES, Options, bitsets
from maxrpc_plugin._search.run import SearchRun

NATIVE = [
    {"level": level, "algorithm": algorithm, "heuristic": heuristic}
    for level in ("ac", "lmaxrpc", "maxrpc")
    for algorithm in ([None] if level == "ac" else ["maxrpc3", "maxrpc3rm"])
    for heuristic in (None, *HEURISTICS)
]
PYTHON = [
    {"engine": "python", "level": level, "algorithm": algorithm, "heuristic": heuristic}
    for level, places, algorithms in [
        ("ac", 2, ["ac3rm"]),
        ("lmaxrpc", 3, ["maxrpc2", "maxrpcrm", "maxrpc3", "maxrpc3rm"]),
        ("maxrpc", 5, ["maxrpc1", "maxrpc2", "maxrpcrm", "maxrpc3", "maxrpc3rm"]),
    ]
    for algorithm in algorithms
    for heuristic in (None, *HEURISTICS, *(f"{p}={h}" for p in PLACES[:places] for h in HEURISTICS))
]


def name(options):
    return "-".join(filter(None, options.values()))


@cache
def model_of(seed, kind):
    model = hard_model(seed, 8, 5, 0.27) if kind == "hard" else random_model(seed, kind == "wide")
    closure = model.closure
    frozen = cache(lambda level, domains: closure(level, domains and list(map(list, domains))))
    model.closure = lambda level, domains=None: frozen(
        level, domains and tuple(map(tuple, domains))
    )
    return model


def check_root(options, small, wide):
    for seed, kind in [*((s, "small") for s in range(small)), *((s, "wide") for s in range(wide))]:
        model = model_of(seed, kind)
        result = filter_domains(model.network(), **options)
        print("seed", seed, kind)
        model.check_level(options["level"], model.full(), domains_of(result))


def test_the_random_models_tell_the_levels_apart():
    for kind, count in (("small", 150), ("wide", 40)):
        closures = [[model_of(s, kind).closure(v) for v in ("ac", "maxrpc")] for s in range(count)]
        assert sum(strong is not None and strong != ac for ac, strong in closures) > count / 8
        assert kind == "wide" or any(strong is None and ac for ac, strong in closures)


@pytest.mark.parametrize("options", NATIVE, ids=name)
def test_native_before_search(kernel, options, thorough):
    check_root(options, *((20, 5) if options["heuristic"] and not thorough else (150, 40)))


@pytest.mark.parametrize("options", PYTHON, ids=name)
def test_python_before_search(options, thorough):
    check_root(options, *((8, 0) if options["heuristic"] and not thorough else (60, 12)))


@pytest.mark.parametrize("algorithm", ["maxrpc3", "maxrpc3rm"])
def test_singleton_closure(kernel, algorithm, thorough):
    check_root({"level": "smaxrpc", "algorithm": algorithm}, 60 if thorough else 30, 0)


@pytest.mark.parametrize("level", ["ac", "lmaxrpc", "maxrpc", "smaxrpc"])
def test_no_solution_is_lost(kernel, level):
    for seed in range(150):
        model = model_of(seed, "small")
        kept = filter_domains(model.network(), level).domains
        assert all(a in kept[x] for row in model.solutions() for x, a in enumerate(row)), seed


def check_every_node(model, options, nodes):
    """Pauses the real search before each assignment. What it has then must be a fixpoint."""
    solving = SearchRun(model.network()._model, Options(**options, search="plain").for_search())
    explorer, level = solving._attempts.start(), options["level"]
    for limit in range(nodes if explorer else 0):
        search = explorer.search
        if search.run(0, limit, math.inf, math.inf, None) != "paused":
            return
        before = model.full()
        for x, a, positive in search.branch() if "engine" in options else search.frontier()[-1]:
            before[x] = [b for b in before[x] if (b == a) == positive]
        after = [bitsets.positions(search.domain(x)) for x in range(len(before))]
        model.check_level(level, before, after)


@pytest.mark.parametrize("options", NATIVE, ids=name)
def test_native_at_every_node(kernel, options):
    for seed in range(8):
        check_every_node(model_of(seed, "hard"), options, 25)
        check_every_node(model_of(seed, "wide"), options, 8)


@pytest.mark.parametrize("level", ["ac", "maxrpc"])
def test_the_level_holds_at_every_node_beside_larger_constraints(kernel, level):
    """A propagator's removals wake the binary network, so what is left is its own closure."""
    nodes = 0
    for seed in range(8):
        model, rng = model_of(seed, "hard"), random.Random(seed)
        network, n = model.network(), len(model.sizes)
        for sign in ("==", "<=", ">="):
            scope = rng.sample(range(n), 5)
            network.add_sum(scope, sign, sum(model.sizes[x] - 1 for x in scope) // 2)
        driver = SearchRun(network._model, Options(level).for_search())._attempts.start()
        for limit in range(25 if driver else 0):
            if driver.search.run(0, limit, math.inf, math.inf, None) != "paused":
                break
            left = [bitsets.positions(driver.search.domain(x)) for x in range(n)]
            model.check_level(level, left, left)
            nodes += 1
    assert nodes > 20


@pytest.mark.parametrize("options", PYTHON, ids=name)
def test_python_at_every_node(options):
    for seed in range(4):
        check_every_node(model_of(seed, "hard"), options, 15)


@pytest.mark.parametrize("level", ["ac", "lmaxrpc", "maxrpc"])
@pytest.mark.parametrize("kind", ["small", "hard", "wide"])
def test_propagator_under_random_branching(kernel, level, kind):
    for seed in range(15):
        model, rng = model_of(seed, kind), random.Random(seed)
        propagator, saved = Propagator(model.network(), level), []

        def current(propagator=propagator, model=model):
            domains = [propagator.domain(x) for x in range(len(model.sizes))]
            return domains if propagator.consistent else None

        model.check_level(level, model.full(), current())
        for _ in range(30):
            before = current()
            if saved and (before is None or rng.random() < 0.3):
                propagator.pop()
                assert current() == saved.pop()
            elif before is not None:
                if not saved or rng.random() < 0.8:
                    propagator.push()
                    saved.append(current())
                x = rng.randrange(len(before))
                a, positive = rng.choice(before[x]), rng.random() < 0.4
                consistent = (propagator.assign if positive else propagator.remove)(x, a)
                before[x] = [b for b in before[x] if (b == a) == positive]
                assert consistent == propagator.consistent
                model.check_level(level, before, current())


def test_maxrpc3_saves_checks_over_the_baselines():
    network = hard_model(0, 20, 12, 0.25).network()
    checks = {
        algorithm: filter_domains(network, engine="python", algorithm=algorithm).checks
        for algorithm in ("maxrpc2", "maxrpc3", "maxrpcrm", "maxrpc3rm")
    }
    assert checks["maxrpc3"] < checks["maxrpc2"]
    assert checks["maxrpc3rm"] < checks["maxrpcrm"]
    assert filter_domains(network).checks is None
