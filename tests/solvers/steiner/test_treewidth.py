"""The dynamic programme over a decomposition, alone, against exhaustive search."""

import random
from functools import cache
from itertools import product
from unittest import mock

import networkx as nx
import pytest

import treemip as tm
from support.engine import COSTS, SEEDS, case, many_terminals, under_tightest_budget
from treemip.models.core.network import Network
from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import Multipliers, solve_by_partitions
from treemip.solvers.steiner.engine import entry, treewidth
from treemip.solvers.steiner.engine.branch_and_cut import BranchAndCut
from treemip.solvers.steiner.engine.reductions import ascend_somewhere

PLENTY = 10**9


@cache
def strip(seed):
    """A long grid or band with many ties, and its optimum by the engine's other means."""
    rng = random.Random(seed)
    width, cost = rng.randint(3, 6), rng.choice(COSTS[:6])
    count = width * rng.randint(8, 20)
    if seed % 2:
        edges = [(v - 1, v) for v in range(count) if v % width]
        edges += [(v - width, v) for v in range(width, count)]
    else:
        ends = list(range(1, count)) * 3
        edges = [(max(v - rng.randrange(1, width + 3, 2), 0), v) for v in ends]
    network = Network.from_arrays(*zip(*edges, strict=True), [cost(rng) for _ in edges])
    terminals = rng.sample(range(0, count, 2), int(count * rng.choice([0.15, 0.3, 0.4])))
    problem = tm.SteinerTree(network, terminals)
    with mock.patch.object(treewidth, "solve_by_partitions"):
        return problem, tm.solve(problem, "engine").cost


def without_bound(instance, run, report):
    solve_by_partitions(instance, ascend_somewhere(instance), PLENTY, PLENTY // 100, PLENTY)


def with_ascent(instance, run, report):
    under_tightest_budget(instance)
    dual = ascend_somewhere(instance, keep_chains=True)
    solve_by_partitions(instance, dual, PLENTY, PLENTY // 100, PLENTY)


def with_lp(instance, run, report):
    under_tightest_budget(instance)
    dual = ascend_somewhere(instance, keep_chains=True)
    model = BranchAndCut(instance, dual, None, run, report).model
    for _ in range(run.seed % 7):
        model.take_steps(20_000)
        model.price()
        model.separate(0.005)
    solve_by_partitions(instance, Multipliers(model), PLENTY, PLENTY // 100, PLENTY)


@pytest.mark.parametrize("strategy", [without_bound, with_ascent, with_lp])
@pytest.mark.parametrize(
    ("cases", "seeds"), [(case, SEEDS), (many_terminals, SEEDS[::3]), (strip, SEEDS)]
)
def test_it_finds_and_proves_the_optimum(strategy, cases, seeds):
    def alone(instance, run, report):
        instance.remove_unreachable()
        instance.reduce_by_degree()  # which leaves no edge of cost zero
        if not instance.solved:
            strategy(instance, run, report)

    for seed in seeds:
        problem, best = cases(seed)
        is_cube = cases is case and len(problem.network.costs) >= 80  # slow with no bound
        if not problem.network.directed and not (is_cube and strategy is without_bound):
            outcome = entry.apply(alone, problem, Run(seed=seed))
            slack = 0 if problem.integral else 1e-10 * best
            assert best - slack <= outcome.bound <= best + slack / 1e4, seed
            assert abs(problem.check(outcome.solution) - best) <= slack, seed


def unit_grid(side):
    graph = nx.grid_2d_graph(side, side)
    return tm.SteinerTree(graph, [v for v in graph if v[0] % 2 == v[1] % 2 == 0])


def attempt(problem, work=PLENTY, memory=PLENTY, run=None):
    """Whether the programme solves the problem as it is, and the work that it takes."""
    seen = []

    def strategy(instance, run, report):
        dual = ascend_somewhere(instance)
        before = instance.work
        solve_by_partitions(instance, dual, work, 0, memory)
        seen.extend([instance.solved, instance.work - before])

    entry.apply(strategy, problem, run or Run())
    return seen


def test_it_gives_up_at_its_limits_and_claims_nothing():
    problem = unit_grid(7)
    solved, work = attempt(problem)
    assert solved
    solved, spent = attempt(problem, work=work // 10)
    assert not solved and spent < work / 3
    assert not attempt(problem, memory=20_000)[0]
    assert not attempt(problem, run=Run(deadline=0))[0]


def test_a_wide_graph_is_refused_in_near_linear_work():
    problem = unit_grid(60)
    solved, work = attempt(problem)
    assert not solved and work < 300 * len(problem.network.costs)


def test_digraphs_and_free_edges_are_left_to_other_means():
    assert not attempt(tm.SteinerTree(nx.cycle_graph(4).to_directed(), [0, 2], 0))[0]
    ring = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 0], [0, 1, 1, 1])
    assert not attempt(tm.SteinerTree(ring, [0, 2]))[0]


def test_the_engine_closes_a_wide_gap_on_a_narrow_graph():
    """Skutella's graph in two levels, after Byrka, Grandoni, Rothvoss and Sanità."""
    points = range(1, 8)
    graph = nx.Graph(("root", (a,)) for a in points)
    for a, b, c in product(points, repeat=3):
        if (a & b).bit_count() % 2:
            graph.add_edges_from([((a,), (b, c)), ((c, a), ("terminal", c, b))])
    terminals = ["root", *(("terminal", *pair) for pair in product(points, repeat=2))]
    result = tm.solve(tm.SteinerTree(graph, terminals), "engine", time_limit=60)
    # Each of the eight set covers needs three sets, and each terminal an edge.
    assert (result.status, result.cost) == ("optimal", 8 * 3 + 49)
