"""Checks a propagator's arguments against the signature that the kernel declares for it."""

from collections.abc import Sequence
from typing import Any

from .._engines.kernel import native

_SIGNATURES = {kind: list(own.items()) for kind, own in native.signatures().items()}


class Variable(int):
    """The index of a variable. It has a type of its own, so that a number cannot pass for one."""

    __slots__ = ()


_ONLY_VARIABLES = {Variable}


def encoded(kind: str, arguments: Sequence[Any]) -> list[int]:
    """As native/engine/arguments.hpp reads them. Raises TypeError if they do not fit."""
    signature, code = _SIGNATURES[kind], list[int]()
    if len(arguments) != len(signature):
        raise TypeError(f"the propagator {kind} takes {', '.join(dict(signature))}")
    for (name, wanted), argument in zip(signature, arguments):
        if isinstance(argument, int):
            is_variable = type(argument) is Variable
            fits = wanted == "variable" if is_variable else wanted in ("number", "block")
            code.append(argument)
        elif wanted == "literal":
            fits = list(map(type, argument)) == [Variable, int]
            code += argument
        else:
            types = set(map(type, argument))
            if wanted == "variables":
                fits = types <= _ONLY_VARIABLES
            else:
                fits = wanted == "numbers" and Variable not in types
            code += (len(argument), *argument)
        if not fits:
            raise TypeError(f"the argument {name} of the propagator {kind} must be: {wanted}")
    return code
