"""Reading and writing XCSP3: declarations, what is ignored, what is refused, and limits."""

import bz2
import gzip
import itertools
import lzma
import random
import re
import tracemalloc

import pytest
from cases import CASES, instance, random_instance
from xcsp3 import filter_instance, output_of

from maxrpc_plugin import MaxRPCError
from maxrpc_plugin._basics import Options
from maxrpc_plugin._model import STAR
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3 import files
from maxrpc_plugin.adapters.xcsp3.constraints import tables
from maxrpc_plugin.adapters.xcsp3.own_block import read_afresh
from maxrpc_plugin.adapters.xcsp3.reader import load, read

XY = '<var id="x"> 0..3 </var> <var id="y" as="x"/> <array id="a" size="[2][3]"> 0..3 </array>'
LESS = '<intension note="café"> lt(x,y) </intension>'


def filtered(constraints, variables=XY, level="maxrpc"):
    return filter_instance(read(instance(variables, constraints), "model.xml"), level)


def rewritten(text, level="maxrpc"):
    model = read_afresh(text, "model.xml")
    return output_of(model, filter_instance(model, level))


def test_every_form_of_declaration():
    variables = """
        <var id="v"> -2 +5 7..9 8 </var> <var id="w" as="v"/>
        <var id="s" type="symbolic"> b a </var>
        <array id="p" size="[2][2]">
          <domain for="p[0][]"> 1 </domain> <domain for="others"> 2 3 </domain>
        </array>
        <array id="q" size="[2][2]" as="p"/>
        <array id="h" size="[4]"> <domain for="h[0] h[2..3]"> 4 </domain> </array>
        <array id="one" size="[2]" startIndex="1"> 0 </array>
        <var id="real" type="real"> [0,1] </var> <var id="all"> -infinity..+infinity </var>"""
    result = filtered("<intension> lt(v,real) </intension>", variables)
    cells = {"[0][0]": [1], "[0][1]": [1], "[1][0]": [2, 3], "[1][1]": [2, 3]}
    assert result.domains == {
        **dict.fromkeys("vw", [-2, 5, 7, 8, 9]),  # noqa: RUF024
        "s": ["b", "a"],
        **{name + cell: values for name in "pq" for cell, values in cells.items()},
        **{"h[0]": [4], "h[2]": [4], "h[3]": [4], "one[1]": [0], "one[2]": [0]},
    }
    assert result.ignored[0].reason == "real is a variable of type real"


@pytest.mark.parametrize(
    "constraint",
    [
        "<intension> lt ( x ,\n y ) </intension>",
        "<intension> lt(x,<!-- lt(y,x) -->add(y,+0)) </intension>",
        "<intension><![CDATA[lt(x,y)]]></intension>",
        "<block><block class='a'><intension id='c'>gt(y,x)</intension></block></block>",
        "<extension><list>x y</list><supports>( 0 , +1 ) (1,2)\n(2, 3)(9,9)</supports></extension>",
        "<extension><list>x y x</list><supports>(0, +1,*) (1,2,1)\n(*,3,2)</supports></extension>",
        "<group><intension>lt(%10,%1)</intension><args>0 y 0x8 x</args></group>",
        "<group><intension>lt(%0,%1)</intension><args>x add( y , 0 )</args></group>",
        "<group><intension>lt(x,%0)</intension><args>y</args></group>",
        "<slide><list>x</list><list>y</list><intension>lt(%0,%1)</intension></slide>",
        "<sum><list>x y</list><coeffs>1 -1</coeffs><condition>( in , -9 .. -1 )</condition></sum>",
    ],
)
def test_spellings(constraint):
    assert filtered(constraint).removed == {"x": [3], "y": [0]}


def test_parts_of_arrays():
    order = "<ordered><list> a[ ][2] a[1][0 .. 1] </list><operator>lt</operator></ordered>"
    kept = filtered(order).domains
    assert [kept[x] for x in ("a[0][2]", "a[1][2]", "a[1][0]", "a[1][1]")] == [[0], [1], [2], [3]]


def test_a_shared_rule_does_not_confuse_a_variable_in_the_template_with_an_argument():
    rows = "<args>x y</args><args>a[0][0] a[0][1]</args>"
    group = f"<group><intension>eq(add(x,%0),%1)</intension>{rows}</group>"
    assert filtered(group).removed == {"x": [2, 3], "y": [1, 3]}


