"""The exceptions that users see."""

from collections.abc import Iterable


class MaxRPCError(Exception):
    """The base of every error that this package raises on purpose."""


class ModelError(MaxRPCError, ValueError):
    """A model, or a question about one, makes no sense."""


class OptionError(MaxRPCError, ValueError):
    """An option, or a combination of options, does not exist."""


class UnsupportedError(MaxRPCError):
    """The built-in search cannot enforce one of the model's constraints."""


class LimitReached(MaxRPCError, TimeoutError):
    """A time or node limit ended a search whose answer is still unknown."""


def suggestion(word: object, known: Iterable[object]) -> str:
    """A clause that names what `word` was probably meant to be, or nothing."""
    from difflib import get_close_matches

    by_folded_name = {str(name).casefold(): name for name in known}
    close = get_close_matches(str(word).casefold(), by_folded_name, n=1, cutoff=0.5)
    return f"; did you mean {by_folded_name[close[0]]!r}?" if close else ""
