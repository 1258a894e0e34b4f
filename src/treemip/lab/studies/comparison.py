"""`compare`: instances × formulations, and `load_study` to read one back."""

import math
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from numbers import Integral
from typing import Any

from treemip.files import PathLike, as_path
from treemip.instances.shrinking import seconds_to_shrink
from treemip.lab.studies import running, study, study_file
from treemip.lab.studies.conjectures import conjectures_in
from treemip.lab.studies.counterexamples import shrunk_counterexample
from treemip.lab.studies.measuring import OPTIMUM, Measurement, Optimum, Settings, Target
from treemip.lab.studies.plan import (
    BUILT_IN_OPTIMUM,
    LADDER,
    Instance,
    Plan,
    Problems,
    Targets,
    checked_optimum,
    entrant_of,
    named_problems,
    named_targets,
    optimum_keys,
    released_key,
)
from treemip.lab.studies.progress import progress_bar
from treemip.lab.studies.running import Job
from treemip.lab.studies.study import Study
from treemip.lab.studies.theorems import Verdict
from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.network import Network
from treemip.models.core.problem import Problem
from treemip.models.registry import fingerprint
from treemip.models.steiner.steiner_tree import SteinerTree
from treemip.solvers.core.run import DEFAULT_SOLVER, usable_cores
from treemip.solvers.core.table import find_method
from treemip.solving import make_run

# A study this small, of built-in methods, is over before a process could start.
TINY_SIZE, TINY_TOTAL = 80, 2500
SECONDS_TO_SHRINK = 30.0


