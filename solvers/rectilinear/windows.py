"""Shortening a tree by taking out the wires of a window, and joining the pieces anew."""

from collections.abc import Generator, Iterator
from contextlib import suppress

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, depth_first_order

from treemip.models.core.costs import same_cost, total
from treemip.models.core.errors import Stopped
from treemip.models.core.point_problem import PointTree
from treemip.models.core.types import BoolArray, Cost, CostArray, IntArray
from treemip.solvers.core.run import Run
from treemip.solvers.rectilinear.cells import cells
from treemip.solvers.rectilinear.overlay import Wires, distinct_rows, overlay, untangled
from treemip.solvers.rectilinear.rejoining import by_full_trees, on_grid

_PLANAR_SIZES = (600, 4000)  # the edges of a window: at first, and at most
_SPATIAL_SIZES = (8, 40)
_GROWTH = 1.3  # of the windows after an easy sweep; a hard one shrinks them twice as much
_LEAST_SIZE = 3


class Windows:
    """Each sweep cuts the tree into other windows, as large as can be solved."""

    def __init__(self, tree: PointTree, points: CostArray, run: Run) -> None:
        self._points, self._run, self._is_planar = points, run, points.shape[1] == 2
        self._rng = np.random.default_rng(run.seed % 2**64)
        self._size, self._largest = _PLANAR_SIZES if self._is_planar else _SPATIAL_SIZES
        self.tree, self.length = tree, tree.length
        self.is_optimal = False

    def offer(self, tree: PointTree) -> None:
        """Go on from this tree if it is shorter. No sweep may be open."""
        if tree.length < self.length:
            self.tree, self.length = tree, tree.length

    def sweep(self) -> Generator[int, None, None]:
        """Yield the work of each window. `tree` follows `length` when the sweep ends or closes."""
        layout, solved = _Layout(self.tree, self._points), []
        rejoin = by_full_trees if self._is_planar else on_grid
        try:
            with suppress(Stopped):
                for window in self._windows(layout):
                    self._run.stop_if_expired()
                    anchors, groups = layout.pieces_without(window)
                    old = total(layout.lengths[window])
                    new = rejoin(layout.coordinates[anchors], groups, old, self._run.silent())
                    if new.wires is not None:
                        self._try(layout, window, anchors, new.wires)
                    self.is_optimal = new.is_optimal and len(window) == len(layout.edges)
                    solved.append(new.is_optimal)
                    yield new.work
                self._resize(is_easy=2 * sum(solved) > len(solved))
        finally:
            if self.length < self.tree.length:
                self.tree = untangled(layout.wires(), self._points)
                self.length = self.tree.length

    def _windows(self, layout: "_Layout") -> Iterator[IntArray]:
        if self._is_planar:
            low, high = layout.coordinates[layout.edges.T]
            return cells(low + (high - low) / 2, self._size, self._rng)
        return layout.subtrees(self._size, self._rng)

    def _try(self, layout: "_Layout", window: IntArray, anchors: IntArray, wires: Wires) -> None:
        old: Cost = total(layout.lengths[window])
        new: Cost = total(np.abs(wires[:, 1] - wires[:, 0]).ravel())
        if new < old and not same_cost(new, old):
            layout.replace(window, anchors, wires)
            self.length -= old - new
            self._run.report(self.length, solution=lambda: untangled(layout.wires(), self._points))

    def _resize(self, *, is_easy: bool) -> None:
        size = round(self._size * (_GROWTH if is_easy else _GROWTH**-2))
        self._size = min(max(size, _LEAST_SIZE), self._largest)


class _Layout:
    """A tree with no corners, whose edges are replaced once at most."""

    def __init__(self, tree: PointTree, points: CostArray) -> None:
        _, ids = distinct_rows(np.concatenate([points, tree.coordinates]))
        is_point = np.isin(ids[len(points) :], ids[: len(points)])
        self.coordinates, self._is_point = tree.coordinates, is_point
        self.edges = _without_corners(tree.edges, (tree.degrees == 2) & ~is_point)
        self.lengths = PointTree(self.coordinates, self.edges).lengths
        self._kept = np.ones(len(self.edges), dtype=bool)
        self._new_edges, self._node_count = self.edges[:0], len(self.coordinates)
        self._new_wires: list[Wires] = []

    def wires(self) -> Wires:
        return np.concatenate([self.coordinates[self.edges[self._kept]], *self._new_wires])

    def subtrees(self, size: int, rng: np.random.Generator) -> Iterator[IntArray]:
        """Connected sets of about `size` edges, cut off from the leaves towards a random root."""
        root = int(rng.choice(self.edges[:, 0]))
        order, parents = depth_first_order(_graph(self.edges, len(self.coordinates)), root, False)
        tails, heads = self.edges.T
        lower_ends = np.where(parents[heads] == tails, heads, tails)
        edge_above = dict(zip(lower_ends.tolist(), range(len(tails)), strict=True))
        below: dict[int, list[int]] = {}
        for node in order[:0:-1].tolist():
            branch = [*below.pop(node, []), edge_above[node]]
            gathered = below.setdefault(int(parents[node]), [])
            if len(gathered) + len(branch) > size:
                if len(gathered) > len(branch):
                    gathered[:], branch = branch, gathered[:]
                yield np.array(branch)
            else:
                gathered += branch
        if below.get(root):
            yield np.array(below[root])

    def pieces_without(self, window: IntArray) -> tuple[IntArray, IntArray]:
        """The window's nodes that must stay joined, and the piece of the tree that each is in."""
        others = self._kept.copy()
        others[window] = False
        rest = np.concatenate([self.edges[others], self._new_edges])
        ends = np.unique(self.edges[window])
        degrees = np.bincount(rest.ravel(), minlength=self._node_count)
        anchors = ends[self._is_point[ends] | (degrees[ends] > 0)]
        _, pieces = connected_components(_graph(rest, self._node_count), directed=False)
        return anchors, np.unique(pieces[anchors], return_inverse=True)[1]

    def replace(self, window: IntArray, anchors: IntArray, wires: Wires) -> None:
        coordinates, tails, heads, places = overlay(wires, self.coordinates[anchors])
        ids = self._node_count + np.arange(len(coordinates))
        ids[places] = anchors
        self._node_count += len(coordinates)
        self._kept[window] = False
        self._new_edges = np.concatenate([self._new_edges, ids[np.column_stack([tails, heads])]])
        self._new_wires.append(wires)


def _graph(edges: IntArray, node_count: int) -> sparse.csr_array:
    tails, heads = edges.T.astype(np.int32)
    return sparse.csr_array((np.ones(len(edges)), (tails, heads)), shape=(node_count, node_count))


def _without_corners(edges: IntArray, is_corner: BoolArray) -> IntArray:
    """Each chain of corners becomes one edge between the nodes at its ends."""
    corners = is_corner[edges].sum(axis=1)
    _, chains = connected_components(_graph(edges[corners == 2], len(is_corner)), directed=False)
    outer = edges[corners == 1]
    order = np.argsort(chains[outer[is_corner[outer]]], kind="stable")
    return np.concatenate([edges[corners == 0], outer[~is_corner[outer]][order].reshape(-1, 2)])
