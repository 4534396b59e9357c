"""Objectives with combination="lexico", against brute force on each by itself."""

import pytest
from cases import instance, ranked_objectives
from xcsp3 import brute_force, filter_instance

from maxrpc_plugin._basics import Options
from maxrpc_plugin._search import SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read


@pytest.mark.parametrize("seed", range(60))
def test_each_objective_decides_only_among_the_optima_of_those_before(seed):
    variables, constraint, goals = ranked_objectives(seed)
    best, costs = brute_force(instance(variables, constraint)), []
    for goal in goals:
        model = read(instance(variables, constraint, f"<objectives>{goal}</objectives>"), "").model
        own = [model.objective.value(model.assignment(solution)) for solution in best]
        optimum = (max if "maximize" in goal else min)(own, default=None)
        best = [solution for solution, cost in zip(best, own) if cost == optimum]
        costs += optimum if isinstance(optimum, tuple) else [optimum]
    ranks = f'<objectives combination="lexico">{"".join(goals)}</objectives>'
    whole = read(instance(variables, constraint, ranks), "case")
    for options in (Options(), Options(workers=2), Options(engine="python")):
        answer = SearchRun(whole.model, options.for_search()).first().answer()
        assert answer.complete and answer.objective == answer.bound == (
            (best and tuple(costs)) or None
        )
    domains = filter_instance(whole, "optimal").domains
    assert domains == {name: sorted({solution[name] for solution in best}) for name in domains}
