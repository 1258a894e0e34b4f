"""A model's separated rows, with no float: root cuts by exact flows, and the others listed."""

from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx
from pyomo.core.base.constraint import ConstraintData

from treemip.formulations.support.arcs import Arcs
from treemip.formulations.support.formulation import Model
from treemip.formulations.support.separated import (
    MAX_EXPLICIT_ROWS,
    Family,
    Members,
    RootCuts,
    arcs_entering,
)
from treemip.lab.exact.checks import crosses_root_cuts
from treemip.lab.exact.rational_lp import ExactRow, NotProved, RationalLp
from treemip.lab.polyhedra.vectors import Point, homogeneous
from treemip.lab.priced.session import is_root_cuts
from treemip.modelling import only_tree_block
from treemip.models.core.limits import require_at_most
from treemip.own_models import violated_root_cuts
from treemip.solvers.core.run import Run


@dataclass(frozen=True)
class RootCutSeparator:
    lp: RationalLp
    block: Model
    family: Family
    graph: Arcs

    @classmethod
    def of(cls, lp: RationalLp, block: Model, family: Family) -> "RootCutSeparator | None":
        """None if the rows are others, or if the values could be no capacities."""
        if not (is_root_cuts(family) and isinstance(family.members, RootCuts)):
            return None
        if any(x.lb is None or x.lb < 0 for x in block.selected.values()):
            return None
        return cls(lp, block, family, family.members.graph)

    @property
    def statement(self) -> tuple[object, ...]:
        """Two separators with the same one find the same rows."""
        graph = self.graph
        arcs = [(x.name, x.value if x.fixed else None) for x in self.block.selected.values()]
        return arcs, graph.root, graph.terminals, graph.tail, graph.head, graph.directed

    def __call__(self, point: Point, run: Run) -> list[ExactRow]:
        graph = self.graph
        values = [self.lp.value_of(x, point) for x in self.block.selected.values()]
        if crosses_root_cuts(graph, values, run):
            return []
        *capacities, one = homogeneous(values)
        network = nx.empty_graph(graph.node_count, nx.DiGraph if graph.directed else nx.Graph)
        for tail, head, capacity in zip(graph.tail, graph.head, capacities, strict=True):
            earlier = network.get_edge_data(tail, head, {}).get("capacity", 0)
            network.add_edge(tail, head, capacity=earlier + capacity)
        cuts = (nx.minimum_cut(network, graph.root, terminal) for terminal in graph.terminals)
        weak = {arcs_entering(graph, set(behind)) for flow, (_, behind) in cuts if flow < one}
        rule = self.family.rule
        return [self.lp.row_of(ConstraintData(rule(self.block, arcs))) for arcs in sorted(weak)]


def listed_rows(block: Model, family: Family) -> Iterator[ConstraintData]:
    """Raises NotProved for a family that has only a separator."""
    members = family.members
    if members is violated_root_cuts:
        violated_root_cuts(block)  # refuses a model that has no such cuts
        members = RootCuts(only_tree_block(block)[1].graph)
    if not isinstance(members, Members):
        raise NotProved(
            f"the rows {family.name!r} have only a separator, which works in floats; "
            "write them all as constraints"
        )
    way_out = "take a smaller graph, or a compact formulation such as 'multi-flow'"
    require_at_most(members.count(), MAX_EXPLICIT_ROWS, f"rows for {family.name!r}", way_out)
    return (ConstraintData(family.rule(block, member)) for member in dict.fromkeys(members))
