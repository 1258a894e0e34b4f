"""The account of a reading, from what the reader and the table of nodes have found."""

from dataclasses import replace
from typing import Any

import numpy as np

from treemip.io.instance import Instance
from treemip.io.maps.globe import MEASURED
from treemip.io.node_attributes import attribute_names, usual_attributes
from treemip.io.tables.node_table import NodeTable
from treemip.io.text.source import Source
from treemip.models.core.graph_problem import GraphProblem
from treemip.models.core.inputs.account import Account
from treemip.models.core.inputs.column_names import coordinate_columns
from treemip.models.core.network import Network
from treemip.models.core.problem import Problem
from treemip.models.core.wording import first_few


def account_of(
    source: Source, instance: Instance, problem: Problem[Any], table: NodeTable | None, named: Any
) -> Account:
    """`named` has the problem's keywords, before the names of columns in them were looked up."""
    account = instance.account or Account(source.path.name)
    if isinstance(problem, GraphProblem):
        network = problem.network
        account = network.account or account
        names = [str(name) for name in attribute_names(network)]
        places = account.places or tuple(names[c] for c in coordinate_columns(names) or ())
        roles = {**account.roles, **_roles(source, instance, names, named)}
        roles |= table.roles() if table else {}
        read = {*places, *_naming(network), *roles.values(), *(("x", "y") if places else ())}
        unused = [name for name in (*account.unused, *names) if name not in read]
        unit_costs = network.edge_count and np.all(network.costs == 1)
        own = MEASURED if instance.network is None else "1 each" if unit_costs else "as stated"
        account = replace(
            account,
            costs=(account.costs or own) if problem.priced else None,
            places=places,
            directed=network.directed,
            roles=roles,
            unused=tuple(dict.fromkeys(unused)),
        )
    return replace(account, warnings=tuple(source.options.notes)).given(named)


def _roles(source: Source, instance: Instance, names: list[str], named: Any) -> dict[str, str]:
    """What the problem has taken from the file with no option."""
    own = {key for key in named if key not in source.options and not instance.stated}
    roles: dict[str, str] = {
        key: first_few(named[key] if key == "roots" else [named[key]])
        for key in ("root", "roots")
        if key in own and key in instance.given
    }
    for key, name in usual_attributes(names).items():
        if key in own or (key == "roots" and "root" in own):
            roles.setdefault(key.replace("_", " ") if key in own else "root", name)
    roles |= {"reactive demands": source.options.reactive} if source.options.reactive else {}
    return roles | ({"arcs": "reversed"} if "to_root" in source.options else {})


def _naming(network: Network) -> list[str]:
    """The attributes that the nodes go by, or that place them."""
    for label, data in zip(network.labels, network.node_data or (), strict=False):
        if found := [str(name) for name, value in data.items() if str(value) == str(label)]:
            return [*found[:1], "pos"]
    return ["pos"]
