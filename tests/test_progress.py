"""A callback's trees, stopping from a callback, and stopping at a gap."""

import os
import pickle
import random

import networkx as nx
import pyomo.environ as pyo
import pytest

import treemip as tm
from support.classics import classic_model
from support.planning import KINDS, planned

SEEDS = range(int(os.environ.get("TREEMIP_SWEEP", 600)) // 300 + 1)


def assert_true_progress(problem, seen, result, optimum):
    sign = -1 if problem.maximize else 1
    assert seen[-1].cost == pytest.approx(result.cost)
    for progress in seen:
        assert (progress.tree is None) == (progress.cost is None)
        if progress.tree is not None:
            assert tm.verify(problem, progress.tree) == pytest.approx(progress.cost)
        assert progress.bound is None or sign * (progress.bound - optimum) < 1e-6


@pytest.mark.parametrize("kind", KINDS)
def test_each_cost_comes_with_its_tree(kind):
    for seed in SEEDS:
        problem, seen = planned(kind, seed), []
        optimum = tm.solve(problem).cost
        result = tm.solve(problem, callback=seen.append)
        if optimum is not None:
            assert (result.status, result.cost) == ("optimal", pytest.approx(optimum)), seed
            assert_true_progress(problem, seen, result, optimum)


@pytest.mark.parametrize("method", ["B", "C", "la1", "dual-ascent", "heuristic"])
@pytest.mark.parametrize("kind", ["steiner", "prizes anywhere", "subgraph"])
def test_other_methods_give_their_trees(kind, method):
    problem, seen = planned(kind, 1, 4, 4), []
    result = tm.solve(problem, method, callback=seen.append)
    assert_true_progress(problem, seen, result, tm.solve(problem).cost)


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_models_trees_have_the_models_cost(method):
    for seed in range(8):
        m, seen = classic_model(seed), []
        result = tm.solve(m, method, callback=seen.append)
        assert result.cost is None or seen[-1].cost == pytest.approx(result.cost)
        assert all((progress.tree is None) == (progress.cost is None) for progress in seen)


def cube(dimension):
    """No method proves this soon, from dimension 7."""
    rng, graph = random.Random(1), nx.convert_node_labels_to_integers(nx.hypercube_graph(dimension))
    nx.set_edge_attributes(graph, {edge: rng.randint(100, 110) for edge in graph.edges}, "weight")
    return graph, [v for v in graph if v.bit_count() % 2 == 0]


def with_row(problem, row, name="C"):
    m = tm.formulate(problem, name)
    m.row = pyo.Constraint(expr=row(m))
    return m


def with_squares(problem):
    m = tm.formulate(problem, "C")
    m.objective.expr = m.cost + (tm.edge_used(m, 0, 1) + tm.edge_used(m, 0, 2)) ** 2
    return m


def prizes(graph, nodes, **options):
    return tm.PrizeCollectingTree(graph, dict.fromkeys(nodes, 900), **options)


HARD = {
    "engine": tm.SteinerTree,
    "prizes": prizes,
    "prizes on arcs": lambda g, t: prizes(g.to_directed(), t, root=0),
    "idle limit": lambda g, t: tm.SteinerTree(g, t, max_edges=999),
    "idle distance": lambda g, t: tm.SteinerTree(g, t, 0, max_distance=10**6),
    "capacity": lambda g, t: tm.CapacitatedTree(g, dict.fromkeys(t[1:], 1), 0, capacity=20),
    "ban": lambda g, t: with_row(tm.SteinerTree(g, t), lambda m: tm.edge_used(m, 0, 1) == 0),
    "ban and prizes": lambda g, t: with_row(prizes(g, t), lambda m: tm.edge_used(m, 0, 1) == 0),
    "idle row": lambda g, t: with_row(tm.SteinerTree(g, t), lambda m: m.cost <= 12_000),
    "squares": lambda g, t: with_squares(tm.SteinerTree(g, t)),
}


def assert_within(result, gap):
    assert (result.status, result.interrupted) == ("feasible", False)
    assert 0 < result.gap <= gap
    assert result.message.startswith(f"the gap of {100 * result.gap:.3g}% is within")


@pytest.mark.parametrize("route", HARD)
def test_a_gap_ends_each_route(route):
    assert_within(tm.solve(HARD[route](*cube(7)), gap=0.15, time_limit=60), 0.15)


@pytest.mark.parametrize("solver", tm.installed_solvers())
def test_a_gap_ends_each_solver(solver):
    problem = tm.SteinerTree(*cube(5))
    result = tm.solve(problem, "B", solver, gap=0.5, time_limit=60)
    assert_within(result, 0.5)
    assert result.bound <= tm.solve(problem).cost


@pytest.mark.parametrize("solver", ["highs", "pulp-highs"])
def test_the_gap_is_that_of_the_whole_objective(solver):
    m = tm.formulate(tm.SteinerTree(*cube(4)), "B")
    m.objective.expr = m.cost - 900
    assert tm.solve(m, "milp", solver, gap=0.5).gap <= 0.5


def test_a_proof_is_still_a_proof_and_a_missing_bound_is_told():
    problem = planned("capacity", 0)
    assert tm.solve(planned("spanning", 0), gap=0.5).status == "optimal"
    assert "gap is not known" in tm.solve(problem, "ruin-and-recreate", gap=0.1).message


@pytest.mark.parametrize("gap", [-0.1, 1, 5, "1%", float("nan")])
def test_a_bad_gap(gap):
    with pytest.raises(tm.InputError, match="gap must be a fraction"):
        tm.solve(planned("steiner", 0), gap=gap)


@pytest.mark.parametrize("route", HARD)
def test_a_callback_stops_each_route(route):
    seen = []

    def stop_at_a_tree(progress):
        if progress.tree is not None:
            seen.append(progress)
            progress.stop()

    result = tm.solve(HARD[route](*cube(7)), callback=stop_at_a_tree, time_limit=60)
    assert (result.status, result.interrupted) == ("feasible", False)
    assert result.message.startswith("the callback stopped the search")
    assert result.cost <= seen[0].cost + 1e-6


def test_what_a_callback_returns_means_nothing():
    assert tm.solve(tm.SteinerTree(*cube(4)), callback=lambda _: True).status == "optimal"


@pytest.mark.parametrize("route", ["engine", "ban"])
def test_an_exception_carries_the_best_tree(route):
    seen = []

    def fail_at_a_tree(progress):
        seen.append(progress.cost)
        if progress.cost is not None:
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine") as caught:
        tm.solve(HARD[route](*cube(7)), callback=fail_at_a_tree)
    assert caught.value.result.cost <= seen[-1]
    assert seen.count(None) == len(seen) - 1


def test_progress_can_be_stored():
    seen = []
    tm.solve(planned("steiner", 0), callback=seen.append)
    copy = pickle.loads(pickle.dumps(seen[-1]))
    assert copy == seen[-1]
    assert nx.utils.graphs_equal(copy.tree, seen[-1].tree)


def test_the_command_line_takes_a_gap(cli, tmp_path):
    tm.write(tm.SteinerTree(*cube(7)), tmp_path / "cube.json")
    status, out, _ = cli("solve", tmp_path / "cube.json", "--gap", 0.15)
    assert status == 0
    assert "feasible (the gap of" in out
