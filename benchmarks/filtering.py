"""Time and memory of the whole `maxrpc filter FILE -o OUT`, beside ACE's `-search=false` (AC)."""

from __future__ import annotations

from measuring import MAXRPC, geometric_mean, heading, instances, parser, row, run

from maxrpc_plugin.adapters.xcsp3 import external


def main() -> None:
    options = parser(__doc__, limit=60)
    options.add_argument("--alone", action="store_true", help="do not run ACE")
    arguments = options.parse_args()
    heading("Whole processes", "instance", "seconds", "MB", "ACE's seconds")
    ours, ratios = {}, []
    with instances(arguments.paths) as files:
        for path in files:
            own = ours[path.stem] = run([MAXRPC, "filter", path, "-o", "out.xml"], arguments.limit)
            assert "constraints" in own.output, f"{path.stem} failed"
            if arguments.alone:
                row(path.stem, own.seconds, round(own.megabytes), "")
                continue
            ace = run([*external.command("ace"), path, "-search=false"], arguments.limit)
            ratios.append(ace.seconds / own.seconds)
            row(path.stem, own.seconds, round(own.megabytes), ace.seconds)
    print(f"\nGeometric mean: {geometric_mean(own.seconds for own in ours.values()):.2f} s")
    print(
        "Slowest: {1:.2f} s, {0}".format(
            *max(((n, r.seconds) for n, r in ours.items()), key=lambda p: p[1])
        )
    )
    print(
        "Largest: {1:.0f} MB, {0}".format(
            *max(((n, r.megabytes) for n, r in ours.items()), key=lambda p: p[1])
        )
    )
    if ratios:
        print(f"ACE over ours: {geometric_mean(ratios):.2f}, and at least {min(ratios):.2f}")


if __name__ == "__main__":
    main()