@pytest.mark.parametrize(
    ("constraint", "reason"),
    [
        (f"<or>{LESS}<sumCosts/></or>", "<sumCosts> is not a constraint that is known"),
        (f"<or>{LESS}<intension type='soft'> lt(y,x) </intension></or>", "attribute type"),
        (f"<or>{LESS}{LESS} y </or>", "its <or> is not understood"),
        (f"<not>{LESS}{LESS}</not>", "<not> cannot hold 2 constraints"),
        (f"<ifThen>{LESS}</ifThen>", "<ifThen> cannot hold 1 constraint"),
        ("<not>" * 31 + LESS + "</not>" * 31, "nested more than 30 deep"),
        ("<intension reifiedBy='a[0][0]'> lt(x,y) </intension>", "reifiedBy"),
        ("<intension type='soft' violationCost='2'> lt(x,y) </intension>", "attribute type"),
        (f"<block hreifiedFrom='x'>{LESS}</block>", "hreifiedFrom"),
        ("<group reifiedBy='x'><intension>lt(%0,%1)</intension><args>x y</args></group>", "reif"),
        ("<group><intension>lt(%0,%1)</intension><args reifiedBy='x'>x y</args></group>", "reif"),
        ("<slide reifiedBy='x'><list>x y</list><intension>lt(%0,%1)</intension></slide>", "reif"),
        ("<allDifferent><list>x x</list><cost>y</cost></allDifferent>", "<cost>"),
        ("<allDifferent><list mode='new'>x x</list></allDifferent>", "attribute mode"),
        ("<intension> lt(sqrt(x),0) </intension>", "operator sqrt"),
        ("<intension> lt(x,0.5) </intension>", "0.5 is not an integer"),
        ("<intension> eq(div(1,0),2) </intension>", "no agreed value"),
        (
            "<extension type='hybrid-3'><list>x y</list><supports/></extension>",
            "type",
        ),
        (
            "<extension type='hybrid-2'><list>x y</list><supports>(9,c*)</supports></extension>",
            "c*",
        ),
        ("<extension><list>x y</list><supports>({1,2},3)</supports></extension>", "plain value"),
    ],
)
def test_what_is_not_understood_is_ignored_and_named(constraint, reason):
    result = filtered(constraint)
    assert (result.removed, result.constraints["ignored"]) == ({}, 1)
    assert reason in result.ignored[0].reason
    assert str(result.ignored[0].constraint).endswith("at line 4")


def test_the_quick_way_to_read_a_table_agrees_with_the_slow(monkeypatch):
    def outcome(rows):
        table = f"<extension><list>x y</list><supports>{rows}</supports></extension>"
        try:
            (constraint,) = read(instance(XY, table), "model.xml").model.constraints
        except MaxRPCError as error:
            return str(error)
        return getattr(constraint, "reason", None) or list(constraint.tuples.rows())

    rng, texts = random.Random(0), []
    for _ in range(300):
        letters = list(f" (1,-20)(*, 3)\n({'9' * 18},007) ")
        for _ in range(rng.randrange(3)):
            at = rng.randrange(len(letters))
            letters[at : at + rng.randrange(2)] = rng.choice([*"(),*-+ 9é", ""])
        texts.append("".join(letters))
    quick = list(map(outcome, texts))
    monkeypatch.setattr(tables, "_MOST_BYTES_KEPT", 0)
    assert quick == list(map(outcome, texts))
    monkeypatch.setattr(tables, "integer_rows", lambda *_: None)
    assert quick == list(map(outcome, texts))
    assert [(1, -20), (STAR, 3), (10**18 - 1, 7)] in quick


def test_tables_past_the_room_for_cells_are_read_again_when_needed(monkeypatch):
    def held(text):
        tracemalloc.start()
        try:
            return read(text, "model.xml"), tracemalloc.get_traced_memory()[0]
        finally:
            tracemalloc.stop()

    rows = [row for row in itertools.product(range(4), repeat=6) if sum(row) > 5 * row[0] + 3]
    supports = "".join(map(str, rows)).replace(" ", "")
    text = instance(XY, f"<extension><list>a[][]</list><supports>{supports}</supports></extension>")
    kept, with_cells = held(text)
    monkeypatch.setattr(tables, "_MOST_BYTES_KEPT", 0)
    reread, without = held(text)
    assert with_cells - without > 0.9 * 8 * 6 * len(rows)
    domains = filter_instance(reread, "maxrpc").domains
    assert domains == filter_instance(kept, "maxrpc").domains
    assert list(domains["a[0][0]"]) == [0, 1, 2]
    assert SearchRun(reread.model, Options().for_search()).count().answer().solutions == 16 * len(
        rows
    )


