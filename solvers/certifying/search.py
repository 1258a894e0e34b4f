"""The order in which a proof is sought: dual ascents, the flow LP, branch and cut, a table."""

from collections.abc import Iterator
from itertools import chain

from treemip.solvers.certifying.bounds import Bound, Task, best_ascent
from treemip.solvers.certifying.flow_rounds import flow_rounds
from treemip.solvers.certifying.pdhg_search import PdhgSearch
from treemip.solvers.certifying.simplex_search import simplex_search
from treemip.solvers.certifying.steps import Step
from treemip.solvers.certifying.subsets import table_of, table_size

_WORTH_A_STEP = 0.85  # the share of the arcs that a reduction keeps


def steps_from(bound: Bound) -> Iterator[Step]:
    """The whole proof in preorder, from a first dual ascent. Raises NoProof or Stopped."""
    whole = bound.task
    while not bound.closes and bound.kept_share < _WORTH_A_STEP:
        step, task = bound.reduction()
        yield step
        bound = best_ascent(task)
    has_limits = len(whole.arcs.statement.limits) > bool(whole.toll)  # the engine's LPs have none
    if not bound.closes and not has_limits:
        bound = yield from flow_rounds(bound)
    task = bound.task
    if bound.closes:
        yield bound.leaf()
    elif has_limits:
        yield from simplex_search(bound)
    else:
        if bound.kept_share < _WORTH_A_STEP:
            step, task = bound.reduction()
            yield step
        yield from _or_table(PdhgSearch(task, whole).steps(), task)


def _or_table(steps: Iterator[Step], task: Task) -> Iterator[Step]:
    """The steps; or a table, if they grow larger than that."""
    taken = []
    if room := table_size(task):
        for step in steps:
            taken.append(step)
            if (room := room - step.size) < 0:
                if table := table_of(task):
                    return iter([table])
                break
    return chain(taken, steps)
