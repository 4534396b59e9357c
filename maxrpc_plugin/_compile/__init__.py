"""From a model to a program that an engine can search."""

from .options import CompileOptions

__all__ = ["CompileOptions"]
