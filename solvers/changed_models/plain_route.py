"""A model as it is written, on the MILP solver alone. Nothing is pruned or reduced."""

from dataclasses import dataclass
from typing import Any

from treemip.formulations.support.binding import tree_blocks
from treemip.formulations.support.formulation import Model, Row
from treemip.formulations.support.own_model import is_own
from treemip.formulations.support.tree_rows import violated_tree_rows
from treemip.models.core.errors import Infeasible, InputError
from treemip.models.core.types import Cost, FloatArray
from treemip.solvers.changed_models.conflict import NO_TREE
from treemip.solvers.changed_models.restoring import cuts_in_place_of_missing_rows
from treemip.solvers.changed_models.start import Start
from treemip.solvers.core.run import Run
from treemip.solvers.lp.program import Ending
from treemip.solvers.milp.session import Session
from treemip.solvers.milp.trees import selection_at, tree_of
from treemip.solvers.milp.warm_start import takes_start


@dataclass(frozen=True)
class Claim:
    """What a route says of a model whose variables it has set, if it has a cost."""

    cost: Cost | None = None
    bound: Cost | None = None
    proven: bool = False
    failure: str = ""  # what ended the route early


def solve_plainly(
    model: Model, run: Run, start: Start | None = None, *, from_values: bool = False
) -> Claim:
    """With `from_values`, the variables hold a solution that takes the place of `start`."""
    blocks = tree_blocks(model)
    # In a model from scratch, these rows would hide the lack of its own.
    trees = [(block, link) for block, link in blocks if link.selects_arcs and not is_own(block)]

    def tree_rows() -> list[Row]:
        return [row for b, link in trees for row in violated_tree_rows(b, link)]

    def tree_at(point: FloatArray) -> Any:
        return tree_of(block, binding, selection_at(block, compiled, point))

    block, binding = blocks[0]
    with cuts_in_place_of_missing_rows(trees):
        watched = run.reporting(undo=tree_at) if binding.selects_arcs else run.bounds_only()
        session = Session(model, watched, tree_rows)
        compiled = session.compiled  # native code holds the run, which must not lead back to it
        point = compiled.values() if from_values else None
        if start and not from_values and takes_start(binding):
            point = start.as_point(block, binding, run, tree_rows)
        answer, program = session.solve(point), session.program
    if answer.ending is Ending.INFEASIBLE:
        raise Infeasible(NO_TREE)
    if answer.ending is Ending.UNBOUNDED:
        raise InputError("the model is unbounded, or has no solution; bound its variables")
    bound = None if answer.bound is None else program.model_bound(answer.bound)
    if answer.point is None:
        return Claim(None, bound)
    cost = program.model_cost(answer.point)
    return Claim(cost, bound, program.proven_by(answer))
