"""A model with its tree fixed: its best value, and the least by which rows must give way."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.expr.visitor import identify_variables

from treemip.formulations.support.binding import Binding, members_of, tree_blocks
from treemip.formulations.support.formulation import Model, selected, total
from treemip.formulations.support.own_model import is_own
from treemip.formulations.support.own_parts import Role, flows_by_arc, is_intact, roles_of
from treemip.formulations.support.path_sums import set_path_sums
from treemip.formulations.support.separated import active_families
from treemip.models.core.network import Network
from treemip.models.core.result import Result
from treemip.models.core.subtree import search_from
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, IntArray
from treemip.models.core.verify import Breach, indexed
from treemip.solvers.changed_models.reading import own_separators
from treemip.solvers.changed_models.restoring import switched_off, temporary_block
from treemip.solvers.changed_models.routing import solve_model
from treemip.solvers.changed_models.start import edges_required
from treemip.solvers.core.run import Run
from treemip.solvers.milp.compiler import clear_values
from treemip.solvers.milp.separation import violated_members
from treemip.solvers.milp.warm_start import other_edges_banned

_MET = 1e-9  # a row that must give way by no more is met
_ROOM = 1 + 1e-9  # so that rounding does not undo what a row has given


class _Soft(NamedTuple):
    """A row that may be broken, with the name that the user knows it by."""

    name: str
    row: Any


def solve_for_tree(
    block: Model, binding: Binding, tree: Tree
) -> tuple[Result | None, list[Breach]]:
    """The best solution with this valid tree, and what it breaks. None if nothing helps.

    Families of rows are met one after the other, as far as they can be.
    """
    model = block.model()
    families = _families(model)
    with ExitStack() as stack:
        families += [[row] for row in stack.enter_context(_bounds_as_rows(block))]
        stack.enter_context(other_edges_banned(block, binding, tree.edges))
        stack.enter_context(edges_required(block, binding, tree.edges))
        if arcs := _arcs_to_lone_node(block, binding, tree):
            part = stack.enter_context(temporary_block(block))
            part.held = pyo.Constraint(expr=selected(block, arcs) >= 1)
        if (result := _solved(model)) is not None:
            return result, []
        stack.enter_context(switched_off(soft.row for family in families for soft in family))
        # Separated rows may define a cost, as tangents do, so they stay unless nothing else helps.
        for lazy in ([], _users_separators(model)):
            with ExitStack() as attempt:
                attempt.enter_context(switched_off(part.component(f.name) for part, f in lazy))
                breaches: list[Breach] = []
                if _settle(model, families, attempt, breaches) and (result := _solved(model)):
                    return result, breaches + _broken_lazy_rows(lazy)
    return None, breaches


def read_for_tree(
    block: Model, binding: Binding, edges: IntArray
) -> tuple[Cost | None, list[Breach]]:
    """For a tree that no solution has: the objective and the broken rows, if it decides them."""
    model, graph = block.model(), binding.graph
    usable = np.flatnonzero(np.isin(graph.origin or [], edges))
    ends = np.array(graph.tail, dtype=np.int64), np.array(graph.head, dtype=np.int64)
    arcs = Network(range(graph.node_count), *ends, ends[0], graph.directed)
    parents = search_from(arcs, usable.tolist(), graph.root)
    chosen = {arc for _, arc in parents.values()}
    if len(chosen) < len(edges) or -1 in (graph.origin or []) or is_own(block):
        return None, []
    rows = [soft for family in _families(model) for soft in family]
    clear_values(model)
    for arc in (arc for arc in members_of(block.selected) if not arc.fixed):
        arc.set_value(int(arc.index() in chosen), True)
    for name, demands in flows_by_arc(block, graph).items() if is_intact(block) else ():
        flows = dict.fromkeys(range(len(graph)), 0.0)
        for node, (parent, arc) in reversed(parents.items()):
            flows[arc] = demands[node]
            demands[parent] += demands[node]
        block.component(name).set_values(flows, skip_validation=True)
    set_path_sums(block)
    known = [soft for soft in rows if _has_values(soft.row.body)]
    breaches = _breaches((soft.name, _excess(soft.row)) for soft in known)
    objective = next(model.component_data_objects(pyo.Objective, active=True), None)
    cost = pyo.value(objective) if objective is not None and _has_values(objective.expr) else None
    clear_values(model)
    return cost, breaches


def _arcs_to_lone_node(block: Model, binding: Binding, tree: Tree) -> list[int]:
    """With no edge and no root to hold it in place, the tree could be any node."""
    graph = binding.graph
    if len(tree.edges) or tree.root is None or is_own(block) or not graph.one_root_arc:
        return []
    return graph.names.arcs_into(graph.names.network.labels[tree.root])


def _solved(model: Model) -> Result | None:
    result = solve_model(model, Run(), why=False)
    return None if result.solution is None else result


def _families(model: Model) -> list[list[_Soft]]:
    """The user's rows. Those that define variables come before those that limit them."""
    separated = {id(part.component(each.name)) for part, each in active_families(model)}
    rows = [
        row
        for row in model.component_data_objects(pyo.Constraint, active=True)
        if id(row) not in separated and not hasattr(row.parent_block(), "_treemip_sum")
    ]
    families: dict[int, list[_Soft]] = {}
    for place in np.flatnonzero(roles_of(rows, tree_blocks(model)) == Role.USERS).tolist():
        row = rows[place]
        families.setdefault(id(row.parent_component()), []).append(_Soft(row.name, row))

    def rank(family: list[_Soft]) -> tuple[bool, bool]:
        links = any(len(list(identify_variables(soft.row.body, False))) > 1 for soft in family)
        return not links, not any(soft.row.equality for soft in family)

    return sorted(families.values(), key=rank)


