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


def read_objective(context: Context, elements: Sequence[Element]) -> Objective:
    """`elements` are all that an instance has."""
    template = Template(elements[0])
    source = XmlSource(template, [], label_of(elements[0], ""), template.line, context.locator)
    try:
        if len(elements) > 1:
            raise Unsupported("there are several objectives")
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
