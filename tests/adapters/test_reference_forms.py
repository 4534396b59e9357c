"""Forms that XCSP3's reference parser takes, each with the count that it leads to."""

import pytest
from cases import instance
from solvers import as_it_stands
from xcsp3 import search_on

from maxrpc_plugin import MaxRPCError
from maxrpc_plugin.adapters.xcsp3.reader import read

X = '<array id="x" size="[3]"> 0..2 </array>'
FOUR = '<array id="x" size="[4]"> 0..2 </array>'
GRID = '<array id="m" size="[2][2]"> 0..2 </array>'
DIGITS = '<array id="s" size="[2]" type="symbolic"> 1 2 03 </array>'
DIFFER = "<intension> ne(x[0],x[1]) </intension>"
LESS = "<intension> lt(%0,%1) </intension>"
WORD = """<regular><list>x[]</list><transitions>{}</transitions>
<start>a</start><final>b</final></regular>"""

# ACE reads these with the reference parser, and has what they need.
BY_ACE = {
    "capitals": (X, "<sum><list>x[]</list><condition>(EQ,2)</condition></sum>", 6),
    "capital operators": (X, "<intension> LT(x[0],Add(x[1],x[2])) </intension>", 17),
    "capital order": (X, "<ordered><list>x[]</list><operator>LE</operator></ordered>", 10),
    "bare condition": (X, "<sum><list>x[]</list><condition> eq,2 </condition></sum>", 6),
    "bare size": (X.replace("[3]", "3"), DIFFER, 6),
    "later as": (
        '<var id="a" as="b"/><var id="b"> 0..2 </var>',
        "<intension>lt(a,b)</intension>",
        3,
    ),
    "as a domain": (
        '<array id="x" size="[2]"><domain for="x[0]" as="d"/>'
        '<domain id="d" for="x[1]">0..3</domain></array>',
        DIFFER,
        12,
    ),
    "domain element": (
        '<var id="a"><domain> 0..2 </domain></var>',
        "<intension>ne(a,1)</intension>",
        2,
    ),
    "brackets in an id": ('<var id="x[0]"> 0..2 </var><var id="x[1]"> 0..2 </var>', DIFFER, 6),
    "commas between tuples": (
        X,
        "<extension><list>x[]</list><supports>(0,1,2),(2,1,0)</supports></extension>",
        2,
    ),
    "boxes of an array": (
        GRID,
        "<noOverlap><origins>m[][]</origins><lengths>(2,2)(1,2)</lengths></noOverlap>",
        46,  # ACE prints 54, some of them twice.
    ),
    "collect on one list": (X, f'<slide><list collect="3">x[]</list>{LESS}</slide>', 1),
    "uneven circle": (X, f'<slide circular="true"><list offset="2">x[]</list>{LESS}</slide>', 1),
    "shorter second list": (FOUR, f"<slide><list>x[0..2]</list><list>x[3]</list>{LESS}</slide>", 9),
    "pasted solution": (
        X,
        f'{DIFFER}<instantiation type="solution">'
        "<list>x[0]</list><values>1</values></instantiation>",
        2,
    ),
    "unused argument": (X, f"<group>{LESS}<args>x[]</args></group>", 9),
    "transition on a set": (X, WORD.format("(a,{0,1},a)(a,2,b)(b,≠0,b)"), 12),
}
OTHERS = {
    "digits in a table": (
        DIGITS,
        "<extension><list>s[]</list><supports>(1,2)(2,03)</supports></extension>",
        2,
    ),
    "digits in conflicts": (
        DIGITS,
        "<extension><list>s[]</list><conflicts>(1,2)</conflicts></extension>",
        8,
    ),
    "digits in a test": (DIGITS, "<intension> or(eq(s[0],1),eq(s[1],03)) </intension>", 5),
    "list of one": (X, f"{DIFFER}<ordered><list>x[2]</list><operator>le</operator></ordered>", 18),
    "star": (X, f"{DIFFER}<instantiation><list>x[2]</list><values>*</values></instantiation>", 18),
    "window too wide": (X, f"{DIFFER}<slide><list>x[2]</list>{LESS}</slide>", 18),
    "range of values": (
        X,
        "<count><list>x[]</list><values>1..2</values><condition>(eq,3)</condition></count>",
        8,
    ),
    "equal lists except": (
        '<array id="m" size="[3][2]"> 0..2 </array>',
        "<allEqual><list>m[0][]</list><list>m[1][]</list><list>m[2][]</list>"
        "<except>(0,0)</except></allEqual>",
        1 + 8 * 7,
    ),
    "first index of an extremum": (
        X,
        '<maximumArg rank="first"><list startIndex="5">x[]</list>'
        "<condition>(eq,7)</condition></maximumArg>",
        5,
    ),
    "case": (X, '<ordered case="strictlyDecreasing"> x[] </ordered>', 1),
    "ordered lists": (
        GRID,
        "<ordered><list>m[0][]</list><list>m[1][]</list><operator>lt</operator></ordered>",
        36,
    ),
    "any letter": (X, WORD.format("(a,*,a)(a,≥1,b)"), 18),
    "limit as a condition": (
        X,
        "<knapsack><list>x[]</list><weights>1x3</weights><limit>(le,1)</limit>"
        "<profits>1 2 3</profits><condition>(ge,2)</condition></knapsack>",
        2,
    ),
    "cardinality of a matrix": (
        GRID + '<array id="n" size="[2][1]"> 1 </array>',
        '<cardinality><matrix>m[][]</matrix><values closed="FALSE">0</values>'
        "<rowOccurs>n[][]</rowOccurs><colOccurs>n[][]</colOccurs></cardinality>",
        8,
    ),
}


