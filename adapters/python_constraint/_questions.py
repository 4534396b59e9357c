"""`solver_for`."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING, Any

from maxrpc_plugin._model import Conjunction, Constraint, Model, PythonSource, Source

from ._problem import read_problem
from ._translate import Translator

if TYPE_CHECKING:
    from maxrpc_plugin import Solver


def solver_for(problem: Any, **options: Any) -> Solver:
    """A `Solver` for a python-constraint Problem as it is now. The problem is untouched."""
    from ..solver import HostSolver
    from ._dialect import HostDialect

    domains, entries = read_problem(problem)
    model = _with_whole_strings(Translator(domains).add_all(entries))
    return HostSolver(model, HostDialect(domains), options)


def _with_whole_strings(model: Model) -> Model:
    """A chain such as "a < b < c" has been taken apart, but is one rule to violate."""
    whole = model.with_constraints([])
    for text, group in groupby(model.constraints, _text):
        links = list(group)
        if text is None or len(links) == 1:
            whole.constraints += links
        else:
            chain = Conjunction(links)
            whole.add(chain, _source(text, chain, model))
    return whole


def _text(c: Constraint) -> str | None:
    return c.source.origin if isinstance(c.source.origin, str) else None


def _source(text: str, c: Constraint, model: Model) -> Source:
    return PythonSource(text, repr(text), [model.names[x] for x in c.variables()])
