"""A digest of a user's function, so that a study file notices when the function is edited."""

import dis
import hashlib
import json
import sys
from collections.abc import Mapping
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from treemip.lab.studies.stable_names import (
    home_of,
    is_ours,
    method_content,
    module_name,
    released_fields,
)
from treemip.models.core.network import Network
from treemip.models.core.problem import Problem
from treemip.models.core.types import Json
from treemip.models.registry import fingerprint
from treemip.solvers.core.method import Method
from treemip.solvers.core.table import methods

_DEEPEST = 40


def digest(value: Any, *, released: bool = False) -> str:
    """Covers a function's code, and the values and user's functions that it refers to.

    It is the same in every process, wherever in its file the function stands, and wherever in
    treemip the code that it uses lives. The `released` digest is that of version 0.1.0, which
    did not look into wrappers, nor follow the names of registered methods.
    """
    registered = {_plain(m.name): m for m in methods() if not isinstance(m.target, str)}
    content = _content(value, (), None if released else registered)
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]


def is_users(module: str | None) -> bool:
    """Whether a module is the user's own work, rather than something installed."""
    package = (module or "__main__").partition(".")[0]
    if is_ours(package) or package in sys.stdlib_module_names - {"__main__"}:
        return False
    file = getattr(sys.modules.get(module or ""), "__file__", None) or ""
    return package == "__main__" or not ("site-packages" in file or "dist-packages" in file)


def _content(value: Any, within: tuple[int, ...], registered: dict[str, Method] | None) -> Json:
    """`registered` has the user's own methods by name, and is None for the released digest."""
    if registered and isinstance(value, str) and _plain(value) in registered:
        return [repr(value), _content(registered[_plain(value)], within, registered)]
    if value is None or isinstance(value, str | bytes | int | float | complex | range):
        return repr(value)
    if id(value) in within or len(within) > _DEEPEST:
        return "..."
    if isinstance(value, Method) and isinstance(value.target, str):
        return method_content(value.name)
    inner = partial(_content, within=(*within, id(value)), registered=registered)
    if registered is not None and (hidden := _hidden_in(value)):
        return [inner(part) for part in hidden]
    if isinstance(value, set | frozenset):
        return sorted(json.dumps(inner(item)) for item in value)
    if isinstance(value, Mapping):
        return [[inner(key), inner(item)] for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [inner(item) for item in value]
    return [inner(part) for part in _parts(value)]


def _plain(name: str) -> str:
    return name.strip().lower().replace("_", "-")


def _hidden_in(value: Any) -> list[Any]:
    """The parts of a wrapper that is not the user's, whose name does not tell it from its like."""
    if isinstance(value, Method):
        return [value.target, value.accepts]
    if not callable(value) or isinstance(value, type | partial | MethodType):
        return []
    if isinstance(value, FunctionType) and is_users(value.__module__):
        return []
    wrapped = getattr(value, "__wrapped__", None)
    if wrapped is not None and is_users(getattr(wrapped, "__module__", None)):
        return [type(value), wrapped]
    if isinstance(value, FunctionType):
        ours, made_by_call = is_ours(value.__module__), "<locals>" in value.__qualname__
        if made_by_call or (value.__name__ == "<lambda>" and not ours):
            code = None if ours else value.__code__
            return [*_parts(value), code, value.__defaults__, _enclosed(value)]
    elif not (hasattr(value, "__qualname__") or is_users(type(value).__module__)):
        # A library's callable object. What else it holds may be a cache, or a whole model.
        fields = getattr(value, "__dict__", {}).items()
        simple = (str, int, float, tuple, FunctionType)
        return [type(value), {name: each for name, each in fields if isinstance(each, simple)}]
    return []


def _parts(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray | np.generic):
        return [value.tolist()]
    if isinstance(value, Problem):
        return [fingerprint(value)]
    if isinstance(value, ModuleType):
        return [module_name(value.__name__)]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, FunctionType) and is_users(value.__module__):
        return [value.__code__, value.__defaults__, value.__kwdefaults__, _referred_to(value)]
    if isinstance(value, type) and is_users(value.__module__):
        return [{k: v for k, v in vars(value).items() if k[0] != "_" or callable(v)}]
    if hasattr(value, "__qualname__"):
        return [
            home_of(str(value.__qualname__), getattr(value, "__module__", None)),
            value.__qualname__,
        ]
    if hasattr(value, "to_dict") and type(value).__module__.startswith("pandas"):
        return [value.to_dict()]
    if hasattr(value, "adj") and hasattr(value, "nodes"):  # its views are cached as they are used
        return [list(value.nodes(data=True)), list(value.edges(data=True))]
    if type(value).__module__ in ("decimal", "fractions", "pathlib", "datetime"):
        return [str(value)]
    if isinstance(value, Network):
        for_show = ("column_names", "coordinates", "account")  # they change no answer
        return [type(value), {k: v for k, v in vars(value).items() if k not in for_show}]
    own = is_users(type(value).__module__) or type(value).__module__.startswith(
        ("treemip", "types")
    )
    return [type(value), released_fields(value) if own else None]


def _referred_to(function: FunctionType) -> list[Any]:
    codes, values = [function.__code__], []
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        for step in dis.get_instructions(code):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                values.append(found := function.__globals__.get(step.argval))
                if isinstance(found, ModuleType) and is_users(found.__name__):
                    values += [vars(found).get(name) for name in code.co_names]
    return values + _enclosed(function)


def _enclosed(function: FunctionType) -> list[Any]:
    values = []
    for cell in function.__closure__ or ():
        try:
            values.append(cell.cell_contents)
        except ValueError:  # not assigned yet
            values.append(None)
    return values
