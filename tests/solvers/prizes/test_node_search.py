"""Branch, cut and price, and simulated annealing, each alone against the oracles."""

from random import Random

import networkx as nx
import numpy as np
import pytest

import treemip as tm
from support.engine import COSTS, SEEDS, case
from support.exhaustive import assert_exact
from support.prizes import assert_tree_is_real, best_profit, random_arrays
from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import is_shallow, make_prize_instance, search_nodes
from treemip.solvers.prizes import search as prize_search
from treemip.solvers.steiner.engine.entry import apply
from treemip.solvers.steiner.engine.reductions import ascend_somewhere


def by_node_search(instance, run, report):
    instance.construct(1, 0)
    if not instance.solved:
        search = search_nodes(instance, ascend_somewhere(instance, keep_chains=True))
        while search.advance(1 + run.seed % 2 * 10**6):
            instance.anneal(run.seed % 3 * 500)
    assert instance.solved


def by_subsets(instance, run, report):
    instance.construct(0, 3)
    instance.solve_by_subsets(ascend_somewhere(instance, keep_chains=True), 10**12, 10**9)


def covering_graph(rng, draw, terminals, others):
    """Terminals that each touch a few of the others, which defeats reductions, rounding and LPs."""
    graph = nx.Graph()
    for node in range(terminals, terminals + others):
        for other in rng.sample(range(terminals, node), min(node - terminals, 2)):
            graph.add_edge(node, other, weight=draw(rng))
        for terminal in (node % terminals, *rng.sample(range(terminals), 2)):
            graph.add_edge(node, terminal, weight=2 * draw(rng))
    return graph


def test_small_steiner_problems_are_solved():
    for seed in SEEDS:
        problem, best = case(seed)
        if not problem.network.directed:
            outcome = apply(by_node_search, problem, Run(seed=seed))
            slack = 0 if problem.integral else 1e-10 * best
            assert best - slack <= outcome.bound <= best, seed
            assert problem.check(outcome.solution) <= best + slack, seed


@pytest.mark.parametrize("threads", [1, 3])
def test_problems_with_a_gap_agree_with_the_subset_programme(threads):
    def threaded(instance, run, report):
        instance.use_threads(threads)
        by_node_search(instance, run, report)

    for seed in SEEDS[threads::9]:
        rng = Random(seed)
        problem = tm.SteinerTree(covering_graph(rng, rng.choice(COSTS[:8]), 13, 40), range(13))
        found, expected = (apply(way, problem, Run(seed=seed)) for way in (threaded, by_subsets))
        best = problem.check(expected.solution)
        assert problem.check(found.solution) == (best if problem.integral else pytest.approx(best))


@pytest.mark.parametrize("grain", [1, 2**48])
def test_small_problems_with_weights_are_solved(grain):
    for seed in SEEDS:
        weights, tails, heads, costs, required = random_arrays(seed)
        required = required if len(required) else np.array([0])
        arrays = weights * grain, tails, heads, costs * grain, required
        instance, optimum = make_prize_instance(*arrays, grain, seed, bool), best_profit(*arrays)
        if not instance.has_tree:
            instance.construct(1, 0)
        if instance.has_tree:
            search = search_nodes(instance, grain)
            while search.advance(1):
                assert max(instance.ceiling, instance.best_profit) >= optimum, seed
            assert instance.solved and instance.best_profit == optimum, seed
            assert_tree_is_real(instance, *arrays)


def test_prizes_and_node_costs_agree_with_the_digraph(monkeypatch):
    searched, turns = [], prize_search.NodeTurns
    monkeypatch.setattr(
        prize_search, "NodeTurns", lambda *given: searched.append(1) or turns(*given)
    )
    for seed in [*SEEDS[::40], *range(1, 13)]:
        rng = Random(seed)
        draw = rng.choice([COSTS[0], COSTS[4], lambda rng: 1 + rng.random() / 7])
        graph = covering_graph(rng, draw, 24, 48)
        prizes = {node: rng.randint(2, 6) * draw(rng) for node in range(24)}
        charges = {node: draw(rng) for node in rng.sample(range(24, 72), rng.choice([0, 20]))}
        problem, directed = (
            tm.PrizeCollectingTree(each, prizes, node_costs=charges)
            for each in (graph, graph.to_directed())
        )
        best, heard = tm.solve(directed).cost, []
        assert_exact(
            tm.solve(problem, seed=seed, threads=1 + seed % 2, callback=heard.append), best
        )
        assert all((news.bound or 0) <= best * (1 + 1e-9) for news in heard), seed
    assert len(searched) > 4


def test_annealing_finds_trees_that_local_search_misses():
    missed = {0: 0, 400_000: 0}
    for seed in range(12):
        problem = tm.SteinerTree(covering_graph(Random(seed), COSTS[4], 20, 60), range(20))
        best = apply(by_node_search, problem, Run()).bound
        for work in missed:

            def strategy(instance, run, report, work=work):
                instance.construct(0, 3)
                for _ in range(3):
                    instance.anneal(work)

            missed[work] += problem.check(apply(strategy, problem, Run()).solution) - best
    assert 0 <= missed[400_000] < missed[0] / 4


def test_a_cube_is_shallow_and_a_grid_is_not():
    for graph, expected in [(nx.hypercube_graph(8), True), (nx.grid_2d_graph(16, 16), False)]:
        tails, heads = np.array(nx.convert_node_labels_to_integers(graph).edges).T.copy()
        arrays = np.zeros(256, int), tails, heads, np.ones_like(tails), np.array([0, 255])
        assert is_shallow(make_prize_instance(*arrays, 1, 0, bool)) == expected


def test_a_search_refuses_a_graph_that_has_changed():
    def strategy(instance, run, report):
        instance.construct(0, 0)
        search = search_nodes(instance, ascend_somewhere(instance, keep_chains=True))
        instance.reduce_by_degree()
        search.advance(1)

    with pytest.raises(ValueError, match="another graph"):
        apply(strategy, tm.SteinerTree(nx.cycle_graph(9), [0, 3, 6]), Run())
