"""What a reader finds in a file, before it is made into a problem."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from treemip.io.distances import euclidean
from treemip.models.core.inputs.account import Account
from treemip.models.core.network import Network
from treemip.models.core.problem import Problem
from treemip.models.core.types import CostArray, Label

Keywords = dict[str, Any]
Restriction = Callable[[Network, Keywords, type[Problem[Any]]], tuple[Network, Keywords]]


@dataclass
class Instance:
    kind: str  # the problem that the data suggests
    stated: bool = False  # whether the file itself says so; if not, options may suggest another
    network: Network | None = None
    edge_lines: Sequence[int] | None = None
    has_costs: bool | None = None  # None if the reader does not tell 1 from no cost
    points: CostArray | None = None
    names: Sequence[Label] | None = None  # of the points
    point_data: Callable[[], list[dict[Any, Any]]] = list  # their other columns
    distance: Callable[[CostArray, CostArray], CostArray] = euclidean
    in_degrees: bool = False  # whether the file says so of the points
    latitude_first: bool = False
    measured: bool = False  # whether the reader has already measured its lines
    given: dict[str, Any] = field(default_factory=dict)  # keywords of the problem's constructor
    account: Account | None = None  # of the points; a network has its own
    from_table: bool = False  # whether the points' columns count as in a table of nodes
    crs: Any = None  # the points' reference system, if the file states one
    restrict: Restriction | None = None  # applies a limit of the file, once the keywords are known
    stored: Problem[Any] | None = None
