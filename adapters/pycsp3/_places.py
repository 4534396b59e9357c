"""Which line of the user's Python has posted each constraint.

While the model is stated, only a reference to its code is kept. The source is read on demand.
"""

from __future__ import annotations

import os
import sys
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from itertools import islice
from types import CodeType, FrameType
from typing import Any, NamedTuple

from pycsp3.classes.entities import CtrEntities

from ..xcsp3.document import line_of, parse
from ..xcsp3.reader import OWN_CLASS, Instance
from ..xcsp3.template import Locator, XmlSource

_MARK = "_maxrpc_place"


class Place(NamedTuple):
    """An argument of a call."""

    code: CodeType
    instruction: int
    line: int  # Of the call.
    argument: int | None

    def __str__(self) -> str:
        path = self.code.co_filename
        lines = [] if self.argument is None else _argument_lines(*self[:3])
        line = lines[min(self.argument or 0, len(lines) - 1)] if lines else self.line
        return f"{_cell_name(path) or os.path.basename(path)}:{line}"


@lru_cache(maxsize=256)
def _argument_lines(code: CodeType, instruction: int, line: int) -> list[int]:
    """Those from the first starred argument on all count as that one."""
    import ast
    import linecache

    try:
        tree = ast.parse("".join(linecache.getlines(code.co_filename)))
    except (SyntaxError, ValueError):
        return []
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    if sys.version_info >= (3, 11):
        span = next(islice(code.co_positions(), instruction // 2, None))
        calls = [c for c in calls if (c.end_lineno, c.end_col_offset) == (span[1], span[3])]
    else:
        calls = [c for c in calls if c.lineno == line and ast.unparse(c.func).endswith("satisfy")]
    lines = []
    for argument in calls[0].args if calls else ():
        lines.append(argument.lineno)
        if isinstance(argument, ast.Starred):
            break
    return lines


def _cell_name(path: str) -> str | None:
    """Such as "In[3]"."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    name = getattr(getattr(shell, "compile", None), "format_code_name", lambda _: None)(path)
    return name and str(name[1])


class Recorder:
    """Each method that takes `original` stands in for the host's function of its name."""

    def __init__(self) -> None:
        self.places: list[Place | None] = []  # For each child of the latest <constraints>.
        self._by_element: dict[Any, Place] = {}

    def note(self, original: Callable[..., Any], entity: Any, *rest: Any, **named: Any) -> Any:
        """`satisfy` ends its work on each argument with this, and cannot be wrapped itself."""
        frame: FrameType | None = sys._getframe()
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame = frame.f_back
        is_of_satisfy = frame and frame.f_code.co_name == "satisfy" and _is_the_hosts(frame)
        if frame and is_of_satisfy and frame.f_locals.get("to_post") is entity:
            argument, caller = frame.f_locals.get("i"), frame.f_back
            while caller is not None and _is_the_hosts(caller):
                argument, caller = None, caller.f_back
            if caller is not None:
                place = Place(caller.f_code, caller.f_lasti, caller.f_lineno, argument)
                setattr(entity, _MARK, place)
        return original(entity, *rest, **named)

    def build_similar_constraints(self, original: Callable[[], Any]) -> Any:
        """Grouping may put another entity in the place of one."""
        posted = [own.entities for own in CtrEntities.items if hasattr(own, "entities")]
        before = [[getattr(entity, _MARK, None) for entity in own] for own in posted]
        result = original()
        for entities, places in zip(posted, before):
            for entity, place in zip(entities, places):
                setattr(entity, _MARK, place)
        return result

    def constraints_recursive(self, original: Callable[..., Any], parent: Any, entity: Any) -> Any:
        place = getattr(entity, _MARK, None)
        if place is None or parent.tag != "constraints":
            return original(parent, entity)
        before = parent[-1] if next(iter(parent), None) is not None else None
        result = original(parent, entity)
        added = parent if before is None else before.itersiblings()
        self._by_element.update(dict.fromkeys(added, place))
        return result

    def build_document(self, original: Callable[[], Any]) -> Any:
        self._by_element.clear()
        root = original()
        children = () if root is None else root.iterfind("constraints/*")
        self.places = list(map(self._by_element.get, children))
        self._by_element.clear()
        return root


def _is_the_hosts(frame: FrameType) -> bool:
    name = str(frame.f_globals.get("__name__"))
    return name.partition(".")[0] == "pycsp3" and not name.startswith("pycsp3.problems.")


class ModelLocator(Locator):
    """`instance` is to be set once it has been read."""

    def __init__(self, places: Sequence[Place | None]) -> None:
        self._places = places
        self.instance: Instance | None = None

    def place_of(self, source: XmlSource) -> str:
        return self._texts.get(source) or f"line {source.line} of the compiled model"

    def __reduce__(self) -> tuple[Any, ...]:
        return Locator, ()

    @cached_property
    def _texts(self) -> dict[object, str]:
        if self.instance is None:
            return {}
        children = parse(self.instance.text, self.instance.name).iterfind("constraints/*")
        starts = [line_of(child) for child in children if child.get("class") != OWN_CLASS]
        if len(starts) != len(self._places):  # The file is from an earlier compilation.
            return {}
        names = self.instance.model.names
        spelt = {place: str(place) for place in set(self._places) if place is not None}
        texts: dict[object, str] = {}
        by_auxiliary: dict[int, str] = {}
        waiting = []
        for c in self.instance.bare_model().constraints:
            if not isinstance(c.source, XmlSource):
                continue
            auxiliaries = [x for x in c.variables() if str(names[x]).startswith("aux_gb")]
            if place := self._places[bisect_right(starts, c.source.line) - 1]:
                texts[c.source] = spelt[place]
                for x in auxiliaries:
                    by_auxiliary.setdefault(x, spelt[place])
            else:
                waiting.append((c.source, auxiliaries))
        _name_definitions(waiting, by_auxiliary, texts)
        return texts


def _name_definitions(
    waiting: list[tuple[XmlSource, list[int]]], users: dict[int, str], texts: dict[object, str]
) -> None:
    """What defines a variable of the host's own has the place of the first that uses it."""
    while any(x in users for _, auxiliaries in waiting for x in auxiliaries):
        for source, auxiliaries in waiting:
            if text := next((users[x] for x in sorted(auxiliaries)[::-1] if x in users), None):
                texts[source] = text
                for x in auxiliaries:
                    users.setdefault(x, text)
        waiting = [pair for pair in waiting if pair[0] not in texts]
