"""A traffic network's zones, where a route may start or end but which it may not pass through."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from treemip.models.core.errors import InputError
from treemip.models.core.network import Network
from treemip.models.core.problem import Problem
from treemip.models.core.types import BoolArray, Label
from treemip.models.steiner.conditions import read_degrees


def keep_out_of_zones(
    zones: Sequence[Label], network: Network, keywords: dict[str, Any], chosen: type[Problem[Any]]
) -> tuple[Network, dict[str, Any]]:
    """The network and the keywords with which each zone in a tree is a root or a leaf."""

    def marks(labels: Any, role: str) -> BoolArray:
        return np.isin(np.arange(network.node_count), network.node_ids(labels, role))

    root, takes = keywords.get("root"), chosen.parameters()
    is_root = marks((keywords.get("roots") or ()) if root is None else [root], "root")
    is_zone = marks(zones, "zone") & ~is_root
    if network.directed and is_root.any():
        return _only(network, ~is_zone[network.tails]), keywords
    if "leaf_terminals" in takes and not keywords.get("groups"):  # a leaf must then be a terminal
        is_terminal = marks(keywords["terminals"], "terminal")
        idle = is_zone & ~is_terminal
        network = _only(network, ~idle[network.tails] & ~idle[network.heads])
        if not network.directed and not keywords.get("leaf_terminals"):
            leaves = [network.labels[zone] for zone in _passable(network, is_zone)]
            return network, keywords | ({"leaf_terminals": leaves} if leaves else {})
    if not (passable := _passable(network, is_zone)):
        return network, keywords
    if "max_degree" not in takes:
        raise InputError(
            f"the file's zones may not be passed through, which the {chosen.kind} problem cannot "
            "ensure here; to allow it, set <FIRST THRU NODE> to 1"
        )
    given = keywords.get("max_degree")
    limits = {} if given is None else dict(enumerate(read_degrees(network, given).tolist()))
    limits |= {zone: min(limits.get(zone, 1), 1) for zone in passable}
    return network, keywords | {"max_degree": {network.labels[n]: d for n, d in limits.items()}}


def _passable(network: Network, is_zone: BoolArray) -> list[int]:
    """The zones that have two neighbours or more."""
    ends = np.column_stack([network.tails, network.heads])
    pairs = np.concatenate([ends, ends[:, ::-1]])
    neighbours = np.bincount(np.unique(pairs[is_zone[pairs[:, 0]]], axis=0)[:, 0])
    return list(np.flatnonzero(neighbours > 1).tolist())


def _only(network: Network, kept: BoolArray) -> Network:
    edges = np.flatnonzero(kept).tolist()
    return replace(
        network,
        tails=network.tails[kept],
        heads=network.heads[kept],
        costs=network.costs[kept],
        edge_data=network.edge_data and [network.edge_data[edge] for edge in edges],
    )
