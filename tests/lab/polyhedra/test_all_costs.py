"""Claims about all costs. Each is checked by the other description of the polyhedra."""

import math
from fractions import Fraction
from functools import partial

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

import treemip as tm
from support.exhaustive import steiner_optimum
from support.own_problem import CMST, mcf, scf
from support.polyhedra import (
    complete,
    only,
    seeded,
    slack,
    small_branches,
    value_at,
    with_costs,
)
from treemip.lab.polyhedra import all_costs
from treemip.lab.polyhedra.projection import RelaxedModel

WHEEL, GOEMANS = tm.gap_instance("odd-wheel"), tm.gap_instance("goemans")
NAMES = ["A", "B", "D", "cut-balance", "steiner-mtz", "lifted-mtz", "undirected-cut"]


def lp_value(problem, formulation, costs):
    return tm.relax(with_costs(problem, costs), formulation, exact=True).value


def assert_refuted(first, second, problem):
    answer = tm.dominates(first, second, problem)
    assert (bool(answer), answer.status) == (False, "refuted")
    assert min(answer.costs.values()) >= 0
    assert answer.values == tuple(lp_value(problem, f, answer.costs) for f in (first, second))
    assert answer.values[0] < answer.values[1]
    return answer


def worst_ratio_over_vertices(problem, formulation):
    """For each vertex, an LP in floats finds the costs that make it cheapest beside the trees."""
    trees = tm.polytope(problem)
    rows = np.array([[tree.get(e, 0) for e in trees.coordinates] for tree in trees.vertices()])
    least = min(
        linprog([float(x.get(e, 0)) for e in trees.coordinates], -rows, -np.ones(len(rows))).fun
        for x in tm.polytope(problem, formulation, dominant=True).vertices()
    )
    return 1 / least if least > 1e-9 else math.inf


@pytest.mark.parametrize("nodes", [3, 5, 8])
def test_the_undirected_cuts_on_a_cycle(nodes):
    gap = tm.worst_gap(tm.gap_instance("cycle", nodes), "undirected-cut")
    assert (gap.status, gap.ratio) == ("proved", Fraction(2 * (nodes - 1), nodes))
    assert set(gap.point.values()) == {Fraction(1, 2)}


def test_the_directed_cuts_on_the_odd_wheel():
    free = with_costs(WHEEL, dict.fromkeys(WHEEL.graph.edges, 0))
    gap = tm.worst_gap(free, "C")
    assert (gap.status, gap.ratio) == ("proved", Fraction(10, 9))
    assert (
        steiner_optimum(with_costs(WHEEL, gap.costs)) / lp_value(WHEEL, "C", gap.costs) == gap.ratio
    )


def test_the_worst_costs_need_not_be_unit_costs():
    gap = tm.worst_gap(GOEMANS, "C")
    assert gap.ratio == Fraction(16, 15)
    assert gap.costs == nx.get_edge_attributes(GOEMANS.graph, "weight")


@pytest.mark.parametrize("seed", range(14))
def test_the_worst_gap_is_reached_and_no_vertex_is_worse(seed):
    name = NAMES[seed % len(NAMES)]
    problem = seeded(seed, directed=seed < 6)
    gap = tm.worst_gap(problem, name)
    assert gap.optimum == steiner_optimum(with_costs(problem, gap.costs))
    assert gap.value == lp_value(problem, name, gap.costs) == value_at(gap.costs, gap.point)
    assert gap.ratio == (gap.optimum / gap.value if gap.value else math.inf)
    assert gap.ratio == pytest.approx(worst_ratio_over_vertices(problem, name))


@pytest.mark.parametrize("problem", [WHEEL, complete(5, 3), seeded(0, 6, 11, directed=True)])
@pytest.mark.parametrize("by_hull", [False, True])
def test_theorem_1_and_corollary_1(problem, by_hull, monkeypatch):
    if by_hull:
        monkeypatch.setattr(RelaxedModel, "implies", lambda *arguments: False)
    assert tm.dominates("A", "A'", problem)
    assert_refuted("A'", "A", problem)
    assert tm.dominates("D", "C", problem)


def test_implied_rows_need_no_hull(data):
    example = tm.read(data / "example1.stp")
    assert tm.dominates("A", "A'", example)
    assert tm.dominates("D", "C", example)


@pytest.mark.parametrize(
    "change",
    [
        lambda m: m.selected[0].setlb(1),
        lambda m: m.selected[1].fix(1),
        lambda m: m.add_component("more", pyo.Constraint(expr=(None, m.selected[0], 0.5))),
    ],
)
def test_a_bound_or_a_side_is_not_taken_for_implied(change):
    def changed(problem):
        change(m := tm.formulate(problem, "C"))
        return m

    assert tm.dominates(changed, "C", complete(3, 2))
    assert_refuted("C", changed, complete(3, 2))


