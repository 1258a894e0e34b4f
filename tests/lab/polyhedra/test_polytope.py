"""Hulls and projections, against exhaustive search, Qhull and exact LP values."""

from decimal import Decimal
from fractions import Fraction
from itertools import combinations
from random import Random

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.spatial import ConvexHull

import treemip as tm
from support.own_problem import scf
from support.polyhedra import (
    complete,
    only,
    seeded,
    slack,
    small_branches,
    value_at,
    with_costs,
)
from support.variants import cases
from treemip.lab.polyhedra import exact_lp, polytope, separation


def matrix(P, points):
    return np.array([[float(point.get(edge, 0)) for edge in P.coordinates] for point in points])


def affine_rank(points):
    return np.linalg.matrix_rank(points - points[0]) if len(points) else -1


def assert_is_the_hull_of_its_vertices(P):
    vertices, facets = P.vertices(), P.facets()
    points = matrix(P, vertices)
    assert affine_rank(points) == P.dimension == len(P.coordinates) - len(P.equations())
    assert all(slack(row, x) >= 0 for row in facets + P.equations() for x in vertices)
    faces = {frozenset(i for i, x in enumerate(vertices) if not slack(row, x)) for row in facets}
    assert len(faces) == len(facets)
    if P.dimension > 1:
        centred = points - points.mean(axis=0)
        flat = centred @ np.linalg.svd(centred)[2][: P.dimension].T
        hull = ConvexHull(flat)
        planes = np.unique(hull.equations.round(9), axis=0)
        distances = planes[:, :-1] @ flat.T + planes[:, -1:]
        assert faces == {frozenset(np.flatnonzero(row > -1e-7).tolist()) for row in distances}
        assert len(hull.vertices) == len(vertices)


def edge_sets(P):
    return {frozenset(frozenset(edge[:2]) for edge in vertex) for vertex in P.vertices()}


@pytest.mark.parametrize(("nodes", "dimension", "facets"), [(4, 5, 16), (5, 9, 35)])
def test_spanning_trees_have_edmonds_facets(nodes, dimension, facets):
    P = tm.polytope(complete(nodes))
    assert (P.dimension, len(P.facets())) == (dimension, facets)
    assert len(P.vertices()) == nodes ** (nodes - 2)
    assert P.equations() == [tm.Inequality(dict.fromkeys(P.coordinates, 1), "==", nodes - 1)]
    for size in range(2, nodes + 1):
        inside = dict.fromkeys(combinations(range(size), 2), 1)
        assert P.is_facet(tm.Inequality(inside, "<=", size - 1)) == (size < nodes)
        assert P.is_valid(loose := tm.Inequality(inside, "<=", size))
        assert not P.is_facet(loose)
        assert not P.is_valid(tm.Inequality(inside, "<=", size - 1 - Fraction(1, 10**30)))


def test_the_dominant_of_spanning_trees_has_a_facet_for_each_partition():
    P = tm.polytope(complete(5), dominant=True)
    assert (P.dimension, P.equations()) == (10, [])
    assert len(P.facets()) == 10 + 52 - 1  # the bounds, and Bell's number less the one block
    assert all(map(P.is_facet, P.facets()))
    assert not P.is_valid(tm.Inequality({(0, 1): 1}, "<=", 100))
    assert not P.is_facet(tm.Inequality({(0, 1): 1, (0, 2): 1}, ">=", 0))
    assert P.separate(dict.fromkeys(P.coordinates, 7)) is None
    assert tm.polytope(complete(5), "C", dominant=True).facets() == P.facets()


@pytest.mark.parametrize("kind", ["steiner", "prizes", "forest"])
def test_the_trees_are_those_of_exhaustive_search_and_of_k_best(kind):
    for case in cases(kind, "polytope", count=25, nodes=5, edges=7):
        problem = case.problem()
        P, pruned = tm.polytope(problem), tm.polytope(problem, trees="pruned")

        def named(edges, P=P):
            return frozenset(e if e in P.coordinates else (e[1], e[0], e[2]) for e in edges)

        ranked = {named(result.tree.edges(keys=True)) for result in tm.k_best(problem, 1000)}
        assert set(map(frozenset, pruned.vertices())) == ranked, case
        trees = set(map(frozenset, P.vertices()))
        if kind != "steiner" or case.marked():
            assert trees == {named(edges) for _, _, edges in case.solutions()}, case
        minimal = {tree for tree in trees if not any(other < tree for other in trees)}
        assert set(map(frozenset, tm.polytope(problem, dominant=True).vertices())) == minimal, case


@pytest.mark.parametrize("seed", range(8))
def test_the_facets_of_trees_are_qhulls(seed):
    problem = seeded(seed, directed=seed % 2)
    for options in ({}, {"trees": "pruned"}, {"arcs": True}):
        assert_is_the_hull_of_its_vertices(tm.polytope(problem, **options))


