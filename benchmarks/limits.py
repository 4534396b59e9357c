"""How long `--time-limit` really takes, on a huge instance of each kind and on any files given."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from measuring import MAXRPC, heading, instances, on_own_cores, parser, row, run

N = 100_000
X = f'<array id="x" size="[{N}]"> 0..{N - 1} </array> <var id="v"> 0..{N} </var>'
XY = X + f'<array id="y" size="[{N}]"> 0..{N - 1} </array>'
BITS = f'<array id="x" size="[{10 * N}]"> 0 1 </array>'
GRID = '<array id="m" size="[500][500]"> 0..499 </array> <array id="i" size="[3]"> 0..499 </array>'
WIDE = '<array id="x" size="[3]"> 0..9999 </array>'
AT_MOST = "<condition> (le,v) </condition>"


def numbers(most: int) -> str:
    return " ".join(str(1 + i * 7919 % most) for i in range(N))


def listed(tag: str, rest: str = "", items: str = "x[]") -> str:
    return f"<{tag}><list> {items} </list>{rest}</{tag}>"


def table(items: str, tag: str, rows: str, attributes: str = "") -> str:
    return f"<extension{attributes}><list> {items} </list><{tag}>{rows}</{tag}></extension>"


def huge() -> Iterator[tuple[str, str, str]]:
    """A name, variables and constraints."""
    products = ",".join(f"mul(x[{i}],x[{i + 1}])" for i in range(N - 1))
    window = listed("sum", "<condition>(le,500)</condition>", "%...")
    pairs = "".join(
        f"<args>x[{i % N}] x[{(i * 31 + i // N + 1) % N}]</args>" for i in range(10 * N)
    )
    yield (
        "group",
        X.replace(f"0..{N - 1}", "0..9"),
        f"<group><intension>ne(%0,%1)</intension>{pairs}</group>",
    )
    yield (
        "intension",
        X,
        f"<intension> eq(add({products}),v) </intension>",
    )
    yield (
        "slide",
        BITS,
        f'<slide><list collect="999"> x[] </list>{window}</slide>',
    )
    rows = "".join(f"({i % 9973},{i % 9967},{i % 9949})" for i in range(30 * N))
    yield "supports", WIDE, table("x[]", "supports", rows)
    yield "conflicts", WIDE, table("x[]", "conflicts", rows)
    yield (
        "binary table",
        WIDE,
        table("x[0..1]", "supports", "".join(f"({i % 9973},{i % 9967})" for i in range(30 * N))),
    )
    yield (
        "stars",
        WIDE,
        table("x[0..1]", "conflicts", "".join(f"({i},*)(*,{i})" for i in range(5000))),
    )
    yield (
        "hybrid",
        WIDE,
        table(
            "x[]",
            "supports",
            "".join(f"(≥{i % 9973},≠{i},*)" for i in range(N)),
            ' type="hybrid-1"',
        ),
    )
    for tag in ("allDifferent", "allEqual", "precedence", "channel", "circuit"):
        yield tag, X, listed(tag)
    yield (
        "allDifferent that fits",
        X.replace(str(N), "3000").replace(str(N - 1), "2999"),
        listed("allDifferent"),
    )
    yield "allDifferent matrix", GRID, "<allDifferent><matrix> m[][] </matrix></allDifferent>"
    yield (
        "allDifferent lists",
        GRID,
        f"<allDifferent>{''.join(f'<list>m[{i}][]</list>' for i in range(500))}</allDifferent>",
    )
    yield "ordered", X, listed("ordered", "<operator> lt </operator>")
    yield "lex", GRID, "<lex><matrix> m[][] </matrix><operator> lt </operator></lex>"
    yield "sum", X, listed("sum", f"<coeffs>{numbers(99)}</coeffs>{AT_MOST}")
    yield "clause", BITS, listed("clause")
    yield "instantiation", X, listed("instantiation", f"<values>{numbers(999)}</values>")
    yield "count", XY, listed("count", f"<values> y[0..99] </values>{AT_MOST}")
    for tag in ("nValues", "minimum", "maximum", "minimumArg", "maximumArg"):
        yield tag, X, listed(tag, AT_MOST)
    yield (
        "cardinality",
        XY,
        listed(
            "cardinality", f"<values>{' '.join(map(str, range(N)))}</values><occurs>y[]</occurs>"
        ),
    )
    yield "element", XY, listed("element", "<index> y[0] </index><value> v </value>")
    yield (
        "element matrix",
        GRID,
        "<element><matrix>m[][]</matrix><index>i[0..1]</index><value>i[2]</value></element>",
    )
    moves = "".join(f"(q{s},{a},q{(s * 3 + a) % 2000})" for s, a in product(range(2000), range(50)))
    yield (
        "regular",
        X.replace(f"0..{N - 1}", "0..49"),
        listed("regular", f"<transitions>{moves}</transitions><start>q0</start><final>q7</final>"),
    )
    layers = "".join(f"(n{i},{a},n{i + 1})" for i, a in product(range(N), range(3)))
    yield "mdd", X, listed("mdd", f"<transitions>{layers}</transitions>")
    tasks = f"<origins> x[] </origins><lengths>{numbers(9)}</lengths>"
    yield "noOverlap", X, f"<noOverlap>{tasks}</noOverlap>"
    boxes = "".join(f"(x[{i}],y[{i}])" for i in range(N))
    yield (
        "noOverlap boxes",
        XY,
        f"<noOverlap><origins>{boxes}</origins><lengths>{'(2,3)' * N}</lengths></noOverlap>",
    )
    yield (
        "cumulative",
        X,
        f"<cumulative>{tasks}<heights>{numbers(7)}</heights><condition>(le,40)</condition></cumulative>",
    )
    yield "binPacking", XY, listed("binPacking", f"<sizes>{numbers(9)}</sizes><loads> y[] </loads>")
    yield (
        "knapsack",
        X,
        listed(
            "knapsack",
            f"<weights>{numbers(9)}</weights>{AT_MOST}<profits>{numbers(7)}</profits><condition>(ge,9)</condition>",
        ),
    )
    arcs = "".join(f"({i},{(i + 1) % N})" for i in range(N))
    yield "flow", X, listed("flow", f"<balance>0x{N}</balance><arcs>{arcs}</arcs>")
    yield (
        "sparse range",
        '<var id="x"> 0..4000000 </var>',
        "<intension> eq(mod(x,2),0) </intension>",
    )
    yield "variables", f'<array id="x" size="[{49 * N}]"> 0 1 </array>', listed("allEqual")


def attempt(task: tuple[Path, float]) -> list[float]:
    path, limit = task
    commands = ["filter", path, "-o", "out.xml", "--json"], ["solve", path, "--solver", "maxrpc"]
    return [run([MAXRPC, *words, "--time-limit", limit], limit + 9).seconds for words in commands]


def main() -> None:
    options = parser(__doc__, limit=1)
    options.add_argument("--jobs", type=int, default=1, help="runs at a time, each on its own core")
    options.add_argument("--only", nargs="+", help="the kinds to try")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name, variables, constraints in huge():
            if not arguments.only or name in arguments.only:
                Path(folder, f"{name}.xml").write_text(
                    f'<instance format="XCSP3" type="CSP"><variables>{variables}</variables>'
                    f"<constraints>{constraints}</constraints></instance>",
                    encoding="utf-8",
                )
        heading(f"Seconds with --time-limit {arguments.limit}", "instance", "filter", "solve")
        with instances([Path(folder), *arguments.paths]) as files:
            tasks, times = [(path, arguments.limit) for path in files], []
            for path, seconds in zip(files, on_own_cores(attempt, tasks, arguments.jobs)):
                times.append(seconds)
                row(path.stem, *seconds)
        row(f"the most, of {len(times)}", *map(max, zip(*times)))


if __name__ == "__main__":
    main()