def test_cuts_for_other_terminals_are_not_taken_for_the_same():
    def other_cuts(problem):
        return tm.formulate(tm.SteinerTree(problem.network, [0, 2]), "C")

    assert_refuted(other_cuts, "C", complete(3, 2))


@pytest.mark.parametrize("problem", [WHEEL, GOEMANS])
def test_the_directed_cuts_equal_goemans_and_myungs_rows(problem):
    assert tm.dominates("C", "goemans-myung", problem).status == "proved"
    assert tm.dominates("goemans-myung", "C", problem).status == "proved"


@pytest.mark.parametrize("way", range(2))
def test_flow_balance_helps_on_goemans_graph_though_not_with_the_given_costs(way, monkeypatch):
    monkeypatch.setattr(all_costs, "first_answer", only(way))
    unit = dict.fromkeys(GOEMANS.graph.edges, 1)
    assert lp_value(GOEMANS, "C", unit) == lp_value(GOEMANS, "cut-balance", unit)
    assert_refuted("C", "cut-balance", with_costs(GOEMANS, unit))
    assert tm.dominates("cut-balance", "C", with_costs(GOEMANS, unit))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("way", range(2))
def test_domination_is_containment_of_the_dominants(seed, way, monkeypatch):
    monkeypatch.setattr(all_costs, "first_answer", only(way))
    problem, outcomes = seeded(seed + 20, nodes=4, edges=6), set()
    hulls = {name: tm.polytope(problem, name, dominant=True) for name in NAMES[seed::2]}
    for first, inner in hulls.items():
        for second, outer in hulls.items():
            holds = all(slack(row, x) >= 0 for row in outer.facets() for x in inner.vertices())
            outcomes.add(holds)
            if holds:
                assert tm.dominates(first, second, problem)
            else:
                assert_refuted(first, second, problem)
    assert outcomes == {True, False}


def test_a_difference_that_floats_cannot_see():
    tiny = Fraction(1, 10**30)

    def barely_stronger(problem):
        m = tm.formulate(problem, "undirected-cut")
        m.more = pyo.Constraint(expr=sum(m.selected.values()) >= Fraction(3, 2) + tiny)
        return m

    answer = tm.dominates("undirected-cut", barely_stronger, complete(3))
    assert answer.values == (Fraction(3, 2), Fraction(3, 2) + tiny)
    assert tm.worst_gap(complete(3), barely_stronger).ratio == 2 / (Fraction(3, 2) + tiny)


def test_a_users_problem_and_models():
    problem = small_branches()
    loose = partial(scf, slack=1)
    assert tm.dominates(scf, loose, problem)
    assert_refuted(loose, scf, problem)
    assert tm.dominates(mcf, loose, problem)
    gap = tm.worst_gap(problem, scf)
    assert gap.optimum == tm.solve(scf(with_costs(problem, gap.costs))).cost
    assert 1 < gap.ratio == pytest.approx(worst_ratio_over_vertices(problem, scf))


def test_other_problems_of_ours():
    graph = nx.wheel_graph(4)
    nx.set_edge_attributes(graph, -2, "gain")
    nx.set_edge_attributes(graph, 1, "length")
    assert tm.worst_gap(tm.SpanningArborescence(graph, weight="gain"), "bock-primal").ratio == 1
    loads = tm.CapacitatedTree(graph, {1: 1, 2: 1, 3: 1}, 0, "length", capacity=2)
    assert tm.dominates("capacity-cuts", "single-flow", loads)
    near = tm.SteinerTree(graph, [1, 2], 0, None, max_distance={"length": 2})
    assert tm.dominates("layered", "big-m", near)


def test_no_tree_and_no_need_of_an_edge():
    apart = tm.SteinerTree(nx.Graph([(0, 1), (2, 3)]), [0, 3], weight=None)
    assert tm.dominates("B", "C", apart)
    with pytest.raises(tm.InputError, match="no tree"):
        tm.worst_gap(apart, "C")
    assert tm.worst_gap(complete(3, 1), "auto").ratio == 1
    assert tm.dominates("B", "C", complete(1))


def test_a_model_that_cuts_off_trees():
    def emptied(problem):
        m = tm.formulate(problem, "C")
        m.few = pyo.Constraint(expr=sum(m.selected.values()) <= 1)
        return m

    assert tm.dominates(emptied, "C", complete(3))
    assert tm.dominates("C", emptied, complete(3)).values == (2, math.inf)
    with pytest.raises(tm.InputError, match="'emptied' is no relaxation"):
        tm.worst_gap(complete(3), emptied)


def without_the_dearest_edge(problem):
    m = tm.formulate(problem, "C")
    u, v, _ = max(problem.graph.edges(data="weight"), key=lambda edge: edge[2])
    m.dropped = pyo.Constraint(expr=tm.edge_used(m, u, v) <= 0)
    return m


class Inherits(tm.SteinerTree):
    pass


