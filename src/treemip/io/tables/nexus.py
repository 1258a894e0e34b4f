"""NEXUS character matrices, read by DendroPy."""

import re
from typing import Any

import numpy as np

from treemip.io.instance import Instance
from treemip.io.optional_libraries import require_library
from treemip.io.text.source import Source, quoted
from treemip.models.core.errors import InputError

_COMMENTS_AND_QUOTES = re.compile(r"\[[^][]*+(?:\[[^][]*+\][^][]*+)*+\]|(?<!\w)'(?:[^']|'')*+'")
_COMMAND = re.compile(r"\s*+(\w*+)\s*+(\w*+)[^;]*+;")
_DIGIT_MARK = r"""(?i)\b(missing|gap)\s*=\s*["']?([0-9])"""
_BLOCKS = ("taxa", "data", "characters")
_NEEDED = ("dimensions", "taxlabels", "format", "matrix")
_UNUSED = ("wtset", "exset", "typeset", "ancstates")


def read_nexus(source: Source) -> list[Instance]:
    source.require_memory(60)
    source.check_encoding_of_labels()
    try:
        require_library("dendropy", "a NEXUS file")
    except InputError as error:
        raise source.located(error) from None
    commands = _character_commands(source)
    matrices = _matrices(source, commands)
    if not matrices:
        raise source.error(
            source.last_line, "the file has no DATA or CHARACTERS block with a MATRIX"
        )
    blocks = re.findall(
        r"(?is)\bbegin\s+(?:data|characters)\b(.*?)\b(matrix|end|endblock)\b", commands
    )
    formats = [head for head, last in blocks if last.lower() == "matrix"]
    if len(formats) != len(matrices):
        formats = [commands] * len(matrices)
    return [_instance(source, commands, *each) for each in zip(matrices, formats, strict=True)]


def _blank(text: str) -> str:
    return re.sub(".", " ", text)


def _character_commands(source: Source) -> str:
    """The commands that state the matrices, each on its own line of the file.

    DendroPy takes a file that is cut short for a whole one, and may never return from a damaged
    command that is of no use here.
    """
    text = _COMMENTS_AND_QUOTES.sub(lambda f: f[0] if f[0][0] == "'" else _blank(f[0]), source.text)
    plain = _COMMENTS_AND_QUOTES.sub(lambda quote: _blank(quote[0]), text)
    if "[" in plain:
        raise source.error(source.line_at(plain.index("[")), "a comment is not closed")
    sign = re.search("(?i)#nexus", plain)
    if not sign:
        raise source.error(1, "a NEXUS file starts with #NEXUS")
    kept, block, position = ["#NEXUS " + _blank(plain[: sign.end()])], None, sign.end()
    while command := _COMMAND.match(plain, position):
        word, position = command[1].lower(), command.end()
        ends = word in ("end", "endblock")
        if word == "begin" and block is not None:
            raise source.error(source.line_at(command.start(1)), "the block before has no END")
        block = command[2].lower() if word == "begin" else block
        if block in _BLOCKS:
            _refuse_other_layouts(source, command)
        if word in _UNUSED:
            source.note(f"{word.upper()} is not used: each character counts once, from the state 0")
        needed = block in _BLOCKS and (ends or word in ("begin", *_NEEDED))
        kept.append(text[command.start() : position] if needed else _blank(command[0]))
        if word == "begin" and block in _BLOCKS[1:]:
            kept.append("format datatype=standard;")  # or DendroPy would know no symbols
        block = None if ends else block
    if block is not None:
        raise source.error(source.last_line, "the last block has no END; is the file cut short?")
    return "".join(kept) + " ; end; ; end;\n"  # in case it misses an END in a damaged block


def _refuse_other_layouts(source: Source, command: re.Match[str]) -> None:
    layout = r"(?is)\s*+(?:format\b.*?\b(transpose|nolabels)|(eliminate))\b"
    if found := re.match(layout, command[0]):
        line = source.line_at(command.start() + found.end())
        raise source.error(line, f"{(found[1] or found[2]).upper()} is not supported")


def _with_digits_as_states(command: re.Match[str]) -> str:
    """DendroPy fails on some FORMATs that declare a digit as missing, so it is not told."""
    if not re.search(_DIGIT_MARK, command[0]):
        return command[0]
    declarations = rf"""{_DIGIT_MARK}["']?|\bsymbols\s*=\s*"[^"]*\""""
    return re.sub(declarations, lambda found: _blank(found[0]), command[0])


