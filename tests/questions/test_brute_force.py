"""Each kind of question equals brute force, whatever the same solver has been asked before."""

import operator
import random
from functools import partial
from itertools import combinations, count, product

import pytest
from cases import CASES, OBJECTIVES, random_instance
from definition import hard_model
from examiner import Examiner, exact
from planted import planted_model
from regimes import REGIMES
from xcsp3 import brute_force, network_of

from maxrpc_plugin import Network, Solver, filter_domains, iter_solutions, solve
from maxrpc_plugin._engines.kernel import native
from maxrpc_plugin._model import Cardinality, Count, Sum, Undefined, evaluation, partial_operands
from maxrpc_plugin._search import oracle
from maxrpc_plugin.adapters.xcsp3.reader import read

IS_AUDITED = hasattr(native, "audited")
PRESETS = [[], ["RESTLESS"], ["ALWAYS_LEARN"], ["RESTLESS", "ALWAYS_LP"]]


def vary(patch, seed):
    """Small models then take the ways that are meant for large and hard ones."""
    rng = random.Random(seed)
    presets, regime = rng.choice(PRESETS), rng.choice(list(REGIMES))
    print(presets, regime)
    for name in presets:
        patch.setenv(f"MAXRPC_{name}", "1")
    for change in REGIMES[regime]:
        patch.setattr(*change)
    if rng.random() < 0.3:
        patch.setattr(oracle.Oracle, "few_nodes", 1)
    options = rng.choice([{}, {}, {}, {"level": "maxrpc"}, {"search": "plain"}, {"workers": 2}])
    return {"seed": rng.randrange(3), **options}


def distance(value, condition, values):
    meets = partial(evaluation.meets, condition=condition, values=values)
    if condition.operator == "among" and not condition.operand:
        return 1
    return next(step for step in count() if meets(value - step) or meets(value + step))


def amount(model, c, row):
    """By which a constraint is violated."""
    values = model.assignment(row)
    of = partial(evaluation.values_of, values=values)
    if c.holds(values) or not isinstance(c, Sum | Count | Cardinality):
        return int(not c.holds(values))
    try:
        of(list(partial_operands(c.operands())))
    except Undefined:
        return 1
    if isinstance(c, Sum):
        return distance(sum(of(c.terms)), c.condition, values)
    items, wanted = of(c.items), of(c.wanted)
    if isinstance(c, Count):
        return distance(sum(item in wanted for item in items), c.condition, values)
    strays = sum(item not in wanted for item in items) * c.closed
    return strays + sum(distance(items.count(v), own, values) for v, own in zip(wanted, c.occurs))


def examine_instance(text, seed, options, questions):
    print(text, options)
    instance = read(text, "case")
    model, solutions, own = instance.model, brute_force(text), None
    domains = {name: list(domain.values) for name, domain in zip(model.names, model.domains)}
    if objective := model.objective:

        def own(row):
            cost = objective.value(model.assignment(row))
            numbers = cost if isinstance(cost, tuple) else [cost]
            return [-number if objective.maximize else number for number in numbers]

    rows = [dict(zip(domains, row)) for row in product(*domains.values())]
    rules = [(c.source.handles[-1], partial(amount, model, c)) for c in model.constraints]
    solver = Solver(network_of(instance), **options)
    Examiner(solver, domains, solutions, seed, rows, rules, own).examine(questions)


def with_rules(case, seed, objective=None):
    """The case and another, each in a block with an id."""
    other = random.Random(f"{case} {seed}").choice(["sum coeffs", "intension", "allDifferent"])
    text = random_instance(
        [case, other], seed, objective=objective, around='<block id="a">{}</block>'
    )
    head, _, tail = text.rpartition("\n<" + other.split()[0])
    return f'{head}</block><block id="b"><{other.split()[0]}{tail}'


@pytest.mark.parametrize("case", CASES)
def test_each_constraint(case, monkeypatch, thorough):
    for seed in range(12 if thorough else 1):
        with monkeypatch.context() as patch:
            options = vary(patch, f"{case} {seed}")
            examine_instance(
                with_rules(case, seed), seed + len(case), options, 8 if IS_AUDITED else 14
            )


@pytest.mark.parametrize("objective", [own for own in OBJECTIVES if own != "expression"])
def test_each_objective(objective, monkeypatch, thorough):
    for seed in range(20 if thorough else 1):
        with monkeypatch.context() as patch:
            options = vary(patch, f"{objective} {seed}")
            examine_instance(with_rules("sum", seed, objective), seed, options, 15)


COMPARISONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}


