"""What a certificate is about: a problem's Steiner form, in the checker's plain terms."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from treemip.models.core.certificate.checker import InvalidCertificate, Statement, proven_bound
from treemip.models.core.errors import VerificationError
from treemip.models.core.limits import collection_paused
from treemip.models.core.transformation import Transformation
from treemip.models.core.types import Cost

_ROUNDING = 2.0**-50  # relative: covers the few roundings between a cost and its shifted form


def certified_bound(transformation: Transformation, certificate: Mapping[str, Any]) -> Cost:
    """The bound that the certificate proves for the problem that was transformed."""
    with collection_paused():
        return bound_of(transformation, statement_of(transformation), certificate, lambda: None)


def bound_of(
    transformation: Transformation,
    statement: Statement,
    certificate: Mapping[str, Any],
    poll: Callable[[], object],
) -> Cost:
    """The same, given the transformation's statement. `poll` may raise to end the check."""
    try:
        bound = proven_bound(statement, certificate, poll)
        value = int(bound) if bound.denominator == 1 else float(bound)
        return transformation.original_value(value - _lost_digits(transformation, value))
    except (InvalidCertificate, OverflowError) as error:
        raise VerificationError(f"the certificate does not hold: {error}") from None


def _lost_digits(transformation: Transformation, bound: Cost) -> Cost:
    """Shifted floats were rounded, and an offset that cancels them leaves only the errors."""
    offset = transformation.offset / transformation.scale
    if offset >= 0 or (transformation.steiner.integral and isinstance(transformation.offset, int)):
        return 0
    return _ROUNDING * (bound - offset)


def statement_of(transformation: Transformation) -> Statement:
    network = transformation.steiner.network
    columns = network.tails.tolist(), network.heads.tolist(), network.costs.tolist()
    return Statement(
        network.node_count,
        list(zip(*columns, strict=True)),
        network.directed,
        transformation.steiner.required_ids.tolist(),
        list(_limits(transformation)),
    )


def _limits(transformation: Transformation) -> Iterator[tuple[dict[int, int], int]]:
    """Rows of any other shape are left out, which can only lower the bound."""
    steiner = transformation.steiner
    if transformation.one_root_arc:
        root_arcs = np.flatnonzero(steiner.network.tails == steiner.root_id)
        yield dict.fromkeys(root_arcs.tolist(), 1), 1
    for row in transformation.each_side_row():
        if math.isfinite(row.upper) and (row.coefficients >= 0).all():
            weights: Counter[int] = Counter()
            for edge, weight in zip(row.edges.tolist(), row.coefficients.tolist(), strict=True):
                weights[edge] += math.floor(weight)
            # A fractional budget may be passed by a rounding error.
            integral = row.upper % 1 == 0 and not (row.coefficients % 1).any()
            most, divisor = math.floor(row.upper) + (not integral), math.gcd(*weights.values()) or 1
            yield {edge: weight // divisor for edge, weight in weights.items()}, most // divisor