def _matrices(source: Source, commands: str) -> list[Any]:
    import dendropy

    by_label: dict[str, Any] = {}
    last_row: list[str] = []

    class Taxa(dendropy.TaxonNamespace):  # type: ignore[misc]
        """With an index, since DendroPy would search all taxa for each row."""

        def add_taxon(self, taxon: Any) -> None:
            by_label[taxon.label.lower()] = taxon
            super().add_taxon(taxon)

        def get_taxon(self, label: str, **_: Any) -> Any:
            last_row[:] = [label]
            return by_label.get(label.lower())

        def require_taxon(self, label: str, **_: Any) -> Any:
            return self.get_taxon(label) or self.new_taxon(label)

    try:
        found = dendropy.DataSet.get(
            data=re.sub(r"(?i)\bformat\b[^;]*", _with_digits_as_states, commands),
            schema="nexus",
            taxon_namespace=Taxa(),
            exclude_trees=True,
            preserve_underscores=True,
            extract_comment_metadata=False,
        )
    except MemoryError:
        raise
    except Exception as error:  # on damage, not all of its errors are its own
        line, cause = getattr(error, "line_num", None), getattr(error, "message", None)
        if line is None or not cause:
            for name in last_row:
                raise _row_error(source, name, "has too few characters, or is damaged") from None
            cause = "a block is damaged"
        place = min(line, source.last_line) if line else source.last_line
        raise source.error(place, " ".join(str(cause).split())) from None
    return list(found.char_matrices)


def _line_of(source: Source, pattern: str) -> int:
    found = re.search(pattern, source.text, re.IGNORECASE)
    return source.line_at(found.end()) if found else source.last_line


def _row_error(source: Source, name: str, message: str) -> InputError:
    line = _line_of(source, rf"\bmatrix\b[^;]*?(?<!\w){re.escape(name)}(?!\w)")
    return source.error(line, f"{quoted(name)} {message}")


def _digits_with_other_meanings(head: str) -> dict[str, str]:
    """From the FORMAT in the head of a block."""
    meanings: dict[str, str] = {}
    for equate in re.findall(r"""(?i)\bequate\s*=\s*["']([^"']*)""", head):
        digits = re.findall(r"([0-9])\s*=", equate)
        meanings |= dict.fromkeys(digits, "which EQUATE makes stand for others")
    for word, digit in re.findall(_DIGIT_MARK, head):
        meanings[digit] = f"which FORMAT declares as {word.lower()}"
    return meanings


def _instance(source: Source, commands: str, matrix: Any, head: str) -> Instance:
    if matrix.data_type != "standard":
        message = (
            f"the DATATYPE is {matrix.data_type}; only standard characters, as digits, are read"
        )
        raise source.error(_line_of(source, r"\bdatatype\b"), message)
    declared = {
        count: {int(n) for n in re.findall(rf"(?i)\b{count}\s*=\s*([0-9]{{1,18}})", commands)}
        for count in ("ntax", "nchar")
    }
    others = _digits_with_other_meanings(head)
    names: list[str] = []
    rows: list[str] = []
    for taxon, states in matrix.items():
        symbols = [state.symbol or "()" for state in states]
        if len(symbols) not in declared["nchar"] or (rows and len(symbols) != len(rows[0])):
            raise _row_error(
                source, taxon.label, f"has {len(symbols)} characters, which is not NCHAR"
            )
        names.append(taxon.label)
        rows.append("".join(symbols))
        if stranger := re.search("|".join([r"\(\)|[^0-9]", *others]), rows[-1]):
            state = (
                "several states at once" if stranger[0] == "()" else f"the state {stranger[0]!r}"
            )
            state += f", {others[stranger[0]]}" if stranger[0] in others else ""
            raise _row_error(
                source, taxon.label, f"has {state}; each character must have one, a digit"
            )
    if len(rows) not in declared["ntax"] or not rows:
        message = f"the MATRIX has {len(rows)} taxa, but NTAX is {max(declared['ntax'], default=0)}"
        raise source.error(_line_of(source, r"\bntax\b"), message)
    points = np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(rows), -1) - ord("0")
    return Instance("monotone", True, points=points.astype(np.int64), names=names)
