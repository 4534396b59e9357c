"""Solutions that differ from each other, the cheapest first."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator
from typing import Any

from .._basics import Deadline
from .._compile.options import Apart
from .._costs import best_of_all
from .._model import Cost, Model
from .._search import Response, Solution, limit_reached
from .._search.inquiry import Wish
from .given import Given, without_repeats
from .questioner import Questioner


def alternatives(
    questioner: Questioner,
    model: Model,
    given: Given,
    apart: Apart,
    deadline: Deadline,
    key: Callable[[Solution], Any] | None = None,
) -> Iterator[Solution]:
    """`key` is the cost, if the model could not be given it. A limit raises LimitReached."""
    given, avoided = without_repeats(model, given, apart.variables), array("q")
    checked, found, nodes = given.on(model), 0, 0
    floor: Cost | None = None
    while True:
        wish = Wish(given.within, avoided=avoided.tobytes(), floor=floor)
        if key:
            listing = questioner.solutions(model, given, wish, deadline, apart)
            solution, _, is_complete, was_interrupted, _ = best_of_all(listing, key, deadline)
        else:
            response = Response(checked)
            questioner.start(model, wish, response, deadline, apart)[0].first().conclude()
            solution, floor, nodes = response.solution, response.cost, nodes + response.effort.nodes
            is_complete, was_interrupted = response.is_complete, response.was_interrupted
        if was_interrupted:
            raise KeyboardInterrupt
        if not is_complete:
            raise limit_reached(nodes, found, [] if solution is None else [solution])
        if solution is None:
            return
        decoder, found = questioner.oracle(model, deadline, apart).decoder({}), found + 1
        cells = decoder.cells_of({x: solution[model.names[x]] for x in apart.variables})
        avoided.extend([cell for _, cell in cells] or [0])
        yield solution
