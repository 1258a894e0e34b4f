"""The task that executors are given: one measurement, in a child of the executor's worker.

The worker itself only waits. So on any executor a crash or an overrun costs one row.
"""

import gc
import math
import pickle
from collections.abc import Callable, Sequence
from typing import Any, cast

from treemip.lab.studies.measuring import (
    Measurement,
    Optimum,
    RowStatus,
    Settings,
    Target,
    measure_within,
    run_for,
)
from treemip.models.core.problem import Problem
from treemip.workers.pool import pool_named
from treemip.workers.process import Died, Process
from treemip.workers.registered import register_for, unpacked_methods

GRACE_SECONDS = 2.0  # beyond the time limit and a tenth of it, before a run is killed
LOADING_SECONDS = 300.0


def supervise(study: str, pickles: Sequence[bytes], time_limit: float | None) -> Measurement:
    """Raises RuntimeError if the run never began, which says nothing about the run itself."""
    seconds = math.inf if time_limit is None else 1.1 * time_limit + GRACE_SECONDS
    try:
        return cast(Measurement, pool_named(study).call(_start, pickles, seconds))
    except Died as death:
        if not death.began:
            cause = f"cannot load the call: {death.log}" if death.log else f"{death} while starting"
            raise RuntimeError(f"the process {cause}") from None
        overran = f"overran, and was killed after {seconds:.3g} s"
        message = overran if death.overran else f"crashed: the process {death}"
        return Measurement(RowStatus.FAILED, seconds=death.seconds, message=message)


def _start() -> Process:
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return Process(pickle.dumps(_set_up), LOADING_SECONDS, environment=one_thread)


def _set_up() -> Callable[..., Measurement]:
    gc.set_threshold(200_000)  # a model is a million small objects, and none of them garbage
    import treemip.lab.relaxation.relax  # so that no run is charged for loading Pyomo and HiGHS
    import treemip.solvers.lp.highs  # noqa: F401

    gc.freeze()
    return _measure


def _measure(
    problem: Problem[Any],
    target: Target | Optimum,
    settings: Settings,
    registered: Sequence[bytes | None],
) -> Measurement:
    """`registered` holds the user's own methods, pickled."""
    register_for(problem, unpacked_methods(registered))
    found = measure_within(run_for(settings), problem, target, settings)
    gc.collect()
    return found