def test_a_variable_takes_the_type_of_the_array_whose_domain_it_names():
    array = '<array id="p" size="[1]" type="symbolic"><domain id="d"> b a </domain></array>'
    assert filtered("", f'<var id="v" as="d"/>{array}').domains["v"] == ["b", "a"]


def test_constraints_of_other_frameworks_are_not_taken_as_hard():
    text = instance(XY, LESS).replace('type="CSP"', 'type="MaxCSP"')
    assert rewritten(text) == text


def test_holes_are_skipped_only_where_positions_do_not_matter():
    holes = '<array id="h" size="[3]"><domain for="h[0] h[2]"> 0 1 </domain></array>'
    total = "<sum><list>h[]</list>{}<condition>(eq,2)</condition></sum>"
    assert filtered(total.format(""), holes).values_after == 2
    assert "holes" in filtered(total.format("<coeffs>1 1 1</coeffs>"), holes).ignored[0].reason


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ("<intension> lt(x,z) </intension>", "4: variable z is not declared"),
        ("<intension> lt(x,a[2][0]) </intension>", r"4: variable a\[2\]\[0\] is not declared"),
        ("<allDifferent> b[] </allDifferent>", "4: array b is not declared"),
        ("<allDifferent> a[] </allDifferent>", "4: .* 2 axes"),
        ("<allDifferent> a[0][1..3] </allDifferent>", "4: .* outside array a"),
        ("\n<intension> lt(x,y </intension>", "5: malformed expression .* ends too soon"),
        ("<intension> lt(x,,y) </intension>", "4: malformed expression .* unexpected ','"),
        ("<intension> lt(x,y)) </intension>", "4: malformed expression"),
        ("<intension> lt(x y) </intension>", "4: malformed expression"),
        ("<intension> lt(x) </intension>", "4: .* lt cannot take 1 operands"),
        ("<intension/>", "4: malformed expression"),
        ("<intension> __import__('os').getpid() </intension>", "4: "),
        (f"<intension>{'not(' * 500}x{')' * 500}</intension>", "4: .* nested more than 200"),
        ("<block>" * 500 + "</block>" * 500, "4: .* nested more than 200"),
        ("<block>" * 5000 + "</block>" * 5000, "4: .* nested more than 200"),
        (
            "<group><intension>lt(%0,%1)</intension>\n<args>x y</args>\n<args>x</args></group>",
            "6: ",
        ),
        ("<extension><list>x y</list><supports>(1,2,3)</supports></extension>", "4: .* 2 values"),
        ("<extension><list>x y</list><supports>(1,2)(3</supports></extension>", "4: .* tuple"),
        ("<extension><list>x y x</list><supports>(1 2,3,1)</supports></extension>", "4: '1 2'"),
        ("<sum><list>x y</list><coeffs>1</coeffs><condition>(eq,1)</condition></sum>", "4: .*long"),
        ("<allEqual> 1x999999999999 </allEqual>", "4: a list is over the limit"),
    ],
    ids=lambda value: value[:40],
)
def test_faults_in_constraints_are_placed(constraint, message):
    with pytest.raises(MaxRPCError, match=rf"^model\.xml:{message}"):
        filtered(constraint)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1: it is empty"),
        ("p cnf 3 2", "1: it is not XCSP3"),
        ("<html/>", "1: it is not XCSP3"),
        (instance(XY, LESS)[:-30], r"\d: the XML is cut off"),
        (instance(XY, "<sum>\n<list> x </sum>"), "5: .* mismatched tag, in the <list> of line 5"),
        ('<instance>\n<presentation format="XCSP 2.1"/></instance>', "1: .* XCSP 2.1"),
        (instance('<var id="x"> 1..a </var>', ""), "2: expected an integer"),
        (instance('<var id="x">1</var><var id="x">1</var>', ""), "2: x is declared twice"),
        (instance('<var id="x" as="z"/>', ""), "2: x is declared as z"),
        (instance('<array id="x" size="[100000][100000]">1</array>', ""), "2: .* 5,000,000 var"),
        (
            '<!DOCTYPE i [\n<!ENTITY e "0..3">]>' + instance('<var id="x">&e;</var>', ""),
            "2: .*entit",
        ),
        (
            '<!DOCTYPE i [<!ENTITY e SYSTEM "x.txt">]>' + instance('<var id="&e;"/>', ""),
            "1: .*entit",
        ),
    ],
    ids=lambda value: value[:40],
)
def test_faults_in_files_are_placed(text, message):
    with pytest.raises(MaxRPCError, match=rf"^model\.xml:{message}"):
        read(text, "model.xml")


