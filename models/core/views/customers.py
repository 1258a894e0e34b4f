"""The roots and the customers of any problem on a graph, as its arguments name them."""

from collections.abc import Mapping

import numpy as np

from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.types import IntArray, Label


def roots_of(problem: GraphProblem) -> IntArray:
    given = {"root": getattr(problem, "root", None), "roots": getattr(problem, "roots", None)}
    roots = given["roots"] or [given["root"]] * (given["root"] is not None)
    return problem.network.node_ids(roots)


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
