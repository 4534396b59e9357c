"""Reads an instance into a network: the walk through blocks, groups and slides."""

from __future__ import annotations

import re
import time
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

from maxrpc_plugin._network import Constraint, Network
from maxrpc_plugin._views.formula import Formula
from maxrpc_plugin._views.rules import Rule

from .constraints import reader_for
from .document import MOST_NESTING, Element, line_of, parse
from .errors import FileError, Malformed, Unsupported, excerpt
from .files import display_name, read_text
from .node import Context, Node
from .template import REMARKS, Template, XmlSource, label_of
from .variables import Variables

OWN_CLASS = "maxrpc"  # Marks the block of constraints that filtering has added.
_ORDERLESS = ("allDifferent", "allEqual", "sum", "count", "minimum", "maximum", "clause")

# The arguments of one use of a template, as split at spaces, with their line and label.
_Use = tuple[list[str], int, str]


@dataclass(frozen=True)
class Instance:
    name: str
    text: str
    network: Network
    variables: Variables
    own_constraints: Sequence[Constraint]
    has_objective: bool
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
    context, has_objective = reader.context, bool(root.findall("objectives/*"))
    seconds = time.perf_counter() - started
    return Instance(
        name, text, context.network, context.variables, reader.own, has_objective, seconds
    )


class _Reader:
    def __init__(self) -> None:
        self.context = Context()
        self.line = 1
        self.own: list[Constraint] = []
        self._constraints = self.context.network._constraints
        self._ordinary: dict[str, int] = {}

    def instance(self, root: Element) -> None:
        for element in root.iterfind("variables/*"):
            self.line = line_of(element)
            self.context.variables.declare(element)
        domains, symbols = self.context.network._domains, self.context.variables.symbols
        self._ordinary = {
            name: x
            for name, x in self.context.variables.index.items()
            if not domains[x].is_vast and not (symbols and domains[x].keys is not domains[x].values)
        }
        kind = root.get("type", "CSP")
        excuse = "" if kind in ("CSP", "COP") else f"constraints may be soft in a {excerpt(kind)}"
        for constraints in root.iterfind("constraints"):
            self._block(constraints, "", excuse, 0)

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
        if len(rows) != len(group.findall("args")) or group.find("args/*") is not None:
            excuse = excuse or "its group holds more than one constraint and its <args>"
        self._apply(template, self._rows(rows, label), excuse or _strange_arguments(group))

    def _rows(self, rows: Sequence[Element], label: str) -> Iterator[_Use]:
        for row in rows:
            own_label = label_of(row, label) if row.keys() else label
            yield (row.text or "").split(), line_of(row), own_label

    def _slide(self, slide: Element, label: str) -> None:
        whole, line = Template(slide), self.line
        holes = self.context.variables.holes_met
        lists, rest = whole.children[:-1], whole.children[-1:]
        try:
            if not lists or any(part.tag != "list" for part in lists):
                raise Unsupported("it is not some lists and then one constraint")
            whole.children = lists
            node = Node(self.context, whole, [])
            circular = node.flag(None, "circular", False)
            usual = str(rest[0].parameters if len(lists) == 1 else 1)
            tracks = [
                (
                    self.context.words(node.text(part)),
                    node.integer(node.attribute(part, "offset", "1")),
                    node.integer(node.attribute(part, "collect", usual)),
                )
                for part in lists
            ]
            node.check_all_read()
            self._refuse_holes(holes)
            windows = _windows(tracks, circular, rest[0].parameters)
        except Unsupported as reason:
            self._add(Template(slide), [], label, str(reason))
        else:
            self._apply(rest[0], ((window, line, label) for window in windows), "")

    def _apply(self, template: Template, uses: Iterator[_Use], excuse: str) -> None:
        """Uses that differ only in their variables share a rule, and only the first is read."""
        ordinary, constraints = self._ordinary, self._constraints
        can_share = not excuse and template.tag in ("intension", "extension") and not any(
            _names_a_variable(part) for part in template.walk()
        )  # fmt: skip
        shared: dict[Hashable, tuple[Rule, int, int]] = {}
        for words, self.line, label in uses:
            slots: dict[int, int] = {}
            key = tuple(
                [slots.setdefault(ordinary[w], len(slots)) if w in ordinary else w for w in words]
            )
            if key in shared:
                rule, first, second = shared[key]
                variables = tuple(slots)
                view = Formula((variables[first], variables[second]), rule)
                constraints.append(
                    Constraint(XmlSource(template, words, label, self.line), (view,))
                )
                continue
            views = self._add(template, words, label, excuse).views
            if can_share and len(views) == 1 and isinstance(views[0], Formula):
                plain = all(isinstance(word, int) or word.lstrip("+-").isdigit() for word in key)
                if plain and len(scope := views[0].scope) == 2:
                    shared[key] = views[0].rule, slots[scope[0]], slots[scope[1]]

    def _add(self, template: Template, words: list[str], label: str, excuse: str) -> Constraint:
        holes = self.context.variables.holes_met
        words = self.context.words(" ".join(words)) if words else words
        node, reader = Node(self.context, template, words), reader_for(template.tag)
        source = XmlSource(template, words, label, self.line)
        try:
            if excuse or reader is None:
                raise Unsupported(excuse or f"<{excerpt(template.tag)}> has no binary view")
            try:
                reader(node)
            except Malformed:
                node.check_all_read(only_attributes=True)  # An unknown form has its own syntax.
                self._refuse_holes(holes)
                raise
            node.check_all_read()
            if template.tag not in _ORDERLESS or node.has("coeffs") or len(node.parts("list")) > 1:
                self._refuse_holes(holes)
            constraint = Constraint(source, node.views, node.whole)
        except Unsupported as reason:
            constraint = Constraint(source, (), False, str(reason))
        self._constraints.append(constraint)
        return constraint

    def _refuse_holes(self, met_before: int) -> None:
        if self.context.variables.holes_met > met_before:
            raise Unsupported("a list of it has holes, so that positions are ambiguous")


def _names_a_variable(part: Template) -> bool:
    if part.tag in ("supports", "conflicts"):
        return False
    leaves = re.findall(r"([^\s(),]+)\s*(\(?)", part.text)
    return any(not call and not re.fullmatch(r"[%+-]?\d+|%\.\.\.", word) for word, call in leaves)


def _strange_attribute(element: Element) -> str:
    strange = [str(name) for name in element.attrib if name not in REMARKS]
    return f"the attribute {excerpt(strange[0])} is not understood" if strange else ""


def _strange_arguments(group: Element) -> str:
    if not group.xpath("boolean(args/@*)"):
        return ""
    return next(filter(None, map(_strange_attribute, group.iterfind("args"))), "")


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