@pytest.mark.parametrize(
    ("seed", "name"),
    list(enumerate(["A", "B", "C", "D", "undirected-cut", "goemans-myung", "lifted-mtz"])),
)
def test_a_projection_has_the_lps_optima(seed, name):
    problem, rng = seeded(seed, nodes=4, edges=5), Random(seed)
    P, dominant = tm.polytope(problem, name), tm.polytope(problem, name, dominant=True)
    assert_is_the_hull_of_its_vertices(P)
    assert all(vertex in P.vertices() for vertex in dominant.vertices())
    for _ in range(4):
        costs = {edge: rng.choice([0, 1, 1, 3, 10**6]) for edge in P.coordinates}
        value = tm.relax(with_costs(problem, costs), name, exact=True).value
        for each in (P, dominant):
            assert min(value_at(costs, vertex) for vertex in each.vertices()) == value


@pytest.mark.parametrize("dominant", [False, True])
@pytest.mark.parametrize("name", ["B", "cut-balance", "undirected-cut"])
def test_both_ways_to_a_hull_agree(name, dominant, monkeypatch):
    hulls = []
    for way in range(2):
        monkeypatch.setattr(polytope, "first_answer", only(way))
        P = tm.polytope(complete(4, 3), name, dominant=dominant)
        hulls.append((P.vertices(), P.facets()))
    assert hulls[0] == hulls[1]


def test_wrong_floats_change_no_answer(monkeypatch):
    problem = seeded(3, nodes=4, edges=5)
    P = tm.polytope(problem, "B")
    right, rng = (P.vertices(), P.facets()), np.random.default_rng(0)
    solve = exact_lp.Highs.set_costs
    monkeypatch.setattr(
        separation.Highs, "set_costs", lambda lp, costs: solve(lp, rng.random(len(costs)))
    )
    P = tm.polytope(problem, "B")
    assert (P.vertices(), P.facets()) == right


@pytest.mark.parametrize("dominant", [False, True])
@pytest.mark.parametrize("name", [None, "cut-balance"])
def test_a_point_is_inside_or_is_cut_off_by_a_facet(name, dominant):
    rng, outcomes = Random(1), set()
    P = tm.polytope(seeded(4), name, dominant=dominant)
    rows, vertices = P.facets() + P.equations(), P.vertices()
    for _ in range(25):
        weights = [Fraction(rng.randint(-1, 4), 5) for _ in range(2)]
        chosen = list(zip([*weights, 1 - sum(weights)], rng.sample(vertices, 3), strict=True))
        point = {edge: sum(w * x.get(edge, 0) for w, x in chosen) for edge in P.coordinates}
        row = P.separate(point)
        outcomes.add(row is None)
        assert (row is None) == all(slack(each, point) >= 0 for each in rows)
        assert row is None or (row in rows and slack(row, point) < 0 and P.is_facet(row))
    assert outcomes == {True, False}


def test_a_point_just_outside_is_cut_off():
    P, tiny = tm.polytope(complete(4)), Fraction(1, 10**40)
    point = {(0, 1): 1, (0, 2): 0.5, (2, 1): Decimal("0.5"), (0, 3): 0.5, (1, 3): 0.5}
    assert P.separate(point) is None
    point[0, 1], point[0, 3] = 1 + tiny, Fraction(1, 2) - tiny
    assert slack(P.separate(point), {**point, (1, 2): point.pop((2, 1))}) == -tiny
    assert P.separate({}) == tm.Inequality(dict.fromkeys(P.coordinates, 1), ">=", 3)


def test_the_odd_wheels_point_is_cut_off():
    problem = tm.gap_instance("odd-wheel")
    lp = tm.relax(problem, "C", exact=True)
    for arcs, point in ((False, lp.edges), (True, lp.arcs)):
        row = tm.polytope(problem, arcs=arcs).separate(point)
        assert slack(row, point) < 0
        relaxation = tm.polytope(problem, "C", arcs=arcs)
        assert relaxation.separate(point) is None
        assert not relaxation.is_valid(row)


def test_rows_are_judged_on_graphs_too_large_for_a_hull():
    problem = tm.gap_instance("skutella")
    P, costs = tm.polytope(problem, "C"), dict.fromkeys(problem.graph.edges, 1)
    assert P.is_valid(tm.Inequality(costs, ">=", 8.75))
    assert not P.is_valid(tm.Inequality(costs, ">=", Fraction(35, 4) + Fraction(1, 10**20)))


def test_a_users_problem_and_model():
    problem = small_branches()
    trees, relaxation = tm.polytope(problem), tm.polytope(problem, scf)
    assert len(trees.vertices()) == 1 + 3 * 2  # the star; or a pair of nodes, fed at either
    assert all(relaxation.separate(tree) is None for tree in trees.vertices())
    assert_is_the_hull_of_its_vertices(relaxation)
    assert len(tm.polytope(problem, arcs=True).vertices()) == 7


def test_a_subclass_decides_its_own_trees():
    class ThreeEdges(tm.SteinerTree):
        def check(self, solution):
            if len(solution.edges) != 3:
                raise tm.VerificationError("it needs three edges")
            return super().check(solution)

    problem = ThreeEdges(nx.path_graph(4), [0, 1], weight=None)
    assert tm.polytope(problem, dominant=True).vertices() == [{(0, 1): 1, (1, 2): 1, (2, 3): 1}]


