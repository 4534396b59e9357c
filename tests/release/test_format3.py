"""format3.xml is a file that got implied constraints. Only the public interface is used here."""

import json
from pathlib import Path

STORED = Path(__file__).with_name("format3.xml")


def test_it_is_solved_as_the_users_own_model(run):
    answer = json.loads(run("maxrpc", "solve", STORED, "--json"))
    assert (answer["objective"], answer["solution"]) == (13, {"tent": 1, "stove": 0, "book": 1})


def test_the_users_own_model_comes_back(run, tmp_path):
    run("maxrpc", "filter", STORED, "--implied", "none", "-o", "out.xml")
    text = (tmp_path / "out.xml").read_text()
    assert "maxrpc" not in text and "<coeffs> 11 7 2 </coeffs>\n    </maximize>" in text
