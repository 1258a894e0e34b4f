"""As much of MATLAB as data files use: matrices of numbers, and arithmetic on their columns.

Nothing is executed. A statement that is not understood makes its variable unknown, and that is an
error only if the variable is asked for.
"""

import ast
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from treemip.io.text.source import Source, quoted
from treemip.models.core.errors import InputError
from treemip.models.core.types import FloatArray

_TEXT = r"(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|\"[^\"\n]*+\""  # after a value, ' transposes
_BLOCK_MARK = re.compile(r"(?m)^[ \t]*[%#]([{}])[ \t]*$")
_REMARK = re.compile(rf"(?=['\"%#.])(?:({_TEXT})|[%#].*|(\.\.\..*\n))")
_CONTINUED = "\v"  # stands for a line end that `...` has cancelled
_MARK = re.compile(rf"(?=['\"])(?:{_TEXT})|[][(){{}};,\n]")
_BRACKET = re.compile(rf"(?=['\"])(?:{_TEXT})|[][(){{}}]")
_ASSIGNMENT = re.compile(r"(?s)([A-Za-z][\w.]*+)\s*+([({][^=]*+)?=(?!=)\s*+(.*)")
_NUMBER = re.compile(r"(?i)[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]++)?|inf|nan)")
_BLOCKS = ("if", "for", "while", "switch", "try")
_HARMLESS = ("else", "elseif", "case", "otherwise", "catch", "define_constants", "clc", "clear")
_HARMLESS_CALLS = ("disp", "fprintf", "warning", "error", "format")
_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "sqrt": np.sqrt, "abs": np.abs, "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
}  # fmt: skip
# Python's parser reads the expressions. These of its operators stand for .* and ./ and a range.
_SPELLINGS = {".*": "@", "./": "//", ".^": "**", "^": "**", ":": "|"}
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.MatMult: np.multiply,
    ast.Div: np.divide, ast.FloorDiv: np.divide, ast.Pow: np.power,
}  # fmt: skip
_LONGEST_EXPRESSION = 300
_CELLS_PER_BYTE = 20  # that all expressions together may compute
_NOT_UNDERSTOOD = (SyntaxError, ValueError, LookupError, OverflowError)


@dataclass
class Matrix:
    values: FloatArray
    lines: list[int]  # of the rows


