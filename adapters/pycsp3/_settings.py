"""What `enable` or the command line has asked for."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from maxrpc_plugin._basics import DEFAULT_MEMORY_LIMIT, OptionError, Options

from ..units import size

_FLAG = re.compile(r"--?(filter|report|time-limit|memory-limit)(?:=(.*))?", re.S)


@dataclass(frozen=True)
class Settings:
    options: Options
    report: str | None
    filters: bool = True  # False if only the solver was asked for.
    from_flags: bool = False  # Then no code of the user's expects our exceptions.

    @staticmethod
    def checked(
        level: str | None, time_limit: float | None, memory_limit: int | None, report: str | None
    ) -> Settings:
        limit = DEFAULT_MEMORY_LIMIT if memory_limit is None else memory_limit
        options = Options(level, time_limit=time_limit, memory_limit=limit)
        options.for_search()
        return Settings(options, report)

    def for_filtering(self) -> Options:
        level = None if self.options.level == "auto" else self.options.level
        return replace(self.options, level=level).for_filtering()


def take_flags(argv: list[str]) -> Settings | None:
    """Takes our words out of `argv`, where PyCSP3 would stumble on them."""
    flags: dict[str, str | None] = {}
    rest, words = argv[:1], iter(argv[1:])
    for word in words:
        if flag := _FLAG.fullmatch(word):
            flags[flag[1]] = next(words, None) if flag[2] is None else flag[2]
        else:
            rest.append(word)
    if "filter" not in flags and not any(re.match(r"-solver=\[?maxrpc\b", w, re.I) for w in rest):
        return None
    for name, value in flags.items():
        if not value:
            example = ", as in --filter maxrpc" if name == "filter" else ""
            raise OptionError(f"--{name} needs a value{example}")
    seconds, memory = flags.get("time-limit"), flags.get("memory-limit")
    try:
        limits = float(seconds) if seconds else None, size(memory) if memory else None
    except ValueError as error:
        raise OptionError(f"a limit is not a number: {error}") from None
    settings = Settings.checked(flags.get("filter"), *limits, flags.get("report"))
    argv[:] = rest
    return replace(settings, filters="filter" in flags or "report" in flags, from_flags=True)
