"""The engine beside SCIP-Jack, SteinerPy and networkx, one thread each.

python benchmarks/steiner_engine.py [INSTANCES] --scip-jack BINARY --steinerpy PYTHON

Each run is appended to the CSV as it ends, and runs that are already there are not repeated.
"""

import argparse
import csv
import lzma
import statistics
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import steiner_solvers
from public_data import INSTANCES
from steiner_sets import SETS, files_of, print_targets

import treemip as tm
from treemip.plots import performance_profile

COLUMNS = ["set", "family", "name", "solver", "limit", "proved", "seconds", "cost", "bound"]
COLUMNS += ["lower", "upper"]  # as published
SOLVERS = ["treemip", "scip-jack", "steinerpy", "networkx"]
SHIFT = 0.1
PUBLISHED_ERROR = 1e-6  # fractional optima are printed with six decimals
# Against SCIP-Jack: the share of the files to prove beyond its own, and the most time.
TARGETS = {
    "CDE": (0, 1),
    "Prizes": (4 / 70, 0.35),
    "Graphs": (13 / 79, 0.45),
    "Track1": (0.03, 0.35),
    "Track2": (0.08, 0.3),
}


def read_rows(path):
    if not path.exists():
        return []
    with path.open(newline="") as lines:
        return list(csv.DictReader(lines))


def runners(options, name, path):
    limit = options.time_limit
    found = {"treemip": lambda: steiner_solvers.run_treemip(path, limit)}
    if options.scip_jack:
        found["scip-jack"] = lambda: steiner_solvers.run_scip_jack(options.scip_jack, path, limit)
    if name in options.python_peer_sets and name != "GENE":  # a digraph
        found["networkx"] = lambda: steiner_solvers.run_networkx(tm.read(path))
        if python := options.steinerpy:
            found["steinerpy"] = lambda: steiner_solvers.run_steinerpy(python, tm.read(path), limit)
    return {solver: run for solver, run in found.items() if solver in options.solvers}


def unpacked(path, folder):
    """Both sides read the same plain file."""
    if path.suffix != ".xz":
        return path
    (folder / path.stem).write_bytes(lzma.decompress(path.read_bytes()))
    return folder / path.stem


def measure(options):
    done = {(row["family"], row["name"], row["solver"]) for row in read_rows(options.csv)}
    import highspy  # noqa: F401 (start-up is not timed)
    import scipy.sparse.csgraph  # noqa: F401

    steiner_solvers.run_treemip(files_of(options.instances, "B")[-1].path, 1)
    with options.csv.open("a", newline="", buffering=1) as file, TemporaryDirectory() as folder:
        writer = csv.writer(file)
        if not file.tell():
            writer.writerow(COLUMNS)
        for chosen in options.sets:
            for path, name, *published in files_of(options.instances, chosen, options.every):
                for solver, run in runners(options, chosen, unpacked(path, Path(folder))).items():
                    if (key := (path.parent.name, name, solver)) not in done:
                        proved, *figures = run()
                        limit = options.time_limit
                        writer.writerow([chosen, *key, limit, int(proved), *figures, *published])


def proof_time(row):
    seconds = float(row["seconds"])
    return seconds if row["proved"] == "1" and seconds <= float(row["limit"]) else None


def mean_time(rows):
    """Geometric and shifted, with the limit for a run that proves nothing."""
    times = [float(r["limit"]) if proof_time(r) is None else proof_time(r) for r in rows]
    if rows[0]["solver"] == "networkx":
        times = [float(row["seconds"]) for row in rows]
    return shifted_mean(times)


def shifted_mean(times):
    return statistics.geometric_mean(seconds + SHIFT for seconds in times) - SHIFT