class Script:
    """The variables after a file's statements. Those of the result `mpc` go by their field."""

    def __init__(self, source: Source, constants: Mapping[str, int]) -> None:
        self._source = source
        known = {"pi": math.pi, "Inf": math.inf, "inf": math.inf, **constants}
        self._matrices = {name: Matrix(np.array([[v]], float), [1]) for name, v in known.items()}
        self._unknown: dict[str, InputError] = {}
        self._cell_arrays: dict[str, str] = {}
        self._result = "mpc"
        self._cells_left = _CELLS_PER_BYTE * len(source.text)
        with np.errstate(all="ignore"):
            self._run()

    def matrix(self, name: str) -> Matrix | None:
        """None if the file has no such variable."""
        if name in self._unknown:
            raise self._unknown[name]
        return self._matrices.get(name)

    def is_known(self, name: str) -> bool:
        return name in self._matrices

    def texts(self, name: str) -> list[str]:
        """Those of a cell array."""
        found = re.findall(_TEXT, self._cell_arrays.get(name, ""))
        return [text[1:-1].replace("''", "'").strip() for text in found]

    def _not_understood(self, line: int, statement: str) -> InputError:
        return self._source.error(
            line,
            f"{quoted(' '.join(statement[:200].split()))} may change the data, and only MATLAB can "
            "run it; load the case there, and write it again with savecase",
        )

    def _run(self) -> None:
        depth, started, may_have_returned = 0, False, False
        for line, statement in _statements(self._source):
            word = re.split(r"\W", statement[:40], maxsplit=1)[0]
            if (word == "function" and started) or (word == "return" and not depth):
                return
            if word == "function":
                named = re.match(r"function\s+\[?\s*(\w+)\s*\]?\s*=", statement)
                self._result = named[1] if named else self._result
            elif word == "return":
                may_have_returned = True
            elif word in _BLOCKS:
                depth += 1
            elif word in ("end", "endfunction", *(f"end{block}" for block in _BLOCKS)):
                depth = max(depth - 1, 0)
            elif assignment := _ASSIGNMENT.fullmatch(statement):
                self._assign(line, assignment, certain=not (depth or may_have_returned))
            elif re.fullmatch(r"\[[\w\s,~]*\]\s*=\s*idx_\w+(\(\))?", statement):
                pass  # names the columns, which are among the constants
            elif word not in (*_HARMLESS, *_HARMLESS_CALLS) and started:
                raise self._not_understood(line, statement)
            else:
                continue  # a title may come first
            started = True

    def _assign(self, line: int, assignment: re.Match[str], certain: bool) -> None:
        target, place, value = assignment.groups()
        name = target.removeprefix(f"{self._result}.")
        if name == self._result:
            if not re.fullmatch(r"struct(\(\))?|\[\]", value):
                raise self._not_understood(line, assignment[0])
            return
        self._cell_arrays.pop(name, None)
        try:
            if not certain:
                raise ValueError
            if place:
                self._set_part(name, place, value)
            elif value.startswith("{"):
                self._cell_arrays[name] = value
            elif value.startswith("[") and value.endswith("]") and value.count("[") == 1:
                first = line + assignment[0].count(_CONTINUED, 0, assignment.start(3))
                self._matrices[name] = self._literal(first, value[1:-1], name)
            else:
                values = self._value(self._parsed(value)).copy()
                self._matrices[name] = Matrix(values, [line] * len(values))
        except _NOT_UNDERSTOOD as error:
            self._matrices.pop(name, None)
            cause = (
                error
                if isinstance(error, InputError)
                else self._not_understood(line, assignment[0])
            )
            self._unknown.setdefault(name, cause)
        else:
            self._unknown.pop(name, None)

    def _literal(self, line: int, body: str, name: str) -> Matrix:
        rows: list[list[float]] = []
        lines = []
        for text in body.split("\n"):
            for row in text.split(";"):
                if cells := self._cells(line, row):
                    if rows and len(cells) != len(rows[0]):
                        found = f"{len(cells)} numbers, and the first has {len(rows[0])}"
                        raise self._source.error(line, f"this row of {name} has {found}")
                    rows.append(cells)
                    lines.append(line)
                line += row.count(_CONTINUED)
            line += 1
        return Matrix(np.array(rows, float) if rows else np.zeros((0, 0)), lines)

    def _cells(self, line: int, row: str) -> list[float]:
        if "," in row and re.search(r"\d,\d", row) and re.search(r"\d\s+[-\d]", row):
            raise self._source.error(
                line, "a comma parts numbers in MATLAB; write decimals with '.'"
            )
        words = row.replace(",", " ").split()
        return [
            float(word) if _NUMBER.fullmatch(word) else self._cell(line, word) for word in words
        ]

    def _cell(self, line: int, word: str) -> float:
        try:
            return float(self._value(self._parsed(word)).item())
        except _NOT_UNDERSTOOD:
            raise self._source.error(line, f"{quoted(word)} is not a number") from None

    def _set_part(self, name: str, place: str, value: str) -> None:
        matrix, call = self._matrices[name], self._parsed("part" + place)
        if not isinstance(call, ast.Call) or not isinstance(call.func, ast.Name):
            raise ValueError
        part, values = self._part(matrix.values, call.args), self._value(self._parsed(value))
        if values.size != 1 and values.shape != matrix.values[part].shape:
            raise ValueError
        matrix.values[part] = values

    def _parsed(self, text: str) -> ast.expr:
        if len(text) > _LONGEST_EXPRESSION or re.search(r"[^\w\s.,:()[\]+*/^-]|\*\*|//", text):
            raise ValueError
        text = re.sub(rf"\b{self._result}\.", "", " ".join(text.split()))
        if re.search(r"\[[^]]*[\w)] [-+(]\S", text):
            raise ValueError  # in brackets, a space parts two cells
        text = re.sub(r"(?<=[(,]) ?: ?(?=[,)])", "...", text)
        text = re.sub(r"\[[^]]*\]", lambda row: re.sub(r"(?<=\w) (?=\w)", ",", row[0]), text)
        text = re.sub(r"\.[*/^]|[:^]", lambda mark: _SPELLINGS[mark[0]], text)
        if re.search(r"[0-9.](?![eE][-+0-9])[A-Za-z_]", re.sub(r"\b[A-Za-z]\w*", "v", text)):
            raise ValueError  # such as 2i, or a field of another structure
        return ast.parse(text, mode="eval").body

    def _value(self, node: ast.expr, end: int | None = None) -> FloatArray:
        """Always a matrix, as in MATLAB. Within an index, `end` is the last one."""
        match node:
            case ast.Constant(int() | float() as number):
                return np.array([[number]], float)
            case ast.Name("end") if end is not None:
                return np.array([[end]], float)
            case ast.Name(name):
                self._spend(self._matrices[name].values.size)
                return self._matrices[name].values
            case ast.List(items):
                return np.array([[self._value(item, end).item() for item in items]], float)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return self._value(operand, end) * (-1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(left, operator, right):
                if isinstance(operator, ast.Pow) and "**" in ast.unparse(right):
                    raise ValueError  # MATLAB and Python group a^b^c differently
                return self._combined(self._value(left, end), operator, self._value(right, end))
            case ast.Call(ast.Name(name), indices) if name in self._matrices:
                values = self._matrices[name].values
                return np.asarray(values[self._part(values, indices)])
            case ast.Call(ast.Name(name), [argument]) if name not in self._unknown:
                return np.asarray(_FUNCTIONS[name](self._value(argument, end)))
        raise ValueError

    def _combined(self, left: FloatArray, operator: ast.operator, right: FloatArray) -> FloatArray:
        if isinstance(operator, ast.BitOr):
            self._spend(abs(right.item() - left.item()))
            return np.arange(left.item(), math.floor(right.item()) + 1, dtype=float)[None]
        if right.size > 1:
            in_blocks = isinstance(operator, ast.Mult) and left.size > 1
            if in_blocks or isinstance(operator, ast.Div | ast.Pow):
                raise ValueError  # a product of matrices, not of their cells
            if left.size > 1 and left.shape != right.shape:
                raise ValueError
        return np.asarray(_OPERATORS[type(operator)](left, right))

    def _part(self, values: FloatArray, indices: list[ast.expr]) -> tuple[Any, ...]:
        axes = []
        for index, size in zip(indices, values.shape, strict=True):
            whole = isinstance(index, ast.Constant) and index.value is ...
            places = np.arange(1, size + 1) if whole else self._value(index, size).ravel()
            if not ((places >= 1) & (places <= size) & (places % 1 == 0)).all():
                raise ValueError
            axes.append(places.astype(np.int64) - 1)
        self._spend((len(axes[0]) + 1) * (len(axes[1]) + 1))
        return np.ix_(*axes)

    def _spend(self, cells: float) -> None:
        """So that time and memory stay in step with the file."""
        if not cells <= self._cells_left:
            raise ValueError
        self._cells_left -= int(cells)


def _statements(source: Source) -> Iterator[tuple[int, str]]:
    """Each with its line, and without its comments."""
    text = _REMARK.sub(
        lambda found: found[1] or (_CONTINUED if found[2] else ""),
        _without_block_comments(source.text.replace(_CONTINUED, " ")),
    )
    text += "\n"
    line, start, position, depth = 1, 0, 0, 0
    while mark := (_BRACKET if depth else _MARK).search(text, position):
        position = mark.end()
        depth = max(0, depth + (mark[0] in "([{") - (mark[0] in ")]}"))
        if mark[0] in ";,\n":
            if statement := text[start : mark.start()].strip():
                yield line, statement
            line += text.count("\n", start, position) + text.count(_CONTINUED, start, position)
            start = position
    if depth:
        raise source.error(line, "a bracket is not closed; is the file cut short?")


def _without_block_comments(text: str) -> str:
    kept, position, depth = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        passed = text[position : mark.end()]
        kept.append("\n" * passed.count("\n") if depth else passed)
        position, depth = mark.end(), depth + 1 if mark[1] == "{" else max(depth - 1, 0)
    return "".join(kept) + ("" if depth else text[position:])
