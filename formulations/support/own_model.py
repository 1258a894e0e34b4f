"""Tying a model that the user wrote from scratch to its problem, without adding to what it says."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from treemip.formulations.support.arcs import Arcs
from treemip.formulations.support.binding import Binding, tree_blocks
from treemip.formulations.support.build import build_model
from treemip.formulations.support.formulation import Expression, Formulation, Model
from treemip.models.core.costs import same_cost, total
from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.subtree import subtree
from treemip.models.core.transformation import Transformation
from treemip.models.core.tree import Tree
from treemip.models.core.types import FloatArray
from treemip.models.steiner.steiner_tree import SteinerTree

BLOCK = "treemip"
_WHOLE = 1e-5


def bind(model: Model, problem: GraphProblem, edges: Mapping[Any, Expression]) -> None:
    """Add a block whose `selected[a]` only mirror the user's variables."""
    for name in edges:
        if not (isinstance(name, tuple) and len(name) in (2, 3)):
            raise InputError(
                f"{name!r} is not an edge (u, v) or (u, v, key); Pyomo flattens labels that are "
                "tuples, so for those give a dict"
            )
    both_ways = any(u != v and (v, u, *key) in edges for u, v, *key in edges)

    def mirror(m: Model, graph: Arcs) -> None:
        terms = _terms_by_arc(graph, edges)
        for variable in m.selected.values():
            variable.domain = pyo.Reals  # a bound would tighten the user's relaxation
        m.mirrors = pyo.Constraint(m.ARCS, rule=lambda m, a: m.selected[a] == sum(terms[a]))

    formulation = Formulation(
        mirror, transform=_as_it_is, directed=problem.network.directed or both_ways
    )
    name = "model" if model.name == "unknown" else model.name
    block = build_model(formulation, problem, name, block=pyo.Block(concrete=True))
    block.del_component("cost")
    block._treemip_own = True
    model.add_component(BLOCK, block)


def on_own_graph(formulation: Formulation, problem: Any, name: str, **options: Any) -> Model:
    """A user's rows for a problem with no Steiner form. They alone must make the arcs a tree."""
    if not isinstance(problem, GraphProblem) or (problem.network.costs < 0).any():
        raise InputError(
            "with no to_steiner, a formulation by rows needs a graph with no negative cost; "
            "write the whole model, and call tm.bind_edges"
        )
    model = build_model(replace(formulation, transform=_as_it_is), problem, name, **options)
    model._treemip_own = True
    return model


def is_own(model: Model) -> bool:
    """Whether the model or block was written from scratch."""
    return any(hasattr(block, "_treemip_own") for block, _ in tree_blocks(model))


def own_tree(binding: Binding, values: FloatArray) -> Tree:
    """The verified tree that the values select, less any needless edges that cost nothing."""
    graph, edges = binding.graph, []
    problem, steiner = graph.problem, graph.transformation.steiner
    assert isinstance(problem, GraphProblem)
    network = problem.network
    for arc, value in enumerate(values.tolist()):
        if min(abs(value), abs(value - 1)) > _WHOLE:
            edge = network.edge_name(graph.edge[arc])
            raise VerificationError(f"the model gives {edge} the value {value:g}")
        edges += [graph.edge[arc]] * round(value)
    try:
        problem.check(tree := Tree(edges) if edges else problem.parse([], problem.lone_node()))
    except VerificationError as fault:
        required = steiner.required_ids.tolist()
        pruned = subtree(network, edges, required[0], required) if required else None
        with suppress(VerificationError):
            if pruned and same_cost(problem.check(pruned), total(network.costs[edges])):
                return pruned
        raise VerificationError(f"the model's solution is no valid tree: {fault}") from None
    return tree


def _as_it_is(problem: Any) -> Transformation:
    """The problem's own graph, with the nodes that each of its trees must hold."""
    network, given = problem.network, problem.arguments()
    spans = problem.spanning and not given.get("reachable_only")
    held, root = network.labels if spans else given.get("terminals", ()), given.get("root")
    if network.directed and root is None:
        held = ()  # no node is known to reach the others
    steiner = SteinerTree(replace(network, costs=np.abs(network.costs)), held, root)
    edges, nodes = np.arange(network.edge_count), np.arange(network.node_count)
    return Transformation(steiner, lambda tree: tree, edges, owner=nodes)


def _terms_by_arc(graph: Arcs, edges: Mapping[Any, Expression]) -> dict[int, list[Expression]]:
    find = graph.names.arcs_from_to if graph.directed else graph.names.arcs_between
    terms = defaultdict(list)
    for (u, v, *key), term in edges.items():
        arcs = find(u, v, key[0] if key else None)
        if len(arcs) > 1:
            raise InputError(f"several edges join {u!r} and {v!r}; name each as (u, v, key)")
        if not hasattr(term, "is_potentially_variable"):
            raise InputError(f"the edge ({u!r}, {v!r}) needs a Pyomo variable, not {term!r}")
        for arc in arcs:
            terms[arc].append(term)
    return terms
