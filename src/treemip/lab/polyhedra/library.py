"""Exact hulls and exact LPs, from the Parma Polyhedra Library (PPL).

It runs in a worker process: one call may outlast any time limit, and importing it takes over the
process's handlers of signals.
"""

import pickle
import threading
from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from typing import Any

from treemip.formulations.support.formulation import until_stopped
from treemip.lab.polyhedra import ppl_worker
from treemip.lab.polyhedra.vectors import Hull, Integers, Point, Row, dehomogenised, homogeneous
from treemip.models.core.errors import InputError, SolverError, TooLargeError
from treemip.models.core.limits import memory_budget
from treemip.solvers.core.interrupts import stopping_on_interrupt
from treemip.solvers.core.run import Run
from treemip.workers.pool import pool_named
from treemip.workers.process import Died, Process

_LOADING_SECONDS = 120.0


class Unbounded(Exception):
    """An LP has points that are as cheap as one likes."""


def require_ppl() -> None:
    if find_spec("ppl") is None:
        raise InputError("polyhedra need passagemath-ppl: pip install 'treemip[polyhedra]'")


def hull(points: Sequence[Point], dominant: bool, run: Run) -> Hull:
    """The points' convex hull, or its dominant. There must be a point.

    In lexicographic order, the hulls on the way are much like faces of the last, and stay small.
    """
    integers = list(map(homogeneous, until_stopped(sorted(points), run.expired)))
    vertices, rows = _call(run, ppl_worker.hull, integers, dominant)
    return Hull(list(map(dehomogenised, vertices)), [Row(*row) for row in rows])


def vertices(rows: Sequence[Row], run: Run) -> list[Integers]:
    """Those of the polyhedron that the rows describe, in homogeneous form. There must be a row."""
    return list(_call(run, ppl_worker.vertices, list(map(tuple, rows))))


def minimum(costs: Sequence[int], rows: list[tuple[dict[int, int], int]], run: Run) -> Point | None:
    """A cheapest point with `terms @ x >= side` for each row, or None. Raises Unbounded."""
    status, point = _call(run, ppl_worker.minimum, tuple(costs), rows)
    if status == "unbounded":
        raise Unbounded
    return dehomogenised(point) if point else None


def is_in_cone(target: Sequence[int], rays: Sequence[Sequence[int]], run: Run) -> bool:
    """Whether the target is a sum of nonnegative multiples of the rays."""
    rows = [({place: 1}, 0) for place in range(len(rays))]
    for side, *factors in zip(target, *rays, strict=True):
        rows += [({j: sign * f for j, f in enumerate(factors)}, sign * side) for sign in (1, -1)]
    return minimum([0] * len(rays), rows, run) is not None


def _call(run: Run, *arguments: Any) -> Any:
    run.stop_if_expired()
    memory = memory_budget()  # a worker keeps the limit that it starts with
    pool = pool_named(f"polyhedra-{threading.get_ident()}-{memory}")

    def start() -> Process:
        return Process(
            pickle.dumps(partial(ppl_worker.set_up, memory)), _LOADING_SECONDS, quiet=True
        )

    def stop() -> None:
        for process in list(pool.busy):
            process.kill()

    try:
        with stopping_on_interrupt(run, stop):
            return pool.call(start, list(map(pickle.dumps, arguments)), run.remaining() + 0.01)
    except Died as death:
        run.stop_if_expired()
        if any(sign in death.log for sign in ("MemoryError", "bad_alloc", "allocate memory")):
            raise TooLargeError(
                f"the hull needs more than {memory / 2**30:,.1f} GB; "
                "take a smaller graph, or set TREEMIP_MEMORY_GB"
            ) from None
        cause = death.log.strip().rpartition("\n")[2] or f"its process {death}"
        raise SolverError(f"the Parma Polyhedra Library failed: {cause}") from None
