"""A filtered file whose model has been edited is answered for as if it had never been filtered."""

import json
import random
import re

import pytest
from cases import OBJECTIVES, instance, random_instance

BAG = instance(
    '<array id="x" size="[4]"> 0 1 </array> <var id="t"> 0..900000 </var>',
    "<sum><list> x[] </list><coeffs> 8 3 2 4 </coeffs><condition> (le,7) </condition></sum>"
    "<intension> ge(t,400000) </intension>",
    '<objectives><maximize type="sum"><list> x[] </list><coeffs> 20 7 2 4 </coeffs></maximize>'
    "</objectives>",
)
LOOSER = "(le,7)", "(le,11)"
OTHER_COSTS = "<coeffs> 20 7 2 4 </coeffs></max", "<coeffs> 1 1 9 9 </coeffs></max"
LEVELS = pytest.mark.parametrize("level", ["maxrpc", "optimal"])


@pytest.fixture
def filtered(maxrpc, tmp_path):
    def run(text, level="maxrpc"):
        (tmp_path / "in.xml").write_text(text)
        done = maxrpc("filter", "in.xml", "--filter", level, "-o", "out.xml")
        assert done.returncode == 0, done.stderr
        return (tmp_path / "out.xml").read_text()

    return run


@pytest.fixture
def optimum(maxrpc, tmp_path):
    def run(text, *words):
        (tmp_path / "in.xml").write_text(text)
        return json.loads(maxrpc("solve", "in.xml", "--json", *words).stdout)["objective"]

    return run


@LEVELS
@pytest.mark.parametrize(
    ("edit", "best"),
    [
        (LOOSER, 27),
        (OTHER_COSTS, 18),
        (("maximize", "minimize"), 0),
        (("0..900000 </var>", "0..9 </var>"), None),
        (("ge(t,400000)", "le(t,5)"), 11),
    ],
    ids=str,
)
def test_an_edit_counts(filtered, optimum, level, edit, best):
    edited = filtered(BAG, level).replace(*edit)
    assert "<block" in edited and optimum(edited) == best
    assert optimum(edited, "--solver", "cosoco", "--filter", "ac") == best
    assert filtered(edited, level) == filtered(BAG.replace(*edit), level)


@LEVELS
def test_a_variable_may_be_dropped_or_narrowed(filtered, optimum, level):
    bare = filtered(BAG, level).replace("<intension> ge(t,400000) </intension>", "")
    assert optimum(bare.replace('<var id="t"> 0..900000 </var>', "")) == 11
    assert optimum(bare.replace("0..900000 </var>", "0..9 </var>")) == 11


@LEVELS
def test_a_refuted_model_may_be_mended(filtered, optimum, level):
    assert optimum(filtered(BAG.replace("(le,7)", "(le,-1)"), level).replace("-1", "7")) == 11


@LEVELS
@pytest.mark.parametrize("edits", [[LOOSER], [LOOSER, OTHER_COSTS]], ids=["model", "costs"])
@pytest.mark.parametrize("at", ["</block>", "<extension> <list> x[0]"])
@pytest.mark.parametrize(
    "own",
    [
        "<intension> ne(x[0],x[1]) </intension>",
        "<intension> eq(x[3],0) </intension>",
        "<intension> lt(x[1],1) </intension>",
        "<sum> <list> x[0] x[2] </list> <condition> (le,0) </condition> </sum>",
        '<extension id="mine"> <list> x[1] </list> <supports> 0 </supports> </extension>',
        "<block><extension><list>x[0..1]</list><conflicts>(1,1)</conflicts></extension></block>",
        "<!-- a </block> remark -->",
    ],
)
def test_what_a_user_has_put_in_the_block_stays(filtered, optimum, level, edits, at, own):
    edited, plain = filtered(BAG, level), BAG.replace("</constraints>", f"{own}</constraints>")
    for edit in edits:
        edited, plain = edited.replace(*edit), plain.replace(*edit)
    edited = edited.replace(at, own + at)
    again = filtered(filtered(edited, level), level)
    assert again.count(own) == 1 and optimum(edited) == optimum(again) == optimum(plain)


def test_lines_are_those_of_the_users_file(filtered, maxrpc, tmp_path):
    text = filtered(BAG).replace("</block>", "</block>\n<intension> eq(y,1) </intension>")
    (tmp_path / "in.xml").write_text(text)
    line = text[: text.index("eq(y,1)")].count("\n") + 1
    assert f"in.xml:{line}: " in maxrpc("solve", "in.xml").stderr


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_bound_that_we_write_is_known_again(filtered, objective):
    """Also once an editor has laid the file out anew, and under another objective."""
    goal = re.compile("<objectives>.*</objectives>", re.S)
    for seed in range(4):
        text = random_instance([], seed, tame=True, objective=objective)
        written = filtered(text, "optimal")
        assert filtered(written, "optimal") == written
        laid_out = filtered(written.replace("> <", ">\n\t<"), "ac")
        assert "format 2" not in laid_out and "<block>" not in laid_out
        name = random.Random(seed).choice(re.findall(r'<var id="(\w+)"', text))
        other = f"<objectives><minimize> {name} </minimize></objectives>"
        if "lex" not in objective:
            assert filtered(goal.sub(other, written)) == filtered(goal.sub(other, text))