def count(text):
    search = search_on(read(text, "model.xml"))
    return search.count().answer().solutions


@pytest.mark.parametrize("form", BY_ACE | OTHERS)
def test_each_form_is_read(form):
    variables, constraints, expected = (BY_ACE | OTHERS)[form]
    assert count(instance(variables, constraints)) == expected


@pytest.mark.usefixtures("java")
@pytest.mark.parametrize("form", BY_ACE)
def test_ace_agrees(form, thorough):
    if not thorough and list(BY_ACE).index(form) % 4:
        pytest.skip("only with --thorough")
    variables, constraints, expected = BY_ACE[form]
    text = instance(variables, constraints)
    assert as_it_stands("ace", text).solutions == expected


@pytest.mark.parametrize("root", ["", 'type="csp"', 'format="XCSP3" xmlns="urn:xcsp3"'])
def test_forms_of_the_root(root):
    assert count(instance(X, DIFFER).replace('format="XCSP3" type="CSP"', root)) == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (instance('<array id="x" size="[1]"><domain for="x[0]" as="d"/></array>', ""), "as d"),
        (instance('<var id="a" as="b"/><var id="b" as="a"/>', ""), "a is declared as b"),
        (
            instance(
                X.replace("0..2", '<domain for="x[]">1</domain><domain for="x[0]">2</domain>'), ""
            ),
            "two domains",
        ),
        (instance(X + '<var id="x[1]">0</var>', ""), "declared twice"),
        (
            instance(X, DIFFER.replace("<intension", '<intension reifiedBy="b"')),
            "variable b is not",
        ),
        (instance(X, DIFFER, "<annotations><decision>y</decision></annotations>"), "variable y is"),
    ],
    ids=lambda value: value[:30],
)
def test_dangling_and_double_references(text, message):
    with pytest.raises(MaxRPCError, match=rf"^model\.xml:\d: .*{message}"):
        read(text, "model.xml")


def test_symbols_that_spell_one_number_are_not_confused():
    text = instance(DIGITS.replace("03", "01"), "<intension> eq(s[0],1) </intension>")
    with pytest.raises(MaxRPCError, match="01 would pass for another"):
        count(text)
