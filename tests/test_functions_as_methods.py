"""A user's functions as methods, also for a problem with no Steiner form."""

import networkx as nx
import pyomo.environ as pyo
import pytest

import treemip as tm
from support.graphs import graph_of
from treemip.models.core.convert import as_network
from treemip.models.core.verify import check_holds, check_tree
from treemip.solvers.core import table
from treemip.solvers.core.method import Method, Promise


class Matchless(tm.GraphProblem):
    """A spanning tree of a triangle without both of the edges 0 and 1."""

    kind = "matchless"
    has_steiner_form = False

    def __init__(self, graph, weight="weight", *, name=""):
        self.network = as_network(graph, weight)

    def to_steiner(self):
        raise AssertionError

    def check(self, solution):
        check_holds(self.network, check_tree(self.network, solution), range(3), "node")
        if {0, 1} <= set(solution.edges.tolist()):
            raise tm.VerificationError("both")
        return int(self.network.costs[solution.edges].sum())


def whole_model(problem, edges=2):
    m, graph = pyo.ConcreteModel(), problem.graph
    m.x = pyo.Var(list(graph.edges), within=pyo.Binary)
    m.cost = pyo.Objective(expr=sum(w * m.x[u, v] for u, v, w in graph.edges(data="weight")))
    m.size = pyo.Constraint(expr=sum(m.x.values()) == edges)
    m.apart = pyo.Constraint(expr=m.x[1, 2] + m.x[1, 3] <= 1)
    return tm.bind_edges(m, problem, m.x)


def rows(m, graph):
    m.size = pyo.Constraint(expr=sum(m.selected.values()) == 2)
    m.once = pyo.Constraint(expr=sum(m.selected[a] for a in graph.of_edge[2]) == 1)


@pytest.fixture
def problem(monkeypatch):
    monkeypatch.setattr(table, "_added", [])
    return Matchless(graph_of("1-2:1 1-3:2 2-3:5"))


def test_a_function_that_returns_a_model(problem):
    result = tm.solve(problem, whole_model)
    assert (result.status, result.cost, result.method) == ("optimal", 6, "whole_model")
    assert tm.solve(problem, whole_model, edges=3).status == "infeasible"
    with pytest.raises(tm.InputError, match=r"cannot be called .* 'edgs'"):
        tm.solve(problem, whole_model, edgs=3)
    with pytest.raises(tm.InputError, match="another problem"):
        tm.solve(problem, lambda p: whole_model(Matchless(p.graph)))


def test_a_function_that_returns_a_tree(problem):
    result = tm.solve(problem, lambda p: [(1, 3), (2, 3)])
    assert (result.status, result.cost, result.bound) == ("feasible", 7, None)
    assert tm.solve(problem, lambda p: None).status == "unknown"
    with pytest.raises(tm.VerificationError, match="both"):
        tm.solve(problem, lambda p: nx.minimum_spanning_tree(p.graph))
    with pytest.raises(tm.InputError, match="'solver' is for formulations"):
        tm.solve(problem, lambda p: None, "cbc")


def test_auto_takes_the_users_exact_algorithm(problem):
    tm.register_algorithm("guess", lambda p: [(1, 3), (2, 3)], Matchless)
    with pytest.raises(tm.InputError, match="needs an exact method of yours"):
        tm.solve(problem)
    tm.register_algorithm("mip", lambda p: tm.solve(whole_model(p)).tree, Matchless, exact=True)
    result = tm.solve(problem)
    assert (result.status, result.cost, result.method) == ("optimal", 6, "mip")


@pytest.mark.parametrize("by_rows", [True, False])
def test_auto_takes_the_users_formulation(problem, by_rows):
    if by_rows:
        tm.register_formulation("mine", rows, Matchless)
    else:
        table.add_method(Method("mine", whole_model, Matchless, Promise.EXACT, is_formulation=True))
    for result in (tm.solve(problem), tm.solve(tm.formulate(problem), "milp")):
        assert (result.status, result.cost) == ("optimal", 6)


def test_a_method_for_a_built_in_class_does_not_replace_auto(problem):
    tm.register_algorithm("mine", lambda p: None, tm.PrizeCollectingTree, exact=True)
    assert tm.solve(tm.PrizeCollectingTree(problem.graph, {1: 3})).method == "engine"
