"""Small instances for the tests of polyhedra."""

from random import Random

import networkx as nx

import treemip as tm
from support.own_problem import CMST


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


def only(way):
    """In place of the race between two ways."""
    return lambda *ways_and_run: ways_and_run[way](ways_and_run[-1])


def value_at(coefficients, point):
    return sum(factor * point.get(edge, 0) for edge, factor in coefficients.items())


def slack(row, point):
    excess = value_at(row.coefficients, point) - row.rhs
    return {">=": excess, "<=": -excess, "==": -abs(excess)}[row.sense]


def small_branches():
    graph = nx.complete_graph(4)
    nx.set_edge_attributes(graph, 1, "weight")
    return CMST(graph, root=0, capacity=2)
