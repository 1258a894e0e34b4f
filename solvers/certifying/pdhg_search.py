"""Branch and cut on the engine's cut LP, which only supplies multipliers and fixes nothing."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from treemip.solvers.certifying.bounds import Bound, Task
from treemip.solvers.certifying.engine_input import instance_of
from treemip.solvers.certifying.simplex_search import simplex_search
from treemip.solvers.certifying.steps import Branch, Step
from treemip.solvers.core.branch_and_bound import has_stalled
from treemip.solvers.native import _steiner

_STEP_SHARE = 0.6  # PDHG gets this much of the work that all else takes
# A reduction lists as many numbers as a leaf, so it must keep no more than this share of the arcs.
_WORTH_A_STEP, _WORTH_BEFORE_BRANCHING = 0.6, 0.8
_NEARLY_INTEGRAL = 0.02


class _Cutting(NamedTuple):
    violation: float  # the least that is worth a row
    patience: int  # rounds for which a row may be slack
    rounds: int  # branch if so many have closed less than
    share: float  # this share of the gap


_AT_ROOT, _BELOW_ROOT = _Cutting(0.005, 1, 12, 0.03), _Cutting(0.02, 5, 2, 0.35)


class PdhgSearch:
    def __init__(self, task: Task, whole: Task) -> None:
        """The LP has the arcs of the task, and those of the tree, which its branching rule uses."""
        self._task = task
        held = np.isin(whole.arcs.ids, np.append(task.arcs.ids, task.tree))
        instance, self._factor = instance_of(whole.on(whole.arcs.narrowed(held)), with_tree=True)
        self._model = _steiner.cut_model_of_all_arcs(instance, instance.ascend(-1, True, True))
        self._instance, self._work_mark = instance, instance.work

    def steps(self) -> Iterator[Step]:
        """In preorder. Raises NoProof or Stopped."""
        open_tasks, cutting = [self._task], _AT_ROOT
        while open_tasks:
            bound = yield from self._cut(open_tasks.pop(), cutting)
            task, cutting = bound.task, _BELOW_ROOT
            if not bound.closes and bound.kept_share < _WORTH_BEFORE_BRANCHING:
                step, task = bound.reduction()
                task.native.restrict(self._model)
                yield step
            if bound.closes:
                yield bound.leaf()
            elif branch := self._branch(task):
                yield branch
                sides = task.arcs.split(branch.kind, branch.index)
                open_tasks += [task.on(arcs) for arcs in reversed(sides)]
            else:  # only the simplex method has the digits to close the gap
                bound = task.bound(self._model, self._factor)
                yield from [bound.leaf()] if bound.closes else simplex_search(bound)

    def _cut(self, task: Task, cutting: _Cutting) -> Generator[Step, None, Bound]:
        """Yields reductions. Returns a bound on what they leave, once it closes or has stalled."""
        model, instance, best = self._model, self._instance, None
        values: list[int] = []
        task.native.restrict(model)
        while True:
            model.take_steps(int(_STEP_SHARE * (instance.work - self._work_mark)))
            self._work_mark = instance.work
            bound = task.bound(model, self._factor)
            best = bound if best is None or bound.value > best.value else best
            values.append(bound.value)
            if bound.closes or has_stalled(values, cutting.rounds, cutting.share, task.goal.bound):
                return best
            if bound.kept_share < _WORTH_A_STEP:
                (step, task), best = bound.reduction(), None
                task.native.restrict(model)
                yield step
            model.purge(cutting.patience)
            model.separate(cutting.violation)

    def _branch(self, task: Task) -> Branch | None:
        if self._model.fractionality() < _NEARLY_INTEGRAL:
            return None
        if (choice := _steiner.choose_branch(self._model)) is None:
            return None
        arcs, (tail, head) = task.arcs, choice
        if tail < 0:
            return Branch("node", head)
        parallel = np.flatnonzero((arcs.tails == tail) & (arcs.heads == head))
        return Branch("arc", int(arcs.ids[parallel[arcs.costs[parallel].argmin()]]))
