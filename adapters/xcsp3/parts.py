"""What the reader of one constraint works with: the parts of its element, and their contents."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Sequence, Sized
from math import prod
from typing import Any, TypeVar

from maxrpc_plugin._model import (
    COMPARISONS,
    Condition,
    Expression,
    Model,
    Ranges,
    operator_of,
    variables_in,
)

from .errors import Malformed, Unsupported, excerpt
from .expression import atom, check_symbols, number, parse, tighten_brackets
from .template import REMARKS, Template
from .variables import MOST_VARIABLES, Variables

_REPEAT = re.compile(r"(.+)x(\d{1,12})", re.A)
_REIFICATIONS = ("reifiedBy", "hreifiedFrom", "hreifiedTo")
_RANGE = re.compile(r"([+-]?\d+)\.\.([+-]?\d+)", re.A)
_SHORTEST_REMEMBERED = 64  # Characters.
_T = TypeVar("_T")


class Context:
    """What all the constraints of an instance share."""

    def __init__(self) -> None:
        self.model = Model()
        self.variables = Variables(self.model)
        self.memo: dict[Hashable, Any] = {}
        # Variables that a constraint names, though what it is read as may do without them.
        self.mentioned: set[int] = set()
        self._numbers: set[str] = set()  # Those that have been met, as they were spelt.

    def mention(self, words: Iterable[str]) -> None:
        index = self.variables.index
        self.mentioned.update(map(index.__getitem__, index.keys() & words))

    def remembered(self, key: Hashable, read: Callable[[], _T]) -> _T:
        """What `read` gives, read once. The rows of a group often repeat a long list."""
        if key in self.memo:
            self.variables.holes_met += self.memo[key][1]
        else:
            holes = self.variables.holes_met
            self.memo[key] = read(), self.variables.holes_met - holes
        found: _T = self.memo[key][0]
        return found

    def arguments(self, tokens: list[str]) -> list[str]:
        """`words`, for a text that has been split at spaces."""
        are_plain = set(tokens) - self._numbers <= self.variables.index.keys()
        return tokens if are_plain else self.words(" ".join(tokens))

    def words(self, text: str) -> list[str]:
        """The items of a list, with parts of arrays and repeats such as 5x3 written out."""
        if "(" in text:
            text = re.sub(r" ?([(,]) ?| (\))", r"\1\2", " ".join(text.split()))
        variables, words = self.variables, []
        for token in tighten_brackets(text).split():
            if token in variables.index or token in variables.symbols:
                words.append(token)
            elif token.lstrip("-").isdigit():
                words.append(token)
                self._numbers.add(token)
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

    def values(self, text: str) -> list[str]:
        """The same, with ranges such as 2..5 written out too."""
        if ".." not in text:
            return self.words(text)
        words: list[str] = []
        for word in self.words(text):
            run = _RANGE.fullmatch(word)
            numbers = range(number(run[1]), number(run[2]) + 1) if run else ()
            if len(words) + len(numbers) > MOST_VARIABLES:
                raise Malformed(f"a list is over the limit of {MOST_VARIABLES:,} items")
            words += map(str, numbers) if run else [word]
        return words


class Parts:
    """One constraint. Whatever its reader does not ask for counts as not understood."""

    def __init__(self, context: Context, template: Template, arguments: Sequence[str]) -> None:
        self.context, self._template, self._arguments = context, template, arguments
        self._read: dict[tuple[Template, str], None] = {}

    def all(self, tag: str) -> list[Template]:
        return [child for child in self._template.children if child.tag == tag]

    def has(self, tag: str) -> bool:
        return bool(self.all(tag))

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
        return self._template.fill(part, self._arguments)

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
        for part in self._template.walk():
            for name, value in part.attributes.items():
                if name in _REIFICATIONS and not value.startswith("%"):
                    self.context.variables.find(value.strip())
                if name not in REMARKS and (part, name) not in self._read:
                    raise Unsupported(f"the attribute {excerpt(name)} is not understood")
            if only_attributes:
                return
            if (part, "") not in self._read and (part is not self._template or part.text.strip()):
                raise Unsupported(f"its <{excerpt(part.tag)}> is not understood")

    def operand(self, word: str, symbolic: bool = False) -> Expression:
        """`symbolic` allows a symbol, for where it is only compared for equality."""
        variables = self.context.variables
        operand = parse(word, variables) if "(" in word or not word else atom(word, variables)
        if variables.symbols:
            check_symbols(operand, self.context.model.domains, symbolic)
        return operand

    def operands(self, tag: str | Template, symbolic: bool = False) -> list[Expression]:
        context, text = self.context, self.text(tag)

        def read() -> list[Expression]:
            return [self.operand(word, symbolic) for word in context.values(text)]

        if len(text) < _SHORTEST_REMEMBERED and "[]" not in text and ".." not in text:
            return read()
        return list(context.remembered((list, text, symbolic), read))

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
        return [self.integer(word) for word in self.context.values(self.text(tag))]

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
        run = _RANGE.fullmatch("".join(word.split()))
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
