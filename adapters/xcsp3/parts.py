"""What the reader of one constraint works with: the parts of its element, and their contents."""

from __future__ import annotations

import re
from collections.abc import Sequence, Sized
from contextlib import suppress
from copy import copy
from math import prod

from maxrpc_plugin._model import (
    COMPARISONS,
    Condition,
    Expression,
    Ranges,
    operator_of,
    variables_in,
)

from .context import RANGE, Context
from .errors import Malformed, Unsupported, excerpt
from .expression import atom, check_symbols, parse, tighten_brackets
from .template import REMARKS, Template

REIFICATIONS = ("reifiedBy", "hreifiedFrom", "hreifiedTo")
_USUAL_CONDITION = re.compile(r"\s*\((lt|le|ge|gt|eq|ne),([\w\[\]-]+)\)\s*")
_SHORTEST_REMEMBERED = 64  # Characters.


class Parts:
    """One constraint. Whatever its reader does not ask for counts as not understood."""

    def __init__(self, context: Context, template: Template, arguments: Sequence[str]) -> None:
        self.context, self._template, self._arguments = context, template, arguments
        self.tag = template.tag
        self._whole = template  # With the meta-constraints around it, whose parameters it shares.
        self._read: dict[tuple[Template, str], None] = {}

    def children(self) -> list[Parts]:
        """Of a meta-constraint. What is read of them counts as read of it."""
        children = self._template.children
        self._read.update({(child, ""): None for child in children if not child.text.strip()})
        return [copy(self).narrowed_to(child) for child in children]

    def narrowed_to(self, child: Template) -> Parts:
        self._template, self.tag = child, child.tag
        return self

    def unread(self, attributes: Sequence[str]) -> list[str]:
        own = self._template
        return [
            name for name in own.attributes if name in attributes and (own, name) not in self._read
        ]

    def all(self, tag: str) -> list[Template]:
        return self._template.by_tag.get(tag, [])

    def has(self, tag: str) -> bool:
        return tag in self._template.by_tag

    def part(self, tag: str | Template) -> Template:
        """A constraint without children is its own <list> or <function>."""
        if isinstance(tag, Template):
            return tag
        if not self._template.children and tag in ("list", "function"):
            return self._template
        if not (found := self.all(tag)):
            raise Unsupported(f"it has no <{tag}>")
        return found[0]

    def text(self, tag: str | Template) -> str:
        part = self.part(tag)
        self._read[part, ""] = None
        return self._whole.fill(part, self._arguments)

    def attribute(self, tag: str | Template | None, name: str, default: str) -> str:
        part = self._template if tag is None else self.part(tag)
        self._read[part, name] = None
        return part.attributes.get(name, default).strip()

    def flag(self, tag: str | None, name: str, default: bool) -> bool:
        value = self.attribute(tag, name, str(default)).lower()
        if value not in ("true", "false"):
            raise Unsupported(f"{name} is {excerpt(value)!r}")
        return value == "true"

    def start(self, tag: str | Template, name: str = "startIndex") -> int:
        return self.integer(self.attribute(tag, name, "0"))

    def check_all_read(self, only_attributes: bool = False) -> None:
        for part in self._template.parts:
            for name, value in part.attributes.items():
                if name in REIFICATIONS and not value.startswith("%"):
                    self.context.variables.find(value.strip())
                if name not in REMARKS and (part, name) not in self._read:
                    raise Unsupported(f"the attribute {excerpt(name)} is not understood")
            if only_attributes:
                return
            if (part, "") not in self._read and (part is not self._template or part.text.strip()):
                raise Unsupported(f"its <{excerpt(part.tag)}> is not understood")

    def operand(self, word: str, symbolic: bool = False) -> Expression:
        """`symbolic` allows a symbol, for where it is only compared for equality."""
        variables, operands = self.context.variables, self.context.operands
        if (operand := operands.get(word)) is None:
            operand = parse(word, variables) if "(" in word or not word else atom(word, variables)
            if variables.symbols:
                check_symbols(operand, self.context.model.domains, symbolic)
            else:
                operands[word] = operand
        return operand

    def operands(self, tag: str | Template, symbolic: bool = False) -> list[Expression]:
        context, part = self.context, self.part(tag)
        if part.has_parameters:
            self._read[part, ""] = None
            if (words := self._whole.pick(part, self._arguments)) is not None:
                with suppress(KeyError):
                    return self._known(words)
                if ".." not in "".join(words):
                    return [self.operand(word, symbolic) for word in words]
        text = self.text(part)

        def read() -> list[Expression]:
            words = context.values(text)
            with suppress(KeyError):
                return self._known(words)
            return [self.operand(word, symbolic) for word in words]

        if len(text) < _SHORTEST_REMEMBERED and "[]" not in text and ".." not in text:
            return read()
        return list(context.remembered((list, text, symbolic), read))

    def _known(self, words: Sequence[str]) -> list[Expression]:
        """The quick way. Raises KeyError unless each has been an operand before."""
        return list(map(self.context.operands.__getitem__, words))

    def single(self, tag: str, symbolic: bool = False) -> Expression:
        operands = self.operands(tag, symbolic)
        if len(operands) != 1:
            raise Unsupported(f"its <{tag}> does not hold just one item")
        return operands[0]

    def variables(self, tag: str | Template) -> tuple[int, ...]:
        operands = self.operands(tag, symbolic=True)
        if any(operator_of(operand) != "var" for operand in operands):
            raise Unsupported("its list has more than plain variables")
        return tuple(variables_in(operands))

    def integer(self, word: str) -> int:
        value = self.operand(word, symbolic=True)
        if not isinstance(value, int):
            raise Unsupported(f"{excerpt(word)} is not a constant")
        return value

    def integers(self, tag: str) -> list[int]:
        return list(map(self.integer, self.context.values(self.text(tag))))

    def tuples(self, tag: str | Template) -> list[list[str]]:
        """The items of `(a,b)(c,d)`."""
        text = tighten_brackets(self.text(tag)).strip()
        if not text:
            return []
        if text[0] != "(" or text[-1] != ")":
            raise Malformed(f"expected tuples such as (1,2), not {excerpt(text)!r}")
        return [_split_at_commas(row) for row in re.split(r"\)\s*\(", text[1:-1])]

    def matrix(self, tag: str, symbolic: bool = False) -> list[list[Expression]]:
        key = "matrix", self.text(tag), symbolic
        return list(map(list, self.context.remembered(key, lambda: self._matrix(tag, symbolic))))

    def _matrix(self, tag: str, symbolic: bool) -> list[list[Expression]]:
        text, variables = tighten_brackets(self.text(tag)).strip(), self.context.variables
        if text.startswith("("):
            rows = [self.context.words(" ".join(row)) for row in self.tuples(tag)]
        else:
            _, axes, spans = variables.axes(text)
            lengths = [len(axis) for axis, is_span in zip(axes, spans) if is_span]
            lengths += [1] * (len(lengths) == 1)  # One axis makes a column.
            cells = variables.expand(text)
            if len(lengths) != 2 or len(cells) != prod(lengths) or not cells:
                raise Unsupported("its matrix has holes, or not two axes")
            rows = [cells[at : at + lengths[1]] for at in range(0, len(cells), lengths[1])]
        self.same_length(*rows)
        return [[self.operand(word, symbolic) for word in row] for row in rows]

    def members(self, word: str) -> Ranges | None:
        """If `word` is a range such as 2..5, or a set such as {1,4}."""
        if listed := re.fullmatch(r"\{(.*)\}|set\s*\((.*)\)", word, re.S | re.I):
            items = (listed[1] or listed[2] or "").replace(",", " ").split()
            return Ranges.of(map(self.integer, items))
        run = RANGE.fullmatch("".join(word.split()))
        return run and Ranges([(self.integer(run[1]), self.integer(run[2]))])

    def conditions(self, tag: str | Template) -> list[Condition]:
        """Each `(le,3)` or `(in,2..5)`."""
        conditions: list[Condition] = []
        text = self.text(tag).strip()
        is_bare = text and not text.startswith("(")
        for name, *rest in [_split_at_commas(text)] if is_bare else self.tuples(tag):
            name, word = name.lower(), ",".join(rest)
            if name in COMPARISONS and len(rest) == 1:
                conditions.append(Condition(name, self.operand(word, name in ("eq", "ne"))))
            elif name not in ("in", "notin"):
                raise Malformed(f"({excerpt(f'{name},{word}')}) is not a condition")
            elif (members := self.members(word)) is not None:
                conditions.append(Condition("among", members if name == "in" else ~members))
            else:
                raise Unsupported(f"the condition on {excerpt(word)} is not understood")
        return conditions

    def condition(self, tag: str | Template = "condition") -> Condition:
        if usual := _USUAL_CONDITION.fullmatch(self.text(tag)):
            return Condition(usual[1], self.operand(usual[2], usual[1] in ("eq", "ne")))
        conditions = self.conditions(tag)
        if len(conditions) != 1:
            raise Unsupported("it does not have just one condition")
        return conditions[0]

    def rank(self, tag: str | None) -> str:
        rank = self.attribute(tag, "rank", "any").lower()
        if rank not in ("any", "first", "last"):
            raise Unsupported(f"the rank {excerpt(rank)} is not known")
        return rank

    def exceptions(self) -> list[int]:
        return self.integers("except") if self.has("except") else []

    def terms(self, coefficients: str = "coeffs") -> list[Expression]:
        """The items of its list, each times its coefficient if there are any."""
        items = self.operands("list")
        if not self.has(coefficients):
            return items
        self.same_length(items, factors := self.operands(coefficients))
        return [("mul", factor, item) for factor, item in zip(factors, items)]

    def order(self) -> str:
        name = self.text("operator").strip().lower()
        if name not in COMPARISONS[:4]:
            raise Unsupported(f"the operator {excerpt(name)} is not an order")
        return name

    @staticmethod
    def same_length(*lists: Sized) -> None:
        lengths = sorted({len(items) for items in lists})
        if len(lengths) > 1:
            raise Malformed(f"its lists should be equally long, not {lengths[0]} and {lengths[-1]}")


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
