"""What the passes cost where they add nothing: `maxrpc filter FILE -o OUT`, with them and without.

Without is `--implied none`, or the earlier `maxrpc` of --baseline. A time is the least of three.
"""

from __future__ import annotations

import json
from functools import partial
from pathlib import Path

from measuring import MAXRPC, heading, instances, on_own_cores, parser, row, run


def times(path: Path, baseline: str | None, limit: float) -> tuple[float, float] | None:
    words = ["filter", path, "-o", "out.xml", "--json"]
    without = [baseline, *words] if baseline else [MAXRPC, *words, "--implied", "none"]
    pairs = [(run(without, limit), run([MAXRPC, *words], limit)) for _ in range(3)]
    added = json.loads(pairs[0][1].output)["added"]
    if added["constraints"] or added["refuted_by"]:
        return None
    return min(before.seconds for before, _ in pairs), min(after.seconds for _, after in pairs)


def main() -> None:
    options = parser(__doc__, limit=60)
    options.add_argument("--baseline", help="the full path of another `maxrpc`")
    options.add_argument("--jobs", type=int, default=1, help="runs at a time, each on its own core")
    arguments, pairs = options.parse_args(), []
    heading("Whole processes", "instance", "seconds without", "with")
    with instances(arguments.paths) as files:
        work = partial(times, baseline=arguments.baseline, limit=arguments.limit)
        for path, pair in zip(files, on_own_cores(work, files, arguments.jobs)):
            if pair:
                pairs.append(pair)
                row(path.stem, *pair)
    before, after = map(sum, zip(*pairs))
    print(f"\n{len(pairs)} files: {before:.1f} s without, {after:.1f} s with, {after / before:.2f}")


if __name__ == "__main__":
    main()
