"""A `Solver` for the model as it stands, of which no file is written."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import pycsp3.functions
import pycsp3.tools.xcsp
from lxml import etree
from pycsp3.classes.entities import CtrEntities, ObjEntities, VarEntities
from pycsp3.classes.main.constraints import auxiliary
from pycsp3.dashboard import options as host_options
from pycsp3.tools.curser import OpOverrider

from maxrpc_plugin._basics import ModelError
from maxrpc_plugin._model import Model

from ..solver import HostSolver
from ..xcsp3.reader import read
from . import _patches
from ._auxiliaries import auxiliaries_of
from ._dialect import HostDialect
from ._host import plain_operators
from ._places import Recorder
from ._recording import holes_of
from ._rules import with_single_requests


def make_solver(options: dict[str, Any]) -> HostSolver:
    if not VarEntities.items:
        raise ModelError("the model has no variables yet")
    with plain_operators():
        model = with_single_requests(_model(_patches.recorder()))
        model.holes |= frozenset(auxiliaries_of(model))
        declared = auxiliary().n_introduced_variables()
        dialect = HostDialect(model, lambda cost: _model_with(cost, declared))
        return HostSolver(model, dialect, options)


def _model(recorder: Recorder) -> Model:
    root = recorder.build_document(pycsp3.tools.xcsp.build_document)
    locator, text = recorder.locator(), etree.tostring(root, pretty_print=True, encoding="unicode")
    instance = locator.instance = read(text, "the compiled model", locator=locator)
    instance.model.holes = holes_of(instance)
    return instance.model


def _model_with(cost: Any, declared: int) -> Model:
    """It has constraints only if the host has `declared` more of its variables since."""
    with ExitStack() as undoing:
        undoing.enter_context(_replaced(ObjEntities, "items", []))
        # The host would look for comments in our source.
        with _replaced(host_options, "sober", True), _replaced(OpOverrider, "activated", True):
            pycsp3.functions.satisfy()  # It posts the definitions that are waiting.
            pycsp3.functions.minimize(cost)
        if auxiliary().n_introduced_variables() == declared:
            undoing.enter_context(_replaced(CtrEntities, "items", CtrEntities.items[:1]))
        return _model(Recorder())


@contextmanager
def _replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
    before = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)