def proved_files(path, instances, least_seconds=0):
    """The files that treemip took longer than that to prove, each with the name of its set."""
    rows = [row for row in read_rows(path) if row["solver"] == "treemip"]
    keys = {(r["family"], r["name"]) for r in rows if (proof_time(r) or 0) > least_seconds}
    if not keys:
        raise SystemExit(f"{path} holds no proof that took over {least_seconds} s")
    sets = dict.fromkeys(row["set"] for row in rows)
    files = ((chosen, file) for chosen in sets for file in files_of(instances, chosen))
    return [(chosen, file) for chosen, file in files if (file.path.parent.name, file.name) in keys]


def proved(rows):
    return sum(proof_time(row) is not None for row in rows)


def is_wrong(row):
    """Whether the range between the tree and the bound misses the published range."""
    low, high = sorted(float(row[column]) for column in ("cost", "bound"))
    lower, upper = float(row["lower"]), float(row["upper"])
    return low > upper + PUBLISHED_ERROR or high < lower - PUBLISHED_ERROR


def print_table(rows, by):
    """Returns the rows, by that column and then by solver."""
    groups = defaultdict(lambda: defaultdict(list))
    for row in rows:
        groups[row[by]][row["solver"]].append(row)
    print(f"\n| {by.title()} | Solver | Proved | Mean, s | treemip over it |\n" + "|---" * 5 + "|")
    for name, runs in groups.items():
        for solver, group in runs.items():
            share, mean = f"{proved(group)} of {len(group)}", mean_time(group)
            ours = solver != "treemip" and runs.get("treemip")
            ratio = f"{mean_time(ours) / mean:.3f}" if ours and mean else ""
            print(f"| {name} | {solver} | {share} | {mean:.3f} | {ratio} |")
    return groups


def summarise(rows):
    families = print_table(rows, "family")
    groups = print_table(rows, "set")
    pairs = {name: (runs["treemip"], runs["scip-jack"]) for name, runs in families.items()}
    slower = [
        n for n, pair in pairs.items() if all(pair) and mean_time(pair[0]) > mean_time(pair[1])
    ]
    targets = {f"no family slower than SCIP-Jack {slower or ''}": not slower}
    for name, (share, most) in TARGETS.items():
        if (ours := groups[name]["treemip"]) and (theirs := groups[name]["scip-jack"]):
            more, least = proved(ours) - proved(theirs), round(share * len(ours))
            ratio = mean_time(ours) / mean_time(theirs)
            targets[f"{name}: {more} more proved, at least {least}"] = more >= least
            targets[f"{name}: {ratio:.3f} of SCIP-Jack's time, at most {most}"] = ratio <= most
    wrong = [row["name"] for row in rows if row["solver"] == "treemip" and is_wrong(row)]
    targets[f"no wrong optimum and no invalid bound {wrong or ''}"] = not wrong
    print_targets(targets)


def draw(rows, path):
    """The exact solvers that ran on every instance. SCIP's clock counts hundredths of a second."""
    times = defaultdict(dict)
    for row in rows:
        taken = proof_time(row)
        times[row["solver"]][row["family"], row["name"]] = (
            None if taken is None else max(taken, 0.01)
        )
    instances = times["treemip"].keys()
    complete = [s for s in SOLVERS[:3] if times[s].keys() >= instances]
    performance_profile({s: [times[s][key] for key in instances] for s in complete}, path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="?", type=Path, default=INSTANCES)
    parser.add_argument("--scip-jack", help="the binary of SCIP's STP application")
    parser.add_argument("--steinerpy", help="a Python interpreter that has SteinerPy")
    parser.add_argument("--sets", nargs="*", choices=SETS, default=list(TARGETS))
    parser.add_argument("--python-peer-sets", nargs="*", choices=SETS, default=["CDE"])
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--every", type=int, default=1, help="take every nth file only")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--csv", type=Path, default=Path("steiner-engine.csv"))
    parser.add_argument("--profile", type=Path, help="draw a performance profile into this file")
    options = parser.parse_args()
    measure(options)
    summarise(rows := read_rows(options.csv))
    if options.profile:
        draw(rows, options.profile)


if __name__ == "__main__":
    main()
