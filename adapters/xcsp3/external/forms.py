"""The *form* of a constraint: all that a solver's reading of it is known to depend on.

That is its *structure*, such as "sum list coeffs condition", and its *traits*, such as "negative
coeffs". good_forms.py says which of them each solver gets right.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple
from xml.etree.ElementTree import fromstring

from maxrpc_plugin._model import (
    Constraint,
    Expression,
    Intension,
    Objective,
    interval_of,
    operator_of,
    variables_in,
)

from ..constraints.logic import read_constraint
from ..context import Context
from ..errors import Malformed, Unsupported
from ..parts import REIFICATIONS, Parts
from ..template import REMARKS, Template
from .expression_traits import is_symbol, number_traits, truth_traits
from .meaning_traits import MeaningTraits

_LISTS = {"list", "matrix", "origins", "ends"}
_AMOUNTS = {"lengths", "heights", "sizes", "coeffs", "weights", "profits"}
_OPERANDS = _LISTS | _AMOUNTS | {"index", "value", "values", "size", "limits", "loads", "occurs"}
# For the parts that have no operands: what their text may show.
_SPELLINGS = {
    "function": (r"set\([^)]*[A-Za-z]", "set of more than numbers"),
    "except": (r"\S\s+\S", "several exceptions"),
    "transitions": (r"[^\w\s(),-]", "sets of letters"),
    "supports": (r"c\d", "columns"),
    "conflicts": (r"c\d", "columns"),
    "occurs": (r"\d\.\.-?\d+(?![\d\]])", "ranges of occurs"),
}


class Form(NamedTuple):
    structure: str
    traits: frozenset[str] = frozenset()
    operators: frozenset[str] = frozenset()  # The traits of the expressions among its items.


class Inspector:
    def __init__(self, context: Context) -> None:
        self._context, self._domains = context, context.model.domains
        self._of_a_meaning = MeaningTraits(self._domains)
        self._traits: set[str] = set()
        self._operators: set[str] = set()

    def form(
        self, template: Template, arguments: Sequence[str], meaning: Constraint | Objective
    ) -> Form:
        """It is of a template with those arguments, which has been read as `meaning`."""
        if any(part.children for part in template.children):
            return Form(template.tag)
        self._traits, self._operators = {"group"} if arguments else set(), set()
        try:
            operands = self._parts(Parts(self._context, template, arguments), template)
        except (Malformed, Unsupported):  # The readers take more spellings than this does.
            return Form(f"{template.tag} as it is spelt")
        if template.tag == "intension" and isinstance(meaning, Intension):
            operands = [meaning.expression]
            self._traits.update(truth_traits(operands[0], self._domains))
        if self._operators and arguments:
            self._traits.add("expressions in a group")
        self._variables(operands)
        self._traits.update(self._of_a_meaning(meaning))
        children = [child.tag for child in template.children if child.tag != "function"]
        self._traits.update(["function element"] if "function" in template.by_tag else ())
        tags = [tag for place, tag in enumerate(children) if children[:place].count(tag) < 3]
        words = [template.tag, *(tags if tags != ["list"] else ())]
        if isinstance(meaning, Objective):
            words[0] = f"objective {template.attributes.get('type', 'expression')}"
        return Form(" ".join(words), frozenset(self._traits), frozenset(self._operators))

    def form_of(self, text: str) -> Form | None:
        """Of one constraint. None if we cannot read that, as with a sum of symbols."""
        template = Template(fromstring(text))
        try:
            parts = Parts(self._context, template, [])
            meaning = read_constraint(parts, self._context.variables.holes_met)
        except Unsupported:
            return None
        return self.form(template, [], meaning)

    def _parts(self, parts: Parts, template: Template) -> list[Expression]:
        """Returns all their operands."""
        operands: list[Expression] = []
        for part in template.parts:
            self._attributes(part)
            tag = part.tag
            if part is template and not template.children:
                tag = "function" if tag == "intension" else "list"
            if tag in _SPELLINGS and re.search(_SPELLINGS[tag][0], parts.text(part)):
                self._traits.add(_SPELLINGS[tag][1])
            if tag in ("supports", "conflicts") and "(" not in part.text:
                values = list(map(int, re.findall(r"-?\d+", part.text)))
                self._traits.update(["unsorted values"] if values != sorted(set(values)) else ())
            if tag in _OPERANDS:
                operands += self._items(tag, self._operands(parts, part))
            elif tag in ("condition", "conditions"):
                operands += self._conditions(parts, part)
            elif tag == "operator":
                self._traits.add(f"operator {parts.text(part).strip()}")
        return operands

    def _attributes(self, part: Template) -> None:
        for name, value in part.attributes.items():
            if name.startswith("start") or name in REIFICATIONS:
                self._traits.update([name] if value.strip() != "0" else ())
            elif name not in REMARKS and (name != "type" or part.tag == "extension"):
                self._traits.add(f"{name}={value}")

    def _operands(self, parts: Parts, part: Template) -> list[Expression]:
        text = parts.text(part)
        if part.tag == "occurs":
            words = parts.context.words(text)
            return [parts.operand(word) for word in words if not parts.members(word)]
        if part.tag != "matrix" and not text.lstrip().startswith("("):
            if re.search(r"\w\([^ ]*%", part.text):
                self._traits.add("parameters in expressions")
            return parts.operands(part, symbolic=True)
        rows = parts.matrix(part.tag, symbolic=True)
        if "%" in part.text:
            self._traits.add("parameters in tuples")
        if part.tag != "matrix":
            self._traits.add(f"{len(rows[0])} dimensions")
        elif len(rows) != len(rows[0]):
            self._traits.add("oblong" if min(len(rows), len(rows[0])) > 1 else "one item")
        return list(chain.from_iterable(rows))

    def _items(self, tag: str, items: list[Expression]) -> list[Expression]:
        add, kinds = self._traits.add, set(map(operator_of, items))
        if kinds - {"", "var"}:
            add(f"expressions in {tag}")
        if "" in kinds:
            add(f"{'mixed' if len(kinds) > 1 else 'constant'} {tag}")
        elif kinds == {"var"} and tag not in _LISTS:
            add(f"variable {tag}")
        if tag in _LISTS and len(items) < 2:
            add("one item" if items else "no item")
        if tag == "values" and len(items) > 1:
            add("several values")
        for item in dict.fromkeys(items):
            if is_symbol(item, self._domains):
                continue
            (self._operators if operator_of(item) not in ("", "var") else self._traits).update(
                number_traits(item, self._domains)
            )
            low, high = interval_of(item, self._domains)
            if low < 0:
                add(f"negative {tag}" if tag in _AMOUNTS else "negative")
            if tag in _AMOUNTS and low <= 0 <= high:
                add(f"zero {tag}" if low == high else f"{tag} that may be zero")
        return items

    def _conditions(self, parts: Parts, part: Template) -> Iterator[Expression]:
        text = parts.text(part)
        for operator, operand in parts.conditions(part):
            if operator == "among":
                name = "notin" if "notin" in text else "in"
                self._traits.add(f"{name} a {'range' if '..' in text else 'set'}")
            else:
                kind = {"": "constant", "var": "variable"}.get(operator_of(operand), "expression")
                self._traits.add(f"{operator} a {kind}")
                yield from self._items("limit", [operand])
        self._traits -= {"constant limit", "variable limit"}

    def _variables(self, operands: Sequence[Expression]) -> None:
        occurrences = variables_in(operands)
        distinct, own = set(occurrences), [x for x in operands if not isinstance(x, int)]
        domains = {self._domains[x] for x in distinct}
        found = {
            "repeats": len(set(own)) < len(own),
            "shared variables": len(distinct) < len(occurrences),
            "no variable": not distinct,
            "one variable": len(distinct) == 1,
            "fixed variable": any(domain.size == 1 for domain in domains),
        }
        self._traits.update(trait for trait, is_so in found.items() if is_so)
