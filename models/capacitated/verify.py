"""The verifier's checks on loads and crossings. It shares no code with the solvers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from treemip.models.capacitated.crossings import ON_THE_LINE
from treemip.models.capacitated.load_problem import LOAD_TOLERANCE
from treemip.models.capacitated.specification import Size, Specification
from treemip.models.core.network import Network
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost, FloatArray
from treemip.models.core.verify import breach, check_holds, indexed
from treemip.models.core.wording import show
from treemip.models.steiner.conditions import Conditions
from treemip.models.steiner.verify_conditions import check_conditions, check_forest, trees_from

Point = Sequence[float]


def checked_cost(given: Specification, forest: Tree) -> Cost:
    network, roots = given.network, given.roots.tolist()
    nodes = check_forest(network, forest, given.roots)
    check_holds(network, nodes, [n for n in given.customers if n not in given.prizes], "customer")
    check_conditions(
        network, forest, roots, Conditions(max_degree=given.max_degree, distances=given.distances)
    )
    if given.places is not None:
        _check_no_crossings(network, forest, given.places)
    largest = max((size.capacity for size in given.sizes), default=math.inf)
    parts = [given.prizes[node] for node in given.prizes.keys() - {*nodes.tolist()}]
    for edge, load in edge_loads(given, forest).items():
        if not _fits(load, capacity := min(given.capacities[edge].item(), largest)):
            above = f"carries {show(load)}, above its capacity of {show(capacity)}"
            name = indexed("capacity", *network.edge_label(edge))
            breach(name, load - capacity, f"{network.edge_name(edge)} {above}")
        parts += cost_parts(given, edge, load)
    return sum(parts) if given.integral else math.fsum(parts)


def cost_parts(given: Specification, edge: int, load: Cost) -> list[Cost]:
    """What it costs to build the edge, and to carry the load."""
    size = size_for(given, load)
    price = 0 if given.built[edge] else 1 if size is None else size.price
    weight, resistance = given.network.costs[edge].item(), given.resistances[edge].item()
    if given.load_price or resistance:
        return [weight * price, weight * given.load_price * load, resistance * load * load]
    return [weight * price]


def edge_loads(given: Specification, forest: Tree) -> dict[int, Cost]:
    """The magnitude of each edge's load, in a forest that passed `check_forest`."""
    network, steps = given.network, []
    trees = trees_from(network, forest, given.roots.tolist())
    depths = {node: depth for tree in trees for node, depth in tree.items()}
    for edge in forest.edges.tolist():
        ends = int(network.tails[edge]), int(network.heads[edge])
        parent, child = sorted(ends, key=depths.__getitem__)
        steps.append((depths[child], edge, parent, child))
    below, loads = {node: given.demands.get(node, 0) for node in depths}, {}
    for _, edge, parent, child in sorted(steps, reverse=True):
        loads[edge] = abs(below[child])
        below[parent] += below[child]
    return loads


def size_for(given: Specification, load: Cost) -> Size | None:
    """The cheapest size that holds the load, and of those the smallest; or else the largest."""
    load = min(load, max((size.capacity for size in given.sizes), default=load))
    holding = [size for size in given.sizes if _fits(load, size.capacity)]
    return min(holding, key=lambda size: (size.price, size.capacity), default=None)


def _fits(load: Cost, capacity: Cost) -> bool:
    return load <= capacity * (1 + LOAD_TOLERANCE)


def _check_no_crossings(network: Network, forest: Tree, places: FloatArray) -> None:
    segments = []
    for edge in forest.edges.tolist():
        ends = places[[network.tails[edge], network.heads[edge]]]
        if not np.isnan(ends).any():
            margin = ON_THE_LINE * np.ptp(ends, axis=0).sum()
            (left, bottom), (right, top) = ends.min(axis=0) - margin, ends.max(axis=0) + margin
            segments.append((left, right, bottom, top, edge, ends.tolist()))
    unfinished: list[Any] = []
    for segment in sorted(segments):
        left, _, bottom, top, edge, ends = segment
        unfinished = [other for other in unfinished if other[1] >= left]
        for _, _, other_bottom, other_top, other, other_ends in unfinished:
            if other_bottom <= top and bottom <= other_top and _cross(ends, other_ends):
                name = indexed("no_crossings", *map(network.edge_label, (edge, other)))
                breach(name, 1, f"{network.edge_name(edge)} crosses {network.edge_name(other)}")
        unfinished.append(segment)


def _cross(first: Sequence[Point], second: Sequence[Point]) -> bool:
    """Whether two segments share a point other than an end of both."""
    straddled = 0
    for ((ax, ay), (bx, by)), points in ((first, second), (second, first)):
        square, sides = (bx - ax) * (bx - ax) + (by - ay) * (by - ay), set()
        for x, y in points:
            area = (bx - ax) * (y - ay) - (by - ay) * (x - ax)
            if abs(area) > ON_THE_LINE * square:
                sides.add(area > 0)
            elif 0 < (bx - ax) * (x - ax) + (by - ay) * (y - ay) < square:
                return True
        straddled += len(sides) == 2
    return straddled == 2
