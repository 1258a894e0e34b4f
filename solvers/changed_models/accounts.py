"""What a solved model says beyond its tree: its loads, whom it serves, and its profit."""

import math
from enum import Enum, auto
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from treemip.formulations.support.binding import Binding, members_of, tree_blocks
from treemip.formulations.support.formulation import Model
from treemip.formulations.support.own_model import is_own
from treemip.formulations.support.own_parts import Role, is_intact, roles_of
from treemip.models.core.costs import same_cost
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, FloatArray
from treemip.models.core.views.customers import served_by


class _Prizes(Enum):
    """How an objective counts them."""

    LOST = auto()  # as the problem does: it charges for those that are forgone
    EARNED = auto()  # as income
    LEFT_OUT = auto()


def model_details(
    block: Model, binding: Binding, values: FloatArray, solution: Any, cost: Cost
) -> dict[str, Any]:
    """The problem's own details, with the model's where they differ. `cost` is the objective's."""
    problem, chosen = binding.graph.problem, np.flatnonzero(values > 0.5).tolist()
    details = problem.describe(solution)
    if not isinstance(problem, GraphProblem):
        return details
    if _has_flows(block, binding) and not problem.edge_details(solution):
        details["loads"] = _loads(block, binding, chosen, solution)
    is_as_stated = is_own(block) and same_cost(cost, problem.check(solution))
    if "profit" in details and not is_as_stated:
        details |= _accounts(block, binding, chosen, solution, cost)
    return details


def _has_flows(block: Model, binding: Binding) -> bool:
    graph = binding.graph
    has_variables = not is_own(block) and block.component("flow") is not None
    is_plain = graph.origin is not None and not graph.transformation.waived_by
    return has_variables and is_plain and graph.has_source and "flow" in binding.name


def _loads(block: Model, binding: Binding, chosen: list[int], solution: Tree) -> list[Cost]:
    """The sums of the demands have no solver's noise. Edited rows may make the flows differ."""
    graph, onward = binding.graph, set(chosen)
    order, below = [a for a in graph.leaving[graph.root] if a in onward], list(graph.demand)
    for arc in order:
        order += [a for a in graph.leaving[graph.head[arc]] if a in onward]
    is_edited, loads = bool(binding.formulation.load) and not is_intact(block), {}
    assert graph.origin is not None
    for arc in reversed(order):
        load = below[graph.head[arc]]
        below[graph.tail[arc]] += load
        flow = block.flow[arc].value if is_edited else None
        loads[graph.origin[arc]] = load if flow is None or same_cost(flow, load, 1e-9) else flow
    return [loads.get(edge, 0) for edge in solution.edges.tolist()]


def _accounts(
    block: Model, binding: Binding, chosen: list[int], solution: Tree, cost: Cost
) -> dict[str, Any]:
    """The profit is what the objective makes of the prizes, less all else that it charges."""
    graph, problem = binding.graph, binding.graph.problem
    prizes, labels = problem.arguments()["prizes"], graph.names.network.labels
    penalties = graph.transformation.penalties().items()
    customers = {arc: labels[v] for edge, (v,) in penalties for arc in graph.of_edge[edge]}
    objective = next(block.model().component_data_objects(pyo.Objective, active=True))
    reading, losses = _Prizes.LOST, {arc: prizes[node] for arc, node in customers.items()}
    if objective.expr is not block.component("cost") or objective.sense != pyo.minimize:
        reading, losses = _read(objective, block, losses, _sum([*prizes.values()]))
    if any(losses.values()):
        prizes = prizes | {customers[arc]: loss for arc, loss in losses.items()}
    paid = [arc for arc in chosen if arc in customers]
    free = [arc for arc in paid if not losses[arc]]
    if free and not (_has_flows(block, binding) and _flows_matter(block, objective, free)):
        paid = [arc for arc in paid if losses[arc]]  # the solver was free to choose the others
    unserved = {customers[arc] for arc in paid}
    held = set(problem.node_list(solution)) - unserved
    collected = _sum([prize for node, prize in prizes.items() if node in held])
    forgone = _sum([prize for node, prize in prizes.items() if node not in held])
    missing = {_Prizes.LOST: collected + forgone, _Prizes.LEFT_OUT: collected, _Prizes.EARNED: 0}
    profit = missing[reading] - int(objective.sense) * cost
    return {
        "served": [node for node in served_by(problem, solution) if node not in unserved],
        "collected": collected,
        "forgone": forgone,
        "spent": collected - profit,
        "profit": profit,
    }


def _flows_matter(block: Model, objective: Any, arcs: list[int]) -> bool:
    """Whether the user's changes speak of the flows, or of these arcs."""
    model = block.model()
    rows = list(model.component_data_objects(pyo.Constraint, active=True))
    added = np.flatnonzero(roles_of(rows, tree_blocks(model)) == Role.USERS).tolist()
    watched = {*map(id, members_of(block.flow)), *(id(block.selected[arc]) for arc in arcs)}
    return not is_intact(block) or any(
        id(variable) in watched
        for expression in (objective.expr, *(rows[place].body for place in added))
        for variable in identify_variables(expression)
    )


def _read(
    objective: Any, block: Model, own: dict[int, Cost], all_prizes: Cost
) -> tuple[_Prizes, dict[int, Cost]]:
    """How the objective counts the prizes, and what it charges for each arc that forgoes one."""
    form, sign = generate_standard_repn(objective.expr, quadratic=False), int(objective.sense)
    factors = dict(zip(map(id, form.linear_vars), form.linear_coefs, strict=True))
    losses = {
        arc: loss if (x := block.selected[arc]).fixed else sign * factors.get(id(x), 0)
        for arc, loss in own.items()
    }
    constant = sign * form.constant
    if any(losses.values()):
        is_credited = constant < -_sum([*losses.values()]) / 2  # as in total - m.cost
        return _Prizes.EARNED if is_credited else _Prizes.LOST, losses
    if own and same_cost(constant, all_prizes):  # as in prize * (1 - node_used)
        return _Prizes.LOST, losses
    if all(sign * factor >= 0 for factor in factors.values()) and constant >= 0:
        has_losses = not own and block.component("cost") is not None
        return _Prizes.LOST if has_losses else _Prizes.LEFT_OUT, losses
    # A loss may be written as prize * (1 - served), beside a fixed charge.
    is_loss = sign > 0 and constant > (all_prizes if own else 0)
    return _Prizes.LOST if is_loss else _Prizes.EARNED, losses


def _sum(values: list[Cost]) -> Cost:
    return sum(values) if all(isinstance(value, int) for value in values) else math.fsum(values)
