"""The grid of all axis-parallel lines through the points and the obstacles' corners.

It holds a shortest tree: Hanan (1966) in the plane, Snyder (1992) in any dimension, and Ganley
and Cohoon (1994) among obstacles.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from treemip.models.core.limits import require_at_most
from treemip.models.core.network import Network, id_array
from treemip.models.core.point_problem import PointTree, as_tuples, length_terms
from treemip.models.core.transformation import Transformation
from treemip.models.core.tree import Tree
from treemip.models.core.types import BoolArray, CostArray, IntArray
from treemip.models.rectilinear.wires import straightened
from treemip.models.steiner.steiner_tree import SteinerTree

MAX_GRID_EDGES = 1_000_000


def grid_edge_count(axes: list[CostArray]) -> int:
    """The number of edges before obstacles take any away."""
    nodes = math.prod(map(len, axes))
    return sum(nodes - nodes // len(axis) for axis in axes) if nodes else 0


def hanan_grid(points: CostArray, axes: list[CostArray], boxes: CostArray) -> Transformation:
    require_at_most(
        grid_edge_count(axes),
        MAX_GRID_EDGES,
        "edges of the Hanan grid",
        "use fewer obstacles or points; with no station costs, the method 'auto' needs no grid"
        if len(boxes)
        else "use the method 'auto'",
    )
    return wire_graph(*grid_wires(points, axes, boxes))


def grid_wires(
    points: CostArray, axes: list[CostArray], boxes: CostArray
) -> tuple[CostArray, IntArray, IntArray, IntArray]:
    """The nodes' coordinates, the edges' tails and heads, and the nodes of the points."""
    sizes = [len(axis) for axis in axes]
    nodes = np.arange(math.prod(sizes))
    coordinates = np.empty((len(nodes), len(axes)), dtype=points.dtype)
    terminals = np.zeros(len(points), dtype=np.int64)
    tails, heads = [], []
    for index, axis in enumerate(axes):
        stride = math.prod(sizes[index + 1 :]) or 1
        ranks = nodes // stride % max(len(axis), 1)
        coordinates[:, index] = axis[ranks]
        terminals += stride * axis.searchsorted(points[:, index])
        is_open = ranks < len(axis) - 1
        if len(boxes):
            is_open &= ~_blocked(axes, boxes, index)
        tails.append(nodes[is_open])
        heads.append(nodes[is_open] + stride)
    return coordinates, np.concatenate(tails), np.concatenate(heads), terminals


def wire_graph(
    coordinates: CostArray, tails: IntArray, heads: IntArray, terminals: IntArray
) -> Transformation:
    """The Steiner problem on straight wires that do not overlap, labelled by coordinates."""
    lengths = np.abs(coordinates[heads] - coordinates[tails]).sum(axis=1)
    labels = as_tuples(coordinates)
    network = Network.from_arrays(tails, heads, lengths, node_count=len(labels))
    steiner = SteinerTree(replace(network, labels=labels), as_tuples(coordinates[terminals]))

    def undo(tree: Tree) -> PointTree:
        return straightened(coordinates, tails[tree.edges], heads[tree.edges], id_array(terminals))

    def unreachable(terminal: int) -> str:
        return f"obstacles wall the point {labels[terminal]!r} off from {labels[terminals[0]]!r}"

    terms = partial(length_terms, coordinates, tails, heads)
    return Transformation(steiner, undo, unreachable=unreachable, cost_terms=terms)


def _blocked(axes: list[CostArray], boxes: CostArray, direction: int) -> BoolArray:
    """For each node, whether the edge that leaves it along `direction` enters an obstacle."""
    blocked = np.zeros([len(axis) for axis in axes], dtype=bool)
    spans = [axis.searchsorted(boxes[:, :, index]) for index, axis in enumerate(axes)]
    spans[1 - direction][:, 0] += 1  # the border itself is open
    for (left, right), (bottom, top) in zip(*spans, strict=True):
        blocked[left:right, bottom:top] = True
    return blocked.ravel()
