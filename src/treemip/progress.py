"""Telling a callback how a solve goes, and ending it when the user has seen enough."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from treemip.models.core.problem import Problem
from treemip.models.core.result import Result, Status
from treemip.models.core.types import Cost, Graph
from treemip.solvers.core.run import Run
from treemip.solvers.core.watch import Watch
from treemip.solvers.dispatch import INTERRUPTED, no_worse_than


@dataclass(frozen=True)
class Progress:
    """What a callback of `solve` is told. A cost is a real tree's, and a bound is valid.

    Attributes:
        seconds: The time since the solve began.
        cost: The cost of the best tree so far, or None.
        bound: No tree is better than this; or None.

    Example:
        >>> import treemip as tm
        >>> seen = []
        >>> _ = tm.solve(tm.read("data/example1.stp"), callback=seen.append)
        >>> seen[-1].cost, seen[-1].bound, seen[-1].tree.size("weight")
        (9, 9, 9.0)
    """

    seconds: float
    cost: Cost | None
    bound: Cost | None

    @cached_property
    def tree(self) -> Graph | None:
        """The verified tree that has this cost, as a networkx graph; or None."""
        problem, solution = vars(self).get("_found", (None, None))
        return None if solution is None else problem.to_graph(solution)

    def stop(self) -> None:
        """End the search. `solve` then returns the best tree so far."""
        if stop := vars(self).get("_stop"):
            stop()

    def __getstate__(self) -> dict[str, Any]:
        """A copy cannot stop the solve."""
        return {name: value for name, value in vars(self).items() if name != "_stop"}


class Follower:
    """Give the solve `run`, and have its result `concluded`."""

    def __init__(
        self,
        problem: Problem[Any],
        run: Run,
        maximize: bool,
        callback: Callable[[Progress], object] | None,
        *,
        of_model: bool,
    ) -> None:
        self._problem, self._callback, self._of_model = problem, callback, of_model
        self._watch = Watch(run, maximize, self._price, self._tell)
        self.run = self._watch.run if callback or run.gap else run
        self._is_stopped = False
        self._error: BaseException | None = None

    def concluded(self, result: Result) -> Result:
        """The result with the best that was reported, and the reason why the search ended."""
        watch, run = self._watch, self.run
        if run is not watch.run:
            return result
        is_ended = self._is_stopped or watch.enough is not None
        if result.status in (Status.FEASIBLE, Status.UNKNOWN):
            result = result if self._of_model else no_worse_than(result, watch.solution)
            result = self._with_bound(result, watch.enough)
            message = result.message.removeprefix(INTERRUPTED if is_ended else "").lstrip("; ")
            result = replace(result, message="; ".join(filter(None, (self._why(result), message))))
        watch.finish(result.cost, result.bound, result.solution)
        is_by_user = result.interrupted and not is_ended
        if not (is_by_user or self._is_stopped):
            run.interrupt.clear()  # a certificate may still be sought
        return replace(result, interrupted=is_by_user)

    def raise_any_error(self, result: Result) -> None:
        if (error := self._error) is not None:
            self._error = None  # native code would hide this cycle from the garbage collector
            vars(error)["result"] = result
            error.add_note(f"The best tree so far is in this exception's `result`: {result!r}")
            raise error

    def _with_bound(self, result: Result, bound: Cost | None) -> Result:
        """A method that is stopped may return a weaker one than it has reported."""
        is_better = self._watch.is_better
        if bound is None or result.cost is None or not is_better(bound, result.cost):
            return result
        is_stronger = result.bound is None or is_better(result.bound, bound)
        return replace(result, bound=bound) if is_stronger else result

    def _why(self, result: Result) -> str:
        asked, gap = self.run.gap, result.gap
        if result.status is Status.OPTIMAL:
            return ""
        if self._is_stopped:
            return "the callback stopped the search"
        if not asked or result.solution is None:
            return ""
        if gap is None:
            return "there is no bound, so the gap is not known"
        side = "within" if gap <= asked else "above"
        return f"the gap of {100 * gap:.3g}% is {side} the {100 * asked:g}% that was asked for"

    def _price(self, solution: Any, claimed: Cost) -> Cost:
        cost = self._problem.check(solution)
        return claimed if self._of_model else cost

    def _tell(self, watch: Watch) -> None:
        if self._callback is None or self._error is not None:
            return
        progress = Progress(watch.seconds, watch.cost, watch.bound)
        vars(progress).update(_found=(self._problem, watch.solution), _stop=self._stop)
        try:
            self._callback(progress)
        except BaseException as error:  # it is raised once the search has handed over its tree
            self._error = error
            self._stop()

    def _stop(self) -> None:
        self._is_stopped = True
        self.run.interrupt.set()
