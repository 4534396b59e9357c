"""`maxrpc explain`."""

from __future__ import annotations

import json
import re
from argparse import Namespace
from typing import Any

from maxrpc_plugin import FilterResult
from maxrpc_plugin._basics import OptionError
from maxrpc_plugin._explain import Explanation, Timeline, find_conflict
from maxrpc_plugin._model import Ranges, Source

from ..terminal import ProgressBar
from .filter import filter_file

_SECONDS_TO_SHRINK = 10.0


def run(arguments: Namespace) -> int:
    name, equals, word = (
        "".join(part.split()) for part in (arguments.question or "").partition("=")
    )
    if arguments.question is not None and not (name and equals and word):
        raise OptionError(f"ask about a value as VAR=VALUE, not {arguments.question!r}")
    instance, found = filter_file(arguments)
    result = FilterResult(found)
    answer: dict[str, Any] = {"status": result.status, "complete": result.complete}
    if name:
        domain = instance.model.domains[instance.model.find(name)]
        is_number = isinstance(domain.values, Ranges) and re.fullmatch(r"[+-]?\d{1,99}", word)
        explanation = result.explain(name, int(word) if is_number else word, arguments.depth)
        text, answer["explanation"] = str(explanation), _as_json(explanation)
    elif result.status == "unsat":
        limit = _SECONDS_TO_SHRINK if arguments.time_limit is None else arguments.time_limit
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
