"""Which line of the user's Python has posted each constraint, and declared each variable."""

from __future__ import annotations

import sys
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from types import FrameType
from typing import Any

from pycsp3.classes.entities import CtrEntities

from maxrpc_plugin._model import Rule

from ..xcsp3.document import line_of, parse
from ..xcsp3.own_block import OWN_CLASS
from ..xcsp3.reader import Instance
from ..xcsp3.template import Locator, XmlSource
from ._auxiliaries import AUXILIARY
from ._python_source import Place

_MARK = "_maxrpc_place"


class Recorder:
    """Each method that takes `original` stands in for the host's function of its name."""

    def __init__(self) -> None:
        self.places: list[Place | None] = []  # For each child of the latest <constraints>.
        self.declarations: dict[str, Place] = {}
        self._by_element: dict[Any, Place] = {}

    def locator(self) -> ModelLocator:
        return ModelLocator(self.places, dict(self.declarations))

    def declare(self, original: Callable[..., Any], entity: Any, *rest: Any, **named: Any) -> None:
        """For the `__init__` of the host's entities of variables."""
        original(entity, *rest, **named)
        frame: FrameType | None = sys._getframe()
        while frame is not None and (_is_ours(frame) or _is_the_hosts(frame)):
            frame = frame.f_back
        if frame is not None and not entity.id.startswith(AUXILIARY):
            self.declarations[entity.id] = Place(frame.f_code, frame.f_lasti, frame.f_lineno, None)

    def note(self, original: Callable[..., Any], entity: Any, *rest: Any, **named: Any) -> Any:
        """`satisfy` ends its work on each argument with this, and cannot be wrapped itself."""
        frame: FrameType | None = sys._getframe()
        while frame is not None and _is_ours(frame):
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


def _is_ours(frame: FrameType) -> bool:
    return frame.f_globals.get("__package__") == __package__


def _is_the_hosts(frame: FrameType) -> bool:
    name = str(frame.f_globals.get("__name__"))
    return name.partition(".")[0] == "pycsp3" and not name.startswith("pycsp3.problems.")


class ModelLocator(Locator):
    """`instance` is to be set once it has been read."""

    def __init__(self, places: Sequence[Place | None], declarations: Mapping[str, Place]) -> None:
        self._places, self._declarations = places, declarations
        self.instance: Instance | None = None
        self.has_a_file = True

    def place_of(self, source: XmlSource) -> str:
        in_the_file = f"line {source.line} of the compiled model" if self.has_a_file else ""
        return str(self._by_source.get(source) or in_the_file)

    def rule_of(self, source: XmlSource) -> Rule | None:
        return place.rule() if (place := self._by_source.get(source)) else None

    def declaration_of(self, name: str) -> Rule:
        return place.rule() if (place := self._declarations.get(name)) else Rule()

    def __reduce__(self) -> tuple[Any, ...]:
        return Locator, ()

    @cached_property
    def _by_source(self) -> dict[object, Place]:
        if self.instance is None:
            return {}
        children = parse(self.instance.text, self.instance.name).iterfind("constraints/*")
        starts = [line_of(child) for child in children if child.get("class") != OWN_CLASS]
        if len(starts) != len(self._places):  # The file is from an earlier compilation.
            return {}
        names = self.instance.model.names
        found: dict[object, Place] = {}
        by_auxiliary: dict[int, Place] = {}
        waiting = []
        for c in self.instance.model.constraints:
            if not isinstance(c.source, XmlSource):
                continue
            auxiliaries = [x for x in c.variables() if str(names[x]).startswith(AUXILIARY)]
            if place := self._places[bisect_right(starts, c.source.line) - 1]:
                found[c.source] = place
                for x in auxiliaries:
                    by_auxiliary.setdefault(x, place)
            else:
                waiting.append((c.source, auxiliaries))
        _name_definitions(waiting, by_auxiliary, found)
        return found


def _name_definitions(
    waiting: list[tuple[XmlSource, list[int]]], users: dict[int, Place], found: dict[object, Place]
) -> None:
    """What defines a variable of the host's own has the place of the first that uses it."""
    while any(x in users for _, auxiliaries in waiting for x in auxiliaries):
        for source, auxiliaries in waiting:
            if place := next((users[x] for x in sorted(auxiliaries)[::-1] if x in users), None):
                found[source] = place
                for x in auxiliaries:
                    users.setdefault(x, place)
        waiting = [pair for pair in waiting if pair[0] not in found]
