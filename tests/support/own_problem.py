"""A researcher's own problem, from public names alone: it has no Steiner form."""

import math
import random
from itertools import combinations

import networkx as nx
import pyomo.environ as pyo

import treemip as tm


class CMST(tm.GraphProblem):
    """A spanning tree in which no branch at the root has more than `capacity` nodes."""

    kind = "cmst"
    spanning, accepts_arcs = True, False
    sampling = tm.Sampling({"capacity": lambda draw: draw.rng.randint(1, 4)}, largest=7)

    def __init__(self, graph, root, capacity, weight="weight", *, name=""):
        super().__init__(graph, weight, name=name)
        self.root, self.capacity = root, capacity

    def check(self, solution):
        cost, tree = super().check(solution), self.to_graph(solution)
        tree.remove_node(self.root)
        if any(len(branch) > self.capacity for branch in nx.connected_components(tree)):
            raise tm.VerificationError("a branch is over capacity")
        return cost


def one_parent_each(problem):
    """The model's start, with its arcs and the nodes other than the root."""
    graph, root = problem.graph, problem.root
    arcs = [(u, v) for u, v in graph.to_directed().edges if v not in (u, root)]
    m = pyo.ConcreteModel()
    m.x, m.rows = pyo.Var(arcs, within=pyo.Binary), pyo.ConstraintList()
    m.cost = pyo.Objective(expr=sum(graph.edges[a]["weight"] * m.x[a] for a in arcs))
    others = [v for v in graph if v != root]
    for v in others:
        equal(m, sum(m.x[a] for a in arcs if a[1] == v), 1)
    return m, arcs, others


def equal(m, total, value):
    """Pyomo refuses a row with no variable, which a node with no arc gives."""
    if not isinstance(total, int):
        m.rows.add(total == value)
    elif total != value:
        m.rows.add(pyo.Constraint.Infeasible)


def net_inflow(flow, arcs, v):
    return sum(flow(a) for a in arcs if a[1] == v) - sum(flow(a) for a in arcs if a[0] == v)


def room(problem, arc):
    return problem.capacity - (arc[0] != problem.root)


def scf(problem, slack=0):
    m, arcs, others = one_parent_each(problem)
    m.f = pyo.Var(arcs, within=pyo.NonNegativeReals)
    for v in others:
        equal(m, net_inflow(lambda a: m.f[a], arcs, v), 1)
    for a in arcs:
        m.rows.add(m.f[a] <= (room(problem, a) + slack) * m.x[a])
        m.rows.add(m.f[a] >= m.x[a])
    return tm.bind_edges(m, problem, m.x)


def mcf(problem):
    m, arcs, others = one_parent_each(problem)
    m.f = pyo.Var(arcs, others, within=pyo.NonNegativeReals)
    for k in others:
        for v in others:
            equal(m, net_inflow(lambda a, k=k: m.f[a, k], arcs, v), int(v == k))
        for a in arcs:
            m.rows.add(m.f[a, k] <= m.x[a])
    for a in arcs:
        m.rows.add(sum(m.f[a, k] for k in others) <= room(problem, a) * m.x[a])
    return tm.bind_edges(m, problem, m.x)


def enumeration(problem):
    """The best of all spanning trees, or None."""
    graph, valid = problem.graph, []
    for edges in combinations(graph.edges, len(graph) - 1):
        try:
            valid.append((tm.verify(problem, edges), list(edges)))
        except tm.VerificationError:
            continue
    return min(valid)[1] if valid else None


def solved_afresh(problem):
    """By the registered method, on a new instance of the class."""
    return tm.solve(CMST(problem.graph, problem.root, problem.capacity)).tree


def greedy(problem):
    """Esau and Williams's merging, for complete graphs."""
    graph, root = problem.graph, problem.root
    branch = {v: frozenset([v]) for v in graph if v != root}
    gate, edges = {members: v for v, members in branch.items()}, []
    while True:
        savings = [
            (graph[root][gate[branch[u]]]["weight"] - cost, u, v)
            for u, v, cost in graph.to_directed().edges(data="weight")
            if root not in (u, v) and branch[u] != branch[v]
            if len(branch[u] | branch[v]) <= problem.capacity
        ]
        saving, u, v = max(savings, default=(0, None, None))
        if saving <= 0:
            return edges + [(root, v) for v in gate.values()]
        edges.append((u, v))
        merged = branch[u] | branch[v]
        del gate[branch[u]]
        gate[merged] = gate.pop(branch[v])
        branch.update(dict.fromkeys(merged, merged))


def instance(seed, size=10, capacity=3):
    """Random points, with the root in a corner."""
    rng, graph = random.Random(seed), nx.complete_graph(size)
    points = [(0, 0)] + [(rng.randint(0, 99), rng.randint(0, 99)) for _ in range(size - 1)]
    for u, v in graph.edges:
        graph.edges[u, v]["weight"] = round(math.dist(points[u], points[v]))
    return CMST(graph, 0, capacity, name=f"corner-{size}-{seed}")
