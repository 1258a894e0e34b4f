"""Small instances for the tests of polyhedra, and a user's own problem with two models."""

from random import Random

import networkx as nx
import pyomo.environ as pyo

import treemip as tm


def complete(nodes, terminals=None, **options):
    graph = nx.complete_graph(nodes)
    return tm.SteinerTree(graph, range(terminals or nodes), weight=None, **options)


def seeded(seed, nodes=5, edges=7, directed=False):
    """A multigraph, perhaps with a loop, in which the root 0 reaches every node."""
    rng = Random(seed)
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_edges_from((rng.randrange(v), v) for v in range(1, nodes))
    while graph.size() < edges:
        graph.add_edge(rng.randrange(nodes), rng.randrange(1, nodes))
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.choice([0, 1, 1, 0.1, 10**9])
    return tm.SteinerTree(graph, rng.sample(range(1, nodes), rng.randint(2, 3)), root=0)


def with_costs(problem, costs):
    graph = problem.graph
    nx.set_edge_attributes(graph, costs, "weight")
    return type(problem)(graph, **problem.arguments())


def value_at(coefficients, point):
    return sum(factor * point.get(edge, 0) for edge, factor in coefficients.items())


def slack(row, point):
    excess = value_at(row.coefficients, point) - row.rhs
    return {">=": excess, "<=": -excess, "==": -abs(excess)}[row.sense]


class SmallBranches(tm.GraphProblem):
    """A spanning tree in which no branch at the root has more than `most` nodes."""

    kind = "small-branches"
    spanning = True
    accepts_arcs = False

    def __init__(self, graph, root, most, weight="weight", *, name=""):
        super().__init__(graph, weight, name=name)
        self.root, self.most = root, most

    def check(self, solution):
        cost, tree = super().check(solution), self.to_graph(solution)
        tree.remove_node(self.root)
        if any(len(branch) > self.most for branch in nx.connected_components(tree)):
            raise tm.VerificationError("a branch is too large")
        return cost


def loose_flow(problem, tight=False):
    graph, root = problem.graph, problem.root
    arcs = [(u, v) for u, v in graph.to_directed().edges if v != root]
    m = pyo.ConcreteModel()
    m.x = pyo.Var(arcs, within=pyo.Binary)
    m.f = pyo.Var(arcs, within=pyo.NonNegativeReals)
    m.rows = pyo.ConstraintList()
    for v in set(graph) - {root}:
        m.rows.add(sum(m.x[u, v] for u in graph[v]) == 1)
        m.rows.add(sum(m.f[u, v] - (m.f[v, u] if u != root else 0) for u in graph[v]) == 1)
    for u, v in arcs:
        m.rows.add(m.f[u, v] <= (problem.most - (tight and u != root)) * m.x[u, v])
    m.cost = pyo.Objective(expr=sum(graph[u][v]["weight"] * m.x[u, v] for u, v in arcs))
    return tm.bind_edges(m, problem, m.x)


def tight_flow(problem):
    return loose_flow(problem, tight=True)


def small_branches(nodes=4, most=2):
    graph = nx.complete_graph(nodes)
    nx.set_edge_attributes(graph, 1, "weight")
    return SmallBranches(graph, 0, most)
