"""A directed graph with its directions ignored, or turned round."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from treemip.models.core.costs import equal_but_for_rounding
from treemip.models.core.network import Network
from treemip.models.core.types import CostArray, IntArray


def reversed_arcs(network: Network) -> Network:
    """A saved tree has the columns' names swapped too, so its rows read as the file's do."""
    names = network.column_names and (*network.column_names[1::-1], network.column_names[2])
    return replace(network, tails=network.heads, heads=network.tails, column_names=names)


def undirected(network: Network, telling: Collection[Any] = (), maximize: bool = False) -> Network:
    """Each arc as an edge. Two opposite arcs are one, unless their costs or the attributes
    `telling` differ by more than rounding: then either may be the better."""
    if not network.directed:
        return network
    tails, heads, data, costs = network.tails, network.heads, network.edge_data, network.costs
    ends = [np.minimum(tails, heads), np.maximum(tails, heads)]
    values = [costs, *(_column([each.get(name) for each in data]) for name in telling if data)]
    traits = [*ends, *(_classes(column, ends) for column in values)]
    order = np.lexsort([tails > heads, *traits])
    first = np.ones(len(order), dtype=bool)
    first[1:] = np.any([trait[order][1:] != trait[order][:-1] for trait in traits], axis=0)
    alike, backward = np.cumsum(first) - 1, (tails > heads)[order]
    place = np.arange(len(order)) - np.flatnonzero(first)[alike]  # the forward arcs come first
    backward |= (tails == heads)[order] & (2 * place >= np.bincount(alike)[alike])
    forward_count = np.bincount(alike, ~backward)[alike].astype(np.int64)
    twins = np.flatnonzero(backward & (place < 2 * forward_count))
    back, forth = order[twins], order[twins - forward_count[twins]]
    better = costs[back] > costs[forth] if maximize else costs[back] < costs[forth]
    kept = np.setdiff1d(np.arange(len(order)), np.where(better, forth, back))
    edges = Network.from_arrays(tails[kept], heads[kept], costs[kept], labels=network.labels)
    keys = network.given_keys and [network.given_keys[edge] for edge in kept.tolist()]
    pairs = zip(ends[0][kept].tolist(), ends[1][kept].tolist(), keys or (), strict=False)
    return replace(
        network,
        tails=edges.tails,
        heads=edges.heads,
        costs=edges.costs,
        directed=False,
        given_keys=keys if len(set(pairs)) == len(kept) else None,
        edge_data=data and [data[edge] for edge in kept.tolist()],
    )


def _column(values: list[Any]) -> Any:
    return np.array(values if {*map(type, values)} == {float} else [*map(str, values)])


def _classes(values: CostArray, ends: list[IntArray]) -> IntArray:
    """A number for each arc, which those between two nodes share if their values are equal."""
    order = np.lexsort([values, *ends])
    same = equal_but_for_rounding(values[order][1:], values[order][:-1])
    classes = np.zeros(len(order), np.int64)
    classes[order[1:]] = np.cumsum(~same)
    return classes
