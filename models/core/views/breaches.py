"""The limits that a tree breaks. The verifier refuses the first, unless they are being listed."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from treemip.models.core.errors import VerificationError
from treemip.models.core.types import Cost


class Breach(NamedTuple):
    name: str
    amount: Cost
    message: str

    @classmethod
    def of(cls, fault: object) -> "Breach":
        """One that has no name but its message, and no amount."""
        return cls(str(fault), 1, str(fault))


_listed: ContextVar[list[Breach] | None] = ContextVar("breaches", default=None)


def breach(name: str, amount: Cost, message: str) -> None:
    """For a fault in spite of which the tree can be priced."""
    if (listed := _listed.get()) is None:
        raise VerificationError(message)
    listed.append(Breach(name, amount, message))


@contextmanager
def listing_breaches() -> Iterator[list[Breach]]:
    listed: list[Breach] = []
    token = _listed.set(listed)
    try:
        yield listed
    finally:
        _listed.reset(token)


def indexed(name: str, *index: object) -> str:
    """As Pyomo names a row: capacity[a,b]."""
    return f"{name}[{','.join(map(str, index))}]"
