"""Joining lines that end on another line, or just short of it."""

from collections import Counter
from dataclasses import replace
from operator import ne

import numpy as np

from treemip.io.maps.attaching import Gap, Lines
from treemip.io.maps.places import Place
from treemip.io.maps.streets import Street
from treemip.io.maps.systems import Ruler
from treemip.io.options import spelled
from treemip.io.text.source import Source
from treemip.models.core.inputs.column_names import NO

_SHARE_OF_A_LINE, _MOST_METRES = 1e-3, 1.0  # the default tolerance
_LEVELS = ("bridge", "tunnel", "layer")
_DOUBT = 20  # a loose end within this many default tolerances of a line is told


def snap(source: Source, streets: list[Street], ruler: Ruler) -> tuple[list[Street], int]:
    """The streets with short lines that close their gaps, and the number of ends joined."""
    given, courses = source.options.take("snap"), [street.course for street in streets]
    if given == 0:
        return streets, 0
    lines, tolerance = Lines(courses, ruler), given
    if given is None:
        tolerance = _SHARE_OF_A_LINE * np.median(ruler.along(courses))
        tolerance = min(tolerance, _MOST_METRES * (ruler.metre or np.inf))
    tolerance = max(float(tolerance), lines.close)
    gaps = lines.gaps(tolerance * (_DOUBT if given is None else 1))
    gaps = [gap for gap in gaps if not _passes_over(gap, streets)]
    joined = [
        _to_end(gap, courses, ruler, tolerance) for gap in gaps if gap.foot.distance <= tolerance
    ]
    if given is None:
        _tell(source, gaps, courses, tolerance, lines.close, ruler.unit)
    links: dict[frozenset[Place], Street] = {}
    for gap in joined:
        end, foot = _end(gap, courses), gap.foot.place
        if end != foot:
            course = [foot, end] if gap.at_start else [end, foot]
            link = replace(streets[gap.line], course=course, is_arc=False)
            links.setdefault(frozenset(course), link)
    count = len(links) + sum(_end(gap, courses) == gap.foot.place for gap in joined)
    lines.insert([gap.foot for gap in joined])
    return [*streets, *links.values()], count


def _passes_over(gap: Gap, streets: list[Street]) -> bool:
    """Whether the end is above or below the middle of the other line, by OpenStreetMap's tags."""
    own, other = streets[gap.line], streets[gap.foot.line]
    at_end = gap.foot.place in (other.course[0], other.course[-1])
    levels = (
        [
            str(street.data.get(tag) or "no").lower() not in NO and street.data[tag]
            for tag in _LEVELS
        ]
        for street in (own, other)
    )
    return not at_end and ne(*levels)


def _end(gap: Gap, courses: list[list[Place]]) -> Place:
    return courses[gap.line][0 if gap.at_start else -1]


def _to_end(gap: Gap, courses: list[list[Place]], ruler: Ruler, tolerance: float) -> Gap:
    """Two ends that nearly meet are joined to each other, and not each to the other's side."""
    ends = [courses[gap.foot.line][at] for at in (0, -1)]
    ends = [end for end in ends if end != _end(gap, courses)]
    distances = ruler.lengths([_end(gap, courses)], ends)
    if distances.min() > tolerance:
        return gap
    return replace(gap, foot=replace(gap.foot, place=ends[distances.argmin()], position=None))


def _tell(
    source: Source,
    gaps: list[Gap],
    courses: list[list[Place]],
    tolerance: float,
    close: float,
    unit: str | None,
) -> None:
    uses = Counter(place for course in courses for place in course)
    bridged = {_end(gap, courses) for gap in gaps if gap.foot.distance <= tolerance}
    kinds = {
        "are joined to": [gap for gap in gaps if close < gap.foot.distance <= tolerance],
        "are not joined to": [
            gap for gap in gaps if (end := _end(gap, courses)) not in bridged and uses[end] == 1
        ],
    }
    for outcome, found in kinds.items():
        if found:
            widest = max(found, key=lambda gap: gap.foot.distance)
            count = len({_end(gap, courses) for gap in found})
            gap = f"{widest.foot.distance:.3g} {unit or ''}".strip()
            source.note(
                f"ends of lines {outcome} a line up to {gap} away ({count} in all, as at "
                f"{_end(widest, courses)}); set {spelled('snap')} to the widest gap to close"
            )
