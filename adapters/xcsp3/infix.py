"""A constraint's text as a modeller would write it. It is only shown, and never read back."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from maxrpc_plugin._basics import abridged, in_ranges

from .errors import excerpt

# Each with how tightly it binds.
_INFIX = {
    **{"iff": ("<=>", 1), "imp": ("=>", 1), "or": ("or", 2), "xor": ("xor", 2), "and": ("and", 3)},
    **{"lt": ("<", 4), "le": ("<=", 4), "ge": (">=", 4), "gt": (">", 4), "eq": ("==", 4)},
    **{"ne": ("!=", 4), "in": ("in", 4), "notin": ("not in", 4), "add": ("+", 5), "sub": ("-", 5)},
    **{"mul": ("*", 6), "div": ("//", 6), "mod": ("%", 6), "pow": ("**", 8)},
}
_TIGHTEST, _MOST_TERMS_SPELT_OUT, _CHARACTERS_FOR_AN_ITEM = 9, 4, 14


class Written(NamedTuple):
    """An element, with its parameters filled in."""

    tag: str
    text: str
    children: list[Written]


def infix(element: Written, most_items: int | None) -> str:
    return _Speller(most_items).constraint(element)


class _Speller:
    def __init__(self, most_items: int | None) -> None:
        self._most = most_items

    def constraint(self, element: Written) -> str:
        tag, text, children = element
        parts = {child.tag: child.text for child in children}
        if tag == "intension":
            return self._expression(parts.get("function", text))
        condition = _condition(parts.pop("condition", ""))
        subject = self._special(tag, parts) if len(parts) + bool(condition) == len(children) else ""
        if not subject:
            operands = [self._operand(child) for child in children if child.tag != "condition"]
            subject = f"{tag}({'; '.join(operands or [self._list(text)])})"
        return f"{subject} {condition}".strip()

    def _special(self, tag: str, parts: dict[str, str]) -> str:
        items = self._list(parts.get("list", ""))
        match tag, *sorted(parts):
            case ("sum", "list") | ("sum", "coeffs", "list"):
                return self._sum(parts["list"], parts.get("coeffs", ""))
            case "count", "list", "values":
                values = self._list(parts["values"])
                return f"count({items} {f'in {{{values}}}' if ',' in values else f'== {values}'})"
            case ("extension", "list", "supports") | ("extension", "conflicts", "list"):
                rows = parts.get("supports", parts.get("conflicts", ""))
                test = "in" if "supports" in parts else "not in"
                if "(" not in rows:
                    return f"{items} {test} {{{self._list(rows)}}}"
                return f"({items}) {test} {{{self._rows(rows)}}}"
            case "instantiation", "list", "values":
                return f"{items} == {self._list(parts['values'])}"
            case "element", "index", "list", "value":
                array = items if items.endswith("]") and "," not in items else f"[{items}]"
                return f"{array}[{self._list(parts['index'])}] == {self._list(parts['value'])}"
        return ""

    def _sum(self, items: str, coefficients: str) -> str:
        terms = _words(items)
        factors = _words(coefficients) or ["1"] * len(terms)
        is_spelt_out = len(factors) == len(terms) and not re.search(r"\[\]|\.\.", items)
        if is_spelt_out and 1 < len(terms) <= _MOST_TERMS_SPELT_OUT:
            products = (t if f == "1" else f"mul({f},{t})" for f, t in zip(factors, terms))
            text = self._expression(f"add({','.join(products)})")
            return text.replace("+ -1 * ", "- ").replace("+ -", "- ")
        weights = f" * [{self._list(coefficients)}]" if coefficients else ""
        return f"sum({self._list(items)}{weights})"

    def _operand(self, element: Written) -> str:
        if element.children or element.tag == "intension":
            return self.constraint(element)
        text = element.text.strip()
        items = self._rows(text) if text.startswith("(") else self._list(text)
        return items if element.tag == "list" else f"{element.tag} {items}"

    def _rows(self, text: str) -> str:
        return excerpt(text, _CHARACTERS_FOR_AN_ITEM * (self._most or 100) // 2)

    def _list(self, text: str) -> str:
        return abridged(list(map(self._expression, in_ranges(_words(text)))), self._most)

    def _expression(self, text: str) -> str:
        tokens = re.findall(r"[^\s(),]+(?:\s*\()?|\)", text)
        return next(self._operands(iter(tokens)), ("", 0))[0]

    def _operands(self, tokens: Iterator[str]) -> Iterator[tuple[str, int]]:
        for token in tokens:
            if token == ")":
                return
            is_call = token.endswith("(")
            name = token[:-1].strip().lower()
            yield self._call(name, [*self._operands(tokens)]) if is_call else (token, _TIGHTEST)

    def _call(self, name: str, operands: list[tuple[str, int]]) -> tuple[str, int]:
        texts = [text for text, _ in operands]
        if name in _INFIX and (len(operands) == 2 or (len(operands) > 2 and name != "ne")):
            sign, power = _INFIX[name]
            is_leftwards = name in ("add", "sub", "mul", "div", "mod")
            texts = [
                text
                if own > power or (own == power and is_leftwards and not place)
                else f"({text})"
                for place, (text, own) in enumerate(operands)
            ]
            if self._most and len(texts) > self._most:
                texts[self._most - 2 : -1] = ["..."]
            return f" {sign} ".join(texts), power
        if name == "dist" and len(operands) == 2:
            return f"abs({self._call('sub', operands)[0]})", _TIGHTEST
        items = abridged(texts, self._most)
        return f"{{{items}}}" if name == "set" else f"{name}({items})", _TIGHTEST


def _words(text: str) -> list[str]:
    return re.sub(r"\s*([(,])\s*|\s+(?=\))", r"\1", text).split()


def _condition(text: str) -> str:
    name, _, operand = "".join(text.split())[1:-1].partition(",")
    return f"{_INFIX.get(name.lower(), (name,))[0]} {operand}".strip()
