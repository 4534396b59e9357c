"""The level `optimal`, held to brute force."""

import random
from functools import partial
from itertools import count, product

import pytest
from cases import CASES, OBJECTIVES, instance, random_instance, tag
from regimes import in_each_regime
from xcsp3 import brute_force, filter_instance, output_of

from maxrpc_plugin import MaxRPCError, Network, Propagator, filter_domains, solve
from maxrpc_plugin._basics import deadline as deadlines
from maxrpc_plugin._queries import levels
from maxrpc_plugin._search import Response, SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read

MIXABLE = [case for case in CASES if case != "symbolic"]


def example(objective, seed):
    case = random.Random(f"{objective} {seed}").choice(MIXABLE)
    return random_instance([] if seed < 2 else case, seed, objective=objective)


def optimal_solutions(text):
    model = read(text, "case").model
    costs = [(model.objective.value(model.assignment(s)), s) for s in brute_force(text)]
    defined = [cost for cost, _ in costs if cost is not None]
    best = (max if model.objective.maximize else min)(defined, default=None)
    return best, [s for cost, s in costs if cost == best is not None]


def check_the_file(text, result, optimal):
    """It has all the optimal solutions and, if the filter was not cut short, no others."""
    written = brute_force(output_of(read(text, "case"), result))
    assert all(solution in written for solution in optimal)
    assert not result.complete or len(written) == len(optimal) or "nValues" in text


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_objective(objective, monkeypatch, thorough):
    for regime in in_each_regime(monkeypatch):
        for seed in range(100 if thorough else 8):
            print(text := example(objective, seed))
            best, optimal = optimal_solutions(text)
            result = filter_instance(read(text, "case"), "optimal")
            for name, values in result.domains.items():
                assert set(values) == {solution[name] for solution in optimal}
            assert (result.complete, result.objective, result.bound) == (True, best, best)
            assert result.solution in (optimal or [None])
            if regime == "as usual":
                check_the_file(text, result, optimal)


def stop_after(improvements, monkeypatch, **work):
    """The search for the best solution ends there, as if it had done so much work."""
    optimise, whole = levels.Filtering._search, SearchRun.optimise

    def search(filtering, *arguments):
        found = count(1)
        with monkeypatch.context() as patch:
            patch.setattr(Response, "until_next_check", lambda _: 0)
            enough = lambda *_: next(found) >= improvements  # noqa: E731
            patch.setattr(SearchRun, "optimise", lambda run: whole(run, enough))
            answer = optimise(filtering, *arguments)
        filtering._work.update(work)
        return answer

    monkeypatch.setattr(levels.Filtering, "_search", search)


@pytest.mark.parametrize("improvements", [1, 2, 3])
def test_a_solution_that_is_not_the_best_cuts_no_optimal_one(improvements, monkeypatch, thorough):
    stop_after(improvements, monkeypatch, lp=10**7, probing=10**7)
    unproved = 0
    for objective, seed in product(OBJECTIVES, range(60 if thorough else 5)):
        print(text := example(objective, seed))
        best, optimal = optimal_solutions(text)
        result = filter_instance(read(text, "case"), "optimal")
        assert all(s[name] in values for s in optimal for name, values in result.domains.items())
        check_the_file(text, result, optimal)
        unproved += result.objective != best
    assert unproved


def knapsack(seed, items=9):
    rng = random.Random(seed)
    rows = [[rng.randrange(1, 30) for _ in range(items)] for _ in range(3)]
    lists = [tag("list", "x[]") + tag("coeffs", *row) for row in rows]
    limits = [tag("condition", f"(le,{sum(row) // 2})") for row in rows[:2]]
    return instance(
        tag("array", "0 1", id="x", size=f"[{items}]"),
        "".join(tag("sum", terms, limit) for terms, limit in zip(lists, limits)),
        tag("objectives", tag("maximize", lists[2], type="sum")),
    )


def test_the_lp_removes_values_under_a_cost_that_is_not_proved(monkeypatch):
    sizes = {}
    for lp_work in (0, 10**7):
        with monkeypatch.context() as patch:
            stop_after(3, patch, lp=lp_work)
            results = {
                t: filter_instance(read(t, "case"), "optimal") for t in map(knapsack, range(25))
            }
        sizes[lp_work] = sum(result.values_after for result in results.values())
        for text, result in results.items():
            check_the_file(text, result, optimal_solutions(text)[1])
    assert sizes[10**7] < sizes[0]


