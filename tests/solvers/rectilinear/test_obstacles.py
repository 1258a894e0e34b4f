"""Trees among obstacles, against a search of the unit lattice and against the whole Hanan grid."""

import json
import math
import random

import numpy as np
import pytest
from hypothesis import settings

import treemip as tm
from support.exhaustive import assert_exact
from support.rectilinear import CONTEST, assert_clean, grid, shortest_length
from treemip.solvers.core.run import Run
from treemip.solvers.rectilinear import escape_graph, escape_reduction, obstacles as rounds
from treemip.solvers.steiner.calls import by_engine

EXAMPLES = settings().max_examples
Rectilinear = tm.RectilinearSteinerTree
OWN = [m.name for m in tm.methods() if m.accepts is Rectilinear and not m.is_formulation]
FAR = [(x, y, x + 7, y + 5) for i in range(3000) for x, y in [(1000 + 9 * i, 7 * i - 9000)]]


def scene(rng, side, most_points, most_obstacles, reach):
    """Obstacles that overlap, touch and wall points in, and points that may lie on borders."""
    boxes = []
    for _ in range(rng.randint(1, most_obstacles)):
        x, y = rng.randrange(side - 1), rng.randrange(side - 1)
        boxes.append((x, y, *(min(z + rng.randint(1, reach), side - 1) for z in (x, y))))
    points, count = set(), rng.randint(2, most_points)
    while len(points) < count:
        x, y = rng.randrange(side), rng.randrange(side)
        if not any(x1 < x < x2 and y1 < y < y2 for x1, y1, x2, y2 in boxes):
            points.add((x, y))
    return sorted(points), boxes


def on_whole_grid(points, boxes):
    return tm.solve(Rectilinear(points, obstacles=boxes).to_steiner().steiner).cost


def on_reduced_graph(problem):
    """With every obstacle active, and with no draft that could hide a lost tree."""
    graph = escape_graph.escape_graph(problem.distinct, problem.boxes, Run())
    return by_engine(escape_reduction.reduced(graph, Run()), Run()).solution.length


@pytest.mark.parametrize("method", ["auto", "cut-balance"])
def test_the_optimum_is_that_of_the_unit_lattice(method):
    rng, detours = random.Random(0), 0
    for _ in range(EXAMPLES * (4 if method == "auto" else 1)):
        points, boxes = scene(rng, 9, 6, 12, 5)
        optimum = shortest_length(points, grid([list(range(9))] * 2, boxes))
        result = tm.solve(Rectilinear(points, obstacles=boxes), method)
        assert_exact(result, None if optimum == math.inf else optimum)
        if result.tree:
            assert_clean(result, points)
        detours += optimum > shortest_length(points)
    assert detours > 0


@pytest.mark.parametrize("side, reach", [(7, 2), (12, 4), (30, 12), (1000, 300)])
def test_the_reduced_escape_graph_keeps_the_optimum(side, reach):
    rng = random.Random(side)
    for _ in range(2 * EXAMPLES):
        points, boxes = scene(rng, side, 14, 8, reach)
        if (optimum := on_whole_grid(points, boxes)) is not None:
            assert on_reduced_graph(Rectilinear(points, obstacles=boxes)) == optimum


