"""Solving a problem by a named formulation."""

from dataclasses import replace
from functools import partial
from typing import Any

from treemip.formulations.support.binding import tree_blocks
from treemip.formulations.support.build import build_model
from treemip.formulations.support.distance_rows import long_path_rows
from treemip.formulations.support.formulation import Formulation, Model
from treemip.formulations.support.own_model import on_own_graph
from treemip.formulations.support.separated import write_all_rows
from treemip.models.core.errors import Infeasible, InputError, SolverError
from treemip.models.core.problem import Problem
from treemip.models.core.types import FloatArray
from treemip.solvers.core.method import Method, Promise, load
from treemip.solvers.core.run import Outcome, Run
from treemip.solvers.core.screening import require_exact_floats, require_reachable
from treemip.solvers.lp.program import Ending
from treemip.solvers.milp.rounding import Rounding
from treemip.solvers.milp.session import Session
from treemip.solvers.milp.trees import selection_at, tree_of
from treemip.solvers.milp.warm_start import best_point_within, takes_start


def model_of(method: Method, problem: Problem[Any], **options: Any) -> Model:
    """The method's unsolved model. The options are those of `build_model`."""
    if not method.is_formulation:
        raise InputError(f"{method.name!r} is an algorithm, so it has no model")
    if reason := method.refuses(problem):
        raise InputError(f"{method.name!r} {reason}")
    formulation = load(method.target)
    if callable(formulation):
        for option in ("artificial_root", "block", "demands"):
            if options.get(option) not in (None, False):
                raise InputError(f"{method.name!r} builds its own model, and takes no {option!r}")
        model = require_model_of(problem, formulation(problem), method.name)
        if options.get("explicit"):
            write_all_rows(model, options.get("should_stop", lambda: False))
        return model
    if not problem.has_steiner_form and formulation.transform is Formulation.transform:
        return on_own_graph(formulation, problem, method.name, **options)
    return build_model(formulation, problem, method.name, **options)


def require_model_of(problem: Problem[Any], model: Any, name: str) -> Model:
    """What a user's function has returned, if that is a model of this problem."""
    blocks = tree_blocks(model) if hasattr(model, "block_data_objects") else []
    if not blocks:
        raise InputError(f"{name!r} must return a model from tm.formulate or tm.bind_edges")
    if blocks[0][1].graph.problem is not problem:
        raise InputError(f"{name!r} returns a model of another problem than it was given")
    return model


def solve_formulation(
    method: Method,
    problem: Problem[Any],
    run: Run,
    *,
    artificial_root: bool = False,
    explicit: bool = False,
) -> Outcome:
    model = model_of(
        method, problem, artificial_root=artificial_root, explicit=explicit, should_stop=run.expired
    )
    block, binding = tree_blocks(model)[0]
    transformation = binding.graph.transformation
    require_reachable(transformation)
    require_exact_floats(transformation.steiner.network)
    if method.promise is Promise.NONE:
        run = replace(run, listener=None, gap=0.0)
    path_rows = partial(long_path_rows, block, binding.graph) if transformation.distances else None

    def tree_at(point: FloatArray) -> Any:
        return tree_of(block, binding, selection_at(block, compiled, point), prune=True)

    watched = run.reporting(undo=tree_at) if binding.selects_arcs else run.bounds_only()
    session = Session(model, watched, path_rows)
    compiled = session.compiled  # native code holds the run, which must not lead back to it
    rounding, start = Rounding(model, run), None
    if run.warm_start is not None and takes_start(binding):
        start = best_point_within(block, binding, run.warm_start.edges, run.silent(), path_rows)
    answer = session.solve(start, rounding.meets)
    if answer.ending is Ending.INFEASIBLE and method.promise is Promise.NONE:
        return Outcome(message="this model has no solution, but the problem may have one")
    if answer.ending is Ending.INFEASIBLE:
        raise Infeasible("no tree meets all the conditions")
    if answer.ending is Ending.UNBOUNDED:
        raise SolverError(f"the solver finds the model {method.name!r} unbounded")
    program = session.program
    bound = None if answer.bound is None else program.model_bound(answer.bound)
    details = {"rows": session.row_count, "columns": len(program.costs), "rounds": session.rounds}
    proven, trees = program.proven_by(answer), [run.warm_start]
    if binding.selects_arcs and answer.point is not None:
        trees.insert(0, tree_at(answer.point))
    if session.lp_point is not None and not proven:
        session.compiled.load(session.lp_point)
    if binding.selects_arcs and bound is not None and session.compiled.is_loaded and not proven:
        rounding.try_point()
    trees = [tree for tree in (*trees, rounding.best.solution) if tree is not None]
    best = (max if problem.maximize else min)(trees, key=problem.check, default=None)
    return Outcome(best, bound, proven and binding.selects_arcs, details=details)
