"""A `Solver` for the model as it stands, of which no file is written."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from copy import copy
from functools import partial
from typing import Any

import pycsp3.functions
import pycsp3.tools.xcsp
from lxml import etree
from pycsp3.classes.entities import CtrEntities, EBlock, ESlide, EToGather, ObjEntities, VarEntities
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
    writer = pycsp3.tools.xcsp
    write = partial(_write_with_note, writer._constraints_recursive)
    with _replaced(writer, "_constraints_recursive", write):
        root = recorder.build_document(writer.build_document)
    locator, text = recorder.locator(), etree.tostring(root, pretty_print=True, encoding="unicode")
    locator.has_a_file = False
    instance = locator.instance = read(text, "the compiled model", locator=locator)
    instance.model.holes = holes_of(instance)
    return instance.model


def _write_with_note(write: Callable[[Any, Any], Any], parent: Any, entity: Any) -> Any:
    """Before the host has made groups, which changes its model, it drops the note of a list."""
    if isinstance(entity, EToGather) or (isinstance(entity, ESlide) and not len(entity.scope)):
        entity = copy(entity)
        entity.__class__ = EBlock
    return write(parent, entity)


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
