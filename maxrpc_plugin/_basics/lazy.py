"""What is loaded or compiled only on first use, since starting is most of a short run."""

import re
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias, cast


class _Deferred:
    """Has the attributes of what `make` returns."""

    def __init__(self, make: Callable[[], object]) -> None:
        self._make = make

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, found := getattr(self._make(), name))
        return found


class Functions:
    """Stands in for a module, which is imported when one of its functions is first called."""

    def __init__(self, module: str) -> None:
        self._module = cache(partial(import_module, module))

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return lambda *arguments: getattr(self._module(), name)(*arguments)


def regex(text: str, flags: int = 0) -> "re.Pattern[str]":
    return cast("re.Pattern[str]", _Deferred(partial(re.compile, text, flags)))


def exports(package: str, **homes: str) -> Callable[[str], Any]:
    """A `__getattr__` for a package, which imports each name from its module there."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.{homes[name]}"), name)

    return find


if TYPE_CHECKING:
    import numpy as np

    Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
else:
    np, Array = _Deferred(partial(import_module, "numpy")), Any

__all__ = ["Array", "Functions", "exports", "np", "regex"]
