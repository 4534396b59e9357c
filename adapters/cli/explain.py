"""`maxrpc explain`."""

from __future__ import annotations

import json
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from maxrpc_plugin._basics import LEVELS_BY_SEARCH, Deadline
from maxrpc_plugin._explain import Conflict, Explanation, repair_text
from maxrpc_plugin._model import Model, Ranges, Source
from maxrpc_plugin._questions import Repaired

from ..questions import Question, as_text
from ..repairs import check_soft, repair
from ..signals import interruptions
from ..xcsp3.filtering import filter_instance
from ..xcsp3.own_block import load_afresh
from .arguments import options_of


def run(arguments: Namespace) -> int:
    question = Question() if arguments.question is None else Question.read(arguments.question)
    options = options_of(arguments).for_filtering()
    deadline = Deadline(options.time_limit, interrupts=True)
    check_soft(arguments.soft, question.is_for_a_repair)
    instance = load_afresh(arguments.file, deadline)
    if question.is_for_a_repair:
        repaired = repair(instance.model, arguments.soft, options, deadline)
        print(
            json.dumps(_repair_as_json(repaired, instance.model))
            if arguments.json
            else repair_text(repaired)
        )
        return 130 if interruptions.has_come else 0
    if question.name:
        instance.model.find(question.name)  # A misspelt name is refused before the work.
    # A level with search may use all its time, and the answer needs some too.
    own = deadline.halved() if options.level in LEVELS_BY_SEARCH else deadline
    found = filter_instance(instance, options, own)
    answer = question.answer(found, deadline, arguments.depth)
    is_unsat = found.refuted or isinstance(answer, Conflict)
    fields: dict[str, Any] = {"status": "unsat" if is_unsat else "filtered"}
    fields["complete"] = found.complete
    if isinstance(answer, Explanation):
        fields["explanation"] = _as_json(answer)
    elif isinstance(answer, Conflict):
        fields |= {"minimal": answer.minimal, "by_search": answer.by_search}
        fields["conflict"] = list(map(_named, answer.constraints))
        fields["domains"] = {name: _listed(own) for name, own in answer.domains.items()}
    else:
        fields["conflict"] = None
        fields["complete"] &= answer.answer.complete
    print(json.dumps(fields) if arguments.json else as_text(answer))
    return 130 if interruptions.has_come else 0


def _listed(values: Sequence[Any]) -> str:
    """As XCSP3 declares them."""
    return str(values) if isinstance(values, Ranges) else " ".join(map(str, values))


def _named(source: Source) -> dict[str, Any]:
    return {"constraint": str(source), "line": source.origin}


def _repair_as_json(repaired: Repaired, model: Model) -> dict[str, Any]:
    answer, violated, _ = repaired
    return {
        **{key: getattr(answer, key) for key in ("status", "complete", "objective", "bound")},
        "violated": None
        if violated is None
        else [{**_named(c), "amount": own} for c, own in violated],
        "solution": answer.solution and model.without_holes(answer.solution),
    }


def _as_json(explanation: Explanation) -> dict[str, Any]:
    plain = (
        "variable",
        "value",
        "kind",
        "summary",
        "order",
        "neighbour",
        "candidates",
        "solution",
        "minimal",
    )
    return {
        **{key: getattr(explanation, key) for key in plain},
        "constraints": list(map(_named, explanation.constraints)),
        "premises": {
            name: str(values) if isinstance(values, Ranges) else values
            for name, values in explanation.premises.items()
        },
        "steps": list(map(_as_json, explanation.steps)),
        "because": list(map(_as_json, explanation.because)),
    }
