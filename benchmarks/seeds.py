"""How much the engine's time depends on its seed.

python benchmarks/seeds.py [INSTANCES] [--csv steiner-engine.csv] [--seeds 5]

The CSV is that of steiner_engine.py. It only chooses the files, those that were proved.
"""

import argparse
import statistics
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from public_data import INSTANCES
from steiner_engine import proved_files, shifted_mean, unpacked
from steiner_solvers import run_treemip


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="?", type=Path, default=INSTANCES)
    parser.add_argument("--csv", type=Path, default=Path("steiner-engine.csv"))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    limit, by_set = options.time_limit, defaultdict(dict)
    with TemporaryDirectory() as folder:
        for chosen, file in proved_files(options.csv, options.instances):
            path = unpacked(file.path, Path(folder))
            runs = (run_treemip(path, limit, seed) for seed in range(options.seeds))
            times = [min(seconds, limit) if proved else limit for proved, seconds, *_ in runs]
            by_set[chosen][file.path] = times
            if max(times) > 0.5 and max(times) > 2 * min(times):
                print(f"{file.name}: {min(times):.2f} to {max(times):.2f} s", flush=True)
    print("\n| Set | Mean seed, s | Worst seed, s | Proved with every seed |\n" + "|---" * 4 + "|")
    for chosen, files in by_set.items():
        mean, worst = (shifted_mean(map(pick, files.values())) for pick in (statistics.mean, max))
        always = sum(max(times) < limit for times in files.values())
        print(f"| {chosen} | {mean:.3f} | {worst:.3f} | {always} of {len(files)} |")


if __name__ == "__main__":
    main()