@pytest.mark.parametrize("stop", ["the time limit", "Ctrl-C"])
@pytest.mark.parametrize("seed", range(3))
def test_a_run_that_is_cut_short_anywhere_loses_no_optimal_solution(seed, stop, monkeypatch):
    """The clock jumps, or Ctrl-C comes, at each reading of the clock in turn."""
    text = (
        knapsack(seed)
        if seed
        else next(t for t in map(partial(example, "lex"), count(2)) if len(brute_force(t)) > 20)
    )
    model, (best, optimal), outcomes = read(text, "case"), optimal_solutions(text), set()
    for allowed in count(1):
        readings = count()

        def clock(readings=readings, allowed=allowed):
            if (reading := next(readings)) == allowed and stop == "Ctrl-C":
                raise KeyboardInterrupt
            return 1e6 * (reading >= allowed and stop != "Ctrl-C")

        with monkeypatch.context() as patch:
            patch.setattr(deadlines, "time", type("time", (), {"perf_counter": clock}))
            try:
                result = filter_instance(model, "optimal", time_limit=1000)
            except KeyboardInterrupt:
                continue
        assert all(s[name] in values for s in optimal for name, values in result.domains.items())
        sides = [own for own in (result.objective, best, result.bound) if own is not None]
        assert sides == sorted(sides, reverse=not model.model.objective.maximize)
        check_the_file(text, result, optimal)
        outcomes.add((result.objective, result.values_after))
        if next(readings) <= allowed:
            break
    assert result.complete and len(outcomes) > 1


def bag():
    network = Network()
    network.add_variables(["tent", "stove", "book", "anvil"], [0, 1])
    network.add_sum(network.variables, "<=", 7, [5, 3, 2, 8], name="weight")
    network.maximize(network.variables, [10, 7, 2, 1])
    return network


def test_explanations():
    result = filter_domains(bag(), "optimal")
    assert result.domains == {"tent": [1], "stove": [0], "book": [1], "anvil": [0]}
    assert "the optimum is 12" in str(result) and "the optimum" in result.to_html()
    costly = result.explain("stove", 1)
    assert (costly.kind, str(costly)) == (
        "cost",
        "stove=1 is worth at most 9, and 12 has been found",
    )
    assert "worth less than 12" in str(result.explain("stove", 1, time_limit=0))
    assert "in an optimal solution" in str(result.explain("tent", 1))
    assert "by weight on" in str(result.explain("anvil", 1))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_explanation_is_true(objective):
    text = example(objective, 4)
    model, result = read(text, "case").model, filter_instance(read(text, "case"), "optimal")
    pick, verb = (max, "at most") if model.objective.maximize else (min, "at least")
    for name, domain in zip(model.names, model.domains):
        for value in domain.values if result.solution else ():
            own = (model.assignment(s) for s in brute_force(text) if s[name] == value)
            best = pick((c for c in map(model.objective.value, own) if c is not None), default=None)
            said = result.explain(name, value)
            if best == result.objective:
                assert said.solution[name] == value and said.solution in optimal_solutions(text)[1]
            elif best is not None:
                assert f"{verb} {best}, and {result.objective} has been found" in str(said)


def test_without_an_objective_it_is_solutions():
    for text in (random_instance(case, 1) for case in MIXABLE[::5]):
        own, other = (filter_instance(read(text, "case"), v) for v in ("optimal", "solutions"))
        assert own.domains == other.domains and own.solution in (brute_force(text) or [None])
        assert (own.objective, own.bound) == (None, None)
        assert "optimal" not in output_of(read(text, "case"), own)


def test_a_constraint_that_is_not_understood_forbids_any_bound():
    goal = tag("objectives", tag("minimize", "x"))
    text = instance(tag("var", "0..3", id="x"), tag("intension", "ne(x,2)") + tag("odd", "x"), goal)
    result = filter_instance(read(text, "case"), "optimal")
    assert (result.domains, result.solution, result.objective) == ({"x": [0, 1, 3]}, None, None)


def test_other_levels_keep_every_solution():
    for level in ("maxrpc", "solutions"):
        result = filter_domains(bag(), level)
        assert (result.removed, result.objective, result.bound) == ({"anvil": [1]}, None, None)
    assert solve(bag(), "optimal").objective == 12
    with pytest.raises(MaxRPCError, match="optimal"):
        Propagator(bag(), "optimal")
