"""What one of our solvers is asked for, in any of the ways that PyCSP3 has."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from maxrpc_plugin._basics import OptionError, Options, seconds

# ACE's flags that we have a counterpart for. PyCSP3 adds the last few itself, to have all printed.
_FLAGS = {"s": "sols", "t": "limit_time", "seed": "seed", "v": "v"}
_FLAGS_FOR_PRINTING = ("-xe", "-xc=false", "-npc")


@dataclass
class Request:
    name: str
    options: Options
    wanted: float | None = None  # How many solutions, if that is said.
    is_verbose: bool = False
    scheduler: str | None = None  # The address of Dask's.

    def read_list(self, text: str) -> None:
        """Such as "[maxrpc,limit=[10s,5sols],v]", or "limit=no"."""
        if text.startswith("["):
            text = text[1:].removesuffix("]").partition(",")[2]
        for item in re.findall(r"(?:[^,\[]|\[[^\]]*\]?)+", text):
            name, _, value = map(str.strip, item.partition("="))
            self.set(name, value)

    def read_flags(self, text: str) -> None:
        """Such as "-s=all -t=10s"."""
        for word in text.split():
            name, _, value = word.removeprefix("-").partition("=")
            if word not in _FLAGS_FOR_PRINTING and value != "-1":
                self.set(_FLAGS.get(name, word), value)

    def read_dict(self, given: Mapping[str, Any] | None) -> None:
        for name, value in (given or {}).items():
            self.set(name, "" if value is None else str(value))

    def set(self, name: str, value: str) -> None:
        try:
            self._set(name, value)
        except OptionError:
            raise
        except ValueError:
            raise OptionError(f"the solver option {name} cannot be {value!r}") from None

    def _set(self, name: str, value: str) -> None:
        if name == "limit":
            for limit in value.strip("[]").split(","):
                self._set_limit(limit.strip())
        elif name in ("sols", "limit_sols"):
            self.wanted = math.inf if value.lower() == "all" else max(1, int(value))
        elif name == "nolimit":
            self.wanted = math.inf
        elif name == "limit_time":
            self.options = self.options._replace(time_limit=seconds(value))
        elif name == "seed":
            self.options = self.options._replace(seed=int(value))
        elif name == "workers" and self.name != "cosoco":
            self.options = self.options._replace(workers=int(value))
        elif name == "scheduler" and self.name == "maxrpc":
            self.scheduler = value
        elif name in ("v", "vv", "vvv", "verbose"):
            self.is_verbose = True
        else:
            more = {"maxrpc": "workers, scheduler, ", "cpsat": "workers, "}.get(self.name, "")
            raise OptionError(
                f"the solver {self.name} has no option {name!r}; it has {more}limit, seed and v, "
                "or as flags -s, -t, -seed and -v"
            )

    def _set_limit(self, limit: str) -> None:
        if limit == "no" or limit.endswith("sols"):
            self._set("sols", "all" if limit == "no" else limit.removesuffix("sols"))
        elif re.fullmatch(r"[\d.]+(ms|s|m|h)", limit):
            self._set("limit_time", limit)
        else:
            raise OptionError(f"a limit is such as 10s, 5m, 3sols or no, not {limit!r}")
