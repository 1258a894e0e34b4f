"""How many public instances get a certificate, and how long finding and checking it take.

python benchmarks/certificates.py [INSTANCES] [--sets CDE I080] [--names c18 ...]
"""

import argparse
import json
import statistics
import time
from pathlib import Path

from public_data import INSTANCES
from steiner_sets import SETS, files_of, print_targets

import treemip as tm

LEAST_CERTIFIED = {"CDE": 60, "I080": 100, "Track1": 85, "Track2": 85}


def measure(path, optimum, limit):
    """CPU seconds to solve and certify, and to check; None if there is no certificate."""
    problem, started = tm.read(path), time.process_time()
    result = tm.solve(problem, time_limit=limit, threads=1, certify=True)
    finding = time.process_time() - started
    if result.certificate is None:
        print(f"| {path.stem} | {finding:.2f} | | | | {result.message} |", flush=True)
        return None
    text = json.dumps(result.certificate)
    started = time.process_time()
    bound = problem.certified_bound(json.loads(text))
    checking = time.process_time() - started
    assert bound == result.cost == optimum, path
    leaves = 1 + sum("node" in step or "arc" in step for step in result.certificate["steps"])
    cells = f"{finding:.3f} | {checking:.3f} | {leaves} | {len(text) / 1000:.0f}"
    print(f"| {path.stem} | {cells} | |", flush=True)
    return finding, checking, leaves, len(text)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="?", type=Path, default=INSTANCES)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(LEAST_CERTIFIED))
    parser.add_argument("--names", nargs="+", help="only these files, and no targets")
    parser.add_argument("--time-limit", type=float, default=30)
    options = parser.parse_args()
    tm.solve(tm.random_steiner(20, 5), certify=True)  # start-up is not timed
    targets = {}
    for name in options.sets:
        files = files_of(options.instances, name)
        files = [file for file in files if not options.names or file.name in options.names]
        print(f"\n| {name} | certify, s | check, s | leaves | kB | |\n|---|--:|--:|--:|--:|---|")
        runs = [
            run for file in files if (run := measure(file.path, file.lower, options.time_limit))
        ]
        if options.names or not runs:
            continue
        finding, checking, leaves, sizes = zip(*runs, strict=True)
        print(f"\n{name}: {len(runs)} of {len(files)} certified, {leaves.count(1)} with no branch")
        for what, values in {"certify": finding, "check": checking, "bytes": sizes}.items():
            print(f"{what}: median {statistics.median(values):.3g}, most {max(values):.3g}")
        quicker = sum(check < find - check for find, check, *_ in runs)
        print(f"checking is quicker than certifying, less the check that this includes: {quicker}")
        if least := LEAST_CERTIFIED.get(name):
            targets[f"{least} of {name} certified"] = len(runs) >= least
        targets[f"{name}: checking takes less time"] = all(run[1] < run[0] for run in runs)
    print_targets(targets)


if __name__ == "__main__":
    main()
