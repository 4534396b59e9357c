"""String constraints, with the meaning that Python gives them.

The host matches a string against patterns, and misreads some: it takes `a // b == c` for a product.
So it never compiles one for us.
"""

from __future__ import annotations

import ast
import builtins
from collections.abc import Collection, Hashable
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import constraint as host

from maxrpc_plugin._basics import ModelError, suggestion

# The host's strings see the names of this module. Version 1.4 has no strings.
_SURROUNDINGS = vars(getattr(host, "parser", host))
_NEVER_RAISES = ast.Name, ast.Constant, ast.BinOp, ast.UnaryOp, ast.Load
_NEVER_RAISES += ast.Add, ast.Sub, ast.Mult, ast.USub  # type: ignore[assignment]
_MOST_REMEMBERED = 4096


class Clause(NamedTuple):
    """A string, or one comparison of a chain. Its function has it as the attribute `clause`."""

    text: str  # As the user gave it, whole.
    code: str
    names: tuple[str, ...]  # Of its variables, as they first occur.

    def definition(self, spare: str = "") -> str:
        """As the host writes it."""
        return f"def r({', '.join(filter(None, (*self.names, spare)))}): return ({self.code}\n)"


def clause_of(constraint: Any) -> Clause | None:
    clause = getattr(getattr(constraint, "_func", None), "clause", None)
    return clause if type(clause) is Clause else None


def is_a_string(function: Any) -> bool:
    """By the name that the host gives its compiled strings, as we do."""
    return getattr(function, "__name__", "") == "r"


def constraints_of(text: str, variables: Collection[Hashable]) -> tuple[tuple[Any, Any], ...]:
    """Each with its scope, which is empty if it has no variables."""
    free, bound = _names(text)
    for name in free:
        if not (
            name in variables or name in bound or name in _SURROUNDINGS or hasattr(builtins, name)
        ):
            problem = f"there is no variable {name!r}{suggestion(name, variables)}"
            raise ModelError(f"in the constraint {_shown(text)}, {problem}")
    return _compiled(text, tuple(filter(variables.__contains__, free)))


def names_of(text: str) -> tuple[str, ...]:
    return _names(text)[0]


@lru_cache(_MOST_REMEMBERED)
def _names(text: str) -> tuple[tuple[str, ...], frozenset[str]]:
    """All that it reads, and those that it binds itself."""
    tree = _parsed(text)
    bound = {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)}
    bound.update(node.id for node in _name_nodes(tree) if isinstance(node.ctx, ast.Store))
    return _names_in(tree), frozenset(bound)


@lru_cache(_MOST_REMEMBERED)
def _compiled(text: str, variables: tuple[str, ...]) -> tuple[tuple[Any, Any], ...]:
    clauses = [Clause(text, text.strip(), variables)]
    try:
        if links := _links(_parsed(text)):
            scopes = (tuple(filter(variables.__contains__, _names_in(link))) for link in links)
            clauses = [Clause(text, ast.unparse(link), own) for link, own in zip(links, scopes)]
        return tuple((host.FunctionConstraint(_function(own)), own.names) for own in clauses)
    except (SyntaxError, RecursionError, MemoryError) as error:
        raise _unreadable(text, error) from None


def _links(tree: ast.expr) -> list[ast.expr]:
    """The comparisons of a chain, unless an earlier one may guard a later one."""
    if not isinstance(tree, ast.Compare) or len(tree.ops) < 2:
        return []
    nodes = (node for operand in tree.comparators[1:] for node in ast.walk(operand))
    binds = any(isinstance(node, ast.NamedExpr) for node in ast.walk(tree))
    if binds or not all(isinstance(node, _NEVER_RAISES) for node in nodes):
        return []
    pairs = zip(tree.ops, pairwise([tree.left, *tree.comparators]))
    return [ast.Compare(left, [operator], [right]) for operator, (left, right) in pairs]


def _function(clause: Clause) -> Any:
    made: dict[str, Any] = {}
    code = compile(clause.definition("" if clause.names else "*_"), "<string>", "exec")
    exec(code, _SURROUNDINGS, made)
    made["r"].clause = clause
    return made["r"]


def _parsed(text: str) -> ast.expr:
    try:
        return ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise _unreadable(text, error) from None


def _unreadable(text: str, error: Exception) -> ModelError:
    if isinstance(error, RecursionError | MemoryError):
        problem = "is too long for Python; give a long sum as a MaxSumConstraint or the like"
    else:
        problem = f"is no Python expression: {getattr(error, 'msg', error)}"
    return ModelError(f"the constraint {_shown(text)} {problem}")


def _shown(text: str) -> str:
    return repr(text if len(text) < 60 else text[:57] + "...")


def _name_nodes(tree: ast.expr) -> list[ast.Name]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.Name)]


def _names_in(tree: ast.expr) -> tuple[str, ...]:
    nodes = sorted(_name_nodes(tree), key=lambda node: (node.lineno, node.col_offset))
    return tuple({node.id: None for node in nodes})
