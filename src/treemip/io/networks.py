"""The graph of an instance: complete on its points, measured, and with its customers linked."""

import os
from dataclasses import replace
from functools import cache

from treemip.io.distances import complete_network
from treemip.io.instance import Instance
from treemip.io.maps.features import Layer
from treemip.io.maps.globe import on_the_globe
from treemip.io.maps.places import Place, places_of
from treemip.io.tables.node_table import NodeTable
from treemip.io.text.labels import LabelMatcher
from treemip.io.text.source import Source
from treemip.models.core.errors import InputError
from treemip.models.core.inputs.containers import is_frame
from treemip.models.core.network import Network


def as_graph(
    source: Source,
    instance: Instance,
    table: NodeTable | None,
    buildings: Layer | None,
) -> Instance:
    """With its network: measured, with the points' attributes, and with the customers linked."""
    made_of_points = instance.network is None
    instance = on_the_globe(source, instance)
    with source.placing():
        network = _network(instance)
    if made_of_points:
        stated = {"crs": instance.crs} if instance.crs else {}
        data = instance.point_data()
        network = replace(
            network,
            node_data=data if any(data) else None,
            graph_data={**stated, **network.graph_data},
        )
        return replace(instance, network=table.attached(network) if table else network)
    if layers := [*filter(None, (buildings, new_points(source, instance, "terminals")))]:
        from treemip.io.maps.graph_customers import with_customers

        with source.placing():
            return with_customers(source, instance, layers)
    return instance


def new_points(source: Source, instance: Instance, option: str) -> Layer | None:
    """The customers that an option gives by their places, beside a graph."""
    given = source.options.peek(option)
    if instance.stored or not (is_frame(given) or isinstance(given, str | os.PathLike)):
        return None
    from treemip.io.maps.beside import claim_points

    network = nodes_of(instance)
    matcher, places = LabelMatcher(network, source.options), cache(lambda: places_of(network))

    def place_of(name: str) -> Place | None:
        label = matcher.find(name)
        return None if label is None else tuple(places().coordinates[network.node_id(label)])

    def can_link() -> bool:
        return instance.network is not None and bool(places().known.any())

    return claim_points(source, option, place_of, network.node_count, can_link)


def nodes_of(instance: Instance) -> Network:
    if instance.network is not None:
        return instance.network
    count = 0 if instance.points is None else len(instance.points)
    return Network.from_arrays([], [], [], labels=instance.names or range(1, count + 1))


def _network(instance: Instance) -> Network:
    if instance.network is not None:
        return instance.network
    if instance.points is None:
        raise InputError("the file holds neither a graph nor points")
    labels = instance.names or range(1, len(instance.points) + 1)
    return complete_network(instance.points, labels, instance.distance)
