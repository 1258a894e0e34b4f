"""Small random graphs and points, of the sorts on which algorithms go wrong."""

from collections.abc import Callable
from itertools import combinations
from random import Random

from treemip.models.core.types import Cost

Pairs = list[tuple[int, int]]


def _tree(rng: Random, count: int) -> Pairs:
    return [(rng.randrange(node), node) for node in range(1, count)]


def _with_density(density: float) -> Callable[[Random, int], Pairs]:
    def draw(rng: Random, count: int) -> Pairs:
        extra = [pair for pair in combinations(range(count), 2) if rng.random() < density]
        return sorted({*_tree(rng, count), *extra})

    return draw


def grid(count: int, width: int) -> Pairs:
    rows = [(node - 1, node) for node in range(count) if node % width]
    return rows + [(node - width, node) for node in range(width, count)]


def _hubs(rng: Random, count: int) -> Pairs:
    """Like a set cover: each of the later nodes hangs on two or three of the first few."""
    hubs = max(1, count // 2)
    pairs = [(0, hub) for hub in range(1, hubs)]
    for node in range(hubs, count):
        pairs += [(hub, node) for hub in rng.sample(range(hubs), min(hubs, rng.randint(2, 3)))]
    return pairs


def _stars(rng: Random, count: int) -> Pairs:
    """A few centres in a row, which share out the other nodes as leaves."""
    centres = min(count, rng.choice([1, 2, 2, 2, 3]))
    pairs = {(node - 1 if node < centres else node % centres, node) for node in range(1, count)}
    extra = [pair for pair in combinations(range(count), 2) if rng.random() < 0.3 / count]
    return sorted(pairs.union(extra))


# In each, node 0 reaches every node along pairs (smaller, larger).
GRAPHS: dict[str, Callable[[Random, int], Pairs]] = {
    "sparse": lambda rng, count: _with_density(2 / count)(rng, count),
    "dense": _with_density(0.5),
    "complete": _with_density(1),
    "grid": lambda rng, count: grid(count, rng.randint(2, max(2, round(count**0.5)))),
    "hubs": _hubs,
    "tree": _tree,
    "stars": _stars,
}


def split(rng: Random, pairs: Pairs, count: int) -> Pairs:
    """The graph without the edges across a random cut."""
    side = set(rng.sample(range(count), rng.randint(1, max(1, count // 2))))
    return [(u, v) for u, v in pairs if (u in side) == (v in side)]


def oriented(rng: Random, pairs: Pairs) -> Pairs:
    """Keeps every node within reach of node 0. One digraph in four stays acyclic."""
    both_ways = rng.choice([0, 0.3, 0.6, 1])
    return pairs + [(v, u) for u, v in pairs if rng.random() < both_ways]


def with_repeats(rng: Random, pairs: Pairs, count: int) -> Pairs:
    loops = [(node, node) for node in range(count) if rng.random() < 0.1]
    return pairs + [pair for pair in pairs if rng.random() < 0.3] + loops


def points(
    rng: Random, count: int, dimension: int, costs: str, signed: bool
) -> list[tuple[Cost, ...]]:
    """Few distinct coordinates give ties, collinear points and repeated ones."""
    reach = {"ties": 4, "zeros": 2, "unit": 1}.get(costs, 20)
    least = -reach if signed else 0
    drawn = [[rng.randint(least, reach) for _ in range(dimension)] for _ in range(count)]
    return [tuple(x / 4 if costs == "fractions" else x for x in point) for point in drawn]
