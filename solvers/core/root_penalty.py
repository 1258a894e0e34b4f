"""A big-M penalty on the arcs out of an artificial root, so that an optimal tree takes just one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from treemip.models.core.costs import total
from treemip.models.core.network import Network
from treemip.models.core.transformation import Transformation
from treemip.models.core.tree import Tree
from treemip.models.core.types import Cost
from treemip.solvers.core.editing import on_network
from treemip.solvers.core.incumbent import Incumbent


def penalised(network: Network, root: int | None, penalty: Cost) -> Network:
    return replace(network, costs=network.costs + penalty * (network.tails == root))


def prohibitive_penalty(network: Network) -> Cost:
    """More than any tree costs. A lower penalty that is known to do gives better bounds."""
    dearest_parent = np.zeros(network.node_count, dtype=network.costs.dtype)
    np.maximum.at(dearest_parent, network.heads, network.costs)
    any_tree = total(dearest_parent)
    return any_tree + 1 if network.integral else 1.25 * any_tree or 1.0


def less_penalty(penalty: Cost, best: Incumbent[Tree]) -> Callable[[Cost], Cost]:
    """From a bound on forests whose trees pay the penalty, to one on single trees."""
    return lambda bound: min(bound - penalty, best.value)


def with_root_penalty(transformation: Transformation, penalty: Cost) -> Transformation:
    """The same problem with no rule about the root. A tree that pays twice is undone to None."""
    network, root = transformation.steiner.network, transformation.steiner.root_id

    def undo(tree: Tree) -> object:
        single = np.count_nonzero(network.tails[tree.edges] == root) == 1
        return transformation.undo(tree) if single else None

    return replace(
        on_network(transformation, penalised(network, root, penalty)),
        undo=undo,
        offset=transformation.original_value(-penalty),
        one_root_arc=False,
    )
