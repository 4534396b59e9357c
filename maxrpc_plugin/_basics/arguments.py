"""Users' lists, dicts, sets, arrays and data frames, read as they mean them or else refused."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from .errors import ModelError
from .phrases import listing


def has(container: Container[Any], item: object) -> bool:
    """`in`, for an item that may not be hashable."""
    try:
        return item in container
    except TypeError:
        return False


def names_in(given: Any, known: Container[Hashable]) -> tuple[Hashable, ...]:
    """One name stands for a list of it, unless its letters or parts are all names too."""
    if not isinstance(given, Iterable):
        return (given,)
    names = tuple(given)
    if isinstance(given, str | tuple | frozenset) and not all(has(known, own) for own in names):
        is_misspelt = isinstance(given, str) and not any(has(known, own) for own in names)
        if is_misspelt or has(known, given):
            return (given,)
    return names


def require_order(given: Any, items: Sequence[Any], what: str) -> None:
    """For items that are paired off with others. `what` names them."""
    if isinstance(given, set | frozenset) and len(items) > 1:
        raise ModelError(f"{what} must be in order, as in a list, and a set has none")


def labels_of(given: Any) -> list[Any] | None:
    """The keys of a dict or a record, the index of a Series, or the columns of a DataFrame."""
    if hasattr(given, "keys"):
        return list(given.keys())
    fields = getattr(given, "_fields", None) or getattr(getattr(given, "dtype", None), "names", ())
    return list(fields) if fields else None


def matched(given: Any, labels: Sequence[Any], what: str) -> list[Any]:
    """The items of `given`, one for each label if it has those, and otherwise in their order."""
    if isinstance(given, Mapping):
        try:
            return [given[label] for label in labels]
        except (KeyError, TypeError):
            raise _lacking(what, labels, list(given)) from None
    if not isinstance(given, Iterable) and labels_of(given) is None:
        raise ModelError(f"{what} must be a list or a dict, not {given!r}")
    items = list(given)
    require_order(given, items, what)
    places = places_of(labels, labels_of(given), what)
    return items if places is None else [items[place] for place in places]


def places_of(labels: Sequence[Any], own: Sequence[Any] | None, what: str) -> list[int] | None:
    """Where each label is among something's `own`, or None if that is to be taken in order.

    Integers may be labels or mere row numbers, so it is refused if the two readings differ.
    """
    if own is None:
        return None
    where = {label: place for place, label in enumerate(own)}
    found = [where[label] for label in labels if has(where, label)]
    may_be_in_order = len(own) == len(labels)
    are_numbers = all(isinstance(label, Integral) for label in own)
    if len(found) < len(labels):
        if found and not are_numbers:
            raise _lacking(what, labels, own)
        return None
    if len(where) < len(own):
        raise ModelError(f"{what} must not repeat a label")
    if are_numbers and may_be_in_order and found != list(range(len(own))):
        raise ModelError(
            f"{what} could be meant by label or in order, and those differ: give a dict or a list"
        )
    return found


def _lacking(what: str, labels: Sequence[Any], own: Sequence[Any]) -> ModelError:
    missing = next(label for label in labels if label not in own)
    has_only = f"; there is {listing(map(repr, own), len(own))}" if own else ""
    return ModelError(f"in {what} there is nothing for {missing!r}{has_only}")
