"""The verifier's check of distances. It shares no code with the solvers."""

from collections.abc import Iterable

from treemip.models.core.distances.limit import DistanceLimit
from treemip.models.core.network import Network
from treemip.models.core.types import Cost, IntArray
from treemip.models.core.verify import breach, indexed


def check_distances(
    network: Network, edges: IntArray, roots: Iterable[int], limits: Iterable[DistanceLimit]
) -> None:
    """Check the edges of a tree that holds its root, or of a forest likewise."""
    for limit in limits:
        neighbours: dict[int, list[tuple[int, Cost]]] = {}
        columns = network.tails[edges], network.heads[edges], limit.lengths[edges]
        for tail, head, length in zip(*(each.tolist() for each in columns), strict=True):
            neighbours.setdefault(tail, []).append((head, length))
            neighbours.setdefault(head, []).append((tail, length))
        distances: dict[int, Cost] = dict.fromkeys(roots, 0)
        queue = list(distances)
        for node in queue:
            for other, length in neighbours.get(node, ()):
                if other not in distances:
                    distances[other] = distances[node] + length
                    queue.append(other)
        if limit.allows(max(distances.values())):
            continue
        for node in sorted(distances, key=distances.__getitem__, reverse=True):
            label, distance = network.labels[node], distances[node]
            if not limit.allows(distance):
                index = (label,) if limit.attribute is None else (limit.attribute, label)
                message = f"node {label!r} has the distance {distance:.15g}, above {limit}"
                breach(indexed(limit.option, *index), distance - limit.limit, message)
