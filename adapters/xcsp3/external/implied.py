"""What presolve has added, as XML. It is all optional, so what has no good form is left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Sequence
from html import escape
from typing import NamedTuple
from xml.etree.ElementTree import Element

from maxrpc_plugin._basics import Deadline
from maxrpc_plugin._model import (
    AllDifferent,
    Constraint,
    Expression,
    Extremum,
    Membership,
    NValues,
    Sum,
    Table,
    linear,
    total,
)
from maxrpc_plugin._presolve import Added, Presolved

from ..context import Context
from ..reader import Instance
from ..spelling import Speller, tag, unary
from .folding import folded
from .forms import Inspector
from .good_forms import doubt

_BYTES_AROUND_A_LINE, _BYTES_OF_A_GROUP = 30, 50  # With the mark that a file gives it.


class Implications(NamedTuple):
    lines: list[str]
    declarations: list[Element]
    objective: str  # The variable that is to take the objective's place, if there is one.
    added: Added


def implications(
    presolved: Presolved,
    instance: Instance,
    context: Context,
    solvers: Collection[str],
    room: float,
    deadline: Deadline,
) -> Implications:
    """For all those solvers, in so many bytes. The context, a copy, gets the added variables."""
    model, first = presolved.model, len(presolved.original.names)
    elements = {x: Element("var", id=str(model.names[x])) for x in range(first, len(model.names))}
    for x, element in elements.items():
        element.text = f" {model.domains[x].values} "
        context.variables.declare(element)
    writer, counts, bound = _Writer(context, solvers), Counter[str](), None
    defined: set[int] = set()  # By some addition, which may have been left out.
    declared: set[int] = set()
    for source, constraints in presolved.additions().items():
        deadline.check()
        scope = {x for c in constraints for x in c.variables()}
        own = scope.intersection(elements) - defined
        defined |= own
        if not all(
            x in own or x in declared or (x < first and instance.can_name(x)) for x in scope
        ):
            continue
        declaring = sum(len(elements[x].text or "") + 2 * _BYTES_AROUND_A_LINE for x in own)
        if size := writer.add(constraints, room - declaring):
            room, declared = room - declaring - size, declared | own
            counts[source.name] += len(constraints)
            bound = bound if source.bound is None else source.bound
    is_replaced = model.objective is not presolved.original.objective and first in declared
    return Implications(
        writer.lines(),
        [elements[x] for x in sorted(declared)],
        str(model.names[first]) if is_replaced else "",
        Added(dict(counts), len(declared), bound),
    )


class _Writer:
    """Tables with the same tuples share a group."""

    def __init__(self, context: Context, solvers: Collection[str]) -> None:
        self._solvers, self._domains = solvers, context.model.domains
        self._speller = Speller(context.model.names, context.variables.symbols)
        self._inspector = Inspector(context)
        self._lines: list[str] = []
        self._groups: dict[str, list[str]] = {}  # The arguments for each template.
        self._templates: dict[Hashable, str] = {}

    def lines(self) -> list[str]:
        groups = (tag("group", own, *arguments) for own, arguments in self._groups.items())
        return [*self._lines, *groups]

    def add(self, constraints: Sequence[Constraint], room: float) -> int:
        """All or none. Returns the bytes that they have taken."""
        lines = [self._line(c) for c in constraints if not isinstance(c, Table)]
        tables = [
            (self._template(c), self._arguments(c)) for c in constraints if isinstance(c, Table)
        ]
        if not all(lines) or not all(template for template, _ in tables):
            return 0
        templates = {template for template, _ in tables}.difference(self._groups)
        size = sum(len(line.encode()) + _BYTES_AROUND_A_LINE for line in lines)
        size += sum(len(template) + _BYTES_OF_A_GROUP for template in templates)
        size += sum(len(arguments.encode()) + 1 for _, arguments in tables)
        if size > room:
            return 0
        self._lines += (line for text in lines for line in text.split("\n"))
        for template, arguments in tables:
            self._groups.setdefault(template, []).append(arguments)
        return size

    def _line(self, c: Constraint) -> str:
        if isinstance(c, Membership):
            declared = self._domains[c.variables()[0]].ranges
            lost, name = declared - c.members, self._items([c.item])
            lines = unary(declared - lost, lost) if lost else ()
            return "\n".join(line.replace("%0", name) for line in lines)
        return next(filter(self._is_good, self._spellings(c)), "")

    def _spellings(self, c: Constraint) -> Iterator[str]:
        if isinstance(c, AllDifferent):
            yield tag("allDifferent", self._items(c.items))
        elif isinstance(c, Sum):
            yield from self._sums(c)
        elif isinstance(c, Extremum | NValues) and all(map(self._speller.can_spell, c.items)):
            name = f"{c.name}imum" if isinstance(c, Extremum) else "nValues"
            condition = tag("condition", f"(eq,{self._items([c.condition.operand])})")
            yield tag(name, tag("list", self._items(c.items)), condition)

    def _sums(self, c: Sum) -> Iterator[str]:
        """With coefficients, even of 1, cosoco takes more."""
        (operator, limit), terms = c.condition, [folded(own, self._domains) for own in c.terms]
        factors, constant = linear(total(terms))
        if isinstance(limit, int):
            limit -= constant
        elif constant:
            factors, limit = {**factors, limit: -1}, -constant
        if factors and all(map(self._speller.can_spell, [*factors, *factors.values(), limit])):
            items = tag("list", self._items(list(factors)))
            condition = tag("condition", f"({operator},{self._items([limit])})")
            if set(factors.values()) == {1}:
                yield tag("sum", items, condition)
            yield tag("sum", items, tag("coeffs", *factors.values()), condition)

    def _template(self, c: Table) -> str:
        key = c.tuples, c.allowed, *(self._domains[x] for x in c.scope)
        if key not in self._templates:
            rows = "".join(f"({a},{b})" for a, b in c.tuples.rows())
            tuples = tag("supports" if c.allowed else "conflicts", rows)
            is_good = self._is_good(tag("extension", tag("list", self._names(c)), tuples))
            self._templates[key] = tag("extension", tag("list", "%0 %1"), tuples) if is_good else ""
        return self._templates[key]

    def _arguments(self, c: Table) -> str:
        return f"<args>{self._names(c)}</args>"

    def _names(self, c: Table) -> str:
        return self._items([("var", x) for x in c.scope])

    def _items(self, items: Sequence[Expression]) -> str:
        return escape(" ".join(map(self._speller.spelt, items)))

    def _is_good(self, text: str) -> bool:
        form = self._inspector.form_of(text)
        return form is not None and not any(doubt(solver, form) for solver in self._solvers)
