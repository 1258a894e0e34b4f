"""Memory: limits that are checked before anything large is built, and a pause while it is."""

import gc
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path

from treemip.models.core.errors import TooLargeError

MAX_NODES = 50_000_000
_ASSUMED_MEMORY = 8 * 2**30  # where the system does not tell


def memory_budget() -> int:
    """The bytes that one model may take: TREEMIP_MEMORY_GB, or half of what the process may use."""
    with suppress(KeyError, ValueError, OverflowError):
        return int(float(os.environ["TREEMIP_MEMORY_GB"]) * 2**30)
    caps = []
    if sys.platform != "win32":
        import resource

        caps.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        caps.append(resource.getrlimit(resource.RLIMIT_AS)[0])
        caps += [_cgroup_limit(file, int(time.monotonic())) for file in _cgroup_files()]
    return min((cap for cap in caps if cap > 0), default=_ASSUMED_MEMORY) // 2


@lru_cache(32)
def _cgroup_limit(file: Path, second: int) -> int:
    """0 for none. It is read at most once a second, as that takes as long as a small solve."""
    with suppress(OSError, ValueError):  # version 2 says "max" for no limit
        return int(file.read_text())
    return 0


@cache
def _cgroup_files(root: Path = Path("/")) -> list[Path]:
    """The limits of the process's control group and of those above it, in versions 1 and 2."""
    groups = {"": "/", "memory": "/"}
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            groups |= {name: path for name in controllers.split(",") if name in groups}
    files = []
    for name, path in groups.items():
        group, limit = Path(path.lstrip("/")), "memory.limit_in_bytes" if name else "memory.max"
        files += [root / "sys/fs/cgroup" / name / each / limit for each in (group, *group.parents)]
    return [file for file in files if os.path.exists(file)]


def require_memory(needed: float, what: str, way_out: str) -> None:
    """Refuse `what` if it needs more bytes than the budget."""
    budget = memory_budget()
    if needed > budget:
        size = f"about {needed / 2**30:,.1f}" if needed < 1e27 else "over 10^17"
        raise TooLargeError(
            f"{what} needs {size} GB, above the limit of "
            f"{budget / 2**30:,.1f} GB; {way_out}, or set TREEMIP_MEMORY_GB"
        )


def require_at_most(count: int, limit: int, what: str, way_out: str) -> None:
    """Refuse more than `limit` of `what`, a plural noun phrase."""
    if count > limit:
        shown = f"{count:,}" if count < 10**18 else "over 10^18"
        raise TooLargeError(f"{shown} {what} pass the limit of {limit:,}; {way_out}")


@contextmanager
def collection_paused() -> Iterator[None]:
    """Millions of new objects, none of them garbage, would set off the collector over and over."""
    if was_enabled := gc.isenabled():  # or another thread's pause could be made endless
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
