"""The file that a study's runs are appended to as they finish: one JSON object a line.

The first line names the format and its version. A "plan" line lists what a call of `compare` was
asked for. A "run" line holds one measurement, under the keys of its instance and its method.

Version 2 adds the fields `exact` and `side_rows`. A file becomes that version with the first line
that has one, so that treemip 0.1.0 reads all that it can, and asks for an upgrade for the rest.
Version 3 likewise adds a plan's `claims`, and an instance's `optimum` if the user's code finds it.
"""

import json
import math
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO

from treemip.files import PathLike
from treemip.lab.studies.measuring import Measurement, RowStatus, Settings, read_back, spelled_out
from treemip.lab.studies.plan import Entrant, Plan
from treemip.models.core.errors import InputError
from treemip.models.core.labels import plain
from treemip.models.core.types import Json

FORMAT, VERSION = "treemip-study", 3
_HEADER = json.dumps({"format": FORMAT, "version": 1}).encode() + b"\n"
Key = tuple[str, str]


@dataclass
class Contents:
    """A later run with the same key, such as one with more time, stands for an earlier one."""

    plans: list[Plan] = field(default_factory=list)
    runs: dict[Key, Measurement] = field(default_factory=dict)
    limits: dict[Key, float] = field(default_factory=dict)
    whole_bytes: int = 0  # what is left once a torn last line is dropped
    version: int = 1

    def settles(self, key: Key, time_limit: float | None, retry_failed: bool) -> bool:
        """Whether running it again would be a waste."""
        if key not in self.runs:
            return False
        status = self.runs[key].status
        if retry_failed and status in (RowStatus.FAILED, RowStatus.REFUSED):
            return False
        return status.done or self.limits[key] >= (math.inf if time_limit is None else time_limit)

    def merged_plan(self) -> Plan:
        """All that was asked for under the latest settings. A name means what it meant last."""
        latest = self.plans[-1].settings
        alike = self._plans_like(latest)
        instances = {instance.name: instance for plan in alike for instance in plan.instances}
        entrants = {entrant.name: entrant for plan in alike for entrant in plan.entrants}
        claims = {claim.text: claim for plan in alike for claim in plan.claims}
        return Plan([*instances.values()], [*entrants.values()], latest, [*claims.values()])

    def still_means(self, name: str, key: str, settings: Settings) -> bool:
        """Whether the key is this name's latest, and has never been another's."""
        names = {e.name for plan in self.plans for e in plan.entrants if e.key == key}
        keys = [e.key for p in self._plans_like(settings) for e in p.entrants if e.name == name]
        return names == {name} and keys[-1:] == [key]

    def _plans_like(self, settings: Settings) -> list[Plan]:
        limit = settings.time_limit
        return [p for p in self.plans if replace(p.settings, time_limit=limit) == settings]


class StudyFile:
    """An open study file. It is locked, so that two studies cannot both append a run."""

    def __init__(self, path: PathLike, stream: BinaryIO) -> None:
        self._path, self._stream = path, stream
        self._pending: list[Json] = []
        _lock(stream, path)
        self.contents = read_contents(stream, path)
        with reporting(path, "write"):
            stream.truncate(self.contents.whole_bytes)
            if not self.contents.whole_bytes:
                stream.write(_HEADER)
            stream.seek(-1, os.SEEK_END)
            if stream.read(1) != b"\n":
                stream.write(b"\n")

    def add_plan(self, plan: Plan, released_keys: Mapping[str, str]) -> None:
        """An entrant inherits the runs under its released key, where that can only mean it.

        The file gets them under the new key with its next line, and then edits are noticed.
        """
        contents, data = self.contents, plain(plan.to_data())
        stored = Plan.from_data(data)
        for place, entrant in enumerate(plan.entrants):
            old = released_keys[entrant.name]
            if old != entrant.key and contents.still_means(entrant.name, old, stored.settings):
                stored.entrants[place] = replace(entrant, key=old)
                self._inherit(old, entrant)
        unchanged = [stored] == contents.plans[-1:]
        if not unchanged or stored.entrants != plan.entrants:
            self._pending.append({"plan": data})
        if not unchanged:
            self._append()

    def _inherit(self, old: str, heir: Entrant) -> None:
        runs, limits = self.contents.runs, self.contents.limits
        names = {each.key: each.name for plan in self.contents.plans for each in plan.instances}
        for instance in [instance for instance, method in runs if method == old]:
            key, limit = (instance, heir.key), limits[instance, old]
            runs[key], limits[key] = runs[instance, old], limit
            about = names.get(instance, ""), heir.name
            self._pending.append(_run(key, about, None if limit == math.inf else limit, runs[key]))

    def add_run(
        self, key: Key, names: tuple[str, str], time_limit: float | None, found: Measurement
    ) -> None:
        self._append(_run(key, names, time_limit, found))

    def _append(self, *records: Json) -> None:
        records, self._pending = (*self._pending, *records), []
        line = b"".join(json.dumps(each).encode() + b"\n" for each in records)
        with reporting(self._path, "write"):
            if (version := max(map(_version_needed, records), default=1)) > self.contents.version:
                self._migrate(version)
            while line:
                line = line[self._stream.write(line) :]
            os.fsync(self._stream.fileno())

    def _migrate(self, version: int) -> None:
        """Earlier versions' lines mean the same in later ones, so only one digit changes."""
        with Path(self._path).open("r+b") as start:  # the study's own stream can only append
            if not (digit := re.search(rb'"version"\s*:\s*(\d)', start.readline())):
                raise InputError(f"the first line of {self._path} has been changed")
            start.seek(digit.start(1))
            start.write(b"%d" % version)
        self.contents.version = version


