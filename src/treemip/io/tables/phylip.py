"""PHYLIP's discrete characters: `taxa characters`, then each taxon's name and states.

A file that starts with one number holds distances, which `phylip_distances` reads.
"""

import re
from collections.abc import Callable
from itertools import product

import numpy as np

from treemip.io.instance import Instance
from treemip.io.tables.phylip_distances import COUNT, read_distances
from treemip.io.text.numbers import is_count
from treemip.io.text.source import Source, quoted
from treemip.models.core.wording import counted

_HEADER = re.compile(r"\s*([0-9]{1,18})[\s,;]+([0-9]{1,18})[\s,;]*((?:[A-Za-z]\b\s*)*)")
_NAME_WIDTH = 10
Line = tuple[int, str]
Splitter = Callable[[str], tuple[str, str]]


class _Misfit(Exception):
    """One layout does not fit. Its arguments are the taxa completed, the line, and why."""


def _fixed_width(line: str) -> tuple[str, str]:
    return line[:_NAME_WIDTH], line[_NAME_WIDTH:]


def _first_word(line: str) -> tuple[str, str]:
    name, *states = re.split(
        r"[\t;,]|  " if re.search("[\t;,]|  ", line) else " ", line, maxsplit=1
    )
    return name, "".join(states)


_SPLITTERS: list[Splitter] = [
    _fixed_width,
    lambda line: _fixed_width(line.lstrip()),
    lambda line: _first_word(line.strip()),
]


def read_phylip(source: Source) -> list[Instance]:
    source.check_encoding_of_labels()
    source.require_memory(20)
    lines = [(n, line) for n, line in enumerate(source.text.split("\n"), 1) if line.strip()]
    starts = (_HEADER.fullmatch(line) or COUNT.fullmatch(line) for _, line in lines)
    position = next((at for at, start in enumerate(starts) if start), 0)
    if COUNT.fullmatch(lines[position][1]):
        return read_distances(source)
    instances: list[Instance] = []
    while position < len(lines):
        number, line = lines[position]
        header = _HEADER.fullmatch(line)
        if not header or not int(header[1]) or not int(header[2]):
            expected = "the end of the file" if instances else "the numbers of taxa and characters"
            raise source.error(number, f"expected {expected}, not {quoted(line)}")
        if set(header[3].upper().split()) - {"I", "S"}:
            raise source.error(number, f"PHYLIP's options {quoted(header[3])} are not supported")
        misfits = []
        for interleaved, split in product((False, True), _SPLITTERS):
            try:
                instance, position = _taxa(
                    lines, position + 1, int(header[1]), int(header[2]), split, interleaved
                )
            except _Misfit as misfit:
                misfits.append(misfit.args)
            else:
                instances.append(instance)
                break
        else:  # the layout that got furthest is the likeliest; of equals, the usual one
            rivals = misfits if misfits[0][0] == 0 else misfits[: len(_SPLITTERS)]
            _, number, message = max(rivals, key=lambda misfit: misfit[0])
            raise source.error(number, message)
    return instances


def _taxa(
    lines: list[Line], position: int, count: int, length: int, split: Splitter, interleaved: bool
) -> tuple[Instance, int]:
    names: list[str] = []
    states: list[bytearray] = []
    complete, start = 0, position
    while complete < count:
        if position == len(lines):
            message = f"{count} taxa of {length} characters are declared, but the file ends"
            raise _Misfit(complete, lines[-1][0], f"{message} with {complete} complete")
        number, text = lines[position]
        if len(names) < count and (interleaved or len(names) == complete):
            name, text = split(text)
            names.append(name.strip(" \t\xa0,;"))
            states.append(bytearray())
        elif not is_count(text.strip()[0]) and not interleaved:
            message = (
                f"{quoted(names[-1])} has {counted(len(states[-1]), 'character')}, not {length}"
            )
            raise _Misfit(complete, lines[position - 1][0], message)
        taxon = (position - start) % count if interleaved else len(names) - 1
        text = re.sub(r"[\s,;]", "", text)
        if stranger := re.search("[^0-9]", text):
            message = f"{quoted(names[taxon])} has the state {stranger[0]!r}; each must be a digit"
            raise _Misfit(complete, number, f"{message}, as unknown states are not supported")
        states[taxon] += text.encode()
        if len(states[taxon]) > length:
            raise _Misfit(
                complete, number, f"{quoted(names[taxon])} has over {counted(length, 'character')}"
            )
        complete += bool(text) and len(states[taxon]) == length
        position += 1
    points = np.frombuffer(b"".join(states), np.uint8).reshape(count, length) - ord("0")
    return Instance("monotone", True, points=points.astype(np.int64), names=names), position
