"""The exceptions that users see."""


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