def test_lines_past_65535_are_right():
    with pytest.raises(MaxRPCError, match=":70004: "):
        filtered("\n" * 70_000 + "<intension> lt(x,z) </intension>")


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n'


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: text.encode("utf-32-le"),
        lambda text: text.encode("latin-1"),
        lambda text: (declared("Shift_JISX0213") + text).encode("shift_jisx0213"),
        lambda text: (declared("macintosh") + text).encode("mac_roman"),
        lambda text: (declared("no such") + text).encode(),
        lambda text: f"<!-- {'(1,*)=' * 900} -->{text}".encode(),
        lambda text: (declared("UTF-8") + text).encode("utf-16"),
        lambda text: (declared("UTF-16") + text).encode(),
        lambda text: (declared("ISO-8859-1") + text).encode("latin-1"),
        lambda text: ("\n  " + declared("UTF-8") + text).encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: gzip.compress(text.encode()),
        lambda text: bz2.compress(text.encode()),
        lambda text: lzma.compress(text.encode()),
        lambda text: lzma.compress(text.encode("utf-16"), lzma.FORMAT_ALONE),
    ],
)
def test_files_as_people_save_them(tmp_path, save):
    path = tmp_path / "my model.xml"
    path.write_bytes(save(instance(XY, LESS)))
    model = load(str(path))
    result = filter_instance(model)
    assert result.removed == {"x": [3], "y": [0]}
    assert "café" in str(result.explain("x", 3))
    assert len(read(output_of(model, result), "output").model.constraints) == 3


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_damaged_and_oversized_archives(tmp_path, monkeypatch, pack):
    path = tmp_path / "model"
    path.write_bytes(pack(instance(XY, LESS).encode())[:-9])
    with pytest.raises(MaxRPCError, match="cut off or damaged"):
        load(str(path))
    monkeypatch.setattr(files, "MOST_BYTES", 2**20)
    path.write_bytes(pack(b" " * 2**21))
    with pytest.raises(MaxRPCError, match="over the limit of 1 MiB"):
        load(str(path))


def test_the_output_is_the_input_plus_one_block():
    text = instance(XY, f"<!-- </constraints> -->{LESS}") + "<!-- </constraints> -->"
    output = rewritten(text)
    assert re.sub(r'  <block class="maxrpc".*</block>\n  ', "", output, flags=re.S) == text
    assert re.findall("<list> (.*?) </list>", output) == ["x", "y"]
    assert rewritten(output) == output


def test_filtering_again_replaces_the_block():
    text = instance(XY, f"{LESS}<intension>ne(y,3)</intension><intension>lt(a[0][0],2)</intension>")
    text = text.replace(
        "</constraints>", "<allDifferent> a[0][0] x y </allDifferent></constraints>"
    )
    strong = rewritten(rewritten(text, "ac"))
    assert strong != rewritten(text, "ac")
    assert strong.count("<block") == 1
    assert rewritten(strong, "ac") == rewritten(text, "ac")


@pytest.mark.parametrize("constraint", ["lt(x,x)", "eq(0,1)"])
def test_a_wipe_out_forbids_a_whole_domain(constraint):
    output = rewritten(instance(XY, f"<intension> {constraint} </intension>"))
    assert "<list> x </list> <conflicts> 0..3 </conflicts>" in output
    assert rewritten(output) == output


VAST = '<array id="t" size="[3]"> 0..2000000000 </array> <var id="i"> 0..2 </var>'


def test_vast_ranges_are_narrowed_without_being_listed():
    constraints = """
        <intension> le(add(t[0],5),t[1]) </intension> <intension> ne(t[1],77) </intension>
        <element><list> 10 1999999999 30 </list><index>i</index><value>t[2]</value></element>
        <intension> ne(t[0],t[1]) </intension>"""
    result = filtered(constraints, VAST)
    assert str(result.domains["t[1]"]) == "5..76 78..2000000000"
    assert result.domains["t[2]"] == [10, 30, 1999999999]
    assert result.removed["t[1]"] == [0, 1, 2, 3, 4, 77]
    assert result.values_before == 3 * 2_000_000_001 + 3
    assert [str(source) for source, _ in result.ignored] == ["ne(t[0],t[1]) at line 7"]
    assert "le(add(t[0],5),t[1])" in str(result.explain("t[1]", 3))


