"""The constraints as whoever wrote the Python counts them."""

from __future__ import annotations

from maxrpc_plugin._basics import Deadline
from maxrpc_plugin._explain import repair_text, single_requests
from maxrpc_plugin._model import Constraint, Model

from ..repairs import repair
from ._auxiliaries import definitions_in
from ._settings import Settings


def with_single_requests(model: Model) -> Model:
    """PyCSP3 makes one instantiation of a list of requests, of which each can be refused alone."""
    parts: list[Constraint] = []
    for c in model.constraints:
        parts += single_requests(model, c) or [c]
    return model.with_constraints(parts)


def repair_in_words(model: Model, settings: Settings, deadline: Deadline) -> str:
    model = with_single_requests(model)
    fixed = set(definitions_in(model).values())
    return repair_text(
        repair(model, settings.soft, settings.options, deadline, lambda p: p not in fixed)
    )
