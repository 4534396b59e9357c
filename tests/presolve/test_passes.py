"""Each pass leaves a file with the same solutions and costs, and adds only where that pays."""

import random
from collections import Counter
from itertools import combinations, product

import implying
import pytest
from cases import CASES, OBJECTIVES, instance, random_instance, tag
from xcsp3 import brute_force

from maxrpc_plugin import Network, filter_domains
from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin._presolve.cliques import _can_differ
from maxrpc_plugin._presolve.inequality import Inequality
from maxrpc_plugin._queries import Filtering, presolve
from maxrpc_plugin.adapters.xcsp3.own_block import read_afresh
from maxrpc_plugin.adapters.xcsp3.reader import read
from maxrpc_plugin.adapters.xcsp3.supplement import supplement


def written(text, implied="auto", level="maxrpc"):
    stated, deadline = read(text, "model.xml"), Deadline(None)
    found = Filtering(stated.model, Options(level, implied=implied).for_filtering()).findings()
    extra = supplement(stated, found, presolve(found, deadline), deadline)
    return extra.applied_to(text), extra.added


def solutions_of(text, shown):
    """Each with its cost, on its first variables. A constraint is asked once it has its values."""
    model, rows = read(text, "model.xml").model, [()]
    last = [(max(c.variables(), default=0), c) for c in model.constraints]
    for x, domain in enumerate(model.domains):
        due = [c for y, c in last if y == x]
        if domain.size > 200 and x >= shown:  # A cost, which the user's objective gives.
            rows = [(*row, a) for row in rows if (a := cost_in(text, row)) in domain.values]
        else:
            rows = [(*row, a) for row in rows for a in domain.keys]
        rows = [row for row in rows if all(c.holds(row) for c in due)]
    return Counter((row[:shown], model.objective and model.objective.value(row)) for row in rows)


def cost_in(text, row, known={}):  # noqa: B006
    if text not in known:
        known[text] = read_afresh(text, "model.xml").model.objective
    return known[text].value(row)


def check(text, implied):
    output, added = written(text, implied)
    shown = len(read(text, "model.xml").model.names)
    solutions = solutions_of(text, shown)
    assert solutions_of(output, shown) == solutions, output
    assert read_afresh(output, "out.xml").text == text
    return added


@pytest.mark.parametrize(
    ("make", "implied", "shows"),
    [
        (implying.sums, "cost", lambda added: added.constraints.get("cost", 0) > 2),
        (implying.assignment, "cost", lambda added: added.variables > 1),
        (implying.network, "pairs", lambda added: added.constraints),
        (implying.colouring, "cliques", lambda added: added.constraints),
        (implying.colouring, "pairs,cliques", lambda added: added.refuted_by),
    ],
    ids=["sums", "weights", "pairs", "cliques", "refutations"],
)
def test_against_brute_force(make, implied, shows, thorough):
    seeds = range(2000 if thorough else 60)
    assert sum(bool(shows(check(make(random.Random(seed)), implied))) for seed in seeds) >= 5


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_on_any_constraint_and_objective(objective, thorough):
    for seed in range(600 if thorough else 8):
        case = random.Random(f"{objective} {seed}").choice(sorted(CASES))
        try:
            text = random_instance(case, seed, seed % 2, objective)
        except AssertionError:  # The two are too large together.
            continue
        check(text, "cliques,pairs,cost")


def test_a_variable_that_the_kernel_knows_only_by_position():
    domains = implying.declared({"x": [-2, 0, 2, 3], "y": [-2, 1, 3], "z": [4, 5, 6]})
    rules = tag("intension", "le(x,y)") + tag("intension", "le(add(x,4),z)")
    goal = tag("objectives", tag("maximize", "mul(x,2)"))
    assert check(instance(domains, rules, goal), "cost").constraints["cost"] > 1


def test_level_optimal_keeps_the_optimal_solutions():
    for seed in range(30):
        text = implying.sums(random.Random(seed))
        every, output = solutions_of(text, 6), written(text, "cost", "optimal")[0]
        best = (max if "maximize" in text else min)((cost for _, cost in every), default=None)
        assert solutions_of(output, 6) == Counter(own for own in every if own[1] == best), output
        assert read_afresh(output, "out.xml").text == text


