"""`maxrpc explain`."""

from __future__ import annotations

import json
import re
from argparse import Namespace
from dataclasses import replace
from typing import Any

from maxrpc_plugin import FilterResult
from maxrpc_plugin._basics import Deadline, OptionError, Options
from maxrpc_plugin._explain import Explanation, Timeline, find_conflict
from maxrpc_plugin._filter import Findings
from maxrpc_plugin._model import Ranges, Source

from ..terminal import ProgressBar, notice
from ..xcsp3.reader import Instance, load
from .arguments import options_of
from .filter import filter_instance

_SECONDS_TO_SHRINK = 10.0


def run(arguments: Namespace) -> int:
    name, equals, word = (
        "".join(part.split()) for part in (arguments.question or "").partition("=")
    )
    if arguments.question is not None and not (name and equals and word):
        raise OptionError(f"ask about a value as VAR=VALUE, not {arguments.question!r}")
    options = options_of(arguments).for_filtering()
    deadline = Deadline(options.time_limit, interrupts=True)
    instance = load(arguments.file, deadline)
    value = _value(instance, name, word) if name else None
    found = _filter_for(instance, name, value, options, deadline)
    result = FilterResult(found)
    answer: dict[str, Any] = {"status": result.status, "complete": result.complete}
    if name:
        explanation = result.explain(name, value, arguments.depth)
        text, answer["explanation"] = str(explanation), _as_json(explanation)
    elif result.status == "unsat":
        limit = _SECONDS_TO_SHRINK if options.time_limit is None else deadline.left()
        with ProgressBar() as progress:
            conflict = find_conflict(Timeline(found.run), limit, progress)
        text, answer["minimal"] = str(conflict), conflict.minimal
        answer["conflict"] = list(map(_named, conflict.constraints))
    else:
        text = (
            f"{result}\nNo domain was wiped out, so there is no conflict to show. That does not "
            "prove that there is a solution.\nTo ask about one value, add VAR=VALUE."
        )
        answer["conflict"] = None
    print(json.dumps(answer) if arguments.json else text)
    return 0


def _value(instance: Instance, name: str, word: str) -> int | str:
    domain = instance.model.domains[instance.model.find(name)]
    is_number = isinstance(domain.values, Ranges) and re.fullmatch(r"[+-]?\d{1,99}", word)
    return int(word) if is_number else word


def _filter_for(
    instance: Instance, name: str, value: object, options: Options, deadline: Deadline
) -> Findings:
    """Our own block is no reason, so it is left out unless the model cannot do without it."""

    def settles(found: Findings) -> bool:
        return found.run.refuted or bool(name and value not in found.kept(model.find(name)))

    model, own = instance.model, set(instance.own_constraints)
    if not own:
        return filter_instance(instance, options, deadline)
    bare = replace(
        instance, model=model.with_constraints(c for c in model.constraints if c not in own)
    )
    if settles(found := filter_instance(bare, options, deadline)):
        return found
    if not settles(with_block := filter_instance(instance, options, deadline)):
        return found
    notice(
        f"{options.level} needs the removals of an earlier filter for this; "
        "ask with that filter's level for the model's own reason"
    )
    return with_block


def _named(source: Source) -> dict[str, Any]:
    return {"constraint": str(source), "line": source.origin}


def _as_json(explanation: Explanation) -> dict[str, Any]:
    plain = "variable", "value", "kind", "summary", "order", "neighbour", "candidates"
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