def test_a_vast_range_that_shrinks_takes_part_exactly():
    text = instance(
        VAST, "<intension>le(t[0],9)</intension><intension>eq(t[1],mul(2,t[0]))</intension>"
    )
    result = filter_instance(read(text, "model.xml"))
    assert (result.domains["t[1]"], result.constraints["exact"]) == (list(range(0, 19, 2)), 2)


def test_half_of_a_vast_range_is_not_written_as_a_table():
    output = rewritten(instance(VAST, "<intension> ge(mul(2,t[0]),2000000000) </intension>"))
    assert "<intension> gt(t[0],999999999) </intension>" in output
    assert rewritten(output) == output


def test_a_range_full_of_holes_is_stated_by_its_bounds(capsys):
    sevens = "<intension> eq(mod(n,7),3) </intension>"
    output = rewritten(instance('<var id="n"> 0..200000 </var>', sevens))
    assert "<conflicts> 0..2 </conflicts>" in output and len(output) < 500
    assert "leaves out removals from 1 variable" in capsys.readouterr().err
    assert rewritten(output) == output


@pytest.mark.parametrize(("size", "is_whole"), [(1500, True), (20_000, False)])
def test_the_output_stays_in_proportion(size, is_whole):
    slide = "<slide><list> x[] </list><intension> ne(%0,1) </intension></slide>"
    output = rewritten(instance(f'<array id="x" size="[{size}]"> 0..2 </array>', slide))
    own = read(output, "output").model.constraints[size:]
    assert len(output) < 55_000 and len(own) >= 1500 and (len(own) == size) == is_whole
    assert rewritten(output) == output


def test_a_need_is_over_the_limit_that_it_is_said_to_be_over():
    clique = instance(
        '<array id="q" size="[60]">0..59</array>', "<allDifferent>q[]</allDifferent>" * 4
    )
    (ignored, *_) = filter_instance(read(clique, "model.xml"), memory_limit="1M").ignored
    assert "it needs 2 MiB, which is over the memory limit" in ignored.reason


def test_bounds_that_creep_end_with_the_effort():
    result = filtered(
        "<intension>lt(t[0],t[1])</intension><intension>lt(t[1],t[0])</intension>", VAST
    )
    assert (result.status, result.complete) == ("filtered", False)


def test_a_clique_over_the_memory_limit_is_ignored_and_named():
    result = filtered(
        "<allDifferent> q[] </allDifferent>", '<array id="q" size="[9000]">0..9000</array>'
    )
    assert "memory limit" in result.ignored[0].reason


_SCRAPS = [
    *"()[],%*<>/\"' -+x0",
    "..",
    "%...",
    "%7",
    "[]",
    "99999999999999999999",
    "-1",
    "v0",
    "v9",
]
_SCRAPS += [
    "<list/>",
    "<block/>",
    "<args/>",
    " as='v0'",
    "set()",
    "0x0",
    "é",
    "²",
    "&#0;",
    "{",
    "}",
]


def mutated(text, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        spots = list(
            re.finditer(rng.choice([r"[\w%.]+|\S", r"(?<=>)[^<]+", r"<(\w+)[^<]*</\1>"]), text)
        )
        if spots:
            spot = rng.choice(spots)
            new = rng.choice(["", spot[0] * 2, rng.choice(_SCRAPS), rng.choice(spots)[0]])
            text = text[: spot.start()] + new + text[spot.end() :]
    return text


@pytest.mark.parametrize("case", CASES)
def test_fuzz_ends_in_a_result_or_our_own_error(case, thorough):
    rng, results = random.Random(case), 0
    for seed in range(3000 if thorough else 80):
        text = random_instance(case, seed % 20)
        if seed % 3 == 0:
            text = re.sub(r"\bv([0-3])\b(?!\")", r"w[\1]", text).replace(
                "<variables>", '<variables><array id="w" size="[4]"> 0..2 </array>'
            )
        text = mutated(text, rng)
        print(text)
        try:
            rewritten(text)
            results += 1
        except MaxRPCError:
            pass
    assert results
