"""Rectilinear trees on the OR-Library's point sets, and against SteinerPy on estein20.

Times cover building the problem and solving it on one thread, after a first solve has loaded the
libraries. A SteinerPy run counts as the cut-off at most, which can only understate the ratio.
`--only large` runs just the targets for 2,000 points and more, on random sets, and
`--only obstacles` just those among obstacles, in CPU time.
"""

import argparse
import csv
import json
import math
import subprocess
import time
from pathlib import Path

import numpy as np
from public_data import INSTANCES

import treemip as tm

REQUIRED_SIZES = range(10, 101, 10)
SPEED_UP = 50
SAVING = 0.10
PROOF_POINTS, PROOF_SECONDS = 2000, 60
# Points, dimension, and a short and a long time limit.
LIMITED_RUNS = [(10_000, 2, 3, 15), (100_000, 2, 12, 45), (1000, 3, 1, 8)]
# Points, obstacles among them, and the obstacles' areas as a share of the field.
OBSTACLE_RUNS = [(10, 300, 0.3), (30, 30, 0.3), (30, 100, 0.3), (30, 300, 0.05), (50, 200, 0.3)]
FIELD, FAR_OBSTACLES, FAR_SLOWDOWN = 10_000, 10_000, 1.5


def timed(points, method="auto", limit=None):
    started = time.perf_counter()
    result = tm.solve(tm.RectilinearSteinerTree(points), method, time_limit=limit, threads=1)
    return time.perf_counter() - started, result


def peer_seconds(python, points, cut_off):
    command = [python, Path(__file__).with_name("rectilinear_peer.py")]
    given = json.dumps([points, cut_off])
    output = subprocess.run(command, input=given, capture_output=True, text=True, check=True)
    return min(json.loads(output.stdout.splitlines()[-1])[0], cut_off)


def verdict(target, met):
    print(f"- {target}: {'met' if met else 'MISSED'}")


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="?", type=Path, default=INSTANCES)
    parser.add_argument("--steinerpy", help="a Python interpreter that has SteinerPy")
    parser.add_argument("--cut-off", type=float, default=3, help="seconds per SteinerPy run")
    parser.add_argument("--first", type=int, default=15, help="sets per file up to 100 points")
    parser.add_argument("--large", type=int, default=3, help="sets per file of 250 to 1000 points")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds per treemip run")
    parser.add_argument("--only", choices=PARTS, help="run one of the parts")
    parser.add_argument("--sets", type=int, default=6, help="random sets of 2,000 points")
    parser.add_argument("--seed", type=int, default=0, help="of the random sets")
    return parser.parse_args()


def large_sets(arguments):
    rng = np.random.default_rng(arguments.seed)
    timed(rng.random((300, 2)), "windows")
    print(f"| {PROOF_POINTS} points | Status | Seconds |\n|---|---|---|")
    seconds, all_proved = [], True
    for index in range(arguments.sets):
        points = rng.random((PROOF_POINTS, 2))
        points = (points * 10**6).astype(int) if index % 2 else points
        taken, result = timed(points, limit=PROOF_SECONDS)
        seconds.append(taken)
        all_proved &= result.status == "optimal"
        print(f"| {'integers' if index % 2 else 'floats'} | {result.status} | {taken:.1f} |")

    print("\n| Points | Dimension | Limit, s | Seconds | Length | Gap |\n|---|---|---|---|---|---|")
    all_improved = all_on_time = True
    for count, dimension, *limits in LIMITED_RUNS:
        points, lengths = rng.random((count, dimension)), []
        for limit in limits:
            taken, result = timed(points, limit=limit)
            lengths.append(result.cost)
            all_on_time &= taken <= limit + 1
            all_on_time &= result.status == "optimal" or taken >= 0.9 * limit
            row = f"{taken:.1f} | {result.cost:.4f} | {result.gap:.3%}"
            print(f"| {count} | {dimension} | {limit} | {row} |")
        all_improved &= lengths[1] < lengths[0]

    print()
    verdict(f"Every set proved in {PROOF_SECONDS} s; the slowest {max(seconds):.1f} s", all_proved)
    verdict("More time gives a shorter tree at every size", all_improved)
    verdict("Every run uses its time, and passes it by a second at most", all_on_time)


