"""The option `geographic`: metres on the globe as the costs of points or of a graph."""

from dataclasses import replace
from typing import Any

import numpy as np

from treemip.io.distances import complete_network, euclidean
from treemip.io.instance import Instance
from treemip.io.maps.places import places_of
from treemip.io.maps.systems import DEGREES, Ruler, could_be_degrees
from treemip.io.options import spelled
from treemip.io.text.source import Source
from treemip.models.core.costs import cost_array
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.account import Account
from treemip.models.core.network import Network
from treemip.models.core.problem import Problem
from treemip.models.core.wording import counted

METRES = "metres"  # the edge attribute that holds them
MEASURED = "measured"  # what an account says of such costs
_DISTORTED = 0.01  # national grids stay below this


def not_degrees(what: str, place: Any) -> InputError:
    return InputError(
        f"{what} lies at {tuple(np.asarray(place).tolist())}, but {spelled('geographic')} needs "
        "a longitude up to 180 and then a latitude up to 90, or a stated reference system"
    )


def doubt_plane(source: Source, ruler: Ruler, also: str = "") -> None:
    """Tell if lengths in the plane of the coordinates are not what the user will think."""
    if ruler.on_globe or "geographic" in source.options.off:
        return
    if ruler.in_degrees:
        doubt = "degrees are taken as coordinates in a plane"
    elif abs((factor := ruler.distortion()) - 1) > _DISTORTED:
        doubt = f"lengths in this map's projection are {factor:.3g} times the true ones"
    else:
        return
    source.note(
        f"{doubt}; for metres on the globe, add {also}{spelled('geographic')}, "
        f"or else set {spelled('planar')}"
    )


def check_plane(source: Source, instance: Instance, chosen: type[Problem[Any]]) -> None:
    """Points are measured in their plane, unless a problem on a graph asks for the globe."""
    if "geographic" in source.options:
        if chosen.on_points or not (chosen.priced or instance.measured):
            raise source.error(
                None,
                f"{spelled('geographic')} does not apply to the {chosen.kind} problem; "
                f"it needs a {spelled('problem')} with costs on a graph's edges",
            )
    elif instance.points is not None and (instance.in_degrees or instance.crs):
        ruler = Ruler(instance.crs or DEGREES, instance.points.astype(np.float64), False)
        doubt_plane(source, ruler, f"{spelled('problem')} arborescence and " * chosen.on_points)


def on_the_globe(source: Source, instance: Instance) -> Instance:
    """The instance with metres as its costs, if the option asks for that."""
    if instance.measured or not source.options.take("geographic"):
        return instance
    with source.placing():
        return _in_metres(source, instance)


def _in_metres(source: Source, instance: Instance) -> Instance:
    option = spelled("geographic")
    if "weight" in source.options:
        raise InputError(f"{option} and {spelled('weight')} both set the costs; give one of them")
    if instance.network is not None:
        network, crs = _measured(source, instance.network), instance.network.graph_data.get("crs")
    elif instance.points is None or instance.distance is not euclidean:
        raise InputError(f"{option} does not apply to a file that defines its own distances")
    elif instance.points.shape[1] != 2:
        raise InputError(f"{option} needs two coordinates; choose them with {spelled('columns')}")
    else:
        labels, crs = instance.names or range(1, len(instance.points) + 1), instance.crs
        ruler = _ruler(crs, instance.points.astype(np.float64), "point", labels)
        network = complete_network(instance.points, labels, ruler.lengths)
    account = network.account or instance.account or Account(source.path.name)
    network = replace(
        network,
        weight=METRES,
        graph_data={**network.graph_data, "crs": crs or DEGREES},
        account=replace(account, costs=MEASURED, unit="m"),
    )
    return replace(instance, network=network, edge_lines=None)


def _ruler(crs: Any, places: Any, what: str, labels: Any) -> Ruler:
    ruler = Ruler(crs, places, on_globe=True)
    for row in np.flatnonzero(~could_be_degrees(places))[:1].tolist() if ruler.in_degrees else ():
        raise not_degrees(f"the {what} {labels[row]!r}", places[row])
    return ruler


def _measured(source: Source, network: Network) -> Network:
    places = places_of(network)
    for node in np.flatnonzero(~places.known).tolist():
        raise InputError(
            f"{spelled('geographic')} needs each node's x and y, or lon and lat, and "
            f"{network.labels[node]!r} has none; they may come from {spelled('nodes')}"
        )
    ruler = _ruler(places.crs, places.coordinates, "node", network.labels)
    costs = ruler.lengths(places.coordinates[network.tails], places.coordinates[network.heads])
    courses = {edge: places.own_course(edge) for edge in places.bent_edges()}
    fitting = {edge: course.tolist() for edge, course in courses.items() if course is not None}
    costs[list(fitting)] = ruler.along(list(fitting.values()))
    for edge in [edge for edge in courses if edge not in fitting][:1]:
        source.note(
            f"the geometry of {counted(len(courses) - len(fitting), 'edge')}, such as "
            f"{network.edge_name(edge)}, is no line between its nodes, so the straight line is "
            f"measured; mend it, or give the lengths as {spelled('weight')}"
        )
    data = [dict(each) for each in network.edge_data or ()]
    for each, cost in zip(data, costs.tolist(), strict=False):
        each[METRES] = cost
    if network.weight != METRES and all(each.get(network.weight) == 1 for each in data):
        for each in data:
            del each[network.weight]  # the unit costs that a table stood in with
    return replace(network, costs=cost_array(costs, network.edge_name), edge_data=data or None)
