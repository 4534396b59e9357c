"""Other solvers on XCSP3 text, with no filter, head start or second opinion to hide a fault."""

from itertools import product
from unittest.mock import patch

from maxrpc_plugin._backends import Question
from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin._search import Goal, Response
from maxrpc_plugin.adapters.xcsp3.answers import free_variables
from maxrpc_plugin.adapters.xcsp3.external import good_forms
from maxrpc_plugin.adapters.xcsp3.reader import read
from maxrpc_plugin.adapters.xcsp3.solving import other_solver

SOLVERS = ["ace", "choco", "cosoco", "cpsat"]


def question_on(instance, kind=None, seconds=None):
    """Unless told, it asks for the optimum or else for the count."""
    kind = kind or ("first" if instance.model.objective else "count")
    response = Response(instance.model)
    response.wants_one = kind == "first"
    return Question(Goal(kind, free_variables(instance)), response, Deadline(seconds))


def bare(solver, text, kind=None, seconds=None, start=None):
    instance = read(text, "model.xml")
    question = question_on(instance, kind, seconds)
    if start:
        question.response.add(start)
    list(other_solver(solver, instance, Options(workers=1)).solve(question))
    return question.response.answer()


def as_it_stands(solver, text, kind=None, seconds=None):
    """Whether or not its forms are good."""
    with patch.object(good_forms, "doubt", lambda *_: ""):
        return bare(solver, text, kind, seconds)


def outcome_of(answer, has_an_objective):
    assert answer.complete
    return answer.objective if has_an_objective else answer.solutions


def true_outcome(instance):
    """The optimum, or else the count."""
    model, objective, free = instance.model, instance.model.objective, free_variables(instance)
    columns = (d.keys[:1] if x in free else d.keys for x, d in enumerate(model.domains))
    rows = [row for row in product(*columns) if not model.violated(row)]
    if objective is None:
        return len(rows)
    best = None
    for cost in map(objective.value, rows):
        if cost is not None and (best is None or objective.prefers(cost, best)):
            best = cost
    return best
