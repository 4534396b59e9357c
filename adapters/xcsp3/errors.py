"""How reading can go wrong."""

from __future__ import annotations

from maxrpc_plugin._basics import MaxRPCError


class FileError(MaxRPCError):
    """A file cannot be read or written."""

    def __init__(self, name: str, line: int | None, problem: str) -> None:
        super().__init__(f"{name}:{line}: {problem}" if line else f"{name}: {problem}")


class Unread(FileError):
    """The time limit ran out before anything was known of an instance."""

    def __init__(self, name: str) -> None:
        super().__init__(name, None, "the time limit ran out while it was being read")


class Malformed(Exception):
    """Some text is wrong. The reader adds the file, and the line if none is given."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.line = line


class Unsupported(Exception):
    """A constraint is not fully understood, and so is ignored. The message says why."""


def excerpt(text: str, most: int = 60) -> str:
    """The start of `text` on one line."""
    words = " ".join(text.lstrip()[: 20 * most].split())
    return words if len(words) <= most else words[: most - 3] + "..."
