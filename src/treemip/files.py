"""Writing files so that a failure never damages what was there."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from treemip.models.core.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    return Path(path)


def split_sheet(path: PathLike) -> tuple[Path, str | None]:
    """The file and the sheet in `book.xlsx#Lines`, or the layer in `town.gpkg#roads`."""
    named = re.fullmatch(r"(?is)(.+?\.(?:xls[xm]|gpkg|zip))#(.+)", str(path))
    return (Path(named[1]), named[2]) if named and not os.path.exists(path) else (Path(path), None)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Give a scratch path with the same suffix, and move it over `path` once it is complete."""
    with _writing(path):
        target = Path(os.path.realpath(as_path(path)))
        if Path(path).exists() and not Path(path).is_file() and not target.is_dir():
            yield Path(path)  # a pipe or a device cannot be replaced
            return
        scratch = _new_scratch(path, target)
        try:
            yield scratch
            with scratch.open("r+b") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


def require_writable(path: PathLike, *sources: PathLike) -> None:
    """Find a bad output path before the work that would fill it. `sources` are the inputs."""
    with _writing(path):
        if os.path.realpath(path) in (os.path.realpath(split_sheet(s)[0]) for s in sources):
            raise InputError(f"cannot write {path}: it is the input file")
        if not Path(path).exists() or Path(path).is_file() or Path(path).is_dir():
            _new_scratch(path, Path(os.path.realpath(path))).unlink()


def _new_scratch(path: PathLike, target: Path) -> Path:
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {Path(path).parent} does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    scratch = target.with_name(f".treemip-{secrets.token_hex(6)}{Path(path).suffix}")
    scratch.touch(exist_ok=False)
    return scratch


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
