"""<minimize> and <maximize>."""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from maxrpc_plugin._model import OBJECTIVE_KINDS, Expression, Objective

from .context import Context
from .errors import Unsupported, excerpt
from .parts import Parts
from .template import Template, XmlSource, label_of

_KINDS = {kind.lower(): kind for kind in ("expression", *OBJECTIVE_KINDS)}


def read_objective(context: Context, elements: Sequence[Element], combination: str) -> Objective:
    """`elements` are all that an instance has."""
    objectives = [_read_one(context, element) for element in elements]
    first = objectives[0]
    if len(objectives) == 1:
        return first
    if combination.strip().lower() != "lexico":
        reason = 'there are several objectives, and their combination is not "lexico"'
        return Objective("unknown", [], False, first.source, reason)
    return next((own for own in objectives if own.remark), None) or _ranked(objectives)


def _ranked(objectives: Sequence[Objective]) -> Objective:
    first = objectives[0]
    ranks = [
        (term, own.maximize)
        for own in objectives
        for term in (own.terms if own.kind == "lex" else [own.expression])
    ]
    opposed = tuple(place for place, rank in enumerate(ranks) if rank[1] != first.maximize)
    return first._replace(kind="lex", terms=[term for term, _ in ranks], opposed=opposed)


def _read_one(context: Context, element: Element) -> Objective:
    template = Template(element)
    source = XmlSource(template, [], label_of(element), template.line, context.locator)
    try:
        if template.tag not in ("minimize", "maximize"):
            raise Unsupported(f"<{excerpt(template.tag)}> is not known")
        return Objective(*_terms(Parts(context, template, [])), template.tag == "maximize", source)
    except Unsupported as reason:
        return Objective("unknown", [], False, source, str(reason))


def _terms(parts: Parts) -> tuple[str, list[Expression]]:
    holes = parts.context.variables.holes_met
    spelt = parts.attribute(None, "type", "") or "expression"
    kind = _KINDS.get(spelt.lower(), spelt)
    if kind == "expression":
        kind, terms = "sum", [parts.operand(parts.text("function").strip())]
    elif kind not in OBJECTIVE_KINDS:
        raise Unsupported(f"the type {excerpt(kind)} is not known")
    elif not (terms := parts.terms()):
        raise Unsupported("its list is empty")
    if parts.has("coeffs"):
        parts.context.variables.refuse_holes(holes)
    parts.check_all_read()
    return kind, terms
