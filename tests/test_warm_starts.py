"""Every route takes a start, repairs one that does not fit, and says so."""

import os

import networkx as nx
import pyomo.environ as pyo
import pytest
from hypothesis import given, strategies as st

import treemip as tm
from support.exhaustive import assert_exact, steiner_optimum
from support.graphs import graph_of, small_steiner_problems
from support.planning import KINDS, customers, makers, planned, streets

SEEDS = range(int(os.environ.get("TREEMIP_SWEEP", 600)) // 400 + 1)
ON_GRAPHS = [kind for kind in KINDS if kind not in ("rectilinear", "monotone")]


def is_valid(problem, tree):
    try:
        return tm.verify(problem, tree) is not None
    except tm.VerificationError:
        return False


def solved_alike(source, start, **how):
    """The result from the start, which must be what a solve from nothing gives; and its trees."""
    cold, seen = tm.solve(source, **how), []
    result = tm.solve(source, warm_start=start, callback=seen.append, **how)
    assert (result.status, result.method) == (cold.status, cold.method)
    assert result.cost == (cold.cost and pytest.approx(cold.cost))
    return result, [progress.cost for progress in seen if progress.cost is not None]


@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_is_the_first_tree_and_keeps_the_route(kind):
    for seed in SEEDS:
        problem = planned(kind, seed)
        if (best := tm.solve(problem)).tree is None:
            continue
        result, costs = solved_alike(problem, best.tree)
        assert (result.warm_start, result.message) == ("used", "")
        assert costs[0] == pytest.approx(best.cost)
        assert tm.solve(problem, warm_start=best, time_limit=0).cost == pytest.approx(best.cost)


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_customer(kind):
    for seed in SEEDS:
        make, graph, nodes = makers(seed)[kind], streets(seed), customers(seed, 7)
        old, problem = tm.solve(make(graph, nodes[:-1])), make(graph, nodes)
        result, _ = solved_alike(problem, old)
        if result.tree is not None and not is_valid(problem, old):
            assert result.warm_start == "repaired", seed
            assert "the warm start was repaired, as " in result.message


@pytest.mark.parametrize("kind", ON_GRAPHS)
def test_a_closed_street(kind):
    for seed in SEEDS:
        make, graph, nodes = makers(seed)[kind], streets(seed), customers(seed)
        if len((old := tm.solve(make(graph, nodes))).edges or ()) < 2:
            continue
        graph.remove_edge(*old.edges[len(old.edges) // 2][:2])
        result, _ = solved_alike(make(graph, nodes), old)
        assert result.warm_start == ("useless" if result.tree is None else "repaired"), seed
        assert "the graph has no edge" in result.message


@given(small_steiner_problems(), st.randoms())
def test_any_edges_as_a_start_leave_the_optimum(problem, rng):
    edges = [edge for edge in problem.graph.edges if rng.random() < 0.6]
    assert_exact(tm.solve(problem, warm_start=[e[:2] for e in edges]), steiner_optimum(problem))


@pytest.mark.parametrize("kind", ["steiner", "prizes", "prizes anywhere", "subgraph", "node costs"])
def test_a_poor_start_leaves_the_optimum(kind):
    for seed in range(6):
        start = tm.solve(makers(seed)[kind](streets(seed + 50), customers(seed)))
        assert solved_alike(planned(kind, seed), start)[0].warm_start == "used"


def test_a_start_over_an_edge_that_dwarfs_the_tree():
    problem = tm.SteinerTree(graph_of("1-2:1 2-3:1 1-3:1"), [1, 3])
    graph = nx.Graph(problem.graph)
    nx.set_edge_attributes(graph, {(1, 2): 1 / 3, (2, 3): 1 / 7, (1, 3): 1e30}, "weight")
    result = tm.solve(tm.SteinerTree(graph, [1, 3]), warm_start=[(1, 3)])
    assert (result.status, result.cost) == ("optimal", pytest.approx(1 / 3 + 1 / 7))


@pytest.mark.parametrize("kind", ["steiner", "rectilinear", "capacity", "diameter"])
def test_every_method_is_no_worse_than_its_start(kind):
    problem = planned(kind, 1, 3, 3)
    best = tm.solve(problem)
    for method in tm.methods(problem):
        try:
            result = tm.solve(problem, method.name, time_limit=0.05, warm_start=best)
        except tm.InputError as refusal:
            assert "start" not in str(refusal)
            continue
        assert (result.cost, result.warm_start) == (best.cost, "used"), method.name


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("kind", ["steiner", "prizes", "prizes anywhere", "capacity", "depth"])
def test_a_model_with_a_tighter_row(kind, method):
    m = tm.formulate(planned(kind, 1, 4, 4))
    old = tm.solve(m)
    again, costs = solved_alike(m, old, method=method)
    assert (again.warm_start, costs[0]) == ("used", old.cost)
    m.fewer = pyo.Constraint(expr=sum(tm.edge_used(m, u, v) for u, v, _ in old.edges[:3]) <= 2)
    result, _ = solved_alike(m, old, method=method)
    assert result.warm_start == "repaired"
    assert "does not meet the model's constraints" in result.message


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_model_with_a_new_customer(method):
    graph = nx.path_graph(30)
    old = tm.solve(tm.SteinerTree(graph, [3], 0))
    result, costs = solved_alike(
        tm.formulate(tm.SteinerTree(graph, [3, 29], 0)), old, method=method
    )
    assert (result.warm_start, costs) == ("repaired", [29] * len(costs))


def test_a_new_prize_is_in_the_first_tree():
    graph = nx.path_graph(9)
    old = tm.solve(tm.PrizeCollectingTree(graph, {3: 9}, 0))
    result, costs = solved_alike(tm.PrizeCollectingTree(graph, {3: 9, 8: 99}, 0), old)
    assert (result.warm_start, costs[0]) == ("repaired", 8)


def test_a_useless_start_is_told_and_a_slip_is_refused():
    problem = planned("steiner", 0)
    result = tm.solve(problem, warm_start=[("x", "y")])
    assert (result.status, result.warm_start) == ("optimal", "useless")
    assert result.message == "the warm start was useless, as the graph has no edge ('x', 'y')"
    with pytest.raises(tm.InputError, match="the warm start is not a tree"):
        tm.solve(problem, warm_start="result.json")
