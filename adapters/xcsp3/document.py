"""From text to an XML tree that is known to be an XCSP3 instance."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from .errors import FileError, excerpt

MOST_NESTING = 200
_PIECE = 2**20
_LINE = ""  # Each element has its line as the attribute of this name, which no file can use.

# What follows the "<" of a comment, CDATA or processing instruction, in which markup means nothing.
INERT = r"!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z)|\?.*?(?:\?>|\Z)"
PREFIX = r"(?P<prefix>(?:[\w.-]+:)?)"  # Of a namespace.


def parse(text: str, name: str) -> Element:
    body = text.lstrip()
    if not body:
        raise FileError(name, 1, "it is empty")
    if not body.startswith("<"):
        raise FileError(name, 1, f"it is not XCSP3, nor any XML: it begins {excerpt(body, 30)!r}")
    _refuse_entities(text, name)
    if body.startswith("<?xml ") and (end := text.find("?>") + 2) > 1:
        # Editors and templates leave blank lines above the declaration, which XML forbids.
        text = "\n" * text.count("\n", 0, end) + text[end:]
    try:
        root = _tree(text)
    except expat.ExpatError as error:
        problem = f"{expat.ErrorString(error.code)}{_what_is_open(text)}"
        raise FileError(name, error.lineno, f"the XML is cut off or malformed: {problem}") from None
    if namespace := "".join(root.tag.rpartition("}")[:2]):  # XCSP3's own parser knows of none.
        for element in root.iter():
            element.tag = element.tag.removeprefix(namespace)
    _check_format(root, name)
    return root


def _tree(text: str) -> Element:
    """By expat, since importing lxml takes longer than solving most models."""
    builder, parser = TreeBuilder(), _parser()

    def start(tag: str, attributes: dict[str, Any]) -> None:
        attributes[_LINE] = parser.CurrentLineNumber
        builder.start(tag, attributes)

    parser.StartElementHandler, parser.EndElementHandler = start, builder.end
    parser.CharacterDataHandler = builder.data
    _feed(parser, text)
    parser.StartElementHandler = None  # Or the tree would live until cycles are collected.
    return builder.close()


def _what_is_open(text: str) -> str:
    """Where a malformed text goes wrong."""
    parser, opened = _parser(), list[tuple[str, int]]()
    parser.StartElementHandler = lambda tag, _: opened.append((tag, parser.CurrentLineNumber))
    parser.EndElementHandler = lambda _: opened.pop()
    with suppress(expat.ExpatError):
        _feed(parser, text)
    return "".join(f", in the <{excerpt(tag)}> of line {line}" for tag, line in opened[-1:])


def _parser() -> expat.XMLParserType:
    parser = expat.ParserCreate("utf-8", namespace_separator="}")
    parser.buffer_text = parser.specified_attributes = True
    return parser


def _feed(parser: expat.XMLParserType, text: str) -> None:
    """Parsing comes back to Python between pieces, so that a time limit or Ctrl-C can end it."""
    for at in range(0, len(text), _PIECE):
        parser.Parse(text[at : at + _PIECE].encode("utf-8", "replace"))
    parser.Parse(b"", True)


def line_of(element: Element) -> int:
    return int(element.get(_LINE, 1))


def drop_lines(root: Element) -> None:
    """So that the tree can be written."""
    for element in root.iter():
        del element.attrib[_LINE]


def attributes_of(element: Element) -> dict[str, str]:
    return {name: value for name, value in element.items() if name != _LINE}


def have_attributes(elements: Sequence[Element]) -> bool:
    return sum(map(len, map(Element.keys, elements))) > len(elements)


def each_markup(text: str, pattern: str) -> Iterator[re.Match[str]]:
    """Each "<" and `pattern` that is really markup."""
    return (found for found in re.finditer(f"<(?:{INERT}|({pattern}))", text, re.S) if found[1])


def find_markup(text: str, pattern: str) -> re.Match[str] | None:
    return next(each_markup(text, pattern), None)


def _refuse_entities(text: str, name: str) -> None:
    start = text.find("<!DOCTYPE")
    if start < 0:
        return
    found = re.search(r"<!ENTITY|&(?!#|(?:lt|gt|amp|quot|apos);)\w+;", text[start:])
    if found and find_markup(text, "!DOCTYPE"):
        line = text.count("\n", 0, start + found.start()) + 1
        raise FileError(name, line, "it uses XML entities, which are never expanded or fetched")


def _check_format(root: Element, name: str) -> None:
    if root.tag != "instance":
        problem = f"it is not XCSP3: the root element is <{root.tag}>, not <instance>"
    elif root.find("presentation") is not None or root.find("domains") is not None:
        problem = "it is in the XCSP 2.1 format, which is not read; convert it to XCSP3"
    elif root.get("format", "XCSP3").upper() != "XCSP3":
        problem = f"it is not XCSP3: its format is {excerpt(root.get('format', ''))!r}"
    elif root.find("variables") is None:
        problem = "the instance has no <variables>"
    else:
        return
    raise FileError(name, line_of(root), problem)