def test_a_users_root_cuts_are_exact():
    def with_cuts(problem):
        m = tm.formulate(problem, "B")

        @tm.separated(m, tm.violated_root_cuts)
        def crossed(m, arcs):
            return sum(m.selected[a] for a in arcs) >= 1

        return m

    mine, theirs = (tm.polytope(complete(4, 3), f, dominant=True) for f in (with_cuts, "C"))
    assert mine.facets() == theirs.facets()


def test_a_fixed_arc_and_a_fine_coefficient_count():
    def changed(problem):
        m = tm.formulate(problem, "undirected-cut")
        m.selected[0].fix(0)
        m.fine = pyo.Constraint(expr=(10**20 + 1) * m.selected[2] >= 10**20)
        return m

    P = tm.polytope(complete(3, 2), changed)
    assert P.vertices() == [{(0, 2): 1, (1, 2): 1}]
    P = tm.polytope(tm.SteinerTree(nx.complete_graph(3), [0, 2], weight=None), changed)
    assert [vertex[1, 2] for vertex in P.vertices()] == [1, Fraction(10**20, 10**20 + 1)]


@pytest.mark.parametrize("name", [None, "A", "C"])
def test_no_tree_and_one_tree(name):
    apart = tm.polytope(tm.SteinerTree(nx.Graph([(0, 1), (2, 3)]), [0, 3], weight=None), name)
    assert (apart.dimension, apart.vertices(), apart.facets()) == (-1, [], [])
    assert apart.is_valid(row := apart.separate({}))
    assert slack(row, {}) < 0
    assert not apart.is_facet(row)
    path = tm.polytope(tm.SteinerTree(nx.DiGraph([(0, 1)]), [1], 0, weight=None), name)
    assert (path.dimension, path.vertices(), path.facets()) == (0, [{(0, 1): 1}], [])
    assert not path.is_facet(tm.Inequality({(0, 1): 1}, ">=", 0))


def test_an_inequality_is_exact_and_reads_back():
    row = tm.Inequality({("a", "b"): 0.1, ("b", "c"): np.int64(-1), ("a", "c"): 0}, "<=", 2.5)
    assert str(row) == "1/10 x[a, b] - x[b, c] <= 5/2"
    assert tm.Inequality({}, ">=", np.float32(0.1)).rhs == Fraction(1, 10)
    assert {row} == {eval(repr(row), {"Inequality": tm.Inequality, "Fraction": Fraction})}


def unbounded(problem, domain=pyo.NonNegativeReals):
    m = tm.formulate(problem, "undirected-cut")
    for variable in m.selected.values():
        variable.domain = domain
    return m


def with_own_separator(problem):
    m = tm.formulate(problem, "B")

    @tm.separated(m, lambda m: [])
    def mine(m, member):
        return m.selected[member] <= 0

    return m


def test_an_unbounded_relaxation_has_a_dominant():
    P = tm.polytope(complete(3), unbounded, dominant=True)
    assert len(P.facets()) == 6
    assert all(map(P.is_facet, P.facets()))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda p: tm.polytope(p.graph), "a problem on a graph"),
        (lambda p: tm.polytope(p, trees="some"), "'all' or 'pruned'"),
        (lambda p: tm.polytope(p, "C", trees="pruned"), "own rows decide"),
        (lambda p: tm.polytope(p, "engine"), "is an algorithm"),
        (lambda p: tm.polytope(p, tm.formulate(p, "C")), "not ConcreteModel"),
        (lambda p: tm.polytope(p, lambda p: pyo.ConcreteModel()), "tm.bind_edges"),
        (lambda p: tm.polytope(p, lambda p: tm.formulate(complete(4), "C")), "problem's graph"),
        (lambda p: tm.polytope(p, "undirected-cut", arcs=True), "no variables for directions"),
        (lambda p: tm.polytope(p, unbounded), "unbounded.*dominant=True"),
        (lambda p: tm.polytope(p, lambda p: unbounded(p, pyo.Reals)), "be negative"),
        (lambda p: tm.polytope(p, with_own_separator), "'mine' have only a separator"),
        (lambda p: tm.polytope(p, time_limit=-1), "time_limit"),
        (lambda p: tm.polytope(p).separate({(0, 7): 1}), "7 is not a node"),
        (lambda p: tm.polytope(p).separate({(0, 0): 1}), r"no edge \(0, 0\)"),
        (lambda p: tm.polytope(p).separate({(0, 1): 1, (1, 0): 1}), "both ways"),
        (lambda p: tm.polytope(p).separate({(0, 1): float("nan")}), "finite number"),
        (lambda p: tm.polytope(p).separate([1, 1, 0]), "a dict"),
        (lambda p: tm.polytope(p).is_valid("x >= 1"), "tm.Inequality"),
        (lambda p: tm.Inequality({(0, 1): 1}, ">", 0), "sense"),
        (lambda p: tm.Inequality({0: 1}, ">=", 0), "not an edge"),
        (lambda p: tm.Inequality({(0, 1): "1"}, ">=", 0), "finite number"),
    ],
)
def test_bad_input_is_named(ask, message):
    with pytest.raises(tm.InputError, match=message):
        ask(complete(3))
