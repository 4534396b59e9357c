"""Where each solver is, and how to ask it."""

from __future__ import annotations

import re
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from maxrpc_plugin._basics import MaxRPCError

# In the order in which `auto` tries them.
NAMES = {"ace": "ACE", "choco": "Choco", "cosoco": "cosoco", "cpsat": "CP-SAT"}


class SolverError(MaxRPCError):
    """An external solver is missing, or has failed."""


def command(solver: str) -> list[str]:
    """How to start a solver. No package is imported: PyCSP3's import has side effects."""
    if solver == "cosoco":
        return [str(_folder("cosoco_bin", "cosoco", "cosoco") / "cosoco")]
    if solver == "cpsat":
        for package in ("cpmpy", "pycsp3"):
            _folder(package, solver, "cpmpy pycsp3")
        # As a module, so that its neighbours cannot pass for other packages.
        return [sys.executable, "-m", f"{__package__}.cpsat"]
    jars = sorted((_folder("pycsp3", solver, "pycsp3") / "solvers" / solver).glob("*.jar"))
    if not jars:
        raise SolverError(f"this PyCSP3 comes without {NAMES[solver]}")
    java = shutil.which("java")
    if java is None:
        raise SolverError(f"{NAMES[solver]} needs Java, and there is no `java` on the PATH")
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
        "cpsat": ([], "-a"),
    }[solver]
    return usual + [for_all] * wants_all + [f"-seed={seed}"] * (seed > 0 and takes_a_seed(solver))


def warm_start_flags(solver: str, path: str) -> list[str]:
    """cosoco takes none, and Choco only one that also fixes its order of variables."""
    # ACE would drop the variables that it has no use for, and then crash on their names.
    return {"ace": [f"-warm={path}", "-omv=false"], "cpsat": [f"-warm={path}"]}.get(solver, [])


def takes_a_seed(solver: str) -> bool:
    return solver != "cosoco"


def is_installed(solver: str) -> bool:
    try:
        return bool(command(solver))
    except SolverError:
        return False


def _folder(package: str, solver: str, distributions: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise SolverError(f"{NAMES[solver]} is not installed: pip install {distributions}")
    return Path(spec.origin).parent


def _version(jar: Path) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", jar.name)]