def compare(
    problems: Problems,
    formulations: Targets = LADDER,
    solver: str = DEFAULT_SOLVER,
    time_limit: float | None = None,
    *,
    optimum: bool | Target = True,
    claims: str | Iterable[str] = (),
    shrink: bool | float = True,
    artificial_root: bool = False,
    explicit: bool = False,
    exact: bool = False,
    solver_options: Mapping[str, Any] | None = None,
    seed: int = 0,
    file: PathLike | None = None,
    retry_failed: bool = False,
    workers: int | None = None,
    executor: Any = None,
    scheduler: str | None = None,
    progress: bool | None = None,
) -> Study:
    """Find each formulation's LP bound on each instance, and set it beside the optimum.

    It also checks the known relations between the formulations, such as A = C, and yours.
    A run that raises, crashes or overruns is one failed row. Ctrl-C gives the rows so far.

    Args:
        problems: Problems or paths: one, a list, or a dict by name.
        formulations: Names of formulations or of bounding algorithms, and functions from a
            problem to a Pyomo model: one, a list, or a dict by name. A list may hold dicts.
            For problems with no `to_steiner`, the default is your registered formulations.
        solver: The LP solver, as in `solve`.
        time_limit: Seconds for each run, and for each instance's optimum.
        optimum: Whether to solve each instance, by the method "auto". Or what solves it: an exact
            method's name, or a function that returns a model, a tree, a cost, or None for no tree.
        claims: Your conjectures, such as "mcf >= scf" or "mcf = optimum", in the study's names.
            `>=` reads "is at least as strong as", also when the problem maximises.
        shrink: False to leave a claim's counterexample as found, or the seconds to spend on all of
            them; 30 by default.
        artificial_root: As in `relax`, for the named formulations.
        explicit: As in `relax`, for the named formulations.
        exact: As in `relax`. The LP values are then fractions, and are compared with no tolerance.
        solver_options: Settings under the solver's own names.
        seed: For the solver and for randomised algorithms.
        file: Keeps each run as it finishes. The runs that it already holds are not made again,
            unless they did not finish and now have more time.
        retry_failed: Make the file's failed and refused runs again.
        workers: Local processes; by default one per core. 0 runs all in this process, unguarded.
        executor: A `concurrent.futures.Executor` or a Dask client, to run on instead.
        scheduler: The address of a Dask scheduler, to run on instead.
        progress: Whether to show a bar; by default, in a terminal or a notebook.

    Returns:
        A `Study` with one row for each instance and formulation. A row has a gap only if its run
        finished and the optimum was proved, and is marked invalid if its bound passes that optimum.

    Example:
        >>> import treemip as tm
        >>> study = tm.compare("data/example1.stp", ["A", "B"])
        >>> [(row.method, round(row.bound, 6), row.optimum) for row in study]
        [('A', 9.0, 9), ('B', 5.0, 9)]
    """
    run = make_run(solver, time_limit, None, seed, solver_options)
    limit = None if time_limit is None or math.isinf(time_limit) else float(time_limit)
    flags = bool(artificial_root), bool(explicit)
    settings = Settings(run.solver, run.solver_options, *flags, run.seed, limit, bool(exact))
    _check_places(workers, executor, scheduler, file)
    instances = named_problems(problems)
    targets = named_targets(formulations, instances.values())
    solved_by = checked_optimum(optimum, instances.values())
    budget = seconds_to_shrink(shrink, SECONDS_TO_SHRINK)
    if executor is None and scheduler is None:
        require_working_solver(settings)
    optima = optimum_keys(solved_by or OPTIMUM, instances)
    plan = Plan(
        [
            Instance(
                name,
                name if file is None else fingerprint(problem),
                problem.maximize,
                optima[name],
            )
            for name, problem in instances.items()
        ],
        [entrant_of(name, target, settings) for name, target in targets.items()],
        settings,
        conjectures_in(claims, targets, solved_by is not None),
    )
    jobs = _jobs(plan, instances, targets, solved_by)
    found: dict[study_file.Key, Measurement] = {}

    def stays_here(jobs: Sequence[Job]) -> bool:
        unplaced = executor is None and scheduler is None and workers is None
        return workers == 0 or (unplaced and _is_tiny(jobs))

    with ExitStack() as stack:
        kept = None if file is None else stack.enter_context(study_file.opened(file))
        if kept:
            kept.add_plan(plan, {n: released_key(t, settings) for n, t in targets.items()})
            settled = (j.key for j in jobs if kept.contents.settles(j.key, limit, retry_failed))
            found = {key: kept.contents.runs[key] for key in settled}
        if left := [job for job in jobs if job.key not in found]:
            place = (
                executor
                if scheduler is None
                else stack.enter_context(running.dask_client(scheduler))
            )
            advance = stack.enter_context(
                progress_bar("Comparing", len(found), len(jobs), progress)
            )

            def receive(job: Job, measurement: Measurement, worth_keeping: bool) -> None:
                if kept and worth_keeping:
                    kept.add_run(job.key, job.names, limit, measurement)
                found[job.key] = measurement
                advance()

            try:
                if stays_here(left):
                    running.run_here(left, settings, receive)
                else:
                    if place is None:
                        threads = ThreadPoolExecutor(workers or usable_cores(), "treemip")
                        place = stack.enter_context(threads)
                    running.run_on(place, left, settings, receive)
            except KeyboardInterrupt:
                return Study.of(plan, found, interrupted=True)
    return _with_counterexamples(plan, jobs, found, budget, stays_here(jobs))


def load_study(path: PathLike) -> Study:
    """Read the `file` of a `compare`, finished or not, or what `Study.to_json` wrote.

    Nothing is run and the file is not changed, so a study that is still running can be read.

    Args:
        path: The file.

    Returns:
        A `Study` of all that was asked for under the file's latest settings. A run that the file
        does not hold has the status "not run".

    Example:
        >>> import tempfile
        >>> import treemip as tm
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     study = tm.compare("data/example1.stp", "B", file=f"{folder}/study.jsonl")
        ...     tm.load_study(f"{folder}/study.jsonl").rows == study.rows
        True
    """
    with study_file.reporting(path, "read"), as_path(path).open("rb") as stream:
        if study.FORMAT.encode() in stream.read(100):
            stream.seek(0)
            return _from_json(study_file.parsed(stream.read()), path)
        contents = study_file.read_contents(stream, path)
    if not contents.plans:
        raise InputError(f"{path} holds no study yet")
    return Study.of(contents.merged_plan(), contents.runs)


