"""Drawing a graph where it lies."""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import coo_array

from treemip.io.maps.places import places_of
from treemip.io.maps.systems import could_be_degrees
from treemip.models.core.network import Network
from treemip.models.core.types import BoolArray, FloatArray
from treemip.models.core.wording import counted

_LEAST_KNOWN = 0.5  # of the nodes; with fewer, a layout says more than a map
_SMOOTHING_ROUNDS = 200
_BETTER_FIT = 0.8  # how much better degrees must explain the costs than a plane does


@dataclass(frozen=True, eq=False)
class Map:
    places: FloatArray
    courses: dict[int, FloatArray] = field(default_factory=dict)  # of the edges that bend
    stretch: float = 1  # how much longer a unit of y is than one of x
    remark: str = ""


def map_of(network: Network) -> Map | None:
    found = places_of(network)
    known = found.known
    if not known.any() or known.mean() < _LEAST_KNOWN:
        return None
    if not np.ptp(found.coordinates[known], axis=0).any():
        return None
    courses = {edge: found.course(edge) for edge in found.bent_edges()}
    places, missing = _between_neighbours(network, found.coordinates, known), int((~known).sum())
    return Map(
        places,
        {edge: course for edge, course in courses.items() if len(course) > 2},
        _stretch(network, places, found.in_degrees),
        f"{counted(missing, 'node')} with no coordinates placed by neighbours" if missing else "",
    )


def _between_neighbours(network: Network, coordinates: FloatArray, known: BoolArray) -> FloatArray:
    """A node with no place of its own moves to the mean of its neighbours'."""
    places = np.where(known[:, None], coordinates, coordinates[known].mean(axis=0))
    if not known.all():
        ends = np.r_[network.tails, network.heads], np.r_[network.heads, network.tails]
        neighbours = coo_array((np.ones(len(ends[0])), ends), (len(known), len(known))).tocsr()
        degrees = np.bincount(ends[0], minlength=len(known))
        free = np.flatnonzero(~known & (degrees > 0))
        rows = neighbours[free]
        for _ in range(_SMOOTHING_ROUNDS):
            places[free] = rows @ places / degrees[free, None]
    return places


def _stretch(network: Network, places: FloatArray, in_degrees: bool) -> float:
    """Degrees of longitude are short. Unless the graph says what x and y are, its costs tell."""
    if not could_be_degrees(places).all():
        return 1
    stretch = float(1 / max(0.1, np.cos(np.radians(np.median(places[:, 1])))))
    if in_degrees:
        return stretch
    steps = places[network.heads] - places[network.tails]
    telling = steps.any(axis=1) & (network.costs > 0)
    if not telling.any():
        return 1

    def misfit(factor: float) -> float:
        ratios = np.log(network.costs[telling] / np.hypot(*(steps[telling] * (1, factor)).T))
        return float(np.abs(ratios - np.median(ratios)).mean())

    return stretch if misfit(stretch) < _BETTER_FIT * misfit(1) else 1
