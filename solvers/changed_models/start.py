"""A warm start for a model: completed if it meets the rows, and else repaired nearby."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pyomo.core as pyo

from treemip.formulations.support.arcs import group
from treemip.formulations.support.binding import Binding
from treemip.formulations.support.formulation import Model, Row, selected
from treemip.models.core.errors import SolverError, Stopped
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.network import Network
from treemip.models.core.subtree import search_from
from treemip.models.core.types import BoolArray, FloatArray, IntArray
from treemip.solvers.changed_models.reading import Reading
from treemip.solvers.changed_models.restoring import temporary_block
from treemip.solvers.core.run import Run
from treemip.solvers.core.table import route_for
from treemip.solvers.milp.trees import selection
from treemip.solvers.milp.warm_start import best_point_within
from treemip.solvers.side_constraints.presolve.first_pass import presolve
from treemip.solvers.side_constraints.registry import PLUGINS
from treemip.solvers.side_constraints.rows import SideRows, sparse_rows
from treemip.solvers.side_constraints.scheduler import Scheduler
from treemip.solvers.side_constraints.search import Found, search
from treemip.solvers.side_constraints.solutions import Solutions
from treemip.solvers.starts.nearby import neighbourhoods
from treemip.solvers.starts.repair import for_repair, repaired


@dataclass
class Start:
    """Edges of the first formulation's problem, which need not be a solution of it.

    Attributes:
        is_whole: Whether they are one, so that only the model's rows may stand against them.
        found: The edges of the solution that was made of them, once there is one.
        is_kept: Whether those are the given ones.
        is_tried: Whether the solve has come so far.
    """

    edges: IntArray
    is_whole: bool
    found: IntArray | None = None
    is_kept: bool = False
    is_tried: bool = False

    def as_point(
        self, block: Model, binding: Binding, run: Run, rows: Callable[[], list[Row]]
    ) -> FloatArray | None:
        """Values for all the model's columns, found by HiGHS."""
        problem, point = binding.graph.problem, None
        assert isinstance(problem, GraphProblem)
        if self.is_whole:
            with suppress(Stopped), edges_required(block, binding, self.edges):
                point = best_point_within(
                    block, binding, self.edges, run.silent().with_grace(), rows
                )
        self.is_kept, self.is_tried = self.is_kept or point is not None, True
        edges = self.edges if self.is_whole else self._by_own_route(problem, run)
        tries = chain(
            [edges] * (edges is not self.edges), map(np.flatnonzero, neighbourhoods(problem, edges))
        )
        brief = for_repair(run, 10 * len(binding.graph))  # the whole model is compiled each time
        for near in tries if point is None else ():
            with suppress(Stopped):
                point = best_point_within(block, binding, near, brief, rows)
            if point is not None or brief.expired():
                break
        if point is not None:
            self._note(np.array(binding.graph.origin)[selection(block) > 0.5])
        return point

    def as_found(self, reading: Reading, run: Run) -> Found | None:
        """A solution of the search's problem, which is reported."""
        found = completed(reading, self.edges, run.silent(), exact=True) if self.is_whole else None
        self.is_kept, self.is_tried = self.is_kept or found is not None, True
        with suppress(SolverError):
            found = found or self._repaired(reading, run)
        if found is None or (point := found.point) is None:
            return None
        self._note(reading.origins(0)[point[reading.problem.arcs] > 0])
        run.report(found.value, None, lambda: point)
        return found

    def _by_own_route(
        self, problem: GraphProblem, run: Run, allowed: BoolArray | None = None
    ) -> IntArray:
        """A problem's own repair is quick, but knows nothing of the rows. Else the old edges."""
        tree = repaired(problem, self.edges, run, allowed) if route_for(problem).repair else None
        return self.edges if tree is None else tree.edges

    def _note(self, origins: IntArray) -> None:
        if self.found is None:
            self.found = np.unique(origins[origins >= 0])

    def _repaired(self, reading: Reading, run: Run) -> Found | None:
        problem, origins = reading.blocks[0][1].graph.problem, reading.origins(0)
        assert isinstance(problem, GraphProblem)
        if (presolved := presolve(reading.problem, Scheduler(PLUGINS, run.silent()))) is None:
            return None
        searched, allowed = presolved.problem, np.zeros(problem.network.edge_count + 1, dtype=bool)
        allowed[origins[searched.domain.upper[searched.arcs] > 0]] = True
        needed = reading.node_owners(0)[searched.required(searched.domain)]
        edges = self._by_own_route(problem, run, allowed[:-1])
        if edges is not self.edges and (own := completed(reading, edges, run.silent(), exact=True)):
            return own
        brief = for_repair(run, problem.network.edge_count)
        best, guide = Found(None, math.inf, -math.inf), None
        for near in neighbourhoods(problem, edges, allowed[:-1], needed[needed >= 0]):
            guide = arcs_along(reading, edges, near) if best.point is None else guide
            found = _within(reading, np.flatnonzero(near), brief, guide=guide)
            if found.point is not None and found.value < best.value:
                best, guide = found, np.flatnonzero(found.point[reading.problem.arcs])
            if brief.expired():
                break
        return best


