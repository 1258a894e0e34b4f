"""The default costs expose numeric bugs, and spare correct algorithms. TREEMIP_SEEDS tries more."""

import math
import os
from functools import partial
from itertools import combinations, islice

import networkx as nx
import numpy as np
import pytest

import treemip as tm
from treemip.checking.coverage import costs_of
from treemip.instances.families import make_family
from treemip.instances.random_costs import EXTREME, cost_range_of

QUICK = {"timeout": None, "shrink": False, "stop_at_first": True}
SEEDS = range(int(os.environ.get("TREEMIP_SEEDS", 1)))


def wrapped(bits):
    """Integers overflow as in C. Fractions are held as doubles."""
    half = 2 ** (bits - 1)
    return lambda x: (x + half) % (2 * half) - half if isinstance(x, int) else x


BUGS = {
    "9999 as infinity": {"infinity": 9999},
    "int16": {"held": wrapped(16)},
    "int32": {"held": wrapped(32)},
    "float32": {"held": lambda x: float(np.float32(x))},
    "an epsilon of 1e-3": {"epsilon": 1e-3},
}
CORRECT = {
    "exact": {},
    "doubles": {"held": float},
    "int64": {"held": wrapped(64), "infinity": 2**60},
    "an epsilon of 1e-9": {"held": float, "epsilon": 1e-9},
}


def enumeration(problem, held=lambda x: x, infinity=math.inf, epsilon=0, gives="tree"):
    """The best spanning tree over each choice of Steiner nodes."""
    graph, best, tree = problem.graph, infinity, None
    for *_, data in graph.edges(data=True):
        data["weight"] = held(data["weight"])
    optional = [v for v in graph if v not in problem.terminals]
    for size in range(len(optional) + 1):
        for added in combinations(optional, size):
            if nx.is_connected(part := graph.subgraph([*problem.terminals, *added])):
                cost, spanning = 0, nx.minimum_spanning_tree(part)
                for *_, weight in spanning.edges(data="weight"):
                    cost = held(cost + weight)
                if cost < best - epsilon:
                    best, tree = cost, spanning
    return tree if gives == "tree" or tree is None else best


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("gives", ["tree", "cost"])
@pytest.mark.parametrize("bug", BUGS)
def test_a_numeric_bug_is_found(bug, gives, seed):
    algorithm = partial(enumeration, **BUGS[bug], gives=gives)
    report = tm.crosscheck(algorithm, tm.SteinerTree, seed=seed, **QUICK)
    assert report.failures and report.replay(enumeration).ok


@pytest.mark.parametrize("gives", ["tree", "cost"])
@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_algorithm_passes(name, gives):
    algorithm = partial(enumeration, **CORRECT[name], gives=gives)
    report = tm.crosscheck(algorithm, tm.SteinerTree, costs=[*EXTREME], size=7, count=30, **QUICK)
    assert report.ok and report.checked == 30


def test_an_lp_bound_passes():
    def bound(problem):
        return tm.relax(problem, "C").value

    settings = {"costs": [*EXTREME], "reference": "auto", "count": 30, **QUICK}
    assert tm.crosscheck(bound, tm.SteinerTree, "lower bound", **settings).ok


@pytest.mark.parametrize(
    ("bug", "promised"),
    [("9999 as infinity", (0, 1000)), ("int16", (1, 3000)), ("an epsilon of 1e-3", (0, 10**9))],
)
def test_an_algorithm_passes_within_its_promise(bug, promised):
    algorithm = partial(enumeration, **BUGS[bug])
    report = tm.crosscheck(
        algorithm, tm.SteinerTree, cost_range=promised, size=7, count=40, **QUICK
    )
    least, most = report.coverage.costs
    assert report.ok and least == 1 and promised[1] / 2 < most <= promised[1]
    assert f"costs from 1 to {most:g}" in str(report)
    assert report.to_data()["coverage"]["costs"] == [1, most]


@pytest.mark.parametrize(
    "problem_class",
    [tm.SteinerTree, tm.SpanningArborescence, tm.RectilinearSteinerTree, tm.MonotoneSteinerTree],
)
@pytest.mark.parametrize(
    "ends",
    [(1, 1), (0, 5), (1000, 1003), (-50, 50), (0.0, 1.0), (1e-9, 1e-6), (0.5, 1e30), (0, math.inf)],
)
def test_every_cost_is_drawn_within_the_range(problem_class, ends):
    free = dict.fromkeys(["size", "directed", "multigraph", "dimension", "costs", "options"])
    family = make_family(
        problem_class, False, connected=False, cost_range=cost_range_of(ends), **free
    )
    problems = islice(family.instances(0, lambda problem: True), 60)
    costs = [cost for problem in problems for cost in costs_of(problem)]
    top = min(ends[1], 10**12)
    assert ends[0] <= min(costs) and top / 2 <= max(costs) <= top
    assert all(isinstance(cost, int) for cost in costs) == all(isinstance(x, int) for x in ends)


def test_a_numeric_fault_is_shrunk_to_its_threshold():
    algorithm = partial(enumeration, **BUGS["9999 as infinity"])
    report = tm.crosscheck(algorithm, tm.SteinerTree, **QUICK | {"shrink": True})
    assert costs_of(report.counterexample) == [10000] and report.failures[0].minimal
    assert "give cost_range" in str(report)


def test_shrinking_stays_within_the_range():
    settings = QUICK | {"shrink": True, "cost_range": (30, 90), "size": (2, 5), "connected": True}
    report = tm.crosscheck(lambda problem: 0, tm.SteinerTree, **settings)
    assert costs_of(report.counterexample) == [30] and "cost_range" not in str(report)


@pytest.mark.parametrize("bad", [5, (1,), (9, 1), (-2, 0), ("1", "9"), (1, math.nan), (1e20, 1e21)])
def test_a_bad_range_is_refused(bad):
    with pytest.raises(tm.InputError, match="cost_range"):
        tm.crosscheck(enumeration, tm.SteinerTree, cost_range=bad)


def test_a_range_is_not_ignored_beside_given_instances():
    with pytest.raises(tm.InputError, match="cost_range is for random instances"):
        tm.crosscheck(enumeration, tm.random_steiner(4, 2), cost_range=(1, 5))
