"""A constraint as it is written, and how it is named to the user."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element

from maxrpc_plugin._model import Rule, Source

from .document import MOST_NESTING, attributes_of, line_of
from .errors import Malformed, excerpt

REMARKS = dict.fromkeys(["id", "class", "note"])  # Attributes that do not change the meaning.
_PARAMETER = re.compile(r"%(\d{1,9}|\.\.\.)", re.A)
_REPEAT = re.compile(r"(?<![^\s(,])([+-]?\d+|\*)x(\d{1,9})(?![^\s),])", re.A)
_MOST_REPEATS = 200  # No list is shown at such length.


class Template:
    """A copy of an element, whose text may have the parameters %0, %1, ... and %..."""

    def __init__(self, element: Element, depth: int = 0) -> None:
        self.line = line_of(element)
        if depth > MOST_NESTING:
            raise Malformed(f"elements are nested more than {MOST_NESTING} deep", self.line)
        self.tag = element.tag
        self.text = element.text or ""
        self.attributes = attributes_of(element)
        self.adopt([Template(child, depth + 1) for child in element])
        if self.children:
            self.text += "".join([child.tail or "" for child in element])
        self.has_parameters = "%" in self.text

    def adopt(self, children: list[Template]) -> None:
        self.children = children
        self.by_tag: dict[str, list[Template]] = {}
        self.parts = [self]  # With all that lie below it.
        for child in self.children:
            self.by_tag.setdefault(child.tag, []).append(child)
            self.parts += child.parts

    @cached_property
    def parameters(self) -> int:
        """How many numbered parameters there are; %... stands for the arguments after those."""
        found = (
            p for part in self.parts if part.has_parameters for p in _PARAMETER.findall(part.text)
        )
        return max((int(p) + 1 for p in found if p != "..."), default=0)

    @property
    def takes_the_rest(self) -> bool:
        return any("%..." in part.text for part in self.parts if part.has_parameters)

    def fill(self, part: Template, arguments: Sequence[str]) -> str:
        """The text of `part` with the arguments put in."""
        if not part.has_parameters:
            return part.text

        pieces = list(part.pieces)
        for place in range(1, len(pieces), 2):
            if pieces[place] == "...":
                before = "".join(part.pieces[:place:2])
                in_call = before.count("(") > before.count(")")
                pieces[place] = ("," if in_call else " ").join(arguments[self.parameters :])
            elif (index := int(pieces[place])) < len(arguments):
                pieces[place] = arguments[index]
            else:
                raise Malformed(f"there is no argument for %{pieces[place]}")
        return "".join(pieces)

    def pick(self, part: Template, arguments: Sequence[str]) -> Sequence[str] | None:
        """The words of `part`, if it is only a list of parameters that all have arguments."""
        if len(arguments) < self.parameters:
            return None
        if part.text.strip() == "%...":
            return arguments[self.parameters :]
        return (
            None
            if part.parameter_list is None
            else [arguments[index] for index in part.parameter_list]
        )

    @cached_property
    def pieces(self) -> list[str]:
        """Text and parameters, in turns."""
        return _PARAMETER.split(self.text)

    @cached_property
    def parameter_list(self) -> list[int] | None:
        words = self.text.split()
        are_numbered = all(_PARAMETER.fullmatch(word) and word != "%..." for word in words)
        return [int(word[1:]) for word in words] if are_numbered else None


class Label(NamedTuple):
    """Of an element, with what it has from those around it."""

    text: str = ""  # The nearest id or note, to show.
    handles: tuple[str, ...] = ()  # Each id, note and class, the nearest first.


class Locator:
    """Says where a constraint stands. A host that has written the file may know better."""

    def place_of(self, source: XmlSource) -> str:
        return f"line {source.line}"

    def rule_of(self, source: XmlSource) -> Rule | None:
        """The host's own statement."""
        return None

    def declaration_of(self, name: str) -> Rule | None:
        return None