@contextmanager
def _bounds_as_rows(block: Model) -> Iterator[list[_Soft]]:
    """For a while, rows take the place of the bounds and fixed values of the edges' variables."""
    variables = list(members_of(block.selected))
    if is_own(block) and block.component("mirrors") is not None:
        found = (x for row in block.mirrors.values() for x in identify_variables(row.body))
        variables = list({id(x): x for x in found}.values())
    given = [(x, x._lb, x._ub, x.fixed, x.value) for x in variables]
    given = [entry for entry in given if entry[3] or (entry[0].lb or 0) > 0 or entry[0].ub == 0]
    with temporary_block(block) as part:
        part.bounds, rows = pyo.ConstraintList(), []
        try:
            for x, *_, is_fixed, value in given:
                low, high = (value, value) if is_fixed else x.bounds
                x._lb, x._ub, x.fixed = 0, 1, False
                rows.append(_Soft(x.name, part.bounds.add((low, x, high))))
            yield rows
        finally:
            for x, low, high, is_fixed, value in given:
                x._lb, x._ub = low, high
                if is_fixed:
                    x.fix(value, skip_validation=True)


def _settle(
    model: Model, families: list[list[_Soft]], stack: ExitStack, breaches: list[Breach]
) -> bool:
    """Put the families back, loosened by as little as will do. False if nothing does."""
    rows = [soft for family in families for soft in family]
    with _elastic(model, rows) as slacks:
        objectives = model.component_data_objects(pyo.Objective, active=True)
        with switched_off(objectives), temporary_block(model) as part:
            part.least = pyo.Objective(expr=total(slacks))
            if _solved(model) is None:
                return False
        amounts = [slack.value or 0.0 for slack in slacks]
    if len(families) > 1 and max(amounts) > _MET:
        halves = families[: len(families) // 2], families[len(families) // 2 :]
        return all(_settle(model, half, stack, breaches) for half in halves)
    for slack, amount in zip(stack.enter_context(_elastic(model, rows)), amounts, strict=True):
        slack.fix(max(amount, 0) * _ROOM)
    breaches += _breaches(zip((soft.name for soft in rows), amounts, strict=True))
    return True


@contextmanager
def _elastic(model: Model, rows: list[_Soft]) -> Iterator[list[Any]]:
    """For a while, the model has copies of the rows, each with a variable by which it gives way."""
    with temporary_block(model) as part:
        part.slack = pyo.Var(range(len(rows)), within=pyo.NonNegativeReals)
        part.rows = pyo.ConstraintList()
        for slack, (_, row) in zip(part.slack.values(), rows, strict=True):
            if row.lb is not None:
                part.rows.add(row.body + slack >= row.lb)
            if row.ub is not None:
                part.rows.add(row.body - slack <= row.ub)
        yield list(part.slack.values())


def _users_separators(model: Model) -> list[tuple[Model, Any]]:
    built = {
        (id(block), name)
        for block, _ in tree_blocks(model)
        for name in block._treemip_parts.families
    }
    return [(part, f) for part, f in own_separators(model) if (id(part), f.name) not in built]


def _broken_lazy_rows(families: list[tuple[Model, Any]]) -> list[Breach]:
    return _breaches(
        (indexed(family.name, member), _excess(ConstraintData(family.rule(part, member))))
        for part, family in families
        for member in violated_members(family.members, part, Run())
    )


def _has_values(expression: Any) -> bool:
    return all(x.value is not None for x in identify_variables(expression))


def _excess(row: Any) -> float:
    value = pyo.value(row.body)
    return float(
        max(0 if row.lb is None else row.lb - value, 0 if row.ub is None else value - row.ub)
    )


def _breaches(amounts: Any) -> list[Breach]:
    rounded = ((name, float(f"{amount:.10g}")) for name, amount in amounts if amount > _MET)
    return [Breach(name, by, f"{name} is broken by {by:.10g}") for name, by in rounded]
