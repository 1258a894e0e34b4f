"""Results as JSON: the summary that `--json` prints, and the saved file."""

import json
import math
from collections.abc import Mapping
from typing import Any

from treemip.files import PathLike, as_path, write_text
from treemip.models.core.costs import RELATIVE_TOLERANCE, round_bound_up, same_cost
from treemip.models.core.errors import InputError, VerificationError
from treemip.models.core.labels import decode_label, encode_label, plain
from treemip.models.core.problem import Problem
from treemip.models.core.result import Result, Status
from treemip.models.core.types import Cost, Json
from treemip.models.registry import problem_from_data, problem_to_data

FORMAT = "treemip-result"
# 2 adds roots, edge_weights and the certificates of certify=True; 3 loads; 4 their second version
VERSION = 4


def summary(result: Result) -> dict[str, Json]:
    solution = result.solution
    return {
        "status": result.status.value,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "upper_bound": result.upper_bound,
        "gap": result.gap,
        "seconds": result.seconds,
        "method": result.method,
        "route": result.route,
        "solver": result.solver,
        "maximize": result.maximize,
        "message": result.message,
        "interrupted": result.interrupted,
        "edges": encode_label(result.edges),
        "nodes": None if solution is None else encode_label(result.problem.node_list(solution)),
        "details": plain(result.details),
    }


def save_result(result: Result, path: PathLike) -> None:
    """Write a result with its problem, as JSON that every later release opens.

    Args:
        result: What a solve returned.
        path: The file. An existing one is replaced whole or not at all.

    Raises:
        InputError: If the file cannot be written.

    Example:
        >>> import treemip as tm
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "result.json")
        ...     tm.save_result(tm.solve(tm.read("data/example1.stp")), path)
        ...     tm.read(path).name
        'example1'
    """
    if not isinstance(result, Result):
        raise InputError(f"save_result takes a result and then a path, not {type(result).__name__}")
    fields = result.certificate or {}  # version 1 has only an arborescence's duals
    least = 3 if "obstacles" in fields else 2 if "format" in fields else 1
    least = 4 if "format" in fields and fields["version"] != 1 else least
    data = {
        "format": FORMAT,
        "version": max(result.problem.file_version, least),
        **summary(result),
        "certificate": plain(result.certificate),
        "problem": problem_to_data(result.problem),
    }
    lines = [f"  {json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in data.items()]
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def load_result(path: PathLike, problem: Problem[Any] | None = None) -> Result:
    """Read a saved result and verify it again.

    Args:
        path: A file from `save_result` or `treemip solve --output`.
        problem: Verify against this problem, and not the one stored in the file.

    Returns:
        The result, with its tree, cost and any certificate checked. A bound that has no
        certificate is only checked against the cost.

    Raises:
        InputError: If the file is not a saved result, or is damaged.
        VerificationError: If its tree, cost, bound or certificate does not hold.

    Example:
        >>> import treemip as tm
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "result.json")
        ...     tm.save_result(tm.solve(tm.read("data/example1.stp")), path)
        ...     tm.load_result(path).cost
        9
    """
    data = _read_json(path)
    try:
        result = _from_data(data, problem or problem_from_data(data["problem"]))
        _check(result)
    except VerificationError:
        raise
    except KeyError as error:
        raise InputError(f"{path}: the field {error} is missing") from None
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        raise InputError(f"{path}: the result is damaged: {error}") from None
    return result


def _read_json(path: PathLike) -> Json:
    file = as_path(path)
    try:
        data = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a saved result: {error}") from None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f"{path} is not a saved result; make one with `treemip solve --output`")
    if data.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"{path} has format version {data.get('version')!r}, and this treemip reads "
            f"up to version {VERSION}; upgrade treemip"
        )
    return data


def _from_data(data: Json, problem: Problem[Any]) -> Result:
    solution, details = None, dict(data["details"])
    if data["edges"] is not None:
        edges = [[decode_label(part) for part in edge] for edge in data["edges"]]
        solution = problem.parse(edges, [decode_label(node) for node in data["nodes"]])
        if "loads" in details:  # another problem may list the edges in another order
            loads = {frozenset(e[:2]): x for e, x in zip(edges, details["loads"], strict=True)}
            details["loads"] = [loads[frozenset(e[:2])] for e in problem.edge_list(solution)]
    return Result(
        problem,
        Status(data["status"]),
        str(data["method"]),
        float(data["seconds"]),
        solution,
        _exact(data["cost"], problem),
        _exact(data["upper_bound" if data["maximize"] else "lower_bound"], problem),
        data["maximize"],
        data["solver"],
        data["message"],
        data["interrupted"],
        data["certificate"],
        details,
        str(data.get("route", "")),
    )


def _exact(value: Json, problem: Problem[Any]) -> Json:
    """Written as a float, a whole cost would be compared with a tolerance."""
    return int(value) if problem.integral and isinstance(value, float) and value % 1 == 0 else value


def _check(result: Result) -> None:
    problem, cost, bound = result.problem, result.cost, result.bound
    if (result.solution is not None) != (result.status in (Status.OPTIMAL, Status.FEASIBLE)):
        having = "no" if result.solution is None else "a"
        raise VerificationError(f"the status is {result.status.value!r}, with {having} tree")
    if any(value is not None and not math.isfinite(value) for value in (cost, bound)):
        raise VerificationError("the cost and the bound must be finite")
    sign = -1 if result.maximize else 1
    if result.certificate is not None:
        _check_certificate(result, result.certificate, bound)
    if result.solution is None:
        return
    # A user's model may have had another objective than the tree's cost.
    stated, actual = result.details.get("tree_cost", cost), problem.check(result.solution)
    if cost is None or not same_cost(stated, actual, 0 if problem.integral else RELATIVE_TOLERANCE):
        raise VerificationError(f"the stated cost is {stated}, but the tree costs {actual}")
    met = bound is not None and same_cost(bound, cost)
    if bound is not None and not met and sign * bound > sign * cost:
        raise VerificationError(f"the bound {bound} cannot hold, as the tree costs {cost}")
    if result.status is Status.OPTIMAL and not met:
        raise VerificationError(f"the status is 'optimal', but the bound {bound} is not the cost")


def _check_certificate(result: Result, certificate: Mapping[str, Any], bound: Cost | None) -> None:
    problem, sign = result.problem, -1 if result.maximize else 1
    if result.maximize != problem.maximize or "tree_cost" in result.details:
        raise VerificationError("the certificate is for the problem's own objective")
    proven = sign * problem.certified_bound(certificate)
    proven = round_bound_up(proven) if problem.integral else proven
    claims = [] if bound is None else [bound]
    if result.status is Status.OPTIMAL:  # not the stated cost, or tolerances would add up
        claims.append(problem.check(result.solution))
    for claim in claims:
        if proven < sign * claim and (problem.integral or not same_cost(proven, sign * claim)):
            raise VerificationError(f"the certificate proves {sign * proven}, not {claim}")


def is_result_file(path: PathLike) -> bool:
    try:
        _read_json(path)
    except InputError:
        return False
    return True
