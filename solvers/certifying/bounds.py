"""Lower bounds on a case, from a dual ascent and any multipliers, and the steps that they give."""

from dataclasses import dataclass
from functools import cached_property
from random import Random

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from treemip.models.core.types import BoolArray, IntArray
from treemip.solvers.certifying.arcs import Arcs, Goal
from treemip.solvers.certifying.steps import Leaf, Reduction
from treemip.solvers.core.run import Run
from treemip.solvers.native._steiner import Case, CaseBound, CutModel, Dual, make_case

_LEAST_TRIES, _MOST_TRIES = 4, 24  # each costs a pass over the graph, and may save the LP
_LUCK = 4  # more tries may beat the best by so many times its lead over the worst


@dataclass(frozen=True, eq=False)
class Task:
    """To show that no tree on the arcs is below the goal.

    `tree` has the ids of the arcs of an optimal tree, or none. It only guides the search. The toll
    is the multiple of the first limit, if that allows one arc out of the root.
    """

    arcs: Arcs
    goal: Goal
    toll: int
    tree: IntArray
    run: Run
    rng: Random

    @cached_property
    def costs(self) -> IntArray:
        costs: IntArray = self.arcs.costs + self.toll * (self.arcs.tails == self.arcs.root)
        return costs

    @cached_property
    def guide(self) -> IntArray:
        """The places of the tree's arcs."""
        return np.flatnonzero(np.isin(self.arcs.ids, self.tree))

    @cached_property
    def native(self) -> Case:
        arcs = self.arcs
        graph = arcs.node_count, arcs.tails, arcs.heads, self.costs, arcs.root
        return make_case(*graph, arcs.sinks, arcs.needed)

    def on(self, arcs: Arcs) -> "Task":
        return Task(arcs, self.goal, self.toll, self.tree, self.run, self.rng)

    def bound(
        self, source: CutModel | Dual | None = None, factor: int = 1, *, guided: bool = False
    ) -> "Bound":
        """The source's costs must be these, divided by the factor. Raises Stopped."""
        guide = self.guide if guided else self.tree[:0]
        goal, seed = self.goal.bound + self.toll, self.rng.getrandbits(63)
        found = self.native.bound(source, factor, guide, goal, seed, self.run.expired)
        self.run.stop_if_expired()
        return Bound(self, found)


@dataclass(frozen=True)
class Bound:
    task: Task
    native: CaseBound

    @property
    def value(self) -> int:
        return self.native.value - self.task.toll

    @property
    def closes(self) -> bool:
        return self.value >= self.task.goal.bound

    @property
    def kept_share(self) -> float:
        return self.native.kept_count / max(len(self.task.arcs.ids), 1)

    def leaf(self) -> Leaf:
        toll = self.task.toll
        return Leaf(self.native.hills(), self.native.balances(), [(0, toll)] if toll else [])

    def reduction(self) -> tuple[Reduction, Task]:
        """Reduced-cost fixing, and what it leaves to be shown."""
        kept: BoolArray = self.native.kept() > 0
        needed = self.native.needed()
        arcs = self.task.arcs.narrowed(kept, needed)
        return Reduction(self.leaf(), np.sort(arcs.ids), needed), self.task.on(arcs)


def first_ascent(graph: Arcs, goal: Goal, tree_edges: IntArray, toll: int, run: Run) -> Bound:
    """The best from several roots, with and without the guidance of the tree."""
    statement, rng = graph.statement, Random(run.seed)
    roots = list(statement.terminals[:1] if statement.directed else statement.terminals)
    rng.shuffle(roots)
    best, task, values = None, None, []
    for attempt in range(_MOST_TRIES):
        root = roots[attempt // 2 % len(roots)]
        if task is None or task.arcs.root != root:
            arcs = graph.rooted_at(root)
            task = Task(arcs, goal, toll, _away_from_root(arcs, tree_edges), run, rng)
        bound = task.bound(guided=attempt % 2 == 0)
        best = bound if best is None or bound.value > best.value else best
        values.append(bound.value)
        worst_of_its_kind = min(values[values.index(best.value) % 2 :: 2])
        hopeless = goal.bound - best.value > _LUCK * (best.value - worst_of_its_kind)
        if best.closes or (hopeless and attempt + 1 >= _LEAST_TRIES):
            break
    assert best is not None
    return best


def best_ascent(task: Task) -> Bound:
    bounds = (task.bound(guided=attempt % 2 == 0) for attempt in range(_LEAST_TRIES))
    return max(bounds, key=lambda bound: bound.value)


def _away_from_root(arcs: Arcs, tree_edges: IntArray) -> IntArray:
    held = np.flatnonzero(np.isin(arcs.edges, tree_edges))
    tails, heads = arcs.tails[held], arcs.heads[held]
    tree = csr_array((np.ones(len(held)), (tails, heads)), (arcs.node_count,) * 2)
    parents = breadth_first_order(tree, arcs.root)[1]
    away: IntArray = arcs.ids[held[parents[heads] == tails]]
    return away
