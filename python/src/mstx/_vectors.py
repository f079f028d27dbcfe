"""Finds a column of embeddings, a list to a row, and spreads it into columns if mstx cannot take it whole."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ._child import InputError
from ._options import BIT_METRICS
from ._source import Source


def open_points(
    schema: pa.Schema, batches: Iterator[pa.RecordBatch], options: Mapping[str, Any], metric: str | None
) -> Source:
    """options are those that name columns, as they are spelt for the command."""
    position = None if metric in BIT_METRICS else _find(schema, options)  # bits may be in a column of any type
    if position is None:
        return Source(feed=batches, schema=schema, options=dict(options))
    field = schema.field(position)
    # Beside columns that were not asked for, mstx would guess their roles differently for a whole list.
    unlabelled = [i for i in range(len(schema)) if not _names(options.get("label_column"), schema, i)]
    is_alone = len(options.get("columns", unlabelled)) == 1
    if is_alone and metric != "hamming" and not pa.types.is_decimal(field.type.value_type):
        return Source(feed=batches, schema=schema, options=dict(options))
    width, batches = _peek_width(batches, position)
    is_narrow = field.type.value_type == pa.float32() or field.type.value_type.bit_width <= 16
    kind = pa.float32() if is_narrow else pa.float64()
    first, *rest = (pa.field(f"{field.name}[{i}]", kind) for i in range(width))
    # The first takes the list's place and the rest go last, so that no other column's number changes.
    spread = pa.schema([*schema.set(position, first), *rest], schema.metadata)
    respelt = dict(options)
    if "columns" in options:
        numbers = [position + 1, f"{len(schema) + 1}-{len(spread)}"] if rest else [position + 1]
        groups = (numbers if _names(item, schema, position) else [item] for item in options["columns"])
        respelt["columns"] = list(itertools.chain.from_iterable(groups))
    return Source(feed=_spread(batches, position, width, spread), schema=spread, options=respelt)


def _find(schema: pa.Schema, options: Mapping[str, Any]) -> int | None:
    lists = [i for i, kind in enumerate(schema.types) if _is_list(kind) and _is_number(kind.value_type)]
    if "columns" in options:
        lists = [i for i in lists if any(_names(item, schema, i) for item in options["columns"])]
        if len(lists) > 1:
            raise InputError("mstx: only one of the columns may hold lists; join them into one")
    elif lists:
        numbers = [i for i, field in enumerate(schema) if _is_number(field.type) and field.name != "id"]
        rivals = [i for i in lists + numbers if not _names(options.get("label_column"), schema, i)]
        if len(rivals) > 1:
            raise InputError(
                f"mstx: it is not clear which of {[schema.names[i] for i in rivals[:50]]} are the coordinates; "
                f"pass columns={[schema.names[lists[0]]]} or others, and label_column to name the points"
            )
    return lists[0] if lists else None


def _names(item: Any, schema: pa.Schema, position: int) -> bool:
    return item in (schema.field(position).name, position + 1)


def _is_list(kind: pa.DataType) -> bool:
    return bool(pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind))


def _is_number(kind: pa.DataType) -> bool:
    return bool(pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind))


def _peek_width(batches: Iterator[pa.RecordBatch], position: int) -> tuple[int, Iterator[pa.RecordBatch]]:
    """The length of the first list, and the batches as they were."""
    seen = []
    for batch in batches:
        seen.append(batch)
        lengths = pc.list_value_length(batch.column(position)).drop_null()
        if len(lengths) > 0:
            return max(1, lengths[0].as_py()), itertools.chain(seen, batches)
    return 1, iter(seen)


def _spread(
    batches: Iterator[pa.RecordBatch], position: int, width: int, schema: pa.Schema
) -> Iterator[pa.RecordBatch]:
    """A null list becomes NaNs, which mstx refuses or skips as any bad row."""
    dtype = np.float32 if schema.field(position).type == pa.float32() else np.float64
    done = 0
    for batch in batches:
        columns = batch.columns
        lists = columns[position]
        lengths = pc.list_value_length(lists).fill_null(width).to_numpy()
        if (lengths != width).any():
            row = int(np.argmax(lengths != width))
            raise InputError(f"mstx: stdin:{done + row + 1}: the list has {lengths[row]} coordinates, and not {width}")
        axes = np.full((width, len(lists)), np.nan, dtype)
        present = lists.is_valid().to_numpy(zero_copy_only=False)
        axes[:, present] = lists.flatten().to_numpy(zero_copy_only=False).reshape(-1, width).T
        columns[position], *rest = map(pa.array, axes)
        yield pa.record_batch([*columns, *rest], schema=schema)
        done += len(lists)
