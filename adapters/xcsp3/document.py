"""From text to an XML tree that is known to be an XCSP3 instance."""

from __future__ import annotations

import re
from typing import Any

from lxml import etree

from .errors import FileError, excerpt

Element = etree._Element
MOST_NESTING = 200

# What follows the "<" of a comment, CDATA or processing instruction, in which markup means nothing.
_INERT = r"!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z)|\?.*?(?:\?>|\Z)"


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
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
        huge_tree=True,
    )
    pieces: Any = _Pieces(text)
    try:
        root = etree.parse(pieces, parser).getroot()
    except etree.XMLSyntaxError as error:
        problem = re.sub(r",? line \d+, column \d+.*", "", str(error.msg), flags=re.S)
        if "depth" in problem.lower():
            problem = f"elements are nested more than {MOST_NESTING} deep"
        else:
            problem = f"the XML is cut off or malformed: {excerpt(problem, 120)}"
        raise FileError(name, error.lineno or 1, problem) from None
    if root.tag.startswith("{"):  # XCSP3's own parser knows of no namespaces.
        namespace = root.tag.partition("}")[0] + "}"
        for element in root.iter():
            element.tag = element.tag.removeprefix(namespace)
    _check_format(root, name)
    return root


class _Pieces:
    """Parsing comes back to Python between them, so that a time limit or Ctrl-C can end it."""

    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0

    def read(self, _: int = -1) -> bytes:
        self._at += 2**18
        return self._text[self._at - 2**18 : self._at].encode("utf-8", "replace")


def escaped(text: str) -> str:
    """For the content of an element. Importing `html` for this would slow every run."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def line_of(element: Element) -> int:
    line: Any = element.sourceline
    return int(line or 1)


def find_markup(text: str, pattern: str) -> re.Match[str] | None:
    """The first "<" and `pattern` that is really markup."""
    return next((m for m in re.finditer(f"<(?:{_INERT}|({pattern}))", text, re.S) if m[1]), None)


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
