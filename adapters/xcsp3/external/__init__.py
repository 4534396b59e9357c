"""The back ends that read a file: ACE, Choco and cosoco."""

from .backend import FileSolver
from .handing import Handed, handed_file
from .implied import implications
from .solutions import warm_start
from .solvers import TITLES, command, is_installed, warm_start_flags
from .transcript import Transcript

__all__ = [
    "TITLES",
    "FileSolver",
    "Handed",
    "Transcript",
    "command",
    "handed_file",
    "implications",
    "is_installed",
    "warm_start",
    "warm_start_flags",
]
