"""The entries of the table of methods."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pkgutil import resolve_name
from typing import Any

from treemip.models.core.network import Network
from treemip.models.core.problem import Problem
from treemip.models.core.types import IntArray, Label
from treemip.models.steiner.steiner_tree import SteinerTree


class Promise(StrEnum):
    EXACT = "exact"  # given time, an optimal tree with its proof
    BOUNDS = "bounds"  # a tree and a valid bound
    UPPER_BOUND = "upper bound"  # a tree only
    LOWER_BOUND = "lower bound"  # a valid bound only
    NONE = "none"  # kept as printed, although it is wrong


def load(target: Any) -> Any:
    """Targets are named as "module:attribute", so that listing the table imports nothing heavy."""
    return resolve_name(target) if isinstance(target, str) else target


@dataclass(frozen=True)
class Method:
    """A formulation or an algorithm.

    Attributes:
        target: A `Formulation`, or `algorithm(problem, run, **options) -> Outcome`, or its name.
            A user's formulation may also be a function from the problem to its model.
        accepts: The problem class. A method for SteinerTree serves every problem, transformed.
        refuses: Why the method cannot take a given problem of that class, or None if it can.
        big_integers: Whether it stays exact with integer costs above 2**53.
        is_engine: Whether it is the engine or a part of it. Such a method takes a `cutoff`, and a
            problem's own reductions and bounds may do some of its work.
    """

    name: str
    target: Any
    accepts: type[Problem[Any]]
    promise: Promise
    summary: str = ""
    source: str = ""
    aliases: tuple[str, ...] = ()
    is_formulation: bool = False
    refuses: Callable[[Any], str | None] = lambda problem: None
    big_integers: bool = False
    is_engine: bool = False

    @property
    def is_for_hub(self) -> bool:
        """Whether it takes the Steiner problem, and so any problem through its transformation."""
        return self.accepts is SteinerTree

    def serves(self, problem_class: type[Problem[Any]]) -> bool:
        if self.is_for_hub:
            return problem_class.has_steiner_form
        return issubclass(problem_class, self.accepts)


@dataclass(frozen=True)
class Route:
    """The defaults for one problem class.

    Attributes:
        auto: The name of the method that "auto" stands for.
        formulation: The name of the default formulation.
        via_hub: How Steiner algorithms are applied, if there is a better way than `to_steiner`:
            `via_hub(problem, run, solve) -> Outcome`, or its name. It may call
            `solve(transformation, run) -> Outcome` on a graph that it has pruned.
        edited: `edited(problem, network, forced_edges, forced_nodes)` is the problem on a network
            with other costs and with loops for banned edges, or None. Its optimum is no worse
            than the best tree with the forced parts. Only forced edges may get yet other costs.
        repair: `repair(problem, edges, run)` is a good solution near edges that are none, or None;
            or its name. By default, the problem is solved among the edges nearby.
    """

    accepts: type[Problem[Any]]
    auto: Callable[[Any], str]
    formulation: Callable[[Any], str] = lambda problem: "cut-balance"
    via_hub: Any = None
    edited: Callable[[Any, Network, IntArray, list[Label]], Any] | None = None
    repair: Any = None
