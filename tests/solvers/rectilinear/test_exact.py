"""The exact methods against exhaustive search. TREEMIP_EXAMPLES makes the sweeps longer."""

import random

import pytest
from hypothesis import given, settings, strategies as st

import treemip as tm
from support.exhaustive import all_trees, assert_exact
from support.rectilinear import assert_clean, axes_of, cost_with_stations, grid, shortest_length
from treemip.solvers.core.run import Run
from treemip.solvers.rectilinear import relaxation
from treemip.solvers.rectilinear.full_trees import full_trees

EXAMPLES = settings().max_examples


def point_lists(side, dimension, most):
    return st.lists(st.tuples(*[st.integers(0, side)] * dimension), min_size=1, max_size=most)


def lattice_points(rng, side, count):
    return [(rng.randrange(side), rng.randrange(side)) for _ in range(count)]


@pytest.mark.parametrize("side", [3, 4, 5, 7, 10, 1000])
def test_full_trees_keep_the_optimum_however_ties_fall(side):
    rng = random.Random(side)
    for _ in range(2 * EXAMPLES):
        points = lattice_points(rng, side, rng.randint(2, 8))
        for method in ("engine", "concatenation"):
            result = tm.solve(tm.RectilinearSteinerTree(points), method)
            assert_exact(result, shortest_length(points))
            assert isinstance(result.cost, int)
            assert_clean(result, points)


@pytest.mark.parametrize(
    "scale, shift", [(1, 0), (0.1, 0), (1e-15, 0), (0.7, 1e3), (10**9, 10**17)]
)
def test_full_trees_agree_with_the_whole_grid(scale, shift):
    rng = random.Random(1)
    for _ in range(EXAMPLES // 2):
        points = lattice_points(rng, rng.choice([6, 8, 12]), rng.randint(9, 24))
        optimum = tm.solve(tm.RectilinearSteinerTree(points).to_steiner().steiner).cost
        moved = [(x * scale + shift, y * scale - shift) for x, y in points]
        for method in ("engine", "concatenation"):
            assert_exact(tm.solve(tm.RectilinearSteinerTree(moved), method), optimum * scale)


@pytest.mark.parametrize("pitch, held_cost", [(100, 30), (100.1, 30), (100, 1e-3)])
def test_the_hypergraph_agrees_with_the_graph_where_it_has_to_branch(monkeypatch, pitch, held_cost):
    monkeypatch.setattr(relaxation, "_HELD_COST", held_cost)  # a low one makes columns come back
    rng, nodes = random.Random(0), []
    checkerboard = [(x, y) for x in range(7) for y in range(7) if (x + y) % 2]
    for _ in range(EXAMPLES // 2):
        points = [[pitch * value + rng.randrange(4) for value in point] for point in checkerboard]
        problem = tm.RectilinearSteinerTree(points)
        result = tm.solve(problem, "concatenation")
        assert_exact(result, tm.solve(problem, "engine").cost)
        nodes.append(result.nodes)
    assert max(nodes) > 1


@given(point_lists(9, 2, 14).filter(lambda points: len(set(points)) > 1))
def test_each_full_tree_has_wires_of_its_length(points):
    trees = full_trees(tm.RectilinearSteinerTree(points).distinct, Run())
    for index, length in enumerate(trees.lengths):
        wires = trees.only(trees.owners[trees.starts[:-1]] == index).wires()
        assert (wires[:, 1] - wires[:, 0]).sum() == length


@pytest.mark.parametrize("method", ["auto", "cut", "multi-flow"])
@given(st.one_of(point_lists(9, 1, 5), point_lists(6, 2, 5), point_lists(2, 3, 5)))
def test_any_dimension(method, points):
    result = tm.solve(tm.RectilinearSteinerTree(points), method)
    assert_exact(result, shortest_length(points))
    assert_clean(result, points)


@given(
    st.lists(st.tuples(st.sampled_from([0, 1, 5]), st.sampled_from([0, 2, 3])), min_size=1),
    st.sampled_from([0, 0.1, 1.2, 30]),
)
def test_stations_finds_the_cheapest_subtree_of_the_grid(points, weight):
    trees = [tree for tree in all_trees(grid(axes_of(points))) if set(points) <= tree.nodes]
    optimum = min(cost_with_stations(tree.edges, points, weight) for tree in trees)
    result = tm.solve(tm.RectilinearSteinerTree(points, weight), "stations")
    assert_exact(result, optimum)
    assert_clean(result, points)


def test_stations_among_obstacles_and_in_space():
    around = tm.RectilinearSteinerTree([(0, 0), (4, 0)], 2, obstacles=[(1, -1, 2, 3)])
    assert_exact(tm.solve(around), 6 + 2 * 2)
    corners = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    assert_exact(tm.solve(tm.RectilinearSteinerTree(corners, 0.1)), 3 + 0.1 * (3 + 3**1.5))
    assert_exact(tm.solve(tm.RectilinearSteinerTree(corners, 1)), 4 + 2 + 2**1.5)


@pytest.mark.parametrize("size", range(10, 101, 10))
def test_published_optima(shared, size):
    rows = (shared / "estein" / "optima.csv").read_text().split()
    optima = dict(row.split(",") for row in rows)
    for problem in tm.read_all(shared / "estein" / f"estein{size}.txt"):
        assert_exact(tm.solve(problem), float(optima[problem.name]))


@pytest.mark.parametrize("small", [1e-3, 1e-9, 1e-300])
def test_clusters_of_very_different_sizes(small):
    rng = random.Random(0)
    points = [(rng.random() * size, rng.random() * size) for size in [1, small] * 20]
    problem = tm.RectilinearSteinerTree(points)
    assert_exact(tm.solve(problem, "concatenation"), tm.solve(problem, "engine").cost)
