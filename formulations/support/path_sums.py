"""Sums along the path from the root, as a variable for each node and big-M rows for each arc."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import pyomo.core as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.expr.visitor import identify_mutable_parameters, identify_variables
from pyomo.repn import generate_standard_repn

from treemip.formulations.support.arcs import Arcs, group
from treemip.formulations.support.formulation import Expression, Model, selected, total
from treemip.formulations.support.own_parts import flows_by_arc
from treemip.models.core.distances.arguments import edge_lengths
from treemip.models.core.errors import InputError
from treemip.models.core.types import Label

Term: TypeAlias = str | Callable[[Any, Any], Expression]


class _Linear(NamedTuple):
    constant: float
    coefficients: tuple[float, ...] = ()
    variables: tuple[Any, ...] = ()

    def key(self) -> tuple[Any, ...]:
        return self.constant, self.coefficients, [*map(id, self.variables)]

    def expression(self) -> Expression:
        products = zip(self.coefficients, self.variables, strict=True)
        return total([self.constant, *(factor * variable for factor, variable in products)])


class _Step(NamedTuple):
    """The way from one named node to another, by any of the arcs."""

    tail: int
    head: int
    labels: tuple[Label, Label]
    arcs: list[int]
    term: _Linear


@dataclass
class _Record:
    steps: list[_Step]
    term: Term | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Record, (self.steps,)  # a function would speak of the model that was copied


def path_sum_of(block: Model, graph: Arcs, label: Label, term: Term) -> Expression:
    """Equal terms share their variables, also if each call brings a new function."""
    node, parts = graph.names.node(label), _parts(block)
    for part in parts:
        if part._treemip_sum.term == term and _still_gives(part, node, term):
            return total([part.sum[node]])
    steps = _steps(graph, term)
    same = (part for part in parts if _keys(part._treemip_sum.steps) == _keys(steps))
    if (part := next(same, None)) is None:
        part = _add_rows(block, graph, steps)
    part._treemip_sum = _Record(steps, term)
    return total([part.sum[node]])


def _keys(steps: list[_Step]) -> list[tuple[Any, ...]]:
    return [(step.arcs, step.term.key()) for step in steps]


def _still_gives(part: Model, node: int, term: Term) -> bool:
    """A function may read a loop's variable, so it is asked again for the arcs near the node."""
    if isinstance(term, str):
        return True
    near = [step for step in part._treemip_sum.steps if step.head == node]
    return all(_linear(term, *step.labels).key() == step.term.key() for step in near)


def _steps(graph: Arcs, term: Term) -> list[_Step]:
    names, by_ends = graph.names, defaultdict(list)
    if isinstance(term, str):
        lengths = edge_lengths(names.network, term, "path_sum").tolist()
    elif not callable(term):
        raise InputError(f"path_sum takes an edge attribute or a function of two nodes: {term!r}")
    for arc, (u, w) in names.ends().items():
        if names.leads(arc) and graph.head[arc] != graph.root:
            by_ends[u, w, names.edge_of(arc) if isinstance(term, str) else -1].append(arc)
    return [
        _Step(
            names.node(u),
            names.node(w),
            (u, w),
            arcs,
            _Linear(lengths[edge]) if isinstance(term, str) else _linear(term, u, w),
        )
        for (u, w, edge), arcs in by_ends.items()
    ]


def _linear(term: Callable[[Any, Any], Expression], u: Label, w: Label) -> _Linear:
    given, name = term(u, w), f"path_sum's term for ({u!r}, {w!r})"
    if not isinstance(given, pyo.NumericValue):
        if not isinstance(given, Real) or not math.isfinite(given):
            raise InputError(f"{name} is {given!r}, not a finite real number or an expression")
        return _Linear(float(given))
    for parameter in identify_mutable_parameters(given):
        raise InputError(f"{name} holds the mutable parameter {parameter.name}; give its value")
    fixed = [variable for variable in identify_variables(given) if variable.fixed]
    try:
        for variable in fixed:  # it may be freed later
            variable.unfix()
        form = generate_standard_repn(given, quadratic=False)
    finally:
        for variable in fixed:
            variable.fix()
    if not form.is_linear():
        raise InputError(f"{name} is not linear")
    numbers = form.constant, *form.linear_coefs
    if not all(not isinstance(each, complex) and math.isfinite(each) for each in numbers):
        raise InputError(f"{name} holds a number that is not finite and real")
    return _Linear(form.constant, tuple(form.linear_coefs), tuple(form.linear_vars))


