"""What further threads gain, on the files that one thread proves in over a second.

python benchmarks/threads.py [INSTANCES] [--csv steiner-engine.csv] [--threads 2]

The CSV is that of steiner_engine.py. It only chooses the files: all are timed anew.
"""

import argparse
import statistics
from pathlib import Path

from public_data import INSTANCES
from steiner_engine import proved_files
from steiner_sets import print_targets

import treemip as tm

LEAST_GAIN, MOST_LOSS = 1.6, 1.5


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="?", type=Path, default=INSTANCES)
    parser.add_argument("--csv", type=Path, default=Path("steiner-engine.csv"))
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=20)
    options = parser.parse_args()
    print(f"| File | One thread, s | {options.threads}, s |\n|---|--:|--:|")
    pairs = []
    for _, file in proved_files(options.csv, options.instances, 1):
        problem, limit = tm.read(file.path), options.time_limit
        pairs.append([tm.solve(problem, time_limit=limit, threads=n) for n in (1, options.threads)])
        print(
            f"| {file.name} | {pairs[-1][0].seconds:.2f} | {pairs[-1][1].seconds:.2f} |", flush=True
        )
    gains = [one.seconds / many.seconds for one, many in pairs]
    gain, loss = statistics.median(gains), 1 / min(gains)
    totals = (sum(result.seconds for result in results) for results in zip(*pairs, strict=True))
    print("| All {} | {:.1f} | {:.1f} |".format(len(pairs), *totals))
    proved = [(one, many) for one, many in pairs if one.status == many.status == "optimal"]
    print_targets(
        {
            f"{gain:.2f} times as fast in the median, at least {LEAST_GAIN}": gain >= LEAST_GAIN,
            f"at worst {loss:.2f} times as slow, at most {MOST_LOSS}": loss <= MOST_LOSS,
            f"the same {len(proved)} optima": all(one.cost == many.cost for one, many in proved),
        }
    )


if __name__ == "__main__":
    main()
