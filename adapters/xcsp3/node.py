"""What the reader of one constraint works with: its parts, and a place for its views."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence, Sized
from math import prod
from typing import Any

from maxrpc_plugin._domain import Domain
from maxrpc_plugin._network import Network
from maxrpc_plugin._ranges import Ranges
from maxrpc_plugin._views.base import View

from .errors import Malformed, Unsupported, excerpt
from .expression import (
    Expression,
    atom,
    normalised,
    operator_of,
    parse,
    tighten_brackets,
)
from .lowering import Lowering
from .template import REMARKS, Template
from .variables import MOST_VARIABLES, Variables

COMPARISONS = ("lt", "le", "ge", "gt", "eq", "ne")
_REPEAT = re.compile(r"(.+)x(\d{1,12})", re.A)
_RANGE = re.compile(r"([+-]?\d+)\.\.([+-]?\d+)", re.A)


class Context:
    """What all the constraints of an instance share."""

    def __init__(self) -> None:
        self.network = Network()
        self.variables = Variables(self.network)
        self.lowering = Lowering(self.network, self.variables)
        self.memo: dict[Hashable, Any] = {}
        # For breaking constraints into more pieces than their text has, in nominal microseconds.
        self.effort_left = 3e6

    def words(self, text: str) -> list[str]:
        """The items of a list, with parts of arrays and repeats such as 5x3 written out."""
        if "(" in text:
            text = re.sub(r" ?([(,]) ?| (\))", r"\1\2", " ".join(text.split()))
        variables, words = self.variables, []
        for token in tighten_brackets(text).split():
            if token in variables.index or token in variables.symbols:
                words.append(token)
            elif token[-1] == "]":
                words += variables.expand(token)
            elif (repeat := _REPEAT.fullmatch(token)) and (
                token[0] in "+-*0123456789" or repeat[1] in variables.symbols
            ):
                words += [repeat[1]] * min(int(repeat[2]), MOST_VARIABLES + 1)
            else:
                words.append(token)
            if len(words) > MOST_VARIABLES:
                raise Malformed(f"a list is over the limit of {MOST_VARIABLES:,} items")
        return words


class Node:
    """One constraint. Whatever its reader does not ask for counts as not understood."""

    def __init__(self, context: Context, template: Template, arguments: Sequence[str]) -> None:
        self.context, self._template, self._arguments = context, template, arguments
        self.views: list[View] = []
        self.whole = True  # A reader clears this if its views say less than the constraint.
        self._read: dict[tuple[Template, str], None] = {}

    # The parts.

    def parts(self, tag: str) -> list[Template]:
        return [child for child in self._template.children if child.tag == tag]

    def has(self, tag: str) -> bool:
        return bool(self.parts(tag))

    def part(self, tag: str | Template) -> Template:
        """A constraint without children is its own <list> or <function>."""
        if isinstance(tag, Template):
            return tag
        if not self._template.children and tag in ("list", "function"):
            return self._template
        if not (found := self.parts(tag)):
            raise Unsupported(f"it has no <{tag}>")
        return found[0]

    def text(self, tag: str | Template) -> str:
        part = self.part(tag)
        self._read[part, ""] = None
        return self._template.fill(part, self._arguments)

    def attribute(self, tag: str | Template | None, name: str, default: str) -> str:
        part = self._template if tag is None else self.part(tag)
        self._read[part, name] = None
        return part.attributes.get(name, default).strip()

    def flag(self, tag: str | None, name: str, default: bool) -> bool:
        value = self.attribute(tag, name, str(default).lower())
        if value not in ("true", "false"):
            raise Unsupported(f"{name} is {excerpt(value)!r}")
        return value == "true"

    def start(self, tag: str | Template, name: str = "startIndex") -> int:
        return self.integer(self.attribute(tag, name, "0"))

    def check_all_read(self, only_attributes: bool = False) -> None:
        for part in self._template.walk():
            for name in part.attributes:
                if name not in REMARKS and (part, name) not in self._read:
                    raise Unsupported(f"the attribute {excerpt(name)} is not understood")
            if only_attributes:
                return
            if (part, "") not in self._read and (part is not self._template or part.text.strip()):
                raise Unsupported(f"its <{excerpt(part.tag)}> is not understood")

    # Their contents.

    def operand(self, word: str) -> Expression:
        variables = self.context.variables
        return parse(word, variables) if "(" in word or not word else atom(word, variables)

    def operands(self, tag: str | Template) -> list[Expression]:
        return [self.operand(word) for word in self.context.words(self.text(tag))]

    def single(self, tag: str) -> Expression:
        operands = self.operands(tag)
        if len(operands) != 1:
            raise Unsupported(f"its <{tag}> does not hold just one item")
        return operands[0]

    def variables(self, tag: str | Template) -> list[int]:
        operands = self.operands(tag)
        if any(operator_of(operand) != "var" for operand in operands):
            raise Unsupported("its list has more than plain variables")
        return [operand[1] for operand in operands if isinstance(operand, tuple)]

    def integer(self, word: str) -> int:
        value = self.operand(word)
        if not isinstance(value, int):
            raise Unsupported(f"{excerpt(word)} is not a constant")
        return value

    def integers(self, tag: str) -> list[int]:
        return [self.integer(word) for word in self.context.words(self.text(tag))]

    def tuples(self, tag: str | Template) -> list[list[str]]:
        """The items of `(a,b)(c,d)`."""
        text = tighten_brackets(self.text(tag)).strip()
        if not text:
            return []
        if text[0] != "(" or text[-1] != ")":
            raise Malformed(f"expected tuples such as (1,2), not {excerpt(text)!r}")
        return [_split_at_commas(row) for row in re.split(r"\)\s*\(", text[1:-1])]

    def matrix(self, tag: str) -> list[list[Expression]]:
        text, variables = tighten_brackets(self.text(tag)).strip(), self.context.variables
        if text.startswith("("):
            rows = [self.context.words(" ".join(row)) for row in self.tuples(tag)]
        else:
            _, axes, spans = variables.axes(text)
            lengths = [len(axis) for axis, is_span in zip(axes, spans) if is_span]
            cells = variables.expand(text)
            if len(lengths) != 2 or len(cells) != prod(lengths) or not cells:
                raise Unsupported("its matrix has holes, or not two axes")
            rows = [cells[at : at + lengths[1]] for at in range(0, len(cells), lengths[1])]
        self.same_length(*rows)
        return [[self.operand(word) for word in row] for row in rows]

    def ranges(self, word: str) -> Ranges | None:
        """If `word` is a range such as 2..5."""
        run = _RANGE.fullmatch("".join(word.split()))
        return run and Ranges([(self.integer(run[1]), self.integer(run[2]))])

    def conditions(self, tag: str | Template) -> list[tuple[str, Any]]:
        """Each `(le,3)` as ("le", expression), and each `(in,2..5)` as ("in", Ranges)."""
        conditions: list[tuple[str, Any]] = []
        for name, *rest in self.tuples(tag):
            word = ",".join(rest)
            if name in COMPARISONS and len(rest) == 1:
                conditions.append((name, self.operand(word)))
            elif name not in ("in", "notin"):
                raise Malformed(f"({excerpt(f'{name},{word}')}) is not a condition")
            elif members := re.fullmatch(r"\{(.*)\}|set\s*\((.*)\)", word, re.S):
                items = (members[1] or members[2] or "").replace(",", " ").split()
                conditions.append((name, Ranges.of(map(self.integer, items))))
            elif (span := self.ranges(word)) is not None:
                conditions.append((name, span))
            else:
                raise Unsupported(f"the condition on {excerpt(word)} is not understood")
        return conditions

    def condition(self, tag: str | Template = "condition") -> tuple[str, Any]:
        conditions = self.conditions(tag)
        if len(conditions) != 1:
            raise Unsupported("it does not have just one condition")
        return conditions[0]

    def order(self) -> str:
        name = self.text("operator").strip()
        if name not in COMPARISONS[:4]:
            raise Unsupported(f"the operator {excerpt(name)} is not an order")
        return name

    @staticmethod
    def same_length(*lists: Sized) -> None:
        lengths = sorted({len(items) for items in lists})
        if len(lengths) > 1:
            raise Malformed(f"its lists should be equally long, not {lengths[0]} and {lengths[-1]}")

    def domain(self, x: int) -> Domain:
        return self.context.network._domains[x]

    def values(self, operand: Expression) -> Ranges:
        """The declared values of an integer variable or constant."""
        if isinstance(operand, int):
            return Ranges.of([operand])
        values = self.domain(operand[1]).values if operand[0] == "var" else None
        if not isinstance(values, Ranges) or not values:
            raise Unsupported("it needs integer variables or constants")
        return values

    # The views.

    def require(self, expression: Expression) -> None:
        self.views += self.context.lowering.views(expression)

    def require_pieces(self, count: int, pieces: Iterable[Expression]) -> None:
        """Requires up to `count` expressions, or none if the effort for such pieces is spent."""
        context, chosen = self.context, list[Expression]()
        effort = 150.0 * count
        for piece in pieces if effort <= context.effort_left else ():
            scope = normalised(piece)[1]
            cells = prod(self.domain(x).size for x in scope) if len(scope) <= 2 else 0
            effort += cells / 150 if cells < 2**30 else 0
            chosen.append(piece)
        if effort > context.effort_left:
            self.whole = False
            if not self.views:
                raise Unsupported("it has too many pairs to go through")
            return
        context.effort_left -= effort - 150 * (count - len(chosen))
        for piece in chosen:
            self.require(piece)

    def afford(self, terms: int) -> None:
        """For expressions with far more terms than the text has."""
        if 15 * terms > self.context.effort_left:
            raise Unsupported("it has too many terms to go through")
        self.context.effort_left -= 15 * terms


def satisfies(value: Expression, condition: tuple[str, Any]) -> Expression:
    name, operand = condition
    if name in COMPARISONS:
        return name, value, operand
    inside = "among", value, operand
    return inside if name == "in" else ("not", inside)


def _split_at_commas(text: str) -> list[str]:
    if "(" not in text and "{" not in text:
        return [item.strip() for item in text.split(",")]
    items, depth, start = [], 0, 0
    for mark in re.finditer(r"[(){},]", text):
        depth += (mark[0] in "({") - (mark[0] in ")}")
        if mark[0] == "," and not depth:
            items.append(text[start : mark.start()].strip())
            start = mark.end()
    return [*items, text[start:].strip()]