def _add_rows(block: Model, graph: Arcs, steps: list[_Step]) -> Model:
    count, bounds = graph.names.network.node_count, _Bounds(block, graph)
    entering = group([step.head for step in steps], count)
    ranges = [bounds.of(step, used=True) for step in steps]
    least = sum(min([0, *(ranges[k][0] for k in into)]) for into in entering)
    most = sum(max([0, *(ranges[k][1] for k in into)]) for into in entering)
    idle = [bounds.of(step, used=False) for step in steps]

    part = pyo.Block(concrete=True)
    block.add_component(unique_component_name(block, "path_sum"), part)
    part.sum = pyo.Var(range(count), bounds=(least, most))
    for v in (v for v in range(count) if not entering[v]):
        part.sum[v].bounds = 0, 0
    part.rise_is_at_least, part.rise_is_at_most = pyo.ConstraintList(), pyo.ConstraintList()
    part.zero_with_no_parent = pyo.ConstraintList()
    for step, (low, high) in zip(steps, idle, strict=True):
        excess = part.sum[step.head] - part.sum[step.tail] - step.term.expression()
        unused = 1 - selected(block, step.arcs)
        part.rise_is_at_least.add(excess >= (least - most - high) * unused)
        part.rise_is_at_most.add(excess <= (most - least - low) * unused)
    always_entered = {
        graph.named_node[v]
        for v in graph.terminals
        if all(map(graph.names.leads, graph.entering[v]))
    }
    for v in (v for v in range(count) if entering[v] and v not in always_entered):
        has_parent = selected(block, [arc for k in entering[v] for arc in steps[k].arcs])
        part.zero_with_no_parent.add(part.sum[v] <= most * has_parent)
        if least:
            part.zero_with_no_parent.add(part.sum[v] >= least * has_parent)
    _take_present_tree(block, part, steps)
    return part


def set_path_sums(block: Model) -> None:
    """Give all of them the values that follow from the present arcs and terms."""
    for part in _parts(block):
        _take_present_tree(block, part, part._treemip_sum.steps)


def _parts(block: Model) -> list[Model]:
    children = block.component_objects(pyo.Block, active=True, descend_into=False)
    return [each for each in children if hasattr(each, "_treemip_sum")]


def _take_present_tree(block: Model, part: Model, steps: list[_Step]) -> None:
    """So that a sum which is first asked for after a solve can be read."""
    used = [step for step in steps if any((block.selected[a].value or 0) > 0.5 for a in step.arcs)]
    terms = {step.head: pyo.value(step.term.expression(), exception=False) for step in used}
    if any(each.value is None for each in block.selected.values()) or None in terms.values():
        return
    leaving = group([step.tail for step in used], len(part.sum))
    sums = {v: 0 for v in part.sum if v not in terms}
    for v in (order := list(sums)):
        for head in (used[k].head for k in leaving[v] if used[k].head not in sums):
            sums[head] = sums[v] + terms[head]
            order.append(head)
    part.sum.set_values(sums, skip_validation=True)


class _Bounds:
    """The range of a term. The tree bounds its formulation's flows, which have no bounds set."""

    def __init__(self, block: Model, graph: Arcs) -> None:
        self._block, self._own = block, {"selected": (0.0, 1.0)}
        if block.component("COMMODITIES") is not None:
            self._own["flow"] = 0, 1
        for name, demands in flows_by_arc(block, graph).items():
            self._own[name] = sum(min(d, 0) for d in demands), sum(max(d, 0) for d in demands)

    def of(self, step: _Step, *, used: bool) -> tuple[float, float]:
        low = high = step.term.constant
        for factor, variable in zip(step.term.coefficients, step.term.variables, strict=True):
            ends = sorted(factor * each for each in self._of_variable(variable, step, used))
            low, high = low + ends[0], high + ends[1]
        return low, high

    def _of_variable(self, variable: Any, step: _Step, used: bool) -> tuple[float, float]:
        family, index = variable.parent_component(), variable.index()
        if family.parent_block() is self._block and family.local_name in self._own:
            on_step = (index[0] if isinstance(index, tuple) else index) in step.arcs
            return (0, 0) if on_step and not used else self._own[family.local_name]
        if variable.lb is None or variable.ub is None:
            raise InputError(
                f"path_sum's term for {step.labels} holds {variable.name}; give that two bounds"
            )
        return variable.lb, variable.ub
