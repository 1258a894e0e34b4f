"""From what a file holds, and the caller's options, to a problem."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from inspect import Parameter
from typing import Any

import numpy as np

from treemip.io.description import account_of
from treemip.io.instance import Instance
from treemip.io.loads import load_keywords
from treemip.io.maps.features import Layer
from treemip.io.maps.globe import check_plane
from treemip.io.named_nodes import NamedNodes
from treemip.io.networks import as_graph, new_points, nodes_of
from treemip.io.node_attributes import attribute_names, keywords_from_attributes, usual_attributes
from treemip.io.obstacles import rectangles
from treemip.io.options import Options, keywords_of, spelled
from treemip.io.tables.node_table import NodeTable, side_file
from treemip.io.text.labels import LabelMatcher
from treemip.io.text.source import Source
from treemip.io.undirected import reversed_arcs, undirected
from treemip.models.core.errors import InputError
from treemip.models.core.problem import Problem
from treemip.models.core.types import CostArray
from treemip.models.registry import problem_class

_STARTS = ("root", "roots")
# What defines the file's own problem is left behind when another has no use for it. A limit is not.
_REPLACEABLE = ("terminals", *_STARTS, "prizes", "node_weights", "diameter")


def assemble(source: Source, instance: Instance, name: str) -> Problem[Any]:
    options = source.options
    buildings = new_points(source, instance, "nodes")
    table = _node_table(instance, options)
    chosen = _chosen_class(instance, options, table, buildings)
    if instance.stored is not None and chosen.kind == instance.kind:
        problem = _stored(instance.stored, instance, options)
        vars(problem)["_account"] = account_of(source, instance, problem, None, {})
        return problem
    from_table = {}
    if table and not chosen.on_points:
        options.take("nodes")
        from_table = table.keywords(keywords_of(chosen), chosen.kind, chosen.spanning)
        if instance.network is not None:
            instance = replace(instance, network=table.attached(instance.network))
    if chosen.priced_by in options:
        _require_edge_weights(source, instance)
    elif "geographic" not in options:
        _refuse_negative_costs(source, instance, chosen)
    if instance.latitude_first and instance.points is not None and not chosen.on_points:
        instance = replace(instance, points=instance.points[:, ::-1], latitude_first=False)
    check_plane(source, instance, chosen)
    if chosen.on_points:
        problem, keywords = _point_problem(source, instance, chosen, name)
    else:
        graph = as_graph(source, instance, table, buildings)
        problem, keywords = _graph_problem(source, graph, chosen, from_table, name)
    vars(problem)["_account"] = account_of(source, instance, problem, table, keywords)
    return problem


def _chosen_class(
    instance: Instance, options: Options, table: NodeTable | None, buildings: Layer | None
) -> Any:
    if options.take("problem") is None and instance.stated:
        return problem_class(instance.kind)
    columns: Iterable[str] = table.columns if table else ()
    if buildings and buildings.is_table:
        columns = usual_attributes(name for each in buildings.points for name in each.properties)
    elif instance.from_table and instance.network is not None:
        columns = usual_attributes(attribute_names(instance.network))
    return options.asked({*columns} - options.off) or problem_class(instance.kind)


def _point_problem(
    source: Source, instance: Instance, chosen: Any, name: str
) -> tuple[Problem[Any], dict[str, Any]]:
    with source.placing():
        keywords = _keywords(instance, source.options, chosen, {})
        points = _points(instance, source.options, chosen)
    if "names" in chosen.parameters():
        keywords["names"] = instance.names
    if "obstacles" in keywords:
        keywords["obstacles"] = rectangles(keywords["obstacles"], source.options)
    with source.placing():
        problem = chosen(points, **keywords, name=name)
    if instance.names:
        vars(problem).setdefault("point_names", instance.names)
    if instance.latitude_first:  # a problem on points keeps the file's order
        vars(problem)["latitude_first"] = True
    if instance.crs:
        vars(problem)["crs"] = instance.crs
    return problem, {}


def _graph_problem(
    source: Source, instance: Instance, chosen: Any, from_table: dict[str, Any], name: str
) -> tuple[Problem[Any], dict[str, Any]]:
    """With the keywords as they were given."""
    options, network = source.options, instance.network
    assert network is not None
    if not instance.stated and instance.stored is None:
        taken, fill = {*instance.given, *from_table}, instance.from_table
        from_table |= keywords_from_attributes(source, network, keywords_of(chosen), taken, fill)
    with source.placing():
        given = _keywords(instance, options, chosen, from_table)
    if options.take("undirected"):
        network = undirected(network, _attributes_in_use(given), "maximize" in options)
    elif options.take("to_root"):
        if not network.directed:
            raise source.error(None, f"{spelled('to_root')} needs arcs, and the file has edges")
        options.take("directed")
        network = reversed_arcs(network)
    nodes, keywords = NamedNodes(source, network), dict(given)
    for key, value in given.items():
        if not (instance.stated and value is instance.given.get(key)):  # else they are labels
            keywords[key] = nodes.resolved(key, value)
    given |= {key: value for key, value in keywords.items() if isinstance(value, str)}
    with source.placing():
        if instance.restrict:
            network, keywords = instance.restrict(network, keywords, chosen)
        if "demands" in keywords:
            keywords = load_keywords(source, instance, network, keywords)
    free = not chosen.priced and chosen.priced_by not in options
    if free and str(options.peek("weight")).lower() != "none":
        source.note(
            f"the {chosen.kind} problem has free edges, so {spelled('weight')} changes nothing"
            + (f"; to weigh them, set {spelled(chosen.priced_by)}" if chosen.priced_by else "")
        )
    with source.placing():
        return chosen(network, **keywords, name=name), given


def _node_table(instance: Instance, options: Options) -> NodeTable | None:
    if "nodes" not in options:
        return None
    matcher = LabelMatcher(nodes_of(instance), options)
    return NodeTable(side_file(options.peek("nodes"), options), matcher, options)


def _stored(problem: Any, instance: Instance, options: Options) -> Problem[Any]:
    """A saved problem is complete, but may lose its directions."""
    if instance.network is None:
        _points(instance, options, type(problem))
    elif options.take("undirected") and instance.network.directed:
        arguments = problem.arguments()
        network = undirected(instance.network, _attributes_in_use(arguments), problem.maximize)
        problem = problem.kind_class()(network, **arguments, name=problem.name)
    return problem  # type: ignore[no-any-return]


def _attributes_in_use(keywords: dict[str, Any]) -> list[Any]:
    """The edge attributes that the problem reads."""
    limits = [keywords.get(name) for name in ("budget", "max_distance")]
    named = map(keywords.get, ("capacity", "resistance", "built"))
    summed = (name for each in limits if isinstance(each, Mapping) for name in each)
    return [*summed, *(name for name in named if type(name) is str)]


def _require_edge_weights(source: Source, instance: Instance) -> None:
    """Where a file has no costs, each edge has been given 1."""
    network, found = instance.network, instance.has_costs
    if network is None or (network.edge_count and not (found or (network.costs != 1).any())):
        raise source.error(None, f"{spelled('edge_weights')} finds no weights on the file's edges")


def _refuse_negative_costs(source: Source, instance: Instance, chosen: type[Problem[Any]]) -> None:
    if instance.network is not None and instance.edge_lines and not chosen.spanning:
        for edge in np.flatnonzero(instance.network.costs < 0).tolist():
            message = "has a negative cost; only spanning problems accept those"
            message += f", or set {spelled(chosen.priced_by)}" if chosen.priced_by else ""
            raise source.error(
                instance.edge_lines[edge], f"{instance.network.edge_name(edge)} {message}"
            )


def _keywords(
    instance: Instance, options: Options, chosen: type[Problem[Any]], from_table: dict[str, Any]
) -> dict[str, Any]:
    """An option replaces the table's value, and that replaces the file's."""
    accepted, kind = keywords_of(chosen), chosen.kind
    given = {key: value for key, value in instance.given.items() if key not in options.off}
    for key in given:
        if key not in accepted and (kind == instance.kind or key not in _REPLACEABLE):
            raise InputError(f"the file sets {key}, which the {kind} problem does not have")
    keywords = {key: value for key, value in given.items() if key in accepted}
    replacing = {key: options.take(key) for key in accepted if key in options}
    if "root" in from_table:
        replacing.pop("roots", None)  # it named the column
    replacing |= from_table
    if not replacing.keys().isdisjoint(_STARTS):
        keywords = {key: value for key, value in keywords.items() if key not in _STARTS}
    keywords = chosen.completed(keywords | replacing)
    for key in accepted:
        if key not in keywords and chosen.parameters()[key] is Parameter.empty:
            raise InputError(
                f"the file gives no {key}, which the {kind} problem needs; "
                f"add {spelled(key)}, or choose another {spelled('problem')}"
            )
    return keywords


def _points(instance: Instance, options: Options, chosen: type[Problem[Any]]) -> CostArray:
    if instance.points is None:
        raise InputError(f"the {chosen.kind} problem needs points, and the file has no coordinates")
    if not getattr(chosen, "directed", False):
        options.take("undirected")
    return instance.points
