"""Where each solver is, and how to ask it."""

from __future__ import annotations

import math
import re
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

from maxrpc_plugin._backends import SolverError

# In the order in which `auto` tries them.
TITLES = {"ace": "ACE", "choco": "Choco", "cosoco": "cosoco"}
_SECONDS_FOR_CHOCO_TO_START_AND_END, _SECONDS_FOR_AN_ORPHAN = 1.5, 3


def command(solver: str) -> list[str]:
    """How to start a solver. No package is imported: PyCSP3's import has side effects."""
    if solver == "cosoco":
        return [str(_folder("cosoco_bin", "cosoco", "cosoco") / "cosoco")]
    jars = sorted((_folder("pycsp3", solver, "pycsp3") / "solvers" / solver).glob("*.jar"))
    if not jars:
        raise SolverError(f"this PyCSP3 comes without {TITLES[solver]}")
    java = shutil.which("java")
    if java is None:
        raise SolverError(f"{TITLES[solver]} needs Java, and there is no `java` on the PATH")
    jar = str(max(jars, key=_version))
    if solver == "ace":
        return [java, "-jar", jar]
    return [java, "-cp", jar, "org.chocosolver.parser.xcsp.ChocoXCSP"]


def flags(solver: str, wants_all: bool, seed: int) -> list[str]:
    """Each solution is to be printed, so that it can be checked."""
    usual, for_all = {
        "ace": (["-npc", "-ev", "-xe", "-v=-1"], "-s=all"),
        "choco": ([], "-a"),
        "cosoco": (["-model=2", "-colors=0", "-verb=0"], "-nbsols=0"),
    }[solver]
    return usual + [for_all] * wants_all + [f"-seed={seed}"] * (seed > 0 and solver != "cosoco")


def warm_start_flags(solver: str, path: str) -> list[str]:
    """cosoco takes none, and Choco only one that also fixes its order of variables."""
    # ACE would drop the variables that it has no use for, and then crash on their names.
    return [f"-warm={path}", "-omv=false"] if solver == "ace" else []


def own_limit(solver: str, seconds: float) -> tuple[float, list[str]]:
    """When it will stop by itself, and the flag for that.

    Choco must do so in time, since on Windows it cannot be asked for its solution. For the others
    this is only in case we are killed, as they outlive us on macOS.
    """
    if seconds > 1e8:
        return math.inf, []
    if solver == "choco":
        seconds = round(max(seconds / 2, seconds - _SECONDS_FOR_CHOCO_TO_START_AND_END, 0.1), 1)
        return seconds, [f"-limit=[{seconds}s]"]
    seconds = math.ceil(seconds) + _SECONDS_FOR_AN_ORPHAN
    return seconds, [f"-t={seconds}s" if solver == "ace" else f"-cpu_lim={seconds}"]


def require_java(solver: str) -> None:
    """For after a crash. macOS has a `java` even where none is installed."""
    if solver != "cosoco":
        java = command(solver)[0]
        if subprocess.run(
            [java, "-version"], capture_output=True, stdin=subprocess.DEVNULL
        ).returncode:
            raise SolverError(f"{TITLES[solver]} needs Java, and {java} does not run")


def is_installed(solver: str) -> bool:
    try:
        return bool(command(solver))
    except SolverError:
        return False


def _folder(package: str, solver: str, distributions: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise SolverError(f"{TITLES[solver]} is not installed: pip install {distributions}")
    return Path(spec.origin).parent


def _version(jar: Path) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", jar.name)]