def require_working_solver(settings: Settings) -> None:
    """Find a missing solver or a bad option once, rather than in every row."""
    if settings.solver != DEFAULT_SOLVER or settings.solver_options:
        from treemip.lab.relaxation.relax import relax

        path = SteinerTree(Network.from_arrays([0, 1], [1, 2], [1, 1]), [0, 2])
        relax(path, "B", settings.solver, solver_options=settings.solver_options)


def _from_json(data: Any, path: PathLike) -> Study:
    study_file.version_of(data, study.FORMAT, study.VERSION, path)
    try:
        return Study.from_data(data)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is a damaged study: {type(error).__name__}: {error}") from None


def _check_places(workers: Any, executor: Any, scheduler: Any, file: Any) -> None:
    if sum(place is not None for place in (workers, executor, scheduler)) > 1:
        raise InputError("give just one of workers, executor and scheduler")
    if workers is not None and not (isinstance(workers, Integral) and 0 <= int(workers) <= 1024):
        raise InputError(f"workers must be a whole number from 0 to 1024, not {workers!r}")
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler must be an address, tcp://HOST:PORT, not {scheduler!r}")
    if not isinstance(file, str | os.PathLike | None):
        raise InputError(f"file must be a path, not {file!r}")


def _jobs(
    plan: Plan,
    problems: Mapping[str, Problem[Any]],
    targets: Mapping[str, Target],
    optimum: Optimum | None,
) -> list[Job]:
    """One job per distinct key. Large instances go first, so that none is left running alone."""
    columns: list[tuple[str, str, Target | Optimum]]
    columns = [(entrant.key, entrant.name, targets[entrant.name]) for entrant in plan.entrants]
    jobs = {
        (instance.key, key): Job(
            (instance.key, key), (instance.name, name), problems[instance.name], target
        )
        for instance in plan.instances
        for key, name, target in [*columns, (instance.optimum, "the optimum", optimum)]
        if target is not None
    }
    return sorted(jobs.values(), key=lambda job: -_size(job.problem))


def _with_counterexamples(
    plan: Plan,
    jobs: Sequence[Job],
    found: Mapping[study_file.Key, Measurement],
    seconds: float,
    here: bool,
) -> Study:
    """The study, with the smallest instance on which each of the user's claims fails, shrunk."""
    result, by_key = Study.of(plan, found), {job.key: job for job in jobs}
    violated = {(c.claim, c.instance) for c in result.checks if c.verdict is Verdict.VIOLATED}
    false = [c for c in plan.claims if any((c.text, i.name) in violated for i in plan.instances)]
    if not false:
        return result
    deadline, interrupted = time.monotonic() + seconds, False
    # No single run may take longer than all of the shrinking.
    limit = min(plan.settings.time_limit or math.inf, seconds)
    with running.one_at_a_time(jobs, replace(plan.settings, time_limit=limit), here) as measured:
        for done, claim in enumerate(false):
            start = min(
                (each for each in plan.instances if (claim.text, each.name) in violated),
                key=lambda each: _size(by_key[each.key, plan.entrants[0].key].problem),
            )
            keys = plan.keys_of(start)
            own = {side: by_key[key] for side, key in keys.items() if key in by_key}
            share = 0 if interrupted else (deadline - time.monotonic()) / (len(false) - done)
            result.counterexamples[claim.text], stopped = shrunk_counterexample(
                claim,
                start.name,
                own[plan.entrants[0].name].problem,
                {side: found.get(key, Measurement()) for side, key in keys.items()},
                lambda problem, side, own=own: measured(replace(own[side], problem=problem)),  # type: ignore[misc]
                share,
            )
            interrupted |= stopped
    return replace(result, interrupted=interrupted)


def _size(problem: Problem[Any]) -> float:
    if isinstance(problem, GraphProblem):
        return problem.network.edge_count + problem.network.node_count
    return len(problem.graph) ** 2 if problem.on_points else math.inf


def _is_tiny(jobs: Sequence[Job]) -> bool:
    sizes = [_size(job.problem) for job in jobs]
    if max(sizes) > TINY_SIZE or sum(sizes) > TINY_TOTAL:
        return False
    return all(
        isinstance(find_method(job.target).target, str)
        if isinstance(job.target, str)
        else job.key[1] == BUILT_IN_OPTIMUM
        for job in jobs
    )
