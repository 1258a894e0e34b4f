"""Warm starts on the engine, on changed models and on capacitated trees, in CPU seconds.

python benchmarks/warm_starts.py [INSTANCES] [--time-limit SECONDS] [--only PATTERN] [--repeats N]

Each instance is solved by turns from nothing and from its optimum. It is then solved without one
customer, and with that customer from the tree so found.
"""

import argparse
import random
import time
from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

import pyomo.environ as pyo
from loads import read_classic
from public_data import INSTANCES
from steiner_sets import print_targets

import treemip as tm

STEINLIB = ["C/c10", "C/c18", "D/d04", "D/d18", "E/e08", "E/e13", "LIN/lin09", "LIN/lin16"]
CHANGED = ["C/c03", "C/c10", "C/c13", "D/d04", "LIN/lin09"]
LOADS = ["capacity", "wind", "cables", "pipes"]
FILES_OF_A_KIND = 3  # the smallest


class Measured(NamedTuple):
    cold: float
    warm: float
    first_tree: float
    excess: float


def without(problem, customer):
    """The problem in which that node is no customer. Among customers only, it is no node either."""
    given, graph = problem.arguments(), problem.graph
    for name in ("demands", "prizes", "no_crossings"):
        if given.get(name):
            given[name] = {node: value for node, value in given[name].items() if node != customer}
    if "terminals" in given:
        given["terminals"] = [node for node in given["terminals"] if node != customer]
    if len(given.get("demands", ())) + len(given.get("roots") or ()) + 1 == len(graph):
        graph.remove_node(customer)
    return type(problem)(graph, **given)


def with_ban(problem, edges):
    m = tm.formulate(problem, "C")
    m.ban = pyo.Constraint(expr=sum(tm.edge_used(m, *edge) for edge in edges[:1]) == 0)
    return m


def with_row(problem, edges):
    m = tm.formulate(problem, "C")
    m.few = pyo.Constraint(expr=sum(tm.edge_used(m, *edge) for edge in edges) <= len(edges) - 2)
    return m


def cases(instances):
    """The group, the name, the problem, and what makes of a problem the thing to solve."""
    files = {name: next(instances.glob(f"steinlib/{name}.*")) for name in STEINLIB + CHANGED}
    files["rome"] = instances.parent / "real" / "rome.stp.xz"
    prizes = sorted((instances.parent / "families" / "PCSPG-CRR").glob("*.stp*"))[::4][:4]
    files |= {path.name.split(".")[0]: path for path in prizes}
    with_prizes = [path.name.split(".")[0] for path in prizes]
    for name in ["rome", *STEINLIB, *with_prizes]:
        yield "engine", name, tm.read(files[name]), lambda problem: problem
    for name in ["rome", *CHANGED, *with_prizes[:2]]:
        problem = tm.read(files[name])
        graph, used = problem.graph, [edge[:2] for edge in tm.solve(problem).edges]
        used = [edge for edge in used if min(map(graph.degree, edge)) > 2]
        edges = random.Random(0).sample(used, min(10, len(used)))
        for change in (with_ban, with_row):
            yield "changed", f"{name} {change.__name__}", problem, partial(change, edges=edges)
    for kind in LOADS:
        paths = (instances.parent / "classics" / kind).glob("*.xz")
        for path in sorted(paths, key=lambda path: path.stat().st_size)[:FILES_OF_A_KIND]:
            name = f"{kind}/{path.name.split('.')[0]}"
            yield "capacitated", name, read_classic(path)[0], lambda problem: problem


def timed(source, limit, **options):
    started = time.process_time()
    result = tm.solve(source, time_limit=limit, threads=1, **options)
    return time.process_time() - started, result


def measure(problem, make, options):
    """None if there is no proof from nothing. A start that loses the proof counts in full."""
    source, limit = make(problem), options.time_limit
    if (best := timed(source, limit)[1]).status != "optimal":
        return None
    pairs = [
        (timed(source, limit, seed=seed)[0], timed(source, limit, seed=seed, warm_start=best)[0])
        for seed in range(options.repeats)
    ]
    customer = random.Random(0).choice(sorted(best.served))
    old, first = timed(make(without(problem, customer)), limit)[1], []

    def stop_at_a_tree(progress):
        if progress.cost is not None and not first:
            first.extend([time.process_time() - started, progress.cost])
            progress.stop()

    started = time.process_time()
    tm.solve(source, threads=1, warm_start=old, callback=stop_at_a_tree)
    return Measured(*map(fmean, zip(*pairs, strict=True)), first[0], first[1] / best.cost - 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="?", type=Path, default=INSTANCES)
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--only", default="", help="a part of the groups or the names to run")
    parser.add_argument("--repeats", type=int, default=3, help="each with another seed")
    options, groups = parser.parse_args(), defaultdict(list)
    for group, name, problem, make in cases(options.instances):
        if options.only not in f"{group} {name}":
            continue
        if (run := measure(problem, make, options)) is None:
            print(f"{group} {name}: no proof within the limit", flush=True)
            continue
        groups[group].append(run)
        print(
            f"{group} {name}: {run.cold:.3f} s from nothing, {run.warm:.3f} s from the optimum; "
            f"first tree after {run.first_tree:.3f} s, {run.excess:.2%} above the best",
            flush=True,
        )
    print("\n| Group | Instances | From nothing, s | From the optimum, s | Ratio |", end="")
    print(" First tree, s | Above the best |\n|---|--:|--:|--:|--:|--:|--:|")
    targets = {}
    for group, runs in groups.items():
        cold, warm, first, excess = zip(*runs, strict=True)
        ratio = fmean(warm) / fmean(cold)
        print(
            f"| {group} | {len(runs)} | {fmean(cold):.3f} | {fmean(warm):.3f} | {ratio:.2f} "
            f"| {median(first):.2f}, {max(first):.2f} | {median(excess):.2%}, {max(excess):.2%} |"
        )
        targets[f"{group}: the optimum as a start adds at most a tenth to the mean"] = ratio <= 1.1
        targets[f"{group}: with a new customer, each first tree comes in 0.5 s"] = max(first) <= 0.5
        targets[f"{group}: each such tree is within 2% of the best"] = max(excess) <= 0.02
    print("\nThe last two columns give the median and the maximum.")
    print_targets(targets)


if __name__ == "__main__":
    main()
