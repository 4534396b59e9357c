"""Reads an instance into a model: the walk through blocks, groups and slides."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple
from xml.etree.ElementTree import Element

from maxrpc_plugin._basics import Deadline, OutOfTime
from maxrpc_plugin._model import Constraint, Model, Source, Unknown

from .constraints.logic import read_constraint
from .context import Context
from .document import MOST_NESTING, attributes_of, have_attributes, line_of, parse
from .errors import FileError, Malformed, Unread, Unsupported, excerpt
from .files import display_name, read_text
from .objective import read_objective
from .parts import Parts
from .sharing import Sharing, can_share
from .template import REMARKS, Label, Locator, Template, XmlDeclaration, XmlSource, label_of
from .variables import Variables

_GRACE_SECONDS = 0.15  # So that a small file is read whatever the time limit.

# The arguments of one use of a template, as split at spaces, with their line and label.
_Use = tuple[list[str], int, Label]


class Instance(NamedTuple):
    name: str
    text: str
    model: Model
    variables: Variables
    mentioned: set[int]
    seconds: float
    is_whole: bool  # Otherwise time ran out, and one Unknown stands for all the constraints.
    statements: list[range]  # For each constraint, group or slide, its places in the model.
    objectives: int

    def context_for_a_copy(self) -> Context:
        """To read more in, and to declare more variables. Its model is a copy."""
        context = Context(Locator())
        context.model = self.model.with_constraints(self.model.constraints)
        context.variables = self.variables.for_a_copy(context.model)
        return context

    def constrained_variables(self) -> set[int]:
        return self.model.constrained_variables() | self.mentioned

    def can_name(self, x: int) -> bool:
        """Solvers count every array from 0, whatever its startIndex."""
        axes = self.variables.arrays.get(str(self.model.names[x]).partition("[")[0])
        return not axes or not axes[0].start


def read(
    text: str,
    name: str,
    deadline: Deadline | None = None,
    started: float | None = None,
    locator: Locator | None = None,
) -> Instance:
    """As any solver would, with the block of an earlier filter. See also own_block.py."""
    started = started or time.perf_counter()
    context, is_whole = Context(locator or Locator()), True
    reader = _Reader(context, (deadline or Deadline(None)).moved(_GRACE_SECONDS))
    try:
        with reader.deadline.watched():
            reader.instance(parse(text, name))
    except Malformed as error:
        raise FileError(name, error.line or reader.line, str(error)) from None
    except OutOfTime:
        if not reader.has_variables:
            raise Unread(name) from None
        reader.give_up()
        is_whole = False
    seconds = time.perf_counter() - started
    model, variables = context.model, context.variables
    return Instance(
        name,
        text,
        model,
        variables,
        context.mentioned,
        seconds,
        is_whole,
        reader.statements,
        reader.objectives,
    )


def load(
    path: str,
    deadline: Deadline | None = None,
    locator: Locator | None = None,
    read: Callable[..., Instance] = read,
) -> Instance:
    """Raises Unread if the deadline passes before the variables are known."""
    started, name = time.perf_counter(), display_name(path)
    try:
        with (deadline or Deadline(None)).moved(_GRACE_SECONDS).watched():
            text = read_text(path)
    except OutOfTime:
        raise Unread(name) from None
    return read(text, name, deadline, started, locator)


class _Reader:
    def __init__(self, context: Context, deadline: Deadline) -> None:
        self.context, self.deadline = context, deadline
        self.line = 1
        self.has_variables = False
        self.statements: list[range] = []
        self.objectives = 0
        self._ordinary: dict[str, int] = {}

    def instance(self, root: Element) -> None:
        variables, model = self.context.variables, self.context.model
        variables.declarations = root.findall("variables/*")
        for element in variables.declarations:
            self.line, first = line_of(element), len(model.names)
            variables.declare(element)
            source = XmlDeclaration(element, self.context.locator)
            model.declarations.append((range(first, len(model.names)), source))
        self.has_variables = True
        index = variables.index
        self._ordinary = {name: x for name, x in index.items() if not model.domains[x].is_symbolic}
        kind = (root.get("type") or "CSP").upper()
        excuse = "" if kind in ("CSP", "COP") else f"constraints may be soft in a {excerpt(kind)}"
        for constraints in root.iterfind("constraints"):
            self._block(constraints, Label(), excuse, 0)
            excuse = excuse or "solvers read only the first <constraints>"
        if objectives := root.findall("objectives/*"):
            self.line, self.objectives = line_of(objectives[0]), len(objectives)
            combination = next(root.iterfind("objectives")).get("combination", "")
            model.objective = read_objective(self.context, objectives, combination)
        for decision in root.iterfind("annotations/decision"):
            self.line = line_of(decision)
            for word in self.context.words("".join(decision.itertext())):
                with suppress(Unsupported):
                    variables.find(word)

    def give_up(self) -> None:
        self.context.model.constraints.clear()
        self.statements.clear()
        rest = Unknown(f"the time limit ran out while they were being read, at line {self.line}")
        self.context.model.add(rest, _AllConstraints())

    def _block(self, block: Element, label: Label, excuse: str, depth: int) -> None:
        if depth > MOST_NESTING:
            raise Malformed(f"elements are nested more than {MOST_NESTING} deep", line_of(block))
        excuse, constraints = excuse or _strange_attribute(block), self.context.model.constraints
        for element in block:
            self.line, tag = line_of(element), element.tag
            own_label, first = label_of(element, label), len(constraints)
            if tag == "block":
                self._block(element, own_label, excuse, depth + 1)
                continue
            if tag == "group" and len(element) and element[0].tag != "args":
                self._group(element, own_label, excuse or _strange_attribute(element))
            elif tag == "slide" and not excuse:
                self._slide(element, own_label)
            else:
                self._add(Template(element), [], own_label, excuse)
            self.statements.append(range(first, len(constraints)))

    def _group(self, group: Element, label: Label, excuse: str) -> None:
        first, *rows = group
        template, label = Template(first), label_of(first, label)
        if len(rows) != len(group.findall("args")) or any(map(len, rows)):
            excuse = excuse or "its group holds more than one constraint and its <args>"
        if are_labelled := have_attributes(rows):
            excuse = excuse or next(filter(None, map(_strange_attribute, rows)), "")
        self._apply(template, self._rows(rows, label, are_labelled), excuse)

    def _rows(self, rows: Sequence[Element], label: Label, are_labelled: bool) -> Iterator[_Use]:
        for row in rows:
            own_label = label_of(row, label) if are_labelled else label
            yield (row.text or "").split(), line_of(row), own_label

    def _slide(self, slide: Element, label: Label) -> None:
        whole, line = Template(slide), self.line
        holes = self.context.variables.holes_met
        lists, rest = whole.children[:-1], whole.children[-1:]
        try:
            if not lists or any(part.tag != "list" for part in lists):
                raise Unsupported("it is not some lists and then one constraint")
            whole.adopt(lists)
            parts = Parts(self.context, whole, [])
            circular = parts.attribute(None, "circular", "false") == "true"
            tracks = [
                (
                    self.context.words(parts.text(part)),
                    parts.integer(parts.attribute(part, "offset", "1")),
                    parts.integer(parts.attribute(part, "collect", "1")),
                )
                for part in lists
            ]
            parts.check_all_read()
            self.context.variables.refuse_holes(holes)
            # As in XCSP3's own parser, a window on one list is as wide as the constraint takes.
            if len(tracks) == 1 and not rest[0].takes_the_rest:
                tracks = [(*tracks[0][:2], rest[0].parameters)]
            for items, _, _ in tracks:
                self.context.mention(items)
            windows = _windows(tracks, circular, rest[0].parameters)
        except Unsupported as reason:
            self._add(Template(slide), [], label, str(reason))
        else:
            self._apply(rest[0], ((window, line, label) for window in windows), "")

    def _apply(self, template: Template, uses: Iterator[_Use], excuse: str) -> None:
        """Where it can, it reads the template once and not for each use."""
        if excuse or not can_share(template):
            for words, self.line, label in uses:
                self._add(template, words, label, excuse)
            return
        model, sharing = self.context.model, Sharing(self.context, template, self._ordinary)
        for words, self.line, label in uses:
            if (constraint := sharing.like_an_earlier(words)) is not None:
                model.add(
                    constraint, XmlSource(template, words, label, self.line, self.context.locator)
                )
            else:
                sharing.note(self._add(template, words, label, excuse))

    def _add(self, template: Template, words: list[str], label: Label, excuse: str) -> Constraint:
        holes = self.context.variables.holes_met
        self.deadline.check()
        if words:
            words = self.context.arguments(words)
            self.context.mention(words)
        try:
            if excuse:
                raise Unsupported(excuse)
            constraint = read_constraint(Parts(self.context, template, words), holes)
        except Unsupported as reason:
            constraint = Unknown(str(reason))
        self.context.model.add(
            constraint, XmlSource(template, words, label, self.line, self.context.locator)
        )
        return constraint


class _AllConstraints(Source):
    def __str__(self) -> str:
        return "all constraints"


def _strange_attribute(element: Element) -> str:
    strange = [name for name in attributes_of(element) if name not in REMARKS]
    return f"the attribute {excerpt(strange[0])} is not understood" if strange else ""


def _windows(
    tracks: Sequence[tuple[list[str], int, int]], circular: bool, parameters: int
) -> Iterator[list[str]]:
    """Each track is a list, how far its window moves at each step, and how wide the window is."""
    if any(not items or width <= 0 or offset <= 0 for items, offset, width in tracks):
        raise Unsupported("its offset or width does not fit its list")
    if sum(width for _, _, width in tracks) < parameters:
        raise Malformed("the slide collects fewer variables than its constraint has parameters")
    # The first list says how many windows there are. The others start again if they are shorter.
    first, stride, reach = tracks[0]
    return (
        [
            items[(step * offset + i) % len(items)]
            for items, offset, width in tracks
            for i in range(width)
        ]
        for step in range(len(range(0, len(first) - (0 if circular else reach - 1), stride)))
    )
