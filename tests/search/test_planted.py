"""Mid-sized models, on which restarts, learning and workers really run. All ways must agree."""

import random
import statistics

import pytest
from planted import planted_model
from regimes import REGIMES

from maxrpc_plugin._basics import Options
from maxrpc_plugin._engines.kernel import native
from maxrpc_plugin._search import portfolio, splitting
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read

MOST_TO_LIST, MOST_NODES = 300, 50_000
IS_AUDITED = hasattr(native, "audited")  # That makes a node far slower.
SIZES = [22] if IS_AUDITED else [24, 27, 30]
WAYS = [
    ({}, {}),
    ({"level": "ac"}, {"MAXRPC_ALWAYS_LEARN": "1"}),
    ({"level": "lmaxrpc"}, {"MAXRPC_RESTLESS": "1"}),
    ({"level": "maxrpc"}, {"MAXRPC_ALWAYS_LEARN": "1"}),
    ({"workers": 2}, {"MAXRPC_RESTLESS": "1", "MAXRPC_ALWAYS_LP": "1"}),
    ({}, {"MAXRPC_ALWAYS_LP": "1"}),
    ({"search": "plain", "level": "ac"}, {}),
]


def runs(text, seed, monkeypatch):
    """Each has another seed, and all but the first and the last a random way of compiling."""
    model, choose = read(text, "planted").model, random.Random(seed).choice
    monkeypatch.setattr(splitting, "_SLICE", 0.002)
    monkeypatch.setattr(portfolio, "_SLICE_LIMITS", (0.002, 0.002))
    for number, (options, environment) in enumerate(WAYS):
        regime = choose(list(REGIMES)) if 0 < number < len(WAYS) - 1 else "as usual"
        print(options, environment, regime)
        with monkeypatch.context() as patch:
            for name, value in environment.items():
                patch.setenv(name, value)
            for change in REGIMES[regime]:
                patch.setattr(*change)
            yield SearchRun(
                model, Options(seed=seed + number, node_limit=MOST_NODES, **options).for_search()
            )


def agreed(answers, field):
    """What all say that have finished. A rare model is too hard for some."""
    finished = [getattr(answer, field) for answer in answers if answer.complete]
    if len(finished) < 2:
        pytest.skip("it is too hard")
    assert finished == finished[:1] * len(finished)
    return finished[0]


@pytest.mark.planted
def test_counts_agree(seed, monkeypatch):
    planted, answers = planted_model(seed, SIZES[seed % len(SIZES)]), []
    for number, run in enumerate(runs(planted.satisfaction, seed, monkeypatch)):
        if number == 1 + seed % 4 and answers[0].solutions <= MOST_TO_LIST:
            solutions = list(run.solutions())
            assert planted.solution in solutions or not run.answer().complete
            assert len({tuple(solution.values()) for solution in solutions}) == len(solutions)
        else:
            run.count()
        answers.append(run.answer())
    assert 0 < agreed(answers, "solutions") == max(answer.solutions for answer in answers)


@pytest.mark.planted
def test_optima_agree(seed, monkeypatch):
    planted = planted_model(seed, SIZES[seed % len(SIZES)])
    answers = [run.first().answer() for run in runs(planted.optimisation, seed, monkeypatch)]
    costs = [answer.objective for answer in answers if answer.solution]
    assert agreed(answers, "objective") == min(costs) <= planted.cost


@pytest.mark.skipif(IS_AUDITED, reason="the audit counts its own nogoods")
def test_the_models_are_hard_enough_for_restarts_and_learning():
    models = (read(planted_model(seed).optimisation, "planted").model for seed in range(5))
    nodes = [SearchRun(m, Options().for_search()).first().answer().nodes for m in models]
    assert statistics.median(nodes) > 500
