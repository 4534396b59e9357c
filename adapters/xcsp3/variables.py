"""Declarations of variables and arrays, and the names that refer to them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from copy import copy
from itertools import count, groupby, product
from math import prod
from xml.etree.ElementTree import Element

from maxrpc_plugin._basics import suggestion
from maxrpc_plugin._model import FIRST_SYMBOL, Domain, Model, Ranges

from .document import line_of
from .errors import Malformed, Unsupported, excerpt

MOST_VARIABLES = 5_000_000

_RUN = re.compile(r"([+-]?\d{1,30})(?:\.\.([+-]?\d{1,30}))?", re.A)
INTEGER = re.compile(r"[+-]?\d+", re.A)
_NAME = re.compile(r"(?![+-]?\d+$|[*+-])[^\s\[\](),%]+(\[\d+\])*")
_STRETCH = re.compile(r"(\w+)\[(\d{1,9})\.\.(\d{1,9})\]", re.A)
_CELLS = re.compile(r"([^\[\]]+)((?:\[(?:\d{1,9}(?:\.\.\d{1,9})?)?\])+)", re.A)


def parse_ranges(text: str) -> Ranges:
    runs = []
    for token in (re.sub(r"\s*\.\.\s*", "..", text) if ".." in text else text).split():
        run = _RUN.fullmatch(token)
        if run is None:
            raise Malformed(f"expected an integer or a range such as 0..9, not {excerpt(token)!r}")
        runs.append((int(run[1]), int(run[2] or run[1])))
        if runs[-1][0] > runs[-1][1]:
            raise Malformed(f"the range {token} is backwards")
    return Ranges(runs)


class Variables:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.index: dict[str, int] = {}  # Those that constraints can be read on.
        self.symbols: dict[str, int] = {}
        self.opaque: dict[str, str] = {}  # The others, each with what it is.
        self.arrays: dict[str, list[range]] = {}
        self.holes_met = 0
        self.declarations: list[Element] = []  # All of them, since one may name a later one.
        self._declared: set[str] = set()
        self._by_id: dict[str, tuple[Element, Element]] = {}
        self._spellings: dict[int, str] = {}  # Of the symbols that are numbers.
        self._domains: dict[tuple[str, str], Domain | str] = {}
        self._room = MOST_VARIABLES
        self._cells: dict[str, list[str]] = {}  # Of each array, holes included.
        self._with_holes: set[str] = set()

    def for_a_copy(self, model: Model) -> Variables:
        twin = Variables(model)
        vars(twin).update(
            {name: copy(own) for name, own in vars(self).items() if own is not self._model}
        )
        return twin

    def declare(self, element: Element) -> None:
        name = element.get("id", "")
        if not _NAME.fullmatch(name) or (element.tag == "array" and "[" in name):
            raise Malformed(f"<{element.tag}> needs a name as its id, not {excerpt(name)!r}")
        if name in self._declared:
            raise Malformed(f"{name} is declared twice")
        if element.tag not in ("var", "array"):
            raise Malformed(f"expected <var> or <array>, not <{element.tag}>")
        self._declared.add(name)
        definition, owner = self._definition(element, name)
        kind = owner.get("type") or element.get("type") or "integer"
        if element.tag == "array":
            self._declare_array(name, element, definition, kind)
        elif len(definition.findall("domain")) > 1:
            raise Malformed(f"{name} is one variable, and has several domains")
        else:
            self._reserve(1)
            self._add([name], self._domain(definition, kind))

    def _definition(self, element: Element, name: str) -> tuple[Element, Element]:
        """Follows `as` to any declaration or <domain>, and gives the declaration that has that."""
        followed: set[str] = set()
        owner = element
        while alias := element.get("as"):
            self._by_id = self._by_id or {
                own.get("id", ""): (own, declaration)
                for declaration in self.declarations
                for own in declaration.iter()
            }
            if alias not in self._by_id or alias in followed:
                raise Malformed(f"{name} is declared as {excerpt(alias)}, which has no domain")
            followed.add(alias)
            element, owner = self._by_id[alias]
        return element, owner

    def _declare_array(self, name: str, element: Element, definition: Element, kind: str) -> None:
        size = "".join(element.get("size", definition.get("size", "")).split())
        start = element.get("startIndex", "0").strip()
        is_size = re.fullmatch(r"(\[\d{1,18}\])+|\d{1,18}", size, re.A)
        if not is_size or not re.fullmatch(r"\d{1,9}", start):
            raise Malformed(f'array {name} needs a size such as "[3][4]", not {excerpt(size)!r}')
        lengths = [int(length) for length in re.findall(r"\d+", size)]
        self._reserve(max(*lengths, prod(lengths)))
        self.arrays[name] = [range(int(start), int(start) + length) for length in lengths]
        indices = ([f"[{i}]" for i in axis] for axis in self.arrays[name])
        cells = self._cells[name] = list(map("".join, product([name], *indices)))
        if not len(definition) or any(part.tag != "domain" for part in definition):
            self._add(cells, self._domain(definition, kind))
            return
        domains: dict[str, Domain | str] = {}
        for part in definition:
            try:
                domain = self._domain(self._definition(part, f"a part of {name}")[0], kind)
                for token in part.get("for", "others").split():
                    for cell in self._part(name, token, definition):
                        if domains.setdefault(cell, domain) is not domain:
                            raise Malformed(f"two domains are given for {cell}")
            except Malformed as error:
                raise Malformed(str(error), line_of(part)) from None
        for own, alike in groupby(cells, lambda cell: domains.get(cell, domains.get("others"))):
            if own is not None:
                self._add(list(alike), own)
            else:
                self._with_holes.add(name)

    def _part(self, name: str, token: str, definition: Element) -> list[str]:
        if token == "others":
            return [token]
        owner, bracket, indices = token.partition("[")
        if owner != definition.get("id") or not bracket:
            raise Malformed(f"{excerpt(token)} is not a part of array {name}")
        return self.cells(f"{name}[{indices}")

    def _reserve(self, variables: int) -> None:
        self._room -= variables
        if self._room < 0:
            raise Malformed(f"the instance is over the limit of {MOST_VARIABLES:,} variables")

    def _add(self, names: Sequence[str], domain: Domain | str) -> None:
        if isinstance(domain, str):
            self.opaque.update(dict.fromkeys(names, domain))
            return
        runs = domain.values.runs if isinstance(domain.values, Ranges) else ()
        is_huge = bool(runs) and max(-runs[0][0], runs[-1][1]) >= FIRST_SYMBOL
        if (again := next(filter(self._model.index.__contains__, names), None)) is not None:
            raise Malformed(f"{again} is declared twice")
        if is_huge:
            self.opaque.update(dict.fromkeys(names, "a variable with values beyond 2^61"))
        else:
            self.index.update(zip(names, count(len(self._model.names))))
        self._model.declare_all(names, domain)

    def _domain(self, element: Element, kind: str) -> Domain | str:
        text = "".join(element.itertext()) if len(element) else element.text or ""
        if (kind, text) not in self._domains:
            self._domains[kind, text] = self._parse_domain(text, kind)
        return self._domains[kind, text]

    def _parse_domain(self, text: str, kind: str) -> Domain | str:
        if kind == "symbolic":
            names = tuple(dict.fromkeys(text.split()))
            for name in filter(INTEGER.fullmatch, names):
                if len(name) > 18 or self._spellings.setdefault(int(name), name) != name:
                    return f"a variable whose symbol {excerpt(name)} would pass for another"
            return Domain(names, [self.code(name) for name in names])
        if kind != "integer":
            return f"a variable of type {kind}"
        if "infinity" in text:
            return "a variable with an infinite domain"
        values = parse_ranges(text)
        if values and values.runs[-1][1] - values.runs[0][0] >= 2**63 - 1:
            return "a variable with values beyond 2^61"
        return self._model.domain(values)

    def code(self, symbol: str) -> int:
        """A symbol in digits is that number, since tables and expressions spell both alike."""
        own = int(symbol) if INTEGER.fullmatch(symbol) else FIRST_SYMBOL + len(self.symbols)
        return self.symbols.setdefault(symbol, own)

    def find(self, name: str) -> int:
        if name in self.index:
            return self.index[name]
        if name in self.opaque:
            raise Unsupported(f"{name} is {self.opaque[name]}")
        hint = suggestion(name, self.index) if len(self.index) < 20_000 and len(name) < 80 else ""
        raise Malformed(f"variable {excerpt(name)} is not declared{hint}")

    def refuse_holes(self, met_before: int) -> None:
        if self.holes_met > met_before:
            raise Unsupported("a list of it has holes, so that positions are ambiguous")

    def axes(self, token: str) -> tuple[str, list[range], list[bool]]:
        """For `x[2][]`: the array, the indices on each axis, and which axes were ranges."""
        form = _CELLS.fullmatch(token)
        if form is None:
            raise Malformed(f"{excerpt(token)!r} is not a variable or a part of an array")
        name, parts = form[1], form[2][1:-1].split("][")
        if name not in self.arrays:
            raise Malformed(f"array {excerpt(name)} is not declared{suggestion(name, self.arrays)}")
        if len(parts) != len(self.arrays[name]):
            raise Malformed(f"{token} does not fit {name}, which has {len(self.arrays[name])} axes")
        axes = []
        for part, whole in zip(parts, self.arrays[name]):
            low, _, high = part.partition("..")
            axes.append(range(int(low), int(high or low) + 1) if part else whole)
            if part and not whole.start <= axes[-1].start < axes[-1].stop <= whole.stop:
                raise Malformed(f"{token} is not declared: it lies outside array {name}")
        return name, axes, [not part.isdigit() for part in parts]

    def cells(self, token: str) -> list[str]:
        """The names that a form such as `x[0..1][]` stands for, holes included."""
        if (row := _STRETCH.fullmatch(token)) and row[1] in self.arrays:  # The usual form.
            (whole, *others), first, last = self.arrays[row[1]], int(row[2]), int(row[3])
            if not others and whole.start <= first <= last < whole.stop:
                return self._cells[row[1]][first - whole.start : last + 1 - whole.start]
        name, axes, _ = self.axes(token)
        cells, starts = self._cells[name], [0]
        # The last axis is taken a slice at a time.
        for axis, whole in zip([*axes[:-1], axes[-1][:1]], self.arrays[name]):
            starts = [start * len(whole) + i - whole.start for start in starts for i in axis]
        length = len(axes[-1])
        return [cell for start in starts for cell in cells[start : start + length]]

    def expand(self, token: str) -> list[str]:
        """The same without the holes. Any other token stands for itself."""
        if token[-1] != "]" or not ("[]" in token or ".." in token):
            return [token]
        cells = self.cells(token)
        if token.partition("[")[0] not in self._with_holes:
            return cells
        declared = [cell for cell in cells if cell in self.index or cell in self.opaque]
        self.holes_met += len(cells) - len(declared)
        return declared
