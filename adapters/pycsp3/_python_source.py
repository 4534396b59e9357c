"""A place in the user's Python. Only a reference to the code is kept, until it is asked for."""

from __future__ import annotations

import os
import sys
from functools import lru_cache
from itertools import islice
from types import CodeType
from typing import Any, NamedTuple

from maxrpc_plugin._model import Rule

_MOST_LINES_QUOTED, _WIDTH = 3, 140


class Place(NamedTuple):
    """A call, or one of its arguments."""

    code: CodeType
    instruction: int
    line: int  # Of the call.
    argument: int | None

    def __str__(self) -> str:
        path = self.code.co_filename
        return f"{_cell_name(path) or os.path.basename(path)}:{self._lines().start}"

    def rule(self) -> Rule:
        import linecache

        lines = (linecache.getline(self.code.co_filename, line).strip() for line in self._lines())
        code = [line for line in lines if line.strip("[](),") and not line.startswith("#")]
        if len(code) > _MOST_LINES_QUOTED:
            code[_MOST_LINES_QUOTED - 1 :] = [f"{code[_MOST_LINES_QUOTED - 1]} ..."]
        cut = (line if len(line) <= _WIDTH else f"{line[:_WIDTH]}..." for line in code)
        return Rule("", str(self), tuple(cut))

    def _lines(self) -> range:
        whole, *arguments = _lines_of_a_call(*self[:3])
        if self.argument is None or not arguments:
            return whole
        return arguments[min(self.argument, len(arguments) - 1)]


@lru_cache(maxsize=256)
def _lines_of_a_call(code: CodeType, instruction: int, line: int) -> list[range]:
    """Its own, and each argument's. Those from the first starred one on all count as that one."""
    import ast

    calls = _calls_in(code)
    if sys.version_info >= (3, 11):
        span = next(islice(code.co_positions(), instruction // 2, None))
        calls = [c for c in calls if (c.end_lineno, c.end_col_offset) == (span[1], span[3])]
    else:
        names = "satisfy", "Var", "VarArray"
        calls = [c for c in calls if c.lineno == line and ast.unparse(c.func).endswith(names)]
    lines = [range(line, max(line, calls[0].end_lineno if calls else line) + 1)]
    for argument in calls[0].args if calls else ():
        # A lone generator has the brackets of the call.
        is_lone = isinstance(argument, ast.GeneratorExp) and _end(argument) == _end(calls[0])
        lines.append(range((argument.elt if is_lone else argument).lineno, argument.end_lineno + 1))
        if isinstance(argument, ast.Starred):
            break
    return lines


@lru_cache(maxsize=8)
def _calls_in(code: CodeType) -> list[Any]:
    import ast
    import linecache

    try:
        tree = ast.parse("".join(linecache.getlines(code.co_filename)))
    except (SyntaxError, ValueError):
        return []
    return [node for node in ast.walk(tree) if isinstance(node, ast.Call)]


def _end(node: Any) -> tuple[int, int]:
    return node.end_lineno, node.end_col_offset


def _cell_name(path: str) -> str | None:
    """Such as "In[3]"."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    name = getattr(getattr(shell, "compile", None), "format_code_name", lambda _: None)(path)
    return name and str(name[1])
