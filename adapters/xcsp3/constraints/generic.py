"""intension, clause and instantiation."""

from __future__ import annotations

from maxrpc_plugin._model import Constraint, Instantiation, any_of, variables_in

from ..expression import check_symbols, parse
from ..parts import Parts
from .tables import cell_value


def intension(parts: Parts) -> Constraint:
    context = parts.context
    expression = parse(parts.text("function"), context.variables)
    if context.variables.symbols:
        check_symbols(expression, context.model.domains)
    return context.model.intension(expression)


def clause(parts: Parts) -> Constraint:
    return parts.context.model.intension(any_of(parts.operands("list")))


def instantiation(parts: Parts) -> Constraint:
    items, words = parts.operands("list", symbolic=True), parts.context.values(parts.text("values"))
    parts.same_length(items, words)
    parts.context.mentioned.update(variables_in(items))
    for remark in ("type", "cost"):  # A solver's answer has them.
        parts.attribute(None, remark, "")
    wanted = [cell_value(parts, word) for word in words if word != "*"]
    return Instantiation([item for item, word in zip(items, words) if word != "*"], wanted)
