"""Which derived views have to look at their variables again, and how much effort they get."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping

from .views.base import View
from .workspace import Workspace

# In nominal microseconds: a base, and more as the model grows.
_BASE_EFFORT = 700_000
_EFFORT_FOR_EACH_OCCURRENCE = 60
_MOST_SHARE, _LEAST_SHARE = 60_000, 300


class Agenda:
    """Both generators stop when the effort runs out, which leaves the agenda `pending`."""

    def __init__(self, work: Workspace, views: Mapping[int, View]) -> None:
        self._work = work
        self._to_narrow = deque(views)
        self._queued = dict.fromkeys(views)
        self._to_link = dict.fromkeys(views)
        self._watchers: dict[int, list[int]] = {}
        for v, view in views.items():
            for x in view.scope:
                self._watchers.setdefault(x, []).append(v)
        occurrences = sum(len(view.scope) for view in views.values())
        work.changed.clear()
        work.effort_left = _BASE_EFFORT + _EFFORT_FOR_EACH_OCCURRENCE * occurrences
        work.share = max(_LEAST_SHARE, min(_MOST_SHARE, _BASE_EFFORT // max(1, 2 * len(views))))

    @property
    def pending(self) -> bool:
        self._wake()
        return bool(self._to_narrow or self._to_link)

    def to_narrow(self) -> Iterator[int]:
        while self._has_effort() and self.pending and self._to_narrow:
            v = self._to_narrow.popleft()
            del self._queued[v]
            yield v

    def to_link(self) -> Iterator[int]:
        for v in sorted(self._to_link):
            if not self._has_effort():
                return
            del self._to_link[v]
            yield v

    def _has_effort(self) -> bool:
        self._work.deadline.check()
        self._work.spend(10)
        return self._work.effort_left > 0

    def _wake(self) -> None:
        for x in self._work.changed:
            watchers = self._watchers.get(x, ())
            self._work.spend(len(watchers) / 10)
            for v in watchers:
                if v not in self._queued:
                    self._queued[v] = self._to_link[v] = None
                    self._to_narrow.append(v)
        self._work.changed.clear()
