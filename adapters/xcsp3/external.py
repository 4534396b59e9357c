"""Runs ACE or Choco, which come with PyCSP3, and reads their answers."""

from __future__ import annotations

import math
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Hashable
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

from maxrpc_plugin._basics import MaxRPCError

from .errors import excerpt
from .reader import Instance

NAMES = {"ace": "ACE", "choco": "Choco"}
_STATUSES: dict[str, Literal["sat", "unsat", "optimal", "unknown"]] = {
    "SATISFIABLE": "sat",
    "UNSATISFIABLE": "unsat",
    "OPTIMUM": "optimal",
    "UNKNOWN": "unknown",
}
_GRACE_SECONDS = 10


class SolverError(MaxRPCError):
    """An external solver is missing, or has failed."""


@dataclass(frozen=True)
class Answer:
    status: Literal["sat", "unsat", "optimal", "unknown"]
    solutions: list[dict[Hashable, Any]]
    count: int
    objective: int | None
    complete: bool


def command(solver: str) -> list[str]:
    """How to start a solver. PyCSP3 is not imported, since that has side effects."""
    spec = find_spec("pycsp3")
    folder = Path(spec.origin).parent / "solvers" / solver if spec and spec.origin else None
    jars = sorted(folder.glob("*.jar")) if folder else []
    if not jars:
        raise SolverError(
            f"{NAMES[solver]} comes with PyCSP3, which is missing: pip install pycsp3"
        )
    java = shutil.which("java")
    if java is None:
        raise SolverError(f"{NAMES[solver]} needs Java, and there is no `java` on the PATH")
    if solver == "ace":
        return [java, "-jar", str(jars[-1])]
    return [java, "-cp", str(jars[-1]), "org.chocosolver.parser.xcsp.ChocoXCSP"]


def run(solver: str, instance: Instance, text: str, goal: str, seconds: float, seed: int) -> Answer:
    """Solves `text`, the filtered form of `instance`. `goal` is "first", "count" or "all"."""
    flags = {
        "ace": {"first": ["-npc"], "count": ["-npc", "-s=all"], "all": ["-npc", "-s=all", "-xe"]},
        "choco": {"first": [], "count": ["-a"], "all": ["-a"]},
    }[solver][goal]
    if seed:
        flags.append(f"-seed={seed}")
    if seconds < math.inf:
        seconds = max(1, math.ceil(seconds))
        flags.append(f"-t={seconds}s" if solver == "ace" else f"-limit=[{seconds}s]")
    words, started = [*command(solver), "instance.xml", *flags], time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "instance.xml").write_text(text, encoding="utf-8")
        try:
            done = subprocess.run(
                words,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                errors="replace",
                timeout=seconds + _GRACE_SECONDS if seconds < 10**6 else None,
            )
        except subprocess.TimeoutExpired:
            return Answer("unknown", [], 0, None, False)
        except OSError as error:
            raise SolverError(f"Java could not be started: {error.strerror}") from None
    in_time = time.perf_counter() - started < seconds
    output = re.sub(r"\x1b\[[0-9;]*m", "", done.stdout)
    verdict = re.search(rf"^s ({'|'.join(_STATUSES)})", output, re.M)
    if done.returncode or verdict is None or (verdict[1] == "UNKNOWN" and in_time):
        complaint = re.search(r".*(Problem|Exception|Error|Missing).*", done.stderr + output)
        detail = excerpt(complaint[0] if complaint else done.stderr or output[-200:], 200)
        other = "choco" if solver == "ace" else "ace"
        raise SolverError(f"{NAMES[solver]} crashed (try --solver {other}): {detail}")
    finished = in_time or "d COMPLETE EXPLORATION" in output
    return _answer(instance, output, _STATUSES[verdict[1]], goal, finished)


def _answer(instance: Instance, output: str, status: Any, goal: str, finished: bool) -> Answer:
    found = re.findall(
        r"<instantiation([^>]*)>.*?<list>(.*?)</list>.*?<values>(.*?)</values>", output, re.S
    )
    found = list(dict.fromkeys(found if goal == "all" else found[-1:]))
    solutions = [_solution(instance, names, values) for _, names, values in found]
    cost = found and re.search(r"cost=['\"](-?\d+)", found[-1][0])
    count = re.search(r"^d FOUND SOLUTIONS\s+([\d,]+)", output, re.M)
    is_final = status == "sat" and not instance.model.objective and (goal == "first" or finished)
    return Answer(
        status,
        solutions,
        int(count[1].replace(",", "")) if count and goal != "first" else len(solutions),
        int(cost[1]) if cost else None,
        is_final or status in ("unsat", "optimal"),
    )


def _solution(instance: Instance, names: str, values: str) -> dict[Hashable, Any]:
    """A variable that the solver leaves open gets its first value."""
    model, variables = instance.model, instance.variables
    solution = {name: domain.values[0] for name, domain in zip(model.names, model.domains)}
    cells = [
        c for word in names.split() for c in (variables.cells(word) if "[" in word else [word])
    ]
    words: list[str] = []
    for word in values.split():
        repeat = None if word in variables.symbols else re.fullmatch(r"(.+)x(\d+)", word)
        words += [repeat[1]] * int(repeat[2]) if repeat else [word]
    for cell, word in zip(cells, words):
        if cell in solution and word != "*":
            solution[cell] = int(word) if isinstance(solution[cell], int) else word
    return solution
