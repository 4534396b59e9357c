"""Runs the notebook of the PyCSP3 tutorial in a real Jupyter kernel."""

import re
from pathlib import Path

import pytest
from jupyter_client.manager import start_new_kernel

PAGE = Path(__file__).parent.parent / "docs/pycsp3.md"
CELL = r"^```python\n(# In\[\d\]\n.*?)^```\n(?:\n```text\n(.*?)^```)?"


@pytest.fixture
def execute(tmp_path, monkeypatch):
    """Gives what a cell shows as its value, by media type."""
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    manager, client = start_new_kernel(cwd=tmp_path)

    def run(code):
        messages = []
        reply = client.execute_interactive(code, timeout=60, output_hook=messages.append)
        assert reply["content"]["status"] == "ok", "\n".join(reply["content"]["traceback"])
        shown = (m["content"]["data"] for m in messages if m["msg_type"] == "execute_result")
        return next(shown, {"text/plain": ""})

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_the_tutorial(execute):
    cells = re.findall(CELL, PAGE.read_text(), re.M | re.S)
    assert len(cells) == 4
    for code, expected in cells:
        assert execute(code)["text/plain"] == expected.strip()
    assert "proved the model unsatisfiable" in execute("latest_result()")["text/html"]
