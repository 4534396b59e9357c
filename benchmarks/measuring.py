"""What the benchmarks share: finding instances, timing processes, and showing results."""

from __future__ import annotations

import argparse
import compileall
import json
import math
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from multiprocessing import Queue
from pathlib import Path
from typing import Any, TypeVar

import generators

from maxrpc_plugin._basics import Options
from maxrpc_plugin._model import Model
from maxrpc_plugin._search.answer import Answer
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.files import read_text

MAXRPC = str(Path(sys.executable).with_name("maxrpc"))
_In = TypeVar("_In")
_Out = TypeVar("_Out")

# The first pattern that a file's name matches gives its family. The paper's classes come first.
_FAMILIES = {
    "frequency assignment": "scen|graph-?\\d|rlfap|^fap",
    "random": "^rand|^frb",
    "geometric": "^geo",
    "quasigroup": "qcp|qwh",
    "queens": "^queen",
    "black hole, haystacks, driver": "blackhole|haystacks|driver",
    "composed, ehi": "^composed|^ehi",
}


def family(path: Path) -> str:
    matching = (name for name, pattern in _FAMILIES.items() if re.search(pattern, path.stem, re.I))
    return next(matching, f"other, in {path.parent.name}")


def parser(description: str | None, limit: float) -> argparse.ArgumentParser:
    own = argparse.ArgumentParser(description=description)
    own.add_argument("paths", nargs="*", type=Path, help="files or folders (default: generated)")
    own.add_argument("--limit", type=float, default=limit, help="seconds for each run")
    return own


def _unpack(file: Path, copy: Path) -> None:
    copy.write_text(read_text(str(file)), encoding="utf-8")


@contextmanager
def instances(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Unpacked copies, so that every solver reads the same plain file. Each keeps its folder."""
    copies = {}
    with tempfile.TemporaryDirectory() as scratch:
        if not paths:
            generators.write(Path(scratch, "generated"), 3)
        for path in paths:
            for file in sorted(path.rglob("*.xml*")) if path.is_dir() else [path]:
                copy = Path(
                    scratch, file.resolve().parent.name, file.name.split(".xml")[0] + ".xml"
                )
                copy.parent.mkdir(exist_ok=True)
                copies[file] = copy
        # Here, a large file would add to the memory that each later child is charged with.
        with ProcessPoolExecutor(1) as pool:
            list(pool.map(_unpack, copies, copies.values()))
        yield sorted(Path(scratch).rglob("*.xml"))


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    timed_out: bool
    costs: list[tuple[float, int]]  # Of its `o` lines, each with the time at which it came.

    @property
    def verdict(self) -> str:
        said = re.search(r"^s (UNSAT|SAT|OPTIMUM)", self.output, re.M)
        return "timeout" if self.timed_out else said[1].lower() if said else "error"


@cache
def _write_bytecode() -> None:
    """As pip does, but not for an editable install, which may then compile at every start."""
    for package in ("maxrpc_plugin", "adapters"):
        compileall.compile_dir(Path(__file__).resolve().parents[1] / package, quiet=1)


def run(command: Sequence[object], limit: float, allowance: float = 0) -> Run:
    """The whole process, from start to exit. One that is cut off counts as `limit` seconds.

    With an `allowance` of seconds to get there, its time counts from its `c start` line.
    """
    _write_bytecode()
    lines, costs = [], []
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
        words = list(map(str, command))
        process = subprocess.Popen(words, cwd=folder, start_new_session=True, **streams)
        timer = threading.Timer(allowance or limit, os.killpg, (process.pid, signal.SIGKILL))
        timer.start()
        with process.stdout as output:
            for line in output:
                lines.append(re.sub(r"\x1b\[[0-9;]*m", "", line))
                if allowance and line.startswith("c start"):
                    timer.cancel()
                    timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
                    timer.start()
                    started = time.perf_counter()
                if cost := re.match(r"o (-?\d+)", lines[-1]):
                    costs.append((round(time.perf_counter() - started, 2), int(cost[1])))
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
    return Run(min(seconds, limit), usage.ru_maxrss / 1024, "".join(lines), seconds >= limit, costs)


def search(model: Model, **options: Any) -> Answer:
    return SearchRun(model, Options(**options).for_search()).first().answer()


def use_one_core(core: int | None = None) -> None:
    """For this process and all that it starts."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0)) if core is None else core})


def _take_a_core(cores: Queue[int]) -> None:
    use_one_core(cores.get())


def on_own_cores(work: Callable[[_In], _Out], items: Iterable[_In], jobs: int) -> Iterator[_Out]:
    """`map`, in `jobs` processes that each keep to one core."""
    cores: Queue[int] = Queue()
    for job in range(jobs):
        cores.put(job % (os.cpu_count() or 1))
    with ProcessPoolExecutor(jobs, initializer=_take_a_core, initargs=(cores,)) as pool:
        yield from pool.map(work, items)


def geometric_mean(values: Iterable[float]) -> float:
    logarithms = [math.log(value) for value in values]
    return math.exp(sum(logarithms) / len(logarithms)) if logarithms else math.nan


def row(*cells: object) -> None:
    """A line of a Markdown table."""
    texts = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


def heading(title: str, *columns: object) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def cactus(times: Mapping[str, Iterable[float]], instances: int, path: Path) -> None:
    """Draws, for each solver, the seconds of the instances that it has finished."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for label, seconds in times.items():
        own = sorted(seconds)
        axes.plot(range(1, len(own) + 1), own, marker=".", label=label)
    axes.set(xlabel=f"instances finished, of {instances}", ylabel="seconds for each", yscale="log")
    axes.grid(alpha=0.3)
    axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def kept_rows(
    store: Path, tasks: Mapping[str, _In], measure: Callable[[list[_In]], Iterable[Any]]
) -> dict[str, Any]:
    """A result for each task's key. Those that `store` lacks are measured, and added to it."""
    store.parent.mkdir(parents=True, exist_ok=True)
    store.touch()
    known = dict(map(json.loads, store.read_text().splitlines()))
    missing = [key for key in tasks if key not in known]
    with store.open("a") as file:
        for key, result in zip(missing, measure([tasks[key] for key in missing])):
            known[key] = result
            print(json.dumps([key, result]), file=file, flush=True)
    return {key: known[key] for key in tasks}
