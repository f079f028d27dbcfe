"""Streams a pandas frame. Its own export would convert every column at once, and fail on any odd one."""

import json
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from ._source import Source
from ._tables import BATCH_ROWS, Stream, Table, open_table

Converter = Callable[[slice], Any]  # gives some rows of a column as Arrow


def open_frame(frame: Any, options: Mapping[str, Any]) -> Source:
    levels = _index_levels(frame)
    if options.get("format") == "points" and options.get("label_column") is None and _names_points(frame.index):
        name = _unused_name(frame, "index" if frame.index.name is None else frame.index.name)
        levels = {name: frame.index}
        options = {**options, "label_column": name}
    elif options.get("format") == "points" and options.get("columns") is None:
        # mstx would take a level of numbers for a coordinate.
        label = options.get("label_column")
        if label is None or label in [*frame.columns, *levels]:
            levels = {name: level for name, level in levels.items() if name == label}
    names = [*frame.columns, *levels]
    width = len(frame.columns)

    def read(positions: list[int]) -> Stream:
        converters = [_converter(frame.iloc[:, i] if i < width else levels[names[i]]) for i in positions]
        fields = [(str(names[i]), convert(slice(0, 0)).type) for i, convert in zip(positions, converters, strict=True)]
        # With this, mstx treats the index as it does in a Parquet file that pandas wrote.
        metadata = {"index_columns": [str(names[i]) for i in positions if i >= width]}
        schema = pa.schema(fields, {"pandas": json.dumps(metadata)})
        return schema, _batches(converters, schema, len(frame))

    return open_table(Table(names, read), options)


def _index_levels(frame: Any) -> dict[Hashable, Any]:
    """The levels that hold data. A lone one without a name only numbers the rows."""
    index = frame.index
    if index.nlevels == 1 and index.name is None:
        return {}
    names = [f"level_{i}" if name is None else name for i, name in enumerate(index.names)]
    return {name: index.get_level_values(i) for i, name in enumerate(names) if name not in list(frame.columns)}


def _names_points(index: Any) -> bool:
    import pandas

    counts_rows = index.name is None and index.equals(pandas.RangeIndex(len(index)))
    return index.nlevels == 1 and not counts_rows and bool(index.is_unique)


def _unused_name(frame: Any, name: Hashable) -> Hashable:
    return "__index_level_0__" if name in list(frame.columns) else name


def _batches(converters: list[Converter], schema: pa.Schema, rows: int) -> Iterator[pa.RecordBatch]:
    for start in range(0, rows, BATCH_ROWS):
        part = slice(start, start + BATCH_ROWS)
        yield from pa.table([convert(part) for convert in converters], schema=schema).to_batches()


def _converter(column: Any) -> Converter:
    """Converts a slice at a time wherever the type is known beforehand, so that the frame is not held twice."""
    import pandas

    if isinstance(column.dtype, pandas.SparseDtype):
        column = pandas.Series(np.asarray(column))
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf" and column.dtype.itemsize <= 8:
        numbers = column.to_numpy().astype(column.dtype.newbyteorder("="), copy=False)
        return lambda rows: pa.array(numbers[rows], from_pandas=True)
    if column.dtype == object and pandas.api.types.infer_dtype(column) == "string":
        strings = column.to_numpy()
        return lambda rows: pa.array(strings[rows], pa.large_string(), from_pandas=True)
    try:
        whole = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        # As text it does no harm if it is not used. Left out, it might have been the weight.
        return lambda rows: _as_text(column.array[rows])
    return lambda rows: whole[rows]


def _as_text(values: Any) -> pa.Array:
    texts = np.frompyfunc(str, 1, 1)(np.asarray(values, dtype=object))
    return pa.array(texts, pa.large_string(), mask=np.asarray(values.isna()))