def _version_needed(record: Json) -> int:
    plan = record.get("plan", {})
    if "claims" in plan or any("optimum" in instance for instance in plan.get("instances", ())):
        return 3
    fields = plan["settings"] if plan else record["run"]
    return 2 if "exact" in fields or "side_rows" in fields else 1


@contextmanager
def opened(path: PathLike) -> Iterator[StudyFile]:
    if Path(path).exists() and not Path(path).is_file():
        raise InputError(f"cannot keep a study in {path}: it is not a plain file")
    with reporting(path, "write"):
        stream = Path(path).open("a+b", buffering=0)  # noqa: SIM115
    with stream:
        yield StudyFile(path, stream)


@contextmanager
def reporting(path: PathLike, verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot {verb} {path}: {error.strerror or error}") from None


def read_contents(stream: BinaryIO, path: PathLike) -> Contents:
    stream.seek(0)
    first, contents = stream.readline(1000), Contents()
    if len(first) < len(_HEADER) and _HEADER.startswith(first):
        return contents  # new, or cut off within its first line
    contents.version = version_of(parsed(first), FORMAT, VERSION, path)
    contents.whole_bytes = len(first)
    for number, line in enumerate(stream.read().splitlines(keepends=True), 2):
        try:
            if line.strip():
                _add(contents, json.loads(line))
        except (ValueError, TypeError, KeyError, RecursionError):
            if not line.endswith((b"\n", b"\r")):
                break
            raise InputError(
                f"{path}, line {number}: this is no line of a study; delete it to have it run again"
            ) from None
        contents.whole_bytes += len(line)
    return contents


def parsed(text: bytes) -> Json:
    """A JSON object, or an empty one if the text is anything else."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return data if isinstance(data, dict) else {}


def version_of(header: Json, name: str, latest: int, path: PathLike) -> int:
    if header.get("format") != name:
        raise InputError(f"{path} is not a study file, and is left as it is; name another file")
    if (version := header.get("version")) not in range(1, latest + 1):
        raise InputError(
            f"{path} has version {version!r} of its format, and this treemip reads "
            f"up to version {latest}; upgrade treemip"
        )
    return int(version)


def _run(key: Key, names: tuple[str, str], time_limit: float | None, found: Measurement) -> Json:
    about = {"instance": names[0], "method": names[1], "key": key, "time_limit": time_limit}
    fields = {name: value for name, value in asdict(found).items() if name != "side_rows" or value}
    return {"run": plain(spelled_out(fields)), **about}


def _add(contents: Contents, record: Json) -> None:
    if "plan" in record:
        contents.plans.append(Plan.from_data(record["plan"]))
        return
    found = Measurement(**read_back(record["run"]))
    instance, method = record["key"]
    limit = record["time_limit"]
    numbers = [limit, *(v for k, v in asdict(found).items() if k not in ("status", "message"))]
    if not all(isinstance(value, int | float | Fraction | None) for value in numbers):
        raise ValueError
    contents.runs[instance, method] = found
    contents.limits[instance, method] = math.inf if limit is None else limit


def _lock(stream: BinaryIO, path: PathLike) -> None:
    """The system lifts the lock when the process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            stream.seek(2**31 - 2)  # beyond the text, which readers must still reach
            msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError(f"{path} is in use by a study that is still running") from None
    except OSError:
        pass  # some network file systems have no locks
