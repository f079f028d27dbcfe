"""Tells the kinds of data apart."""

import dataclasses
import datetime
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from . import _arrays, _networkx, _pandas, _sparse, _tables
from ._child import InputError
from ._options import TESTS, as_list, is_path, spell_path
from ._source import Source, is_a


def open_source(data: Any, options: Mapping[str, Any], work: Path) -> Source:
    """Returns a source whose options are all that the command is to be given."""
    # Tests are read twice, which an iterator would not survive.
    options = {**options, **{name: as_list(options[name]) for name in TESTS if options.get(name) is not None}}
    source = _by_kind(data, options, work)
    merged = {**options, **source.options}
    for name in ("table", "previous"):
        if merged.get(name) is not None and source.nodes is not None:
            raise TypeError(f"{name} needs a graph whose nodes are all strings or all integers")
        if merged.get(name) is not None and not is_path(merged[name]):
            merged[name] = _write_table(name, merged[name], merged.get("id"), work)
    for name in ("of", "from", "to"):
        if merged.get(name) is not None:
            merged[name] = _spell_label(merged[name], source)
    vertices = merged.get("vertices")
    if hasattr(vertices, "columns"):  # a data frame
        merged["vertices"] = _write_table("vertices", vertices, merged.get("id"), work)
    elif vertices is not None and not is_path(vertices):
        merged["vertices"] = _write_labels("vertices", vertices, work)
    for name in ("sources", "terminals"):
        if merged.get(name) is not None:
            merged[name] = _file_of_nodes(name, merged[name], source, work)
    return dataclasses.replace(source, options=merged)


def _by_kind(data: Any, options: Mapping[str, Any], work: Path) -> Source:
    if is_a(data, "networkx", "Graph"):
        return _networkx.open_graph(data, options)
    if "weight" in options:
        raise TypeError("weight names an attribute of a NetworkX graph; for a table, pass columns=(u, v, weight)")
    if is_path(data):
        return Source(paths=[spell_path(data)])
    if isinstance(data, list | tuple) and data and all(map(is_path, data)):
        return Source(paths=[spell_path(path) for path in data])
    if isinstance(data, list | tuple) and options.get("format") == "neighbours":
        return _arrays.open_neighbours(data, work)
    if _sparse.is_sparse(data):
        return _sparse.open_matrix(data, options)
    if isinstance(data, np.ndarray):
        return _arrays.open_array(data, options)
    if options.get("format") == "matrix":
        raise InputError("mstx: format='matrix' takes a NumPy array or a path; for a data frame, pass frame.to_numpy()")
    if is_a(data, "pandas", "Series"):  # such as weights that were grouped by their ends
        data = data.to_frame("weight" if data.name is None else data.name)
    if is_a(data, "pandas", "DataFrame"):
        return _pandas.open_frame(data, options)
    table = _tables.adapt(data)
    if table is None:
        raise TypeError(
            f"mstx cannot read {type(data).__name__} data; give it a path, a data frame or other Arrow stream, "
            "a NumPy array of points, a SciPy sparse matrix or a NetworkX graph"
        )
    return _tables.open_table(table, options)


def _write_table(name: str, data: Any, id_column: str | None, work: Path) -> Path:
    """Standard input is the graph's, and a table of records is read twice."""
    if is_a(data, "pandas", "DataFrame"):
        source = _pandas.open_frame(data, {})
    elif (table := _tables.adapt(data)) is not None:
        source = _tables.open_table(table, {})
    else:
        raise TypeError(f"{name} must be a path or a data frame, not {type(data).__name__}")
    assert source.schema is not None
    schema = source.schema.remove_metadata()
    positions = _label_and_cluster(schema.names, id_column) if name == "previous" else list(range(len(schema)))
    with pa.ipc.new_stream(str(work / name), pa.schema([schema.field(i) for i in positions])) as writer:
        for batch in source.feed:
            writer.write(batch.select(positions))
    return work / name


def _label_and_cluster(names: list[str], id_column: str | None) -> list[int]:
    """Finds them in an earlier result, which may be a table of records. Otherwise they come first."""
    added = [i for i, name in enumerate(names) if re.fullmatch(r"cluster(_\d+)?", name)]
    if names[:2] == ["label", "cluster"] or not added:
        return list(range(len(names)))[:2]
    for label in (id_column, "label"):
        if label in names:
            return [names.index(label), added[-1]]
    if added != [1]:
        raise InputError(f"mstx: previous needs one column of labels and then one of clusters, but has {names[:50]}")
    return [0, 1]


def _spell_label(label: Any, source: Source) -> str:
    if source.nodes is not None:
        return str(_positions([label], source.nodes)[0])
    if isinstance(label, float) and label.is_integer():  # an id that a data frame made a float of
        return str(int(label))
    if isinstance(label, datetime.date | datetime.time):
        return str(_as_labels(pa.array([label]))[0])
    return str(label)


def _positions(labels: Iterable[Any], nodes: Iterable[Any]) -> list[int]:
    position = {node: i for i, node in enumerate(nodes)}
    try:
        return [position[label] for label in labels]
    except KeyError as error:
        raise InputError(f"mstx: the graph has no node {error.args[0]!r}") from None


def _file_of_nodes(name: str, labels: Any, source: Source, work: Path) -> Any:
    """Takes labels of the graph, or the path of a file of them."""
    if is_path(labels):
        if source.nodes is not None:
            raise TypeError(f"{name} cannot be a path unless the graph's nodes are all strings or all integers")
        return labels
    if hasattr(labels, "columns") or not np.iterable(labels):  # a data frame would give its columns' names
        raise TypeError(f"{name} must be a path or labels, such as a list or one column, not {type(labels).__name__}")
    path = _write_labels(name, labels if source.nodes is None else _positions(labels, source.nodes), work)
    if path is None:
        raise InputError(f"mstx: {name} has no labels")
    return path


def _write_labels(name: str, values: Any, work: Path) -> Path | None:
    if isinstance(values, Mapping):  # such as a graph's nodes
        values = list(values)
    try:
        if not isinstance(values, pa.Array | pa.ChunkedArray):
            values = pa.array(values, from_pandas=True)
        if pa.types.is_floating(values.type):
            values = values.cast(pa.int64())  # ids that a data frame made floats of
        labels = _as_labels(values)
    except (pa.ArrowException, OverflowError) as error:
        raise InputError(f"mstx: {name} must be all integers or all strings ({error})") from error
    if labels.null_count > 0:
        raise InputError(f"mstx: {name} has a missing value")
    if len(labels) == 0:
        return None
    # Strings are written in quotes, so none is taken for a comment or a header, or split at its blanks.
    path = work / name
    pyarrow.csv.write_csv(pa.table({"label": labels}), path, pyarrow.csv.WriteOptions(include_header=False))
    return path


def _as_labels(values: pa.Array) -> pa.Array:
    """Spells times as mstx spells the ends of edges: in UTC, with no zone and no zeros after the last digit."""
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    if values.type == pa.uuid():
        return pa.array([each and str(each) for each in values.to_pylist()], pa.large_string())
    if pa.types.is_timestamp(values.type):
        values = values.cast(pa.timestamp(values.type.unit))
    elif not pa.types.is_time(values.type):
        return values.cast(pa.large_string())
    return pc.replace_substring_regex(values.cast(pa.large_string()), r"\.0+$|(\.\d*[1-9])0+$", r"\1")
