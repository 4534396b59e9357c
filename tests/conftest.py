import csv
import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from maxrpc_plugin._engines import _native, _relaxations
from maxrpc_plugin._engines.kernel import native as usual_kernel
from maxrpc_plugin._search import checking


def pytest_addoption(parser):
    parser.addoption("--corpus", type=Path, help="a folder of XCSP3 files with an expected.tsv")
    parser.addoption("--thorough", action="store_true", help="also run the slow corpus checks")
    parser.addoption("--planted", type=int, default=6, help="how many mid-sized models to try")


def pytest_configure():
    # Java's optimising compiler and parallel collector only slow runs as short as ours.
    os.environ["JAVA_TOOL_OPTIONS"] = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_generate_tests(metafunc):
    """A test that takes `row` runs for each line of the corpus's table that its mark accepts."""
    if metafunc.definition.get_closest_marker("planted"):
        metafunc.parametrize("seed", range(metafunc.config.getoption("planted")))
    if "row" not in metafunc.fixturenames:
        return
    folder = metafunc.config.getoption("corpus")
    if folder is None:
        skip = pytest.mark.skip(reason="needs --corpus DIR")
        metafunc.parametrize("row", [pytest.param(None, marks=skip)])
        return
    mark = metafunc.definition.get_closest_marker("rows")
    rows = []
    for name in mark.kwargs.get("tables", ["expected.tsv"]) if mark else ["expected.tsv"]:
        with open(folder / name) as table:
            rows += [
                r | {"path": folder / r["file"]} for r in csv.DictReader(table, delimiter="\t")
            ]
    rows = list(filter(mark.kwargs["where"], rows)) if mark else rows
    metafunc.parametrize("row", rows, ids=[row["file"].removesuffix(".xml.lzma") for row in rows])


@pytest.fixture(autouse=True)
def every_solution_is_checked(monkeypatch):
    monkeypatch.setattr(checking, "_CHECKS_ALL", True)


@pytest.fixture
def a_sample_is_checked(every_solution_is_checked, monkeypatch):
    """As it is for users."""
    monkeypatch.setattr(checking, "_CHECKS_ALL", False)


@pytest.fixture
def thorough(request):
    return request.config.getoption("thorough")


def program(*names):
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return path


@pytest.fixture
def java():
    return program("java")


@pytest.fixture
def chromium():
    return program("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(params=["portable", "portable, no lanes", "avx2", "avx2, no lanes"])
def kernel(request, monkeypatch):
    """Each build of the kernel that this processor can run, with and without vector lanes."""
    if "avx2" in request.param and not _relaxations.has_avx2():
        pytest.skip("this processor has no AVX2")
    native = (
        import_module("maxrpc_plugin._engines._native_avx2") if "avx2" in request.param else _native
    )
    import_module("maxrpc_plugin._search.parallel")  # It must not be imported with another kernel.
    for name, module in list(sys.modules.items()):
        if name.startswith("maxrpc_plugin.") and vars(module).get("native") is usual_kernel:
            monkeypatch.setattr(module, "native", native)
    monkeypatch.setenv("MAXRPC_NO_LANES", "1" if "no lanes" in request.param else "")
    return native


@pytest.fixture
def python(tmp_path):
    """Runs Python in the test's scratch folder."""

    def run(*words, **options):
        command = [sys.executable, *map(str, words)]
        return subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, timeout=120, **options
        )

    return run


@pytest.fixture
def maxrpc(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, in the test's scratch folder."""
    from maxrpc_plugin.adapters.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main(list(map(str, words)))
        except SystemExit as stop:
            status = stop.code
        return subprocess.CompletedProcess(words, status, *capsys.readouterr())

    return run