@pytest.mark.parametrize("scale, shift", [(0.1, 0), (1e-300, 0), (0.7, 1e3), (10**9, 10**17)])
def test_badly_scaled_numbers(scale, shift):
    rng = random.Random(1)
    for _ in range(EXAMPLES // 2):
        points, boxes = scene(rng, 12, 10, 8, 5)
        optimum = on_whole_grid(points, boxes)
        points, boxes = (np.array(rows) * scale + shift for rows in (points, boxes))
        assert_exact(tm.solve(Rectilinear(points, obstacles=boxes)), optimum and optimum * scale)


def test_a_table_of_few_terminals_keeps_the_optimum(monkeypatch):
    monkeypatch.setattr(escape_reduction, "_MOST_TERMINALS", 3)
    rng = random.Random(2)
    for _ in range(EXAMPLES):
        points, boxes = scene(rng, 12, 10, 8, 5)
        assert_exact(tm.solve(Rectilinear(points, obstacles=boxes)), on_whole_grid(points, boxes))


@pytest.mark.parametrize("method", ["heuristic", "dual-ascent", "forest-ascent", "la1"])
def test_other_algorithms_give_true_trees_and_bounds(method):
    rng = random.Random(3)
    for _ in range(EXAMPLES // 4):
        points, boxes = scene(rng, 9, 5, 5, 4)
        problem, seen = Rectilinear(points, obstacles=boxes), []
        result = tm.solve(problem, method, callback=seen.append)
        if (optimum := on_whole_grid(points, boxes)) is None:
            assert result.status == "infeasible"
            continue
        assert (result.bound or 0) <= optimum <= result.cost
        for progress in seen:
            assert (progress.bound or 0) <= optimum
            assert progress.tree is None or tm.verify(problem, progress.tree) == progress.cost


def test_only_the_obstacles_in_the_way_become_active():
    walls = [(4, -2, 6, 50), (5, -9, 7, -1), (8, 20, 9, 21)]  # the second blocks the first detour
    result = tm.solve(Rectilinear([(0, 0), (10, 0)], obstacles=FAR + walls))
    assert_exact(result, 28)
    assert result.active_obstacles == [3000, 3001]


def test_obstacles_between_the_points_but_off_the_tree_stay_inactive():
    points = [(0, 0), (0, 30_000), (30_000, 0)]
    inside = [(x, y + 10_000, u, v + 10_000) for x, y, u, v in FAR]
    result = tm.solve(Rectilinear(points, obstacles=[(10, -3, 20, 5), *inside]))
    assert (result.status, result.cost, result.active_obstacles) == ("optimal", 60_005, [0])


@pytest.mark.parametrize("method", ["auto", "heuristic", *OWN])
def test_every_algorithm_takes_obstacles_outside_the_points_box(method):
    beside = [(-5, -5, 0, 40), (0, 25, 50, 26)]
    alone = tm.solve(Rectilinear(CONTEST), method)
    result = tm.solve(Rectilinear(CONTEST, obstacles=beside + FAR), method)
    assert (result.segments, result.bound) == (alone.segments, alone.bound)


def test_a_walled_in_point_is_named_among_far_obstacles():
    ring = [(-3, -3, 3, -1), (-3, 1, 3, 3), (-3, -3, -1, 3), (1, -3, 3, 3)]
    result = tm.solve(Rectilinear([(9, 0), (20, 7), (0, 0)], obstacles=ring + FAR))
    assert (result.status, result.message) == (
        "infeasible",
        "obstacles wall the point (0, 0) off from (9, 0)",
    )


def test_what_needs_the_whole_grid_refuses_too_many_obstacles():
    problem = Rectilinear([(0, 0), (4, 0)], obstacles=[(1, -1, 2, 3), *FAR])
    for call in (lambda: tm.formulate(problem, "C"), lambda: tm.k_best(problem, 2)):
        with pytest.raises(tm.InputError, match=r"Hanan grid .* 'auto' needs no grid"):
            call()


def test_too_large_an_escape_graph_is_refused_unless_a_tree_is_known(monkeypatch):
    problem = Rectilinear([(0, 0), (4, 0)], obstacles=[(1, -1, 2, 3)])
    draft = rounds._Search.draft

    def lower_the_limit(search, solve):
        draft(search, solve)
        monkeypatch.setattr(escape_graph, "MAX_NODES", 3)

    monkeypatch.setattr(rounds._Search, "draft", lower_the_limit)
    result = tm.solve(problem)
    assert (result.status, result.cost, result.bound) == ("feasible", 6, 4)
    assert "escape graph" in result.message
    with pytest.raises(tm.InputError, match="nodes of the escape graph"):
        tm.solve(problem)


@pytest.mark.parametrize("near, cost", [([], 4), ([(1, -1, 2, 3)], 6)])
def test_a_certificate_names_the_obstacles_that_it_needs(tmp_path, near, cost):
    problem = Rectilinear([(0, 0), (4, 0)], obstacles=FAR + near)
    tm.save_result(tm.solve(problem, certify=True), tmp_path / "result.json")
    proof = tm.load_result(tmp_path / "result.json").certificate
    assert (proof["obstacles"], problem.certified_bound(proof)) == ([3000] * len(near), cost)
    for forged in ([3001], [-1], [True], "0", None):
        with pytest.raises(tm.VerificationError, match="names an obstacle"):
            problem.certified_bound(proof | {"obstacles": forged})
    if near:
        with pytest.raises(tm.VerificationError):
            problem.certified_bound(proof | {"obstacles": []})


@pytest.mark.parametrize("boxes, version", [([], 2), ([(1, -1, 2, 3)], 3)])
def test_the_version_of_saved_files(tmp_path, boxes, version):
    problem = Rectilinear([(0, 0), (4, 0)], obstacles=boxes)
    tm.write(problem, tmp_path / "problem.json")
    tm.save_result(tm.solve(problem), tmp_path / "result.json")
    for path in tmp_path.iterdir():
        assert json.loads(path.read_text())["version"] == 1
        assert tm.read(path).obstacles == boxes
    tm.save_result(tm.solve(problem, certify=True), path := tmp_path / "certified.json")
    assert json.loads(path.read_text())["version"] == version


def test_the_verifier_finds_one_obstacle_among_many():
    wire = [((0, 0), (200_000, 0))]
    touching = [(x, 0, x + 1, 1) for x in range(2000)]
    assert tm.verify(Rectilinear(wire[0], obstacles=touching), wire) == 200_000
    steps = [((x, 0), (x + 1000, 0)) for x in range(0, 200_000, 1000)] + [((0, 0), (0, 5))]
    problem = Rectilinear(wire[0], obstacles=[*touching, (199_990, -1, 199_991, 1)])
    with pytest.raises(tm.VerificationError, match=r"199000.* obstacle \(199990, -1, 199991, 1\)"):
        tm.verify(problem, steps)


def test_a_picture_is_not_scaled_to_far_obstacles():
    problem = Rectilinear([(0, 0), (10, 0)], obstacles=[(4, -2, 6, 10**6), *FAR])
    figure = tm.plot(tm.solve(problem))
    figure.canvas.draw()
    (left, right), (bottom, top) = figure.axes[0].get_xlim(), figure.axes[0].get_ylim()
    assert -20 < left < 0 and 10 < right < 30 and -20 < bottom < -2 and 0 < top < 20