def test_rounding_keeps_every_point():
    rng = random.Random(0)
    for _ in range(40):
        unit = rng.choice([3, 2**40 + 1])
        big = [rng.randint(-9 * unit, 9 * unit) for _ in range(6)]
        exact = Inequality(-unit, {0: big[0], 1: big[1]}, {2: dict(enumerate(big[2:5]))}, big[5])
        rounded = exact.rounded((-99, rng.choice([99, 10**8])), lambda x: (-1, 3))

        def holds(own, cost, row):
            total = sum(f * row[x] for x, f in own.factors.items()) + own.cost * cost
            return total + sum(w[row[x]] for x, w in own.weights.items()) <= own.limit

        for row in product(range(-1, 4), range(-1, 4), range(3)):
            least = next(cost for cost in range(-99, 99) if holds(exact, cost, row))
            assert holds(rounded, least, row) and not holds(rounded, least - 11, row)


def test_matching():
    rng = random.Random(0)
    for _ in range(400):
        domains = [rng.sample(range(5), rng.randint(1, 3)) for _ in range(rng.randint(1, 5))]
        assert _can_differ(domains) == any(len(set(row)) == len(row) for row in product(*domains))


def test_an_easy_model_gets_only_its_removals():
    for make, seed in product([implying.sums, implying.colouring, implying.network], range(10)):
        text = make(random.Random(seed))
        output, added = written(text)
        assert added.refuted_by or output == written(text, "none")[0]


def test_a_knapsack_gets_its_bound_in_few_bytes():
    text = implying.knapsack_text()
    output, added = written(text)
    assert 0 <= added.bound - implying.best_profit(*implying.knapsack()) <= 5
    assert added.variables == 1 and added.constraints["cost"] >= 2 and len(output) < 50_000
    assert written(text, "none")[0] == written(text, level="ac")[0] == text


def test_the_block_keeps_to_its_cap():
    """A long name is short in an array's declaration, and long in each list."""
    name = "x" * 300
    text = implying.knapsack_text().replace('"x"', f'"{name}"').replace("x[]", f"{name}[]")
    output, added = written(text)
    assert 0 < added.constraints["cost"] < written(implying.knapsack_text())[1].constraints["cost"]
    assert len(output) - len(text) <= 50_000 + 3 * len(text)


def test_a_users_variable_may_have_the_name_of_ours():
    text = implying.assignment(random.Random(1)).replace("c0", "maxrpc_cost")
    assert check(text, "cost").variables


def test_counting_refutes_a_binary_model_and_leaves_its_domains():
    network = Network()
    network.add_variables("abcd", "rgb")
    network.add_variables("ef", "rgbcmy")
    network.add_all_different("abcdef")
    result = filter_domains(network)
    assert (result.status, result.removed, result.refuted_by) == ("filtered", {}, "cliques")
    assert (
        "counting shows the model unsatisfiable" in str(result) and "counting" in result.to_html()
    )
    assert filter_domains(network, "ac").refuted_by is None
    assert not brute_force(written(implying.pigeons(5))[0])


def test_removing_pairs_refutes_a_closed_tour_of_odd_length():
    rules = [tag("intension", f"eq(dist(x[{i}],x[{(i + 1) % 5}]),1)") for i in range(5)]
    rules += [tag("intension", f"ne(x[{i}],add(x[{j}],9))") for i, j in combinations(range(5), 2)]
    text = instance('<array id="x" size="[5]"> 0..5 </array>', "".join(rules))
    assert written(text)[1].refuted_by == "pairs" and written(text, "none")[0] == text


def test_the_lp_refutes_in_the_filter():
    roster, nurses, days = Network(), range(8), range(7)
    roster.add_variables(list(product(nurses, days)), [0, 1])
    for day in days:
        roster.add_sum([(nurse, day) for nurse in nurses], ">=", 6)
    for nurse in nurses:
        roster.add_sum([(nurse, day) for day in days], "<=", 5)
    assert filter_domains(roster).status == "unsat"
    assert filter_domains(roster, "ac").status == "filtered"
