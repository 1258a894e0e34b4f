"""What a picture of a graph shows, and where."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csgraph

from treemip.models.core.errors import InputError
from treemip.models.core.network import Network
from treemip.models.core.types import BoolArray, FloatArray, IntArray
from treemip.plots.layout import layout
from treemip.plots.mapping import Map, map_of
from treemip.plots.strokes import Stroke
from treemip.plots.style import BLUE, Options, number

_MOST_WITH_BACKGROUND = 120  # nodes, where there are no coordinates
_MOST_UNUSED_EDGES = 200_000
_DENSE, _DENSE_ON_A_MAP = 5, 25  # edges per node
_MOST_NEVER_DENSE, _MOST_IN_A_TANGLE = 40, 1000  # edges


@dataclass(frozen=True, eq=False)
class Scene:
    """A graph, with `values[e]` from 0 to 1 for how much of edge e is used.

    Attributes:
        held: The nodes that the used edges meet, or the lone node of a tree.
        notes: Text to write beside some nodes, such as their prizes.
        nodes: The ids of the nodes to draw; `edges` likewise. `places` has a row for every node.
        courses: The points of the edges that bend. See `Map` for these, `stretch` and `remark`.
        oriented: Whether the used edges of an undirected graph get arrows.
        strokes: The looks of the used edges, where those differ; `legend` explains them.
    """

    network: Network
    values: FloatArray
    held: BoolArray
    terminals: IntArray
    roots: IntArray
    groups: list[IntArray]
    notes: Mapping[int, str]
    note_name: str
    places: FloatArray
    nodes: IntArray
    edges: IntArray
    colour: str = BLUE
    used_name: str = "tree"
    omitted: str = ""
    courses: Mapping[int, FloatArray] = field(default_factory=dict)
    stretch: float = 1
    remark: str = ""
    oriented: bool = False
    strokes: Mapping[int, Stroke] = field(default_factory=dict)
    legend: Mapping[str, tuple[str, float]] = field(default_factory=dict)


def make_scene(
    problem: Any, network: Network, values: FloatArray, lone: int | None, options: Options
) -> Scene:
    held = np.zeros(network.node_count, dtype=bool)
    held[network.tails[values > 0]] = held[network.heads[values > 0]] = True
    if lone is not None:
        held[lone] = True
    given = problem.arguments()
    roots = network.node_ids({*(given.get("roots") or ()), given.get("root")} - {None})
    scene = Scene(
        network,
        values,
        held,
        network.node_ids(given.get("terminals") or given.get("demands", ())),
        roots,
        [network.node_ids(group) for group in given.get("groups", ())],
        *_notes(given, network),
        places=np.zeros((network.node_count, 2)),
        nodes=np.arange(network.node_count),
        edges=np.flatnonzero(network.tails != network.heads),
    )
    return _placed(scene, options)


def _notes(given: Mapping[str, Any], network: Network) -> tuple[dict[int, str], str]:
    for name in ("prizes", "node_weights", "node_costs"):
        values = given.get(name)
        if isinstance(values, Mapping) and any(values.values()):
            notes = {network.node_id(node): number(x, 4) for node, x in values.items() if x}
            return notes, name.removesuffix("s").replace("_", " ")
    return {}, ""


def _placed(scene: Scene, options: Options) -> Scene:
    network, used = scene.network, scene.values > 0
    given, count = _given_map(network, options.pos), network.node_count
    per_node = _DENSE if given is None else np.clip(count / 8, _DENSE, _DENSE_ON_A_MAP)
    dense = len(scene.edges) > max(_MOST_NEVER_DENSE, per_node * count)
    background = options.background
    if background is None:
        background = not dense and (given is not None or count <= _MOST_WITH_BACKGROUND)
    if not background and used.any():
        nodes = scene.nodes if given is not None else np.flatnonzero(scene.held)
        scene = replace(
            scene, nodes=nodes, edges=np.flatnonzero(used), omitted="unused edges left out"
        )
    skeleton = _skeleton(scene) if dense else scene.edges
    if given is None:
        ends = (
            np.searchsorted(scene.nodes, end[skeleton]) for end in (network.tails, network.heads)
        )
        scene.places[scene.nodes] = layout(len(scene.nodes), *ends)
    else:
        scene = replace(scene, **vars(given))
    unused = scene.edges[~used[scene.edges]]
    if dense and not background and len(unused) > _MOST_IN_A_TANGLE:
        return replace(scene, edges=skeleton, omitted="only a cheapest spanning tree shown")
    if len(unused) > _MOST_UNUSED_EDGES:
        cheapest = unused[np.argsort(network.costs[unused], kind="stable")[:_MOST_UNUSED_EDGES]]
        edges = np.concatenate([cheapest, np.flatnonzero(used)])
        return replace(scene, edges=edges, omitted=f"{len(edges):,} edges shown")
    return scene


def _skeleton(scene: Scene) -> IntArray:
    """The used edges and a cheapest spanning forest: a dense graph has no shape of its own."""
    network, edges = scene.network, scene.edges
    order = edges[np.lexsort((network.costs[edges], -scene.values[edges]))]
    ends = np.stack([network.tails[order], network.heads[order]]).astype(np.int32)
    _, first = np.unique(np.sort(ends, axis=0), axis=1, return_index=True)
    shape = (network.node_count, network.node_count)
    ranked = coo_array((first + 1.0, (ends[0, first], ends[1, first])), shape).tocsr()
    ranks = csgraph.minimum_spanning_tree(ranked).data.astype(np.int64) - 1
    return np.union1d(order[ranks], np.flatnonzero(scene.values > 0))


def _given_map(network: Network, pos: Any) -> Map | None:
    """The user's positions, or else the graph's own."""
    if pos is not None:
        if not isinstance(pos, Mapping):
            raise InputError(f"pos must be a dict from nodes to (x, y), not {type(pos).__name__}")
        for label in network.labels:
            if _as_places([pos.get(label)]) is None:
                raise InputError(f"pos has no finite (x, y) for the node {label!r}")
        places = _as_places([pos[label][:2] for label in network.labels])
        return None if places is None else Map(places)
    return map_of(network)


def _as_places(rows: Any) -> FloatArray | None:
    try:
        places = np.array(rows, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        return None
    usable = places.ndim == 2 and places.shape[1] >= 2 and np.isfinite(places).all()
    return places[:, :2] if usable else None
