"""A program in any language as the algorithm of a cross-check."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
import threading
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from treemip.checking.faults import Fault, Judged, Kind, Skipped
from treemip.files import PathLike
from treemip.instances.random_costs import USUAL_MOST, CostRange
from treemip.models.core.errors import InputError
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.problem import Problem
from treemip.printable import printable

# What such programs can be expected to read.
INTEGER_COSTS = ("spread", "ties", "close", "unit", "large", "near-ties")
INTEGER_RANGE = CostRange(1, USUAL_MOST, integral=True)
_SUFFIXES = {"pace": ".gr", "stp": ".stp"}
_FILE = "{}"
_NUMBER = r"[-+]?(?:\d{1,300}\.?\d*(?:e[-+]?\d+)?|inf)"
_VALUE = re.compile(rf"VALUE\s+({_NUMBER})", re.IGNORECASE)
_EDGE = re.compile(rf"(?:[EA]\s+)?(\d{{1,18}})\s+(\d{{1,18}})(?:\s+{_NUMBER})?", re.IGNORECASE)
_ERROR_LINES = 7


class Executable:
    """A program that reads an instance and prints a tree, for `crosscheck`.

    It prints each edge on a line as `u v`, `E u v` or `A u v`, in the file's numbers from 1, and
    perhaps `VALUE cost`. Other lines are taken for its log. No edge and no value means no tree.

    Args:
        command: The program and its arguments, as a list or as one line. No shell runs it. `{}`
            stands for the instance's file; without that, the instance is its standard input.
        format: "pace" for the files of the PACE 2018 challenge, or "stp" for SteinLib's.

    Raises:
        InputError: If there is no such program, or the format is unknown.

    Example:
        >>> import sys, treemip as tm
        >>> program = tm.Executable([sys.executable, "-c", "print('VALUE 9')"])
        >>> tm.crosscheck(program, "data/example1.stp", timeout=None).ok
        True
    """

    def __init__(self, command: PathLike | Sequence[PathLike], format: str = "pace") -> None:
        if format not in _SUFFIXES:
            raise InputError(f"an executable reads the format 'pace' or 'stp', not {format!r}")
        name, *arguments = _words(command)
        if (program := shutil.which(name)) is None:
            hint = "" if os.path.dirname(name) else f"; in this folder it would be ./{name}"
            raise InputError(f"there is no executable {name!r}{hint}")
        self._command, self._format = [os.path.abspath(program), *arguments], format
        self.__name__ = printable(os.path.basename(name))
        # A worker that is killed for hanging could not remove a folder of its own.
        self._folder = tempfile.mkdtemp(prefix="treemip-")
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)

    def __call__(self, problem: Problem[Any]) -> Any:
        """The edges that it prints, or its value, or both as a pair."""
        if not isinstance(problem, GraphProblem):
            raise Judged(Skipped("an executable takes problems on graphs"))
        labels, edges, value = problem.network.labels, [], None
        for line in map(str.strip, self._output(self._text(problem)).splitlines()):
            if stated := _VALUE.fullmatch(line):
                value = int(stated[1]) if stated[1].isdigit() else float(stated[1])
            elif edge := _EDGE.fullmatch(line):
                ends = int(edge[1]), int(edge[2])
                if not all(1 <= end <= len(labels) for end in ends):
                    message = f"it prints {line!r}, but the nodes are 1 to {len(labels)}"
                    raise Judged(Fault(Kind.INVALID_TREE, message))
                edges.append(tuple(labels[end - 1] for end in ends))
        return edges if value is None else (edges, value) if edges else value

    def _text(self, problem: Problem[Any]) -> str:
        from treemip.io.stp.sections import OWN_LINE
        from treemip.io.stp.writer import stp_text

        try:
            lines = stp_text(problem).splitlines(keepends=True)
        except InputError as refusal:
            raise Judged(Skipped(str(refusal).partition(";")[0])) from None
        text = "".join(line for line in lines if not line.startswith(OWN_LINE))
        return text[text.index("\nSECTION Graph\n") + 1 :] if self._format == "pace" else text

    def _output(self, text: str) -> str:
        name = f"{os.getpid()}-{threading.get_ident()}{_SUFFIXES[self._format]}"
        (path := Path(self._folder, name)).write_text(text, encoding="ascii")
        command = [word.replace(_FILE, str(path)) for word in self._command]
        with open(path if command == self._command else os.devnull, "rb") as source:
            ended = subprocess.run(command, stdin=source, capture_output=True, check=False)
        if status := ended.returncode:
            how = f"is killed by signal {-status}" if status < 0 else f"exits with status {status}"
            said = ended.stderr.decode(errors="replace").splitlines()[-_ERROR_LINES:]
            raise Judged(Fault(Kind.CRASH, f"it {how}", how, "\n".join(map(printable, said))))
        return ended.stdout.decode(errors="replace")


def _words(command: Any) -> list[str]:
    try:
        if isinstance(command, str):
            command = shlex.split(command, posix=os.name != "nt")
        words = list(map(os.fspath, [command] if isinstance(command, os.PathLike) else command))
    except (ValueError, TypeError) as error:
        raise InputError(f"cannot read the command {command!r}: {error}") from None
    if not words:
        raise InputError("the command is empty; name the executable")
    return words
