"""How a problem class wants its small random instances drawn."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Any

from treemip.models.core.types import Cost


@dataclass(frozen=True)
class Draw:
    """What a random argument may depend on.

    The nodes are 0 to `size` - 1, and `pairs` are the edges. From `start`, every node is in reach,
    unless the graph was drawn to fall apart. `cost(rng)` is a number like the edges' costs.
    """

    rng: Random
    size: int
    start: int
    cost: Callable[[Random], Cost]
    pairs: list[tuple[int, int]]

    def nodes(self, least: int, most: int) -> list[int]:
        count = self.rng.randint(min(least, self.size), min(max(least, most), self.size))
        return sorted(self.rng.sample(range(self.size), count))

    def values(self, share: float, scale: int = 1) -> dict[int, Cost]:
        chosen = [node for node in range(self.size) if self.rng.random() < share]
        return {node: scale * self.cost(self.rng) for node in chosen or [self.start]}


@dataclass(frozen=True)
class Sampling:
    """How random instances of a problem class are drawn, for `crosscheck` and `find_gap`.

    The defaults suit a problem on a graph whose arguments have the usual names, such as `root`
    and `terminals`. Each function here gets a draw, which has a `random.Random` as `rng`, the
    number of nodes as `size`, the edges as `pairs`, and `nodes(least, most)` for a list of nodes.

    Attributes:
        arguments: How to draw each argument that is the class's own. In a class of yours, one with
            a default is drawn too, unless it is `on_request`.
        largest: The most nodes or points, unless the user says otherwise.
        favoured: The shapes of graph that come up more often: "sparse", "dense", "complete",
            "grid", "hubs", "tree" or "stars".
        slow_with: The shapes and arguments with which the MILP is slow, so instances are smaller.
        on_request: The options that are drawn only if they are asked for by name.
        directed: Whether every graph is a digraph.
        rooted: Whether every instance needs a root.
        dimension: Of the points. None varies it.
        signed: Whether coordinates may be negative.
        edge_attributes: How to draw each further attribute of an edge.
        node_attributes: How to draw each attribute of a node.

    Example:
        >>> import treemip as tm
        >>> sampling = tm.Sampling(
        ...     {"limit": lambda draw: draw.rng.randint(1, 2 * draw.size)},
        ...     edge_attributes={"delay": lambda draw: draw.rng.randint(1, 5)},
        ...     largest=7,
        ... )
        >>> list(sampling.arguments), sampling.largest
        (['limit'], 7)
    """

    arguments: Mapping[str, Callable[[Draw], Any]] = field(default_factory=dict)
    largest: int = 10
    favoured: tuple[str, ...] = ("sparse", "dense")
    slow_with: tuple[str, ...] = ()
    directed: bool = False
    dimension: int | None = 2
    signed: bool = False
    on_request: tuple[str, ...] = ("roots", "max_distance")
    rooted: bool = False
    edge_attributes: Mapping[str, Callable[[Draw], Any]] = field(default_factory=dict)
    node_attributes: Mapping[str, Callable[[Draw], Any]] = field(default_factory=dict)
