"""Why a value went, as the user gets it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from textwrap import wrap
from typing import Any

from .._basics import (
    counted,
    listing,
)
from .._model import Source, describe_choice, describe_values

_MOST_TO_SHOW, _MOST_OF_A_CONFLICT, _MOST_VALUES_TO_SHOW = 4, 50, 200


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why a value went. `str()` tells it; docs/explanations.md describes the fields."""

    variable: Hashable
    value: Any
    kind: str
    summary: str
    order: int | None = None
    constraints: tuple[Source, ...] = ()
    premises: dict[Hashable, Sequence[Any]] = field(default_factory=dict)
    neighbour: Hashable | None = None
    candidates: tuple[tuple[Any, Hashable], ...] = ()
    steps: tuple[Explanation, ...] = ()
    because: tuple[Explanation, ...] = ()
    solution: dict[Hashable, Any] | None = None
    minimal: bool | None = None
    given: dict[Hashable, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        yield self.summary
        if self.given:
            choices = (f"{name}={describe_choice(own)}" for name, own in self.given.items())
            named = listing(choices, len(self.given), _MOST_OF_A_CONFLICT)
            yield f"  because of the choice of {named}"
        if self.solution is not None:
            pairs = (f"{name}={value}" for name, value in self.solution.items())
            text = listing(pairs, len(self.solution), _MOST_VALUES_TO_SHOW)
            yield from wrap(
                text,
                96,
                initial_indent="  ",
                subsequent_indent="  ",
                break_long_words=False,
                break_on_hyphens=False,
            )
        shown = self.constraints[
            : _MOST_OF_A_CONFLICT if self.kind == "search" else _MOST_TO_SHOW + 2
        ]
        yield from (f"  by {constraint}" for constraint in shown)
        if len(shown) < len(self.constraints):
            yield f"  and by {counted(len(self.constraints) - len(shown), 'more constraint')}"
        if len(self.steps) > _MOST_TO_SHOW:
            yield f"  under that assumption, the last of {len(self.steps):,} removals are:"
        elif self.steps:
            yield "  under that assumption:"
        yield from (f"    {step.summary}" for step in self.steps[-_MOST_TO_SHOW:])
        if self.premises:
            gone = (f"{name}={describe_values(values)}" for name, values in self.premises.items())
            yield f"  given the earlier removal of {listing(gone, len(self.premises), 4)}"
        for earlier in self.because:
            yield from (f"    {line}" for line in earlier._lines())
