"""The roots and the customers of any problem on a graph, as its arguments name them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.models.core.types import IntArray, Label


def roots_of(problem: GraphProblem) -> IntArray:
    root, roots = getattr(problem, "root", None), getattr(problem, "roots", None)
    return problem.network.node_ids(roots or [root] * (root is not None))


def served_by(problem: Problem[Any], solution: Any) -> list[Label]:
    """The customers in the tree; on points, the given ones."""
    if not isinstance(problem, GraphProblem):
        return list(dict.fromkeys(problem.arguments().get("points", ())))
    held = np.intersect1d(customers_of(problem), solution.nodes(problem.network))
    return [problem.network.labels[node] for node in held.tolist()]


def customers_of(problem: GraphProblem) -> IntArray:
    """The nodes that a tree must hold or gains by, but for the roots. In doubt, all."""
    given, network = problem.arguments(), problem.network
    labels: list[Label] = [*(given.get("terminals") or ())]
    labels += [node for group in given.get("groups") or () for node in group]
    for name in ("demands", "prizes", "node_weights"):
        if isinstance(values := given.get(name), Mapping):
            labels += [node for node in values if name != "node_weights" or values[node] > 0]
    names_some = given.keys() & {"terminals", "groups", "demands", "prizes"}
    nodes = network.node_ids(labels) if names_some else np.arange(network.node_count)
    return np.setdiff1d(nodes, roots_of(problem))
