"""The back ends that read a file: ACE, Choco and cosoco."""

from .backend import FileSolver
from .handing import Handed, handed_file
from .solutions import warm_start
from .solvers import TITLES, command, is_installed, warm_start_flags
from .statements import AUXILIARY
from .transcript import Transcript

__all__ = [
    "AUXILIARY",
    "TITLES",
    "FileSolver",
    "Handed",
    "Transcript",
    "command",
    "handed_file",
    "is_installed",
    "warm_start",
    "warm_start_flags",
]
