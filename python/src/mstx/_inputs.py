"""Tells the kinds of data apart."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from . import _arrays, _networkx, _pandas, _sparse, _tables
from ._child import InputError
from ._options import is_path, spell_path
from ._source import Source, is_a


def open_source(data: Any, options: Mapping[str, Any], work: Path) -> Source:
    """Returns a source whose options are all that the command is to be given."""
    source = _by_kind(data, options, work)
    merged = {**options, **source.options}
    vertices = merged.get("vertices")
    if vertices is not None and not is_path(vertices):
        merged["vertices"] = _write_vertices(vertices, work / "vertices")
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


def _write_vertices(vertices: Any, path: Path) -> Path | None:
    if isinstance(vertices, Mapping):  # such as a graph's nodes
        vertices = list(vertices)
    try:
        if not isinstance(vertices, pa.Array | pa.ChunkedArray):
            vertices = pa.array(vertices, from_pandas=True)
        if pa.types.is_floating(vertices.type):
            vertices = vertices.cast(pa.int64())  # ids that a data frame made floats of
        labels = _as_labels(vertices)
    except (pa.ArrowException, OverflowError) as error:
        raise InputError(f"mstx: vertices must be all integers or all strings ({error})") from error
    if labels.null_count > 0:
        raise InputError("mstx: vertices has a missing value")
    if len(labels) == 0:
        return None
    # Strings are written in quotes, so none is taken for a comment or a header.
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
