"""Turns a NetworkX graph into a table."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from . import _tables
from ._child import InputError
from ._columns import keeps_all, tested
from ._options import TESTS, as_list
from ._source import Source


def open_graph(graph: Any, options: Mapping[str, Any]) -> Source:
    for name in ("columns", "vertices", "format"):
        if options.get(name) is not None:
            raise TypeError(f"{name} does not apply to a NetworkX graph; weight names the attribute to use")
    if keeps_all(options):
        raise TypeError("a NetworkX graph has no rows, so name the attributes to keep")
    nodes = list(graph)
    labels = _own_labels(nodes)
    objects = None
    if labels is None:
        nodes.sort(key=repr)  # so that ties do not depend on the order in which nodes were added
        labels = pa.array(np.arange(len(nodes)))
        objects = np.fromiter(nodes, dtype=object, count=len(nodes))

    position = dict(zip(nodes, range(len(nodes)), strict=True))
    edges = list(graph.edges())
    ends = [np.fromiter(map(position.__getitem__, map(itemgetter(end), edges)), np.int64) for end in (0, 1)]
    columns = [labels.take(ends[0]), labels.take(ends[1]), _weights(graph, options.get("weight", "weight"))]
    kept = as_list(options["keep"]) if options.get("keep") is not None else []
    columns += [_attribute(graph, name, None) for name in kept]
    table = pa.table(columns, names=["source", "target", "weight", *map(str, kept)])
    for attribute in filter(None, tested(options)):
        values = _attribute(graph, attribute, None)
        # One that no edge has is left out, for mstx to refuse.
        if attribute not in table.column_names and values.null_count < len(values):
            table = table.append_column(attribute, values)

    tests = {name: options.get(name) for name in TESTS}
    source = _tables.open_arrow(table, {"columns": [1, 2, 3], "keep": range(4, 4 + len(kept)) or None, **tests})
    source.options["vertices"] = labels.take(np.setdiff1d(np.arange(len(nodes)), np.concatenate(ends)))
    source.options["missing"] = ""  # a node called NA is a node
    source.options["weight"] = None
    source.nodes = objects
    return source


def _own_labels(nodes: list[Any]) -> pa.Array | None:
    """The nodes themselves, if they are all strings or all integers."""
    kinds = set(map(type, nodes))
    try:
        if all(issubclass(kind, numbers.Integral) for kind in kinds) and bool not in kinds:
            return pa.array(map(int, nodes), pa.int64())
        if all(issubclass(kind, str) for kind in kinds):
            return pa.array(nodes, pa.large_string())
    except (OverflowError, UnicodeError):
        pass
    return None


def _weights(graph: Any, name: Hashable) -> pa.Array:
    """An edge that lacks the attribute has weight 1, as it has in NetworkX."""
    if name is None:
        return pa.array(np.ones(graph.number_of_edges()))
    weights = _attribute(graph, name, 1)
    return pc.cast(weights, pa.float64()) if pa.types.is_null(weights.type) else weights


def _attribute(graph: Any, name: Hashable, default: Any) -> pa.Array:
    values: Iterable[Any] = map(itemgetter(2), graph.edges(data=name, default=default))
    try:
        return pa.array(list(values))
    except (pa.ArrowException, OverflowError) as error:
        raise InputError(f"mstx: the edges' values of {name!r} are not of one plain type ({error})") from error
