"""A copy of a function that can reach nothing but constants, and code as plain as its own."""

from __future__ import annotations

import dis
from functools import lru_cache, partial
from types import CellType, CodeType, FunctionType
from typing import Any

from .builtin import ATTRIBUTES, STAND_INS
from .tables import Table, as_constant
from .terms import NotPlain

# How the names of harmless instructions start. Among those that are missing are the ones for `is`,
# `try`, `with`, `match` and `import`, and for changing a global, an attribute or an item.
_HARMLESS = (
    *("LOAD_FAST", "LOAD_CONST", "LOAD_SMALL_INT", "LOAD_DEREF", "LOAD_CLOSURE", "LOAD_GLOBAL"),
    *("LOAD_COMMON", "STORE_FAST", "MAKE_", "SET_", "COPY", "SWAP", "DUP_", "ROT_", "POP_", "NOP"),
    *(
        "PUSH_NULL",
        "RESUME",
        "EXTENDED_ARG",
        "NOT_TAKEN",
        "BINARY_",
        "INPLACE_",
        "UNARY_",
        "TO_BOOL",
    ),
    *(
        "COMPARE_OP",
        "CONTAINS_OP",
        "JUMP_",
        "FOR_ITER",
        "END_FOR",
        "GET_ITER",
        "RETURN_",
        "RERAISE",
    ),
    *(
        "YIELD_VALUE",
        "GEN_START",
        "BUILD_",
        "LIST_",
        "MAP_ADD",
        "UNPACK_",
        "CALL",
        "PRECALL",
        "KW_NAMES",
    ),
)


def plain_copy(value: Any, made: dict[int, Any] | None = None) -> Any:
    """With what it closes over as that is now. Raises NotPlain."""
    made = {} if made is None else made
    if id(value) in STAND_INS:
        return STAND_INS[id(value)]
    if type(value) is partial:
        named = {name: plain_copy(own, made) for name, own in value.keywords.items()}
        return partial(
            plain_copy(value.func, made), *(plain_copy(own, made) for own in value.args), **named
        )
    if type(value) is not FunctionType:
        return as_constant(value)
    if id(value) not in made:
        _copy_function(value, made)
    return made[id(value)]


def _copy_function(function: Any, made: dict[int, Any]) -> None:
    """It may call itself."""
    if (read := _read(function.__code__)) is None:
        raise NotPlain
    (code, names), surroundings = read, dict[str, Any](__builtins__={})
    cells = tuple(CellType() for _ in function.__closure__ or ())
    copy = made[id(function)] = FunctionType(code, surroundings, closure=cells)
    for name in names:
        owner = function.__globals__ if name in function.__globals__ else function.__builtins__
        surroundings[name] = plain_copy(owner[name], made)
    for cell, own in zip(cells, function.__closure__ or ()):
        cell.cell_contents = plain_copy(own.cell_contents, made)
    copy.__defaults__ = tuple(plain_copy(own, made) for own in function.__defaults__ or ())
    named = function.__kwdefaults__ or {}
    copy.__kwdefaults__ = {name: plain_copy(own, made) for name, own in named.items()}


@lru_cache(1024)
def _read(code: CodeType) -> tuple[CodeType, frozenset[str]] | None:
    """The code with tables for its sets, and the globals that it reads. None if it is not plain."""
    instructions, names = list(dis.get_instructions(code)), set[str]()
    for before, own in zip([instructions[0], *instructions], instructions):
        if own.opname == "LOAD_GLOBAL":
            names.add(own.argval)
        elif not _is_harmless(own, before, code):
            return None
    builds_a_set = any(own.opname == "SET_UPDATE" for own in instructions)
    constants = list(code.co_consts)
    for place, constant in enumerate(constants):
        if type(constant) is frozenset and not builds_a_set:
            constants[place] = Table([constant])
        elif type(constant) is CodeType:
            if (inner := _read(constant)) is None:
                return None
            constants[place] = inner[0]
            names |= inner[1]
    return code.replace(co_consts=tuple(constants)), frozenset(names)


def _is_harmless(own: dis.Instruction, before: dis.Instruction, code: CodeType) -> bool:
    if own.opname in ("LOAD_ATTR", "LOAD_METHOD"):
        return own.argval in ATTRIBUTES
    if own.opname == "STORE_DEREF":
        return own.argval in code.co_cellvars
    if own.opname == "IS_OP":  # Python 3.14 asks whether `all` is its own.
        return before.opname == "LOAD_COMMON_CONSTANT"
    return own.opname.startswith(_HARMLESS) and "NONE" not in own.opname