@contextmanager
def edges_required(block: Model, binding: Binding, edges: IntArray) -> Iterator[None]:
    """For a while, the model has rows by which its tree holds these edges."""
    arcs = group(binding.graph.origin or [], binding.graph.names.network.edge_count)
    needed = [arcs[edge] for edge in _with_variables(binding, edges).tolist()]
    with temporary_block(block) as part:
        part.rows = pyo.Constraint(
            range(len(needed)), rule=lambda m, place: selected(m, needed[place]) >= 1
        )
        yield


def _with_variables(binding: Binding, edges: IntArray) -> IntArray:
    """An edge that is chosen whenever its ends are has none."""
    return np.setdiff1d(edges, np.array([*binding.graph.transformation.waived_by], dtype=np.int64))


def completed(reading: Reading, edges: IntArray, run: Run, *, exact: bool = False) -> Found | None:
    """The best solution with these edges, or else, unless `exact`, with some of them.

    It is sought even if the time is up.
    """
    if len(reading.blocks) == 1:
        solutions, arcs = Solutions(reading.problem, math.inf, run), arcs_along(reading, edges)
        with suppress(Stopped):
            if np.isin(edges, reading.origins(0)[arcs]).all() and solutions.offer(arcs):
                return Found(solutions.best.solution, solutions.best.value, -math.inf)
    if exact:
        problem, origins = reading.problem, reading.origins(0)
        needed = _with_variables(reading.blocks[0][1], edges)
        arcs = np.flatnonzero(np.isin(origins, needed))
        terms = [(needed.searchsorted(origins[arcs]), arcs, 1)]
        rows = SideRows.of(sparse_rows(terms, (len(needed), problem.width)), 1, np.inf)
        reading = replace(reading, problem=replace(problem, rows=problem.rows.followed_by(rows)))
    found = _within(reading, edges, run.with_grace())
    return None if found.point is None else found


def arcs_along(reading: Reading, edges: IntArray, others: BoolArray | None = None) -> IntArray:
    """The edges as arcs that lead away from the root, with those that a transformation needs.

    Where the edges do not lead on, the `others` may. It is a guess, and need not be a solution.
    """
    problem, origins = reading.problem, reading.origins(0)
    graph = Network(range(problem.node_count), problem.tails, problem.heads, problem.tails, True)
    is_open, is_added = problem.domain.upper[problem.arcs] > 0, origins < 0
    arcs_of = reading.blocks[0][1].graph
    paying = [arc for edge in arcs_of.transformation.penalties() for arc in arcs_of.of_edge[edge]]
    is_last = np.isin(reading.indices, paying) | (is_added & (problem.tails == problem.root))
    given = np.isin(origins, edges)
    steps = [given | (is_added & ~is_last), is_added]
    if arcs_of.one_root_arc:
        is_open = is_open & _with_one_start(reading, given)
        steps[0] |= problem.tails == problem.root
    steps += [] if others is None else [np.append(others, False)[origins]]
    arcs = np.zeros(0, dtype=np.int64)
    for step in steps:
        usable = is_open & (step | steps[0]) & ~np.isin(problem.heads, problem.heads[arcs])
        parents = search_from(
            graph, [*arcs.tolist(), *np.flatnonzero(usable).tolist()], problem.root
        )
        arcs = np.array([arc for _, arc in parents.values()], dtype=np.int64)
    held = np.zeros(problem.node_count, dtype=bool)
    held[problem.required(problem.domain)] = True
    held[problem.heads[arcs[np.isin(origins[arcs], edges)]]] = True
    for node, (parent, _) in reversed(parents.items()):
        held[parent] |= held[node]
    return arcs[held[problem.heads[arcs]]]


def _with_one_start(reading: Reading, given: BoolArray) -> BoolArray:
    """All arcs but those from the artificial root, and one of those that leads to the given."""
    problem, owners = reading.problem, reading.node_owners(0)
    kept: BoolArray = problem.tails != problem.root
    left, entered = owners[problem.tails[given]], owners[problem.heads[given]]
    starts = np.setdiff1d(left, entered)
    fitting = ~kept & np.isin(owners[problem.heads], starts if len(starts) else left)
    kept[np.flatnonzero(fitting)[:1]] = True
    return kept


def _within(reading: Reading, edges: IntArray, run: Run, guide: IntArray | None = None) -> Found:
    """The best solution whose first tree has no other edges."""
    problem, origins = reading.problem, reading.origins(0)
    domain = problem.domain.copy()
    domain.upper[problem.arcs] *= (origins < 0) | np.isin(origins, edges)
    is_alone = len(reading.blocks) == 1
    return search(replace(problem, domain=domain), run, start=guide, prove=is_alone)
