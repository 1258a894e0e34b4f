"""Each step of the native code for prizes, and the whole route, against every set of nodes."""

import math
from random import Random

import networkx as nx
import numpy as np
import pytest

import treemip as tm
from support.engine import COSTS, SEEDS, case
from support.exhaustive import assert_exact
from support.prizes import assert_tree_is_real, best_profit, random_arrays
from treemip.solvers.native._steiner import INFINITY, make_prize_instance
from treemip.solvers.prizes import presolve


def profit_left(instance):
    """The best that an instance has found or still holds."""
    held = best_profit(*instance.remainder())
    assert held <= max(instance.ceiling, instance.best_profit)
    return max(held, instance.best_profit)


STEPS = {
    "degree": lambda instance: instance.reduce_by_degree(),
    "detours": lambda instance: instance.remove_detours(),
    "profitable": lambda instance: instance.require_profitable_nodes(),
    "dual": lambda instance: instance.reduce_by_dual(instance.ascend()),
    "core": lambda instance: presolve._reduce_by_dual(instance, instance.ascend()),
    "guided": lambda instance: instance.reduce_by_dual(instance.ascend(guided=True)),
    "anneal": lambda instance: instance.anneal(2000),
    "construct": lambda instance: instance.construct(0.5, 1),
}


@pytest.mark.parametrize("first", STEPS)
def test_each_step_keeps_an_optimal_tree(first, monkeypatch):
    monkeypatch.setattr(presolve, "_MANY_EDGES", 2)
    monkeypatch.setattr(presolve, "_SMALLEST_CORE", 2)
    for seed in SEEDS[::2]:
        arrays = random_arrays(seed)
        optimum, instance = best_profit(*arrays), make_prize_instance(*arrays, 1, seed, bool)
        for step in [first, *Random(seed).choices(list(STEPS), k=3)]:
            STEPS[step](instance)
            assert profit_left(instance) == optimum, (seed, step)
            if instance.has_tree:
                assert_tree_is_real(instance, *arrays)


def test_no_better_tree_passes_the_ceiling_of_one_of_its_edges():
    checked = 0
    for seed in SEEDS:
        instance = make_prize_instance(*random_arrays(seed), 1, seed, bool)
        ceilings = instance.reduce_by_dual(instance.ascend())
        optimum = best_profit(*(arrays := instance.remainder()))
        if len(ceilings) and optimum >= instance.goal:
            instance.remove_edges(np.flatnonzero(ceilings < optimum))
            assert len(ceilings) == len(arrays[1]) and profit_left(instance) == optimum, seed
            checked += 1
    assert checked > len(SEEDS) / 20


def test_a_split_loses_no_optimal_tree():
    for seed in SEEDS:
        arrays = random_arrays(seed)
        rest = make_prize_instance(*arrays, 1, seed, bool)
        part = rest.split_off_heaviest()
        left = rest.best_profit if rest.solved else profit_left(rest)
        assert max(left, profit_left(part)) == best_profit(*arrays), seed


def as_problem(weights, tails, heads, costs, required, unit):
    network = tm.Network.from_arrays(tails, heads, costs * unit, node_count=len(weights))
    prizes, node_costs = (dict(enumerate((sign * weights).clip(0) * unit)) for sign in (1, -1))
    return tm.PrizeCollectingTree(network, prizes, terminals=required, node_costs=node_costs)


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 7])
def test_small_problems_are_solved(unit):
    for seed in SEEDS[::3]:
        arrays = random_arrays(seed)
        result, profit = tm.solve(as_problem(*arrays, unit)), best_profit(*arrays)
        if profit == -INFINITY:
            assert result.status == "infeasible"
        else:
            assert_exact(result, (arrays[0].clip(0).sum().item() - profit) * unit)


def test_graphs_that_defeat_the_bounds_agree_with_their_digraphs():
    for seed in SEEDS[::2]:
        rng, steiner = Random(seed), case(seed)[0]
        network, draw = steiner.network, rng.choice(COSTS)
        costs = [draw(rng) for _ in network.costs]
        prizes = {node: rng.randint(1, 4) * draw(rng) for node in steiner.terminals}
        graph = nx.empty_graph(network.node_count, nx.MultiGraph)
        graph.add_weighted_edges_from(zip(network.tails, network.heads, costs, strict=True))
        root = rng.choice([None, None, steiner.root])
        if max(costs) < 2**40 or isinstance(costs[0], float):
            expected = tm.solve(tm.PrizeCollectingTree(graph.to_directed(), prizes, root))
            problem, heard = tm.PrizeCollectingTree(graph, prizes, root), []
            assert_exact(tm.solve(problem, callback=heard.append), expected.cost)
            assert all((news.bound or 0) <= expected.cost * (1 + 1e-9) for news in heard), seed
            assert all((news.cost or math.inf) >= expected.cost * (1 - 1e-9) for news in heard)
            rough = tm.solve(problem, "heuristic")
            assert rough.bound <= expected.cost * (1 + 1e-9), seed
