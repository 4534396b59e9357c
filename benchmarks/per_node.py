"""Time for each node of plain search with lmaxrpc, beside another implementation if given."""

from __future__ import annotations

import re
import shlex

from measuring import geometric_mean, heading, instances, parser, row, run, search, use_one_core

from maxrpc_plugin.adapters.xcsp3.reader import load


def main() -> None:
    options = parser(__doc__, limit=3)
    options.add_argument(
        "--baseline",
        default="true",
        help="a command that takes FILE and SECONDS, and prints total=SECONDS and nodes=N",
    )
    arguments = options.parse_args()
    use_one_core()
    heading("Microseconds a node, the root included", "instance", "ours", "baseline", "ratio")
    ratios = []
    with instances(arguments.paths) as files:
        for path in files:
            model = load(str(path)).model
            found = search(model, level="lmaxrpc", search="plain", time_limit=arguments.limit)
            ours = 1e6 * found.seconds["search"] / max(1, found.nodes)
            output = run([*shlex.split(arguments.baseline), path, arguments.limit], 120).output
            if said := re.search(r"total=([\d.]+) nodes=(\d+)", output):
                theirs = 1e6 * float(said[1]) / max(1, int(said[2]))
                ratios.append(theirs / ours)
                row(path.stem, ours, theirs, ratios[-1])
            else:
                row(path.stem, ours, "", "")
    print(f"\nThe baseline over ours, on {len(ratios)} instances: {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
