"""A repair, as it is asked for on a command line."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from maxrpc_plugin._basics import Deadline, OptionError, Options
from maxrpc_plugin._model import Model

from .questions import time_for_search
from .terminal import ProgressBar

if TYPE_CHECKING:
    from maxrpc_plugin._questions import Repaired


def check_soft(soft: Sequence[str], is_for_a_repair: bool) -> None:
    if soft and not is_for_a_repair:
        raise OptionError("--soft says what may give way in a repair, so ask for one")


def repair(
    model: Model,
    soft: Sequence[str],
    options: Options,
    deadline: Deadline,
    is_a_rule: Callable[[int], bool] = lambda place: True,
) -> Repaired:
    """Each of `soft` is RULE or RULE=WEIGHT."""
    from maxrpc_plugin._questions import Given, Questioner, Repairer

    limits = Options(memory_limit=options.memory_limit, workers=options.workers).for_search()
    rules = {own for c in model.constraints for own in c.source.handles}
    weights = dict((text, 1) if text in rules else _weighted(text) for text in soft) or None
    with ProgressBar() as progress:
        repairer = Repairer(model, Questioner(limits, None, progress), is_a_rule)
        return repairer.repair(weights, Given({}, {}), time_for_search(options, deadline))


def _weighted(text: str) -> tuple[str, float]:
    """A note may have "=" in it too."""
    rule, equals, weight = map(str.strip, text.rpartition("="))
    if not equals:
        return weight, 1
    try:
        return rule, int(weight) if weight.isdecimal() else float(weight)
    except ValueError:
        raise OptionError(
            f"--soft takes RULE or RULE=WEIGHT, and {weight!r} is no number"
        ) from None