def random_network(rng):
    """With any values. Returns it, its domains and its rules."""
    network, domains, rules = Network(), {}, []
    pool = rng.choice([["a", "b", None, (1, 2)], [0.5, 1.25, -2.0, 0.1], [7, -1, 3, 0]])
    for name in range(rng.randint(3, 5)):
        network.add_variable(name, domains.setdefault(name, rng.sample(pool, rng.randint(2, 4))))
    for number in range(rng.randint(2, 5)):
        scope, name = rng.sample(list(domains), rng.randint(1, 3)), f"rule {number // 2}"
        rows = [row for row in product(*map(domains.get, scope)) if rng.random() < 0.7]
        kind = rng.choice(["table", "predicate", "different", "sum"])
        if kind == "sum" and pool[0] != "a":
            factors = [rng.choice([1, 2, -1, 0.5]) for _ in scope]
            word, bound = rng.choice(list(COMPARISONS)), rng.choice([0, 1.5, 3])
            network.add_sum(scope, word, bound, factors, name)

            def off(*row, factors=factors, word=word, bound=bound):
                excess = sum(exact(f) * exact(v) for f, v in zip(factors, row)) - exact(bound)
                return 0 if COMPARISONS[word](excess, 0) else abs(excess)

        else:
            if kind == "different":
                rows = [
                    row for row in product(pool, repeat=len(scope)) if len(set(row)) == len(row)
                ]
                network.add_all_different(scope, name=name)
            elif kind == "table":
                network.add_table(scope, rows, name=name)
            else:
                network.add_predicate(scope, lambda *row, rows=rows: row in rows, name=name)

            def off(*row, rows=rows):
                return int(row not in rows)

        rules.append((name, lambda row, off=off, scope=scope: off(*map(row.get, scope))))
    return network, domains, rules


def test_networks_with_any_values(monkeypatch, thorough):
    for seed in range(600 if thorough else 30):
        with monkeypatch.context() as patch:
            options = vary(patch, seed)
            network, domains, rules = random_network(random.Random(seed))
            rows = [dict(zip(domains, row)) for row in product(*domains.values())]
            solutions = [row for row in rows if not any(off(row) for _, off in rules)]
            print(seed, options)
            Examiner(Solver(network, **options), domains, solutions, seed, rows, rules).examine(15)


def colouring(seed):
    """Its values are interchangeable, which search makes use of."""
    network, rng = Network(), random.Random(seed)
    network.add_variables(range(10), range(4))
    for pair in rng.sample(list(combinations(range(10), 2)), 27):
        network.add_all_different(pair)
    return network


@pytest.mark.parametrize("make", [colouring, lambda seed: hard_model(seed, 10, 4, 0.22).network()])
def test_binary_models_that_need_search(make, monkeypatch, thorough):
    for seed in range(100 if thorough else 4):
        with monkeypatch.context() as patch:
            network, solutions = make(seed), list(iter_solutions(make(seed)))
            if seed % 2:
                patch.setenv("MAXRPC_RESTLESS", "1")
            domains = {x: list(range(4)) for x in network.variables}
            Examiner(Solver(network), domains, solutions, seed).examine(25)


def with_choices(text, given):
    network = network_of(read(text, "planted"))
    for name, values in given.items():
        network.add_table([name], values)
    return network


@pytest.mark.planted
def test_mid_sized_models_agree_with_a_fresh_search(seed, monkeypatch):
    """Here nogoods are learnt, and a wrong one that was kept would lose a solution."""
    planted, rng = planted_model(seed, 18 if IS_AUDITED else 24), random.Random(seed)
    texts = planted.satisfaction, planted.optimisation
    for name in rng.choice(PRESETS):
        monkeypatch.setenv(f"MAXRPC_{name}", "1")
    solvers = [Solver(network_of(read(text, "planted"))) for text in texts]
    domains = filter_domains(with_choices(texts[0], {}), "ac").domains
    for _ in range(6 if IS_AUDITED else 16):
        names, which = rng.sample(list(domains), rng.randint(1, 4)), rng.random() < 0.4
        given = {
            x: {rng.choice(domains[x]), rng.choice([planted.solution[x], domains[x][0]])}
            for x in names
        }
        result, fresh = solvers[which].solve(given=given), solve(with_choices(texts[which], given))
        assert (result.status, result.objective) == (fresh.status, fresh.objective)
        if result.core is not None:
            assert (
                solve(with_choices(texts[0], {x: given[x] for x in result.core})).status == "unsat"
            )
    assert solvers[0].solve(given=planted.solution).solution == planted.solution


def test_weak_levels_leave_what_a_fresh_filter_does(thorough):
    for case, seed in product(["sum coeffs", "allDifferent", "cumulative", "regular"], range(3)):
        text, rng = random_instance([case, "intension"], seed), random.Random(seed)
        solver = Solver(network_of(instance := read(text, "case")))
        for level in ["solutions", "maxrpc", "ac", "solutions", "smaxrpc", "maxrpc"]:
            x = rng.randrange(len(instance.model.names))
            given = {instance.model.names[x]: {rng.choice(instance.model.domains[x].values)}}
            fresh = filter_domains(with_choices(text, given), level)
            assert solver.filter(level, given=given).domains == fresh.domains
