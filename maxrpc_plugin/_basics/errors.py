"""The exceptions that users see."""

from typing import Any


class MaxRPCError(Exception):
    """The base of every error that this package raises on purpose."""


class ModelError(MaxRPCError, ValueError):
    """A model, or a question about one, makes no sense."""


class OptionError(MaxRPCError, ValueError):
    """An option, or a combination of options, does not exist."""


class UnsupportedError(MaxRPCError):
    """The built-in search cannot enforce one of the model's constraints."""

    _source: object = None


class LimitReached(MaxRPCError, TimeoutError):
    """A time or node limit ended a search whose answer is still unknown.

    `solutions` are those that had been found and not yet handed over. For a count, there are at
    least `lower_bound`.
    """

    def __init__(self, *arguments: object) -> None:
        super().__init__(*arguments)
        self.solutions: list[dict[Any, Any]] = []
        self.lower_bound = 0
