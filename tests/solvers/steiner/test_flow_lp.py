"""The flow LP alone: its bounds hold at any time, and tend to those of formulation A."""

import random

import networkx as nx
import pytest

import treemip as tm
from support.engine import SEEDS, case, many_terminals, under_tightest_budget
from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import Commodities, FlowModel
from treemip.solvers.steiner.engine import entry, exact


def flow_model(instance, margin=1):
    """And whether its commodities have regions."""
    dual = instance.ascend(-1, keep_chains=True)
    commodities = Commodities(instance, dual, margin)
    everywhere = instance.edge_count * ((instance.terminal_count - 1) // 16)
    return FlowModel(instance, dual, commodities), commodities.edge_blocks < everywhere


def lp_bound(problem, rounds, margin=1, threads=1):
    """In the engine's own units, and then in the problem's."""
    instance, scaling = entry._prepare(problem, Run())
    instance.use_threads(threads)
    model, _ = flow_model(instance, margin)
    for _ in range(rounds):
        model.iterate(20)
    bound = model.chained_dual().bound
    return bound, bound / scaling.grain * scaling.unit


def random_grid(side, terminals):
    rng, graph = random.Random(side), nx.grid_2d_graph(side, side)
    nx.set_edge_attributes(graph, {edge: rng.randint(5, 20) for edge in graph.edges}, "weight")
    return tm.SteinerTree(graph, rng.sample(list(graph), terminals))


@pytest.mark.parametrize(
    ("cases", "seeds", "least_with_regions"),
    [(case, SEEDS, 0), (lambda seed: many_terminals(seed, (60, 140)), SEEDS[::12], 0.3)],
)
def test_its_bound_and_its_reductions_keep_an_optimal_tree(cases, seeds, least_with_regions):
    with_regions = 0

    def strategy(instance, run, report):
        nonlocal with_regions
        if not instance.solved:
            under_tightest_budget(instance)
            model, has_regions = flow_model(instance)
            with_regions += has_regions
            for turn in range(3):
                model.iterate(1 + run.seed % 7 * turn**4)
                instance.raise_lower(max(model.price(), model.chained_dual().bound))
            model.conclude(2)
            exact.solve_exactly(instance, run, report)

    for seed in seeds:
        problem, best = cases(seed)
        outcome = entry.apply(strategy, problem, Run(seed=seed))
        slack = 0 if problem.integral else 1e-10 * best
        assert best - slack <= outcome.bound <= best + slack / 1e4, seed
        assert abs(problem.check(outcome.solution) - best) <= slack, seed
    assert with_regions >= least_with_regions * len(seeds)


@pytest.mark.parametrize("problem", [tm.gap_instance("skutella"), random_grid(7, 9)])
def test_it_reaches_the_bound_of_the_flow_formulation(problem):
    target = tm.relax(problem, "A").bound
    assert target * 0.999 < lp_bound(problem, 20)[1] <= target * (1 + 1e-9)


def test_with_regions_it_closes_most_of_the_gap_that_a_dual_ascent_leaves():
    problem = random_grid(40, 200)
    best = tm.solve(problem).cost
    before, after = (lp_bound(problem, rounds, margin=1.7)[1] for rounds in (0, 8))
    assert 0 <= best - after < (best - before) / 4


@pytest.mark.parametrize("terminals", [10, 30, 200])
def test_the_width_of_the_vectors_changes_no_digit(terminals, monkeypatch):
    problem, bounds = random_grid(25, terminals), set()
    for bits in ("128", "256", "512"):
        monkeypatch.setenv("TREEMIP_VECTOR_BITS", bits)
        bounds.add(lp_bound(problem, 3)[0])
    assert len(bounds) == 1


def test_with_regions_threads_change_no_digit():
    problem = random_grid(60, 300)
    assert lp_bound(problem, 2) == lp_bound(problem, 2, threads=3)


def test_the_edges_of_a_hub_count_in_each_region_that_holds_it():
    def planned_blocks(graph, terminals):
        instance, _ = entry._prepare(tm.SteinerTree(graph, terminals), Run())
        dual = instance.ascend(-1, keep_chains=True)
        return Commodities(instance, dual, 1.7).edge_blocks / instance.edge_count

    problem = random_grid(40, 640)
    graph = nx.Graph(problem.graph)
    alone = planned_blocks(graph, problem.terminals)
    graph.add_edges_from([("hub", node) for node in graph], weight=25)
    assert planned_blocks(graph, problem.terminals) > 2 * alone


def test_once_stopped_it_does_next_to_no_work():
    run = Run()
    instance, _ = entry._prepare(random_grid(60, 300), run)
    model, _ = flow_model(instance)
    run.interrupt.set()
    while not instance.stopped:
        model.iterate(1)
    before = instance.work
    model.iterate(20)
    assert instance.work == before