class XmlDeclaration(Source):
    __slots__ = ("_line", "_locator", "_name")

    def __init__(self, element: Element, locator: Locator) -> None:
        self._name, self._line, self._locator = element.get("id", ""), line_of(element), locator

    @property
    def rule(self) -> Rule:
        return self._locator.declaration_of(self._name) or Rule(place=f"line {self._line}")

    def __str__(self) -> str:
        return f"{self._name} at {self.rule.place}"


class XmlSource(Source):
    """Named by its id or note, its text and its place."""

    __slots__ = ("_arguments", "_label", "_locator", "_template", "line")

    def __init__(
        self,
        template: Template,
        arguments: Sequence[str],
        label: Label,
        line: int,
        locator: Locator,
    ) -> None:
        self._template, self._label, self.line, self._locator = template, label, line, locator
        # A long row takes far less memory as one text.
        self._arguments = " ".join(arguments) if len(arguments) > 16 else arguments

    @property
    def template(self) -> Template:
        return self._template

    @property
    def arguments(self) -> Sequence[str]:
        return self._arguments.split() if isinstance(self._arguments, str) else self._arguments

    @property
    def origin(self) -> int:
        return self.line

    @property
    def group(self) -> Hashable:
        return self._template

    @property
    def kind(self) -> str:
        return self._template.tag

    @property
    def rule(self) -> Rule:
        return (self._locator.rule_of(self) or Rule())._replace(label=self._label.text)

    @property
    def handles(self) -> Sequence[object]:
        return self._label.handles

    def brief(self, most_items: int | None) -> str:
        from .infix import Written, infix

        def written(part: Template) -> Written:
            return Written(part.tag, self._filled(part), list(map(written, part.children)))

        text = infix(written(self._template), most_items)
        return text if self.rule.place else _at(text, self._locator.place_of(self))

    def __str__(self) -> str:
        parts = [self._text(part) for part in self._template.parts if part.text.strip()]
        is_bare = self.kind == "intension" and parts
        text = parts[0] if is_bare else f"{self.kind}({'; '.join(parts[:4])})"
        label = self._label.text
        return _at(f"{label and label + ': '}{text}", self._locator.place_of(self))

    def part(self, text: str) -> Source:
        return _XmlPart(self, text, self._locator.place_of(self))

    def _filled(self, part: Template) -> str:
        try:
            text = self._template.fill(part, self.arguments)
        except Malformed:
            text = part.text
        return _REPEAT.sub(_spelt_out, text) if "x" in text else text

    def _text(self, part: Template) -> str:
        text = self._filled(part)
        if part.tag in ("supports", "conflicts"):
            text = f"{part.tag} {text[:1000]}"
        return excerpt(text, 100 if self.kind == "intension" else 36)


def _at(text: str, place: str) -> str:
    return f"{text} at {place}" if place else text


def _spelt_out(repeat: re.Match[str]) -> str:
    """`0x4` is four zeros, and would read as hexadecimal."""
    return " ".join([repeat[1]] * min(int(repeat[2]), _MOST_REPEATS))


class _XmlPart(Source):
    __slots__ = ("_place", "_text", "_whole")

    def __init__(self, whole: XmlSource, text: str, place: str) -> None:
        self._whole, self._text, self._place = whole, text, place

    @property
    def origin(self) -> int:
        return self._whole.origin

    @property
    def rule(self) -> Rule:
        return self._whole.rule

    @property
    def group(self) -> Hashable:
        return self._whole.group

    @property
    def handles(self) -> Sequence[object]:
        return self._whole.handles

    def brief(self, most_items: int | None) -> str:
        return self._text if self.rule.place else _at(self._text, self._place)

    def __str__(self) -> str:
        label = self.rule.label
        return _at(f"{label and label + ': '}{self._text}", self._place)


def label_of(element: Element, inherited: Label = Label()) -> Label:  # noqa: B008 - it is a tuple
    name, note, classes = map(element.get, ("id", "note", "class"))
    if name is note is classes is None:
        return inherited
    text = inherited.text if note is None else f'"{excerpt(note)}"'
    handles = name, note and " ".join(note.split()), *(classes or "").split(), *inherited.handles
    return Label(text if name is None else excerpt(name), tuple(filter(None, handles)))