class PassesOn(tm.SteinerTree):
    def __init__(self, graph, *arguments, **options):
        super().__init__(graph, *arguments, **options)


class TakesOnlyNetworkx(tm.SteinerTree):
    def __init__(self, graph, limit=None, weight="weight"):
        super().__init__(nx.Graph(graph.edges(data=True)), [0, 1, 2], weight=weight, budget=limit)
        self.limit = limit


class TakesNoGraph(tm.SteinerTree):
    def __init__(self, nodes):
        super().__init__(nx.complete_graph(nodes), range(nodes), weight=None)


class ChargesForGates(CMST):
    def check(self, solution):
        return super().check(solution) + 10 * self.to_graph(solution).degree(self.root)


def triangle(cost, name="weight"):
    graph = nx.complete_graph(3)
    nx.set_edge_attributes(graph, cost, name)
    return graph


@pytest.mark.parametrize(
    "problem",
    [
        Inherits(triangle(1), range(3)),
        PassesOn(triangle(1), range(3)),
        TakesOnlyNetworkx(triangle(1, "km"), weight="km"),
        tm.SteinerTree(triangle(Fraction(1, 3)), range(3)),
    ],
)
def test_neither_a_subclass_nor_the_given_costs_matter(problem):
    assert tm.worst_gap(problem, "undirected-cut").ratio == Fraction(4, 3)
    assert tm.polytope(problem, "C").facets() == tm.polytope(complete(3), "C").facets()


def test_rounded_numbers_are_refused_only_in_rows():
    loads = [tm.CapacitatedTree(triangle(c), {1: 1, 2: 1}, 0, capacity=2) for c in (0.5, 1)]
    assert tm.worst_gap(loads[0], "single-flow") == tm.worst_gap(loads[1], "single-flow")
    for weight, budget in (("km", 1), (None, {"km": 1})):
        problem = tm.SteinerTree(triangle(Fraction(1, 3), "km"), [0, 1], 0, weight, budget=budget)
        with pytest.raises(tm.InputError, match="no exact polyhedron"):
            tm.polytope(problem, "C")


def plain_cuts(problem):
    return tm.formulate(tm.SteinerTree(problem.network, problem.terminals), "undirected-cut")


@pytest.mark.parametrize(
    ("problem", "formulation", "message"),
    [
        (complete(4, 3, budget=2), plain_cuts, "trees change with the costs"),
        (tm.SteinerTree(triangle(500), [0, 1], budget=700), plain_cuts, "trees change"),
        (complete(3, node_costs={0: 5}), plain_cuts, "sum of the edges' costs"),
        (ChargesForGates(triangle(1), 0, 2), scf, "sum of the edges' costs"),
    ],
)
def test_a_gap_is_refused_if_the_model_lacks_what_the_checker_has(problem, formulation, message):
    with pytest.raises(tm.InputError, match=message):
        tm.worst_gap(problem, formulation)


def test_variables_of_one_name_are_not_taken_for_one():
    class Label:
        def __str__(self):
            return "same"

        __repr__ = __str__

    def with_terms(factors, problem):
        m = tm.formulate(problem, "undirected-cut")
        m.y = pyo.Var([Label() for _ in factors], bounds=(1, 1))
        terms = [factor * y for factor, y in zip(factors, m.y.values(), strict=True)]
        m.more = pyo.Constraint(expr=m.selected[0] >= sum(terms))
        return m

    assert_refuted(partial(with_terms, [0.5]), partial(with_terms, [0.5, 0.5]), complete(3))


@pytest.mark.parametrize(
    ("problem", "formulation", "message"),
    [
        (Inherits(triangle(1), [0, 1], budget=2), "C", "change with the costs"),
        (TakesOnlyNetworkx(triangle(1), 2), "C", "change with the costs"),
        (TakesNoGraph(3), "C", "cannot be made again"),
        (complete(3), lambda _: tm.formulate(complete(3), "C"), "problem that it is given"),
        (complete(4, 2, budget=2), "C", "change with the costs"),
        (complete(4, 2, root=0, max_distance=2), "layered", "change with the costs"),
        (WHEEL, without_the_dearest_edge, "change with the costs"),
        (complete(4, 2, node_costs={3: 1}), "C", "sum of the edges' costs"),
        (tm.PrizeCollectingTree(complete(3).graph, {1: 2}), "C", "sum of the edges' costs"),
        (tm.SpanningArborescence(complete(3).graph, maximize=True), "C", "sum of the edges' costs"),
        (tm.RectilinearSteinerTree([(0, 0), (1, 1)]), "C", "a problem on a graph"),
        (complete(3), 7, "not int"),
    ],
)
def test_a_question_that_one_polyhedron_cannot_answer_is_refused(problem, formulation, message):
    with pytest.raises(tm.InputError, match=message):
        tm.worst_gap(problem, formulation)
    with pytest.raises(tm.InputError, match=message):
        tm.dominates(formulation, "A", problem)
