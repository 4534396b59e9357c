"""Reads an instance into a model: the walk through blocks, groups and slides."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from maxrpc_plugin._model import Constraint, Intension, Model, Table, Unknown

from .constraints import reader_for
from .document import MOST_NESTING, Element, line_of, parse
from .errors import FileError, Malformed, Unsupported, excerpt
from .files import display_name, read_text
from .objective import read_objective
from .parts import Context, Parts
from .template import REMARKS, Template, XmlSource, label_of
from .variables import Variables

OWN_CLASS = "maxrpc"  # Marks the block of constraints that filtering has added.
_ORDERLESS = ("allDifferent", "allEqual", "sum", "count", "nValues", "minimum", "maximum", "clause")

# The arguments of one use of a template, as split at spaces, with their line and label.
_Use = tuple[list[str], int, str]


@dataclass(frozen=True)
class Instance:
    name: str
    text: str
    model: Model
    variables: Variables
    own_constraints: Sequence[Constraint]
    seconds: float


def load(path: str) -> Instance:
    started = time.perf_counter()
    return read(read_text(path), display_name(path), started)


def read(text: str, name: str, started: float | None = None) -> Instance:
    started = started or time.perf_counter()
    root, reader = parse(text, name), _Reader()
    try:
        reader.instance(root)
    except Malformed as error:
        raise FileError(name, error.line or reader.line, str(error)) from None
    context, seconds = reader.context, time.perf_counter() - started
    return Instance(name, text, context.model, context.variables, reader.own, seconds)


class _Reader:
    def __init__(self) -> None:
        self.context = Context()
        self.line = 1
        self.own: list[Constraint] = []
        self._constraints = self.context.model.constraints
        self._ordinary: dict[str, int] = {}

    def instance(self, root: Element) -> None:
        for element in root.iterfind("variables/*"):
            self.line = line_of(element)
            self.context.variables.declare(element)
        model, index = self.context.model, self.context.variables.index
        self._ordinary = {name: x for name, x in index.items() if not model.domains[x].is_symbolic}
        kind = root.get("type", "CSP")
        excuse = "" if kind in ("CSP", "COP") else f"constraints may be soft in a {excerpt(kind)}"
        for constraints in root.iterfind("constraints"):
            self._block(constraints, "", excuse, 0)
        if objectives := root.findall("objectives/*"):
            self.line = line_of(objectives[0])
            model.objective = read_objective(self.context, objectives)

    def _block(self, block: Element, label: str, excuse: str, depth: int) -> None:
        if depth > MOST_NESTING:
            raise Malformed(f"elements are nested more than {MOST_NESTING} deep", line_of(block))
        excuse = excuse or _strange_attribute(block)
        first = len(self._constraints)
        for element in block:
            self.line, tag = line_of(element), element.tag
            own_label = label_of(element, label)
            if tag == "block":
                self._block(element, own_label, excuse, depth + 1)
            elif tag == "group" and len(element) and element[0].tag != "args":
                self._group(element, own_label, excuse or _strange_attribute(element))
            elif tag == "slide" and not excuse:
                self._slide(element, own_label)
            else:
                self._add(Template(element), [], own_label, excuse)
        if block.get("class") == OWN_CLASS:
            self.own += self._constraints[first:]

    def _group(self, group: Element, label: str, excuse: str) -> None:
        first, *rows = group
        template, label = Template(first), label_of(first, label)
        if len(rows) != group.xpath("count(args[not(*)])"):
            excuse = excuse or "its group holds more than one constraint and its <args>"
        if are_labelled := bool(group.xpath("boolean(args/@*)")):
            excuse = excuse or next(filter(None, map(_strange_attribute, rows)), "")
        self._apply(template, self._rows(rows, label, are_labelled), excuse)

    def _rows(self, rows: Sequence[Element], label: str, are_labelled: bool) -> Iterator[_Use]:
        for row in rows:
            line: Any = row.sourceline
            yield (row.text or "").split(), line, label_of(row, label) if are_labelled else label

    def _slide(self, slide: Element, label: str) -> None:
        whole, line = Template(slide), self.line
        holes = self.context.variables.holes_met
        lists, rest = whole.children[:-1], whole.children[-1:]
        try:
            if not lists or any(part.tag != "list" for part in lists):
                raise Unsupported("it is not some lists and then one constraint")
            whole.children = lists
            parts = Parts(self.context, whole, [])
            circular = parts.flag(None, "circular", False)
            usual = str(rest[0].parameters if len(lists) == 1 else 1)
            tracks = [
                (
                    self.context.words(parts.text(part)),
                    parts.integer(parts.attribute(part, "offset", "1")),
                    parts.integer(parts.attribute(part, "collect", usual)),
                )
                for part in lists
            ]
            parts.check_all_read()
            self.context.variables.refuse_holes(holes)
            windows = _windows(tracks, circular, rest[0].parameters)
        except Unsupported as reason:
            self._add(Template(slide), [], label, str(reason))
        else:
            self._apply(rest[0], ((window, line, label) for window in windows), "")

    def _apply(self, template: Template, uses: Iterator[_Use], excuse: str) -> None:
        """Of the uses that differ only in their variables, only the first is read."""
        ordinary, model = self._ordinary, self.context.model
        can_share = (
            not excuse
            and template.tag in ("intension", "extension")
            and not any(map(_names_a_variable, template.walk()))
        )
        # How to make the constraint from its scope, and where that is among the variables.
        shared: dict[
            Hashable, tuple[Callable[[tuple[int, ...]], Constraint], list[int] | None]
        ] = {}
        for words, self.line, label in uses:
            variables, key = self._pattern(words)
            if key in shared:
                make, places = shared[key]
                scope = variables if places is None else tuple([variables[p] for p in places])
                model.add(make(scope), XmlSource(template, words, label, self.line))
                continue
            first = self._add(template, words, label, excuse)
            is_plain = all(word in ordinary or word.lstrip("+-").isdigit() for word in words)
            if can_share and is_plain and isinstance(first, Intension | Table):
                places = (
                    None if first.scope == variables else list(map(variables.index, first.scope))
                )
                shared[key] = _on_other_variables(first), places

    def _pattern(self, words: list[str]) -> tuple[tuple[int, ...], Hashable]:
        """The distinct variables among some arguments, and all else about those."""
        found: Any = tuple(map(self._ordinary.get, words))
        if None not in found and len(set(found)) == len(found):
            return found, len(found)
        slots: dict[int, int] = {}
        key = [w if x is None else slots.setdefault(x, len(slots)) for w, x in zip(words, found)]
        return tuple(slots), tuple(key)

    def _add(self, template: Template, words: list[str], label: str, excuse: str) -> Constraint:
        holes = self.context.variables.holes_met
        words = self.context.words(" ".join(words)) if words else words
        try:
            if excuse:
                raise Unsupported(excuse)
            constraint = self._read(Parts(self.context, template, words), template.tag, holes)
        except Unsupported as reason:
            constraint = Unknown(str(reason))
        self.context.model.add(constraint, XmlSource(template, words, label, self.line))
        return constraint

    def _read(self, parts: Parts, tag: str, holes_before: int) -> Constraint:
        if (reader := reader_for(tag)) is None:
            raise Unsupported(f"<{excerpt(tag)}> is not a constraint that is known")
        try:
            constraint = reader(parts)
        except Malformed:
            parts.check_all_read(only_attributes=True)  # An unknown form has its own syntax.
            self.context.variables.refuse_holes(holes_before)
            raise
        parts.check_all_read()
        if (
            tag not in _ORDERLESS
            or parts.has("coeffs")
            or parts.has("index")
            or len(parts.all("list")) > 1
        ):
            self.context.variables.refuse_holes(holes_before)
        return constraint


def _on_other_variables(c: Intension | Table) -> Callable[[tuple[int, ...]], Constraint]:
    if isinstance(c, Intension):
        return partial(Intension, c.formula)
    return lambda scope: Table(scope, c.tuples, c.allowed)


def _names_a_variable(part: Template) -> bool:
    if part.tag in ("supports", "conflicts"):
        return False
    leaves = re.findall(r"([^\s(),]+)\s*(\(?)", part.text)
    return any(not call and not re.fullmatch(r"[%+-]?\d+|%\.\.\.", word) for word, call in leaves)


def _strange_attribute(element: Element) -> str:
    strange = [str(name) for name in element.attrib if name not in REMARKS]
    return f"the attribute {excerpt(strange[0])} is not understood" if strange else ""


def _windows(
    tracks: Sequence[tuple[list[str], int, int]], circular: bool, parameters: int
) -> Iterator[list[str]]:
    """Each track is a list, how far its window moves at each step, and how wide the window is."""
    if any(not 0 < width <= len(items) or offset <= 0 for items, offset, width in tracks):
        raise Unsupported("its offset or width does not fit its list")
    if sum(width for _, _, width in tracks) < parameters:
        raise Malformed("the slide collects fewer variables than its constraint has parameters")
    counts = {
        len(range(0, len(items) - (0 if circular else width - 1), offset))
        for items, offset, width in tracks
    }
    if len(counts) > 1 or (circular and any(len(items) % offset for items, offset, _ in tracks)):
        raise Unsupported("its lists do not divide into the same number of windows")
    return (
        [
            items[(step * offset + i) % len(items)]
            for items, offset, width in tracks
            for i in range(width)
        ]
        for step in range(counts.pop())
    )