def published_sets(arguments):
    folder = arguments.instances / "estein"
    with (folder / "optima.csv").open() as file:
        optima = {row["name"]: float(row["optimum"]) for row in csv.DictReader(file)}
    for method in ("engine", "concatenation"):
        timed(tm.read_all(folder / "estein50.txt")[0].points, method)

    print("| Points | Proved at the published length | Mean, s | Slowest, s |\n|---|---|---|---|")
    totals, all_proved = {}, True
    for size in [*REQUIRED_SIZES, *([250, 500, 1000] if arguments.large else [])]:
        count = arguments.first if size in REQUIRED_SIZES else arguments.large
        seconds, proved = [], 0
        for problem in tm.read_all(folder / f"estein{size}.txt")[:count]:
            taken, result = timed(problem.points, limit=arguments.time_limit)
            seconds.append(taken)
            proved += result.status == "optimal" and math.isclose(result.cost, optima[problem.name])
        totals[size] = sum(seconds)
        all_proved &= size not in REQUIRED_SIZES or proved == len(seconds)
        mean = totals[size] / len(seconds)
        print(f"| {size} | {proved} of {len(seconds)} | {mean:.3f} | {max(seconds):.3f} |")

    print("\n| estein10000 | Length | Lower bound | Seconds |\n|---|---|---|---|")
    points, lengths = tm.read(folder / "estein10000.txt").points, []
    for method in ("spanning-tree", "auto"):
        taken, result = timed(points, method)
        lengths.append(result.cost)
        print(f"| `{result.method}` | {result.cost:.4f} | {result.lower_bound:.4f} | {taken:.2f} |")

    print()
    verdict("Every set of 10 to 100 points proved at its published length", all_proved)
    saving = 1 - lengths[1] / lengths[0]
    verdict(f"{saving:.1%} below the spanning tree, against {SAVING:.0%}", saving >= SAVING)
    if not arguments.steinerpy:
        print("- SteinerPy: not measured; give --steinerpy")
        return
    sets = tm.read_all(folder / "estein20.txt")[: arguments.first]
    theirs = [peer_seconds(arguments.steinerpy, p.points, arguments.cut_off) for p in sets]
    ratio = sum(theirs) / totals[20]
    verdict(
        f"estein20 in {totals[20]:.3f} s; SteinerPy {sum(theirs):.1f} s, with "
        f"{theirs.count(arguments.cut_off)} runs cut off at {arguments.cut_off:g} s: "
        f"{ratio:.0f} times as fast, against {SPEED_UP}",
        ratio >= SPEED_UP,
    )


def scene(rng, count, obstacles, cover):
    lows = rng.integers(0, FIELD, (obstacles, 2))
    highs = lows + rng.integers(1, int(2 * FIELD * math.sqrt(cover / obstacles)), lows.shape)
    points = rng.integers(0, FIELD, (10 * count, 1, 2))
    is_free = ~((lows < points) & (points < highs)).all(axis=2).any(axis=1)
    return points[is_free, 0][:count], np.hstack([lows, highs])


def among_obstacles(arguments):
    def measured(points, boxes, *, on_grid=False):
        started = time.process_time()
        problem = tm.RectilinearSteinerTree(points, obstacles=boxes)
        problem = problem.to_steiner().steiner if on_grid else problem
        result = tm.solve(problem, time_limit=arguments.time_limit, threads=1)
        return time.process_time() - started, result

    rng = np.random.default_rng(arguments.seed)
    measured(*scene(rng, 10, 30, 0.3))
    lows = rng.integers(2 * FIELD, 100 * FIELD, (FAR_OBSTACLES, 2))
    far = np.hstack([lows, lows + rng.integers(1, FIELD, lows.shape)])
    print(
        f"\n| Points | Obstacles | Active | Seconds | With {FAR_OBSTACLES:,} far ones "
        "| Whole Hanan grid |\n|---|---|---|---|---|---|"
    )
    totals, all_proved = np.zeros(3), True
    for count, obstacles, cover in OBSTACLE_RUNS:
        points, boxes = scene(rng, count, obstacles, cover)
        seconds, (near, with_far, grid) = zip(
            measured(points, boxes),
            measured(points, np.vstack([boxes, far])),
            measured(points, boxes, on_grid=True),
            strict=True,
        )
        totals += seconds
        all_proved &= near.status == with_far.status == "optimal" and near.cost == with_far.cost
        all_proved &= grid.cost is None or grid.bound <= near.cost <= grid.cost
        cells = " | ".join(f"{each:.2f}" for each in seconds)
        cells += "" if grid.status == "optimal" else ", no proof"
        print(f"| {count} | {obstacles} | {len(near.active_obstacles)} | {cells} |")

    print()
    speed_up, slowdown = totals[2] / totals[0], totals[1] / totals[0]
    verdict(f"Every set proved, {speed_up:.0f} times as fast as on the whole grid", all_proved)
    verdict(
        f"Far obstacles take {slowdown:.2f} times as long, against {FAR_SLOWDOWN}",
        slowdown <= FAR_SLOWDOWN,
    )


PARTS = {"published": published_sets, "large": large_sets, "obstacles": among_obstacles}


def main():
    arguments = parse_arguments()
    for name, part in PARTS.items():
        if arguments.only in (None, name):
            part(arguments)


if __name__ == "__main__":
    main()
