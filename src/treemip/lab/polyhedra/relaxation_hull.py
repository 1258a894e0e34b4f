"""A relaxation's hull. Of the two ways to it, either can take a thousand times as long."""

import time
from collections import deque
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from treemip.lab.polyhedra import sizes
from treemip.lab.polyhedra.affine import AffineHull
from treemip.lab.polyhedra.inner_approximation import InnerApproximation
from treemip.lab.polyhedra.outer_approximation import hull_from_outside
from treemip.lab.polyhedra.space import Space
from treemip.lab.polyhedra.trees import listed_trees, minimal_trees
from treemip.lab.polyhedra.vectors import Hull, Oracle, Point
from treemip.models.core.errors import InputError, Stopped
from treemip.solvers.core.run import Run

_FIRST_TURN = 8.0  # seconds; each further turn is four times as long


def hull_of_relaxation(
    space: Space, oracle: Oracle, span: AffineHull, dominant: bool, run: Run
) -> Hull:
    """The two ways take turns, the likelier one first. Both give the same answer."""
    from_outside = partial(hull_from_outside, oracle, span, dominant)
    if sizes.edge_sets(space) > sizes.MOST_EDGE_SETS:
        return from_outside(run)

    @cache
    def trees() -> list[Point]:
        with suppress(InputError):  # they may have no directions, and serve only the speed
            listed = minimal_trees(space, run) if dominant else listed_trees(space, False, run)
            return listed.points()
        return []

    def from_inside(turn: Run) -> Hull:
        approximation = InnerApproximation(oracle, span, dominant, turn)
        deque(approximation.points(trees()), maxlen=0)
        return approximation.hull

    fullest = None if dominant else oracle.minimum([-1] * space.size, run)
    is_like_trees = fullest is None or sum(fullest) < space.network.node_count
    seconds = _FIRST_TURN
    while True:
        for way in (from_inside, from_outside) if is_like_trees else (from_outside, from_inside):
            run.stop_if_expired()
            with suppress(Stopped):
                return way(replace(run, deadline=min(run.deadline, time.monotonic() + seconds)))
        seconds *= 4
