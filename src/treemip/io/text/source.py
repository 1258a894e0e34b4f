"""A file as text, and errors that name a place in it."""

import logging
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from io import BufferedReader
from pathlib import Path

from treemip.files import PathLike, split_sheet
from treemip.io.options import Options, spelled
from treemip.io.text.decoding import decode, looks_western
from treemip.io.text.workbook import read_sheet
from treemip.models.core.errors import InputError, TooLargeError
from treemip.models.core.limits import MAX_NODES, memory_budget, require_at_most, require_memory
from treemip.models.core.wording import quoted as quoted

MAX_FILE_BYTES = 300_000_000  # after unpacking
LEAST_MEMORY_PER_BYTE = 10  # what the leanest reader needs for each byte of text
_MEMORY_PER_NODE = 100
_PACKERS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma"}
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Source:
    path: Path
    text: str  # every line ends in \n
    options: Options
    guessed_encoding: bool
    open_ended: bool  # the file's last line had no line end
    sheet: str | None = None  # of a workbook, whose rows are then the lines, with tabs
    crs: str | None = None  # of a map that has been written as this table

    @property
    def suffix(self) -> str:
        return self._unpacked_path.suffix.lower()

    @property
    def name(self) -> str:
        return self._unpacked_path.stem

    @property
    def _unpacked_path(self) -> Path:
        packed = self.path.suffix.lower() in (".gz", ".bz2", ".xz")
        return Path(self.path.stem) if packed else self.path

    def error(self, line: int | None, message: str) -> InputError:
        return self.located(InputError(message), line)

    def located(self, error: InputError, line: int | None = None) -> InputError:
        """The same error, with the file and line in front and any endless word cut short."""
        if str(error).startswith((f"{self.path}:", f"{self.path},")):
            return error
        place = str(self.path) if self.sheet is None else f"{self.path}, sheet {self.sheet!r}"
        if line is not None:
            place += f", {'line' if self.sheet is None else 'row'} {line}"
        message = re.sub(r"(\S{80})\S{4,}", r"\1...", str(error))
        return type(error)(f"{place}: {message:.700}")

    @contextmanager
    def placing(self) -> Iterator[None]:
        """Puts the file in front of any error."""
        try:
            yield
        except InputError as error:
            raise self.located(error) from None

    def note(self, message: str) -> None:
        """Point at a reading that is likely but not sure."""
        if message not in self.options.notes:
            self.options.notes.append(message)
            note(self.path, message)

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    @property
    def last_line(self) -> int:
        return self.line_at(len(self.text.rstrip()))

    def require_node_count(self, line: int, count: int) -> None:
        """Refuse a declared size before anything of that size is made."""
        try:
            require_at_most(count, MAX_NODES, "nodes", "number them without gaps")
            require_memory(count * _MEMORY_PER_NODE, f"a graph of {count:,} nodes", "renumber them")
        except TooLargeError as error:
            raise self.located(error, line) from None

    def require_memory(self, per_byte: int) -> None:
        way_out = "pass the edges as arrays to Network.from_arrays"
        require_memory(len(self.text) * per_byte, f"reading {self.path}", way_out)

    def check_encoding_of_labels(self) -> None:
        """A code page cannot be told for sure, which matters only where names are read."""
        if not self.guessed_encoding:
            return
        words = list(re.finditer(r"(?<![^\x00-@])[A-~]*+[^\x00-\x7f][^\x00-@]*", self.text))
        for word in words:
            if not looks_western(word[0]):
                raise self.error(
                    self.line_at(word.start()),
                    f"the file is not UTF-8, and in Windows-1252 it says {quoted(word[0])}; "
                    f"name its code page, such as cp1250 or cp1251, with {spelled('encoding')}",
                )
        for word in words[:1]:
            way_out = f"if that is wrong, set {spelled('encoding')}"
            self.note(f"read as Windows-1252, which gives {quoted(word[0])}; {way_out}")


def note(path: PathLike, message: str) -> None:
    """With no logging set up, a note goes to standard error."""
    logging.getLogger("treemip").warning("note: %s: %s", path, message)


def load(path: Path, options: Options) -> Source:
    path, sheet = split_sheet(path)
    data = _read_bytes(path)
    if data.startswith((_ZIP, _OLD_OFFICE)) or sheet is not None:
        return _load_sheet(Source(path, "", options, False, False), data, sheet)
    text, guessed = decode(data, options.take("encoding"), str(path))
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS ended its files with Ctrl-Z
    if text.startswith("```"):  # pasted from Markdown
        text = re.sub(r"(?m)^```.*", "", text)
    open_ended = not text.endswith("\n")
    source = Source(path, text + "\n" if open_ended else text, options, guessed, open_ended)
    if "\0" in text:
        raise source.error(
            source.line_at(text.index("\0")),
            f"this is not a text file, or it needs {spelled('encoding')}",
        )
    if not text or text.isspace():
        raise source.error(None, "the file is empty")
    return source


def _load_sheet(workbook: Source, data: bytes, wanted: str | None) -> Source:
    try:
        sheet = read_sheet(data, wanted, byte_limit(), workbook.options.peek("decimal") == ",")
    except InputError as error:
        raise workbook.located(error) from None
    if wanted is None and sheet.others:
        workbook.note(
            f"read the sheet {sheet.name!r}; for another, write its name after the file's, as in "
            f"{quoted(f'{workbook.path.name}#{sheet.others[0]}')}"
        )
    return replace(workbook, text=sheet.text, sheet=sheet.name)


def byte_limit() -> int:
    return min(MAX_FILE_BYTES, memory_budget() // LEAST_MEMORY_PER_BYTE)


def _read_bytes(path: Path) -> bytes:
    limit = byte_limit()
    chunks, size = [], 0
    try:
        with ExitStack() as stack:
            stream = stack.enter_context(path.open("rb"))
            assert isinstance(stream, BufferedReader)
            start = stream.peek(8)
            for magic, module in _PACKERS.items():
                if start.startswith(magic):
                    stream = stack.enter_context(import_module(module).open(stream))
            while size <= limit and (chunk := stream.read(2**20)):
                chunks.append(chunk)
                size += len(chunk)
    except (OSError, ValueError, ImportError) as error:
        reason = "it is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: {reason}") from None
    except MemoryError:
        raise
    except Exception:  # each packer has errors of its own
        raise InputError(f"cannot read {path}: the packed file is cut short or damaged") from None
    if size > limit:
        more = "" if limit == MAX_FILE_BYTES else ", or set TREEMIP_MEMORY_GB"
        raise TooLargeError(
            f"{path} passes the limit of {limit / 1e6:,.0f} MB, after unpacking; "
            f"pass the edges as arrays to Network.from_arrays{more}"
        )
    return b"".join(chunks)
