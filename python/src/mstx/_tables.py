"""Streams a table to mstx, with only the columns that it needs."""

import copy
import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from . import _columns, _vectors
from ._child import InputError
from ._source import Source, is_a

# mstx is fastest on batches of about this size.
BATCH_ROWS = 1 << 16
BATCH_BYTES = 4 << 20

Stream = tuple[pa.Schema, Iterable[pa.RecordBatch]]


@dataclass(frozen=True)
class Table:
    """A table that has not been read yet."""

    names: Sequence[Hashable]
    read: Callable[[list[int]], Stream]  # gives the columns at these positions


def open_table(table: Table, options: Mapping[str, Any]) -> Source:
    positions, respelt = _columns.select(table.names, options)
    schema, batches = table.read(positions)
    schema = pa.schema([_field_without_views(field) for field in schema], schema.metadata)
    if options.get("format") == "points":
        return _vectors.open_points(schema, _in_slices(batches, schema), respelt, options.get("metric"))
    return Source(feed=_in_slices(batches, schema), schema=schema, options=respelt)


def open_arrow(data: pa.Table, options: Mapping[str, Any]) -> Source:
    table = adapt(data)
    assert table is not None
    return open_table(table, options)


def adapt(data: Any) -> Table | None:
    """Lets a query engine drop the other columns itself, so that it never reads them."""
    if is_a(data, "polars", "DataFrame"):
        return Table(data.columns, lambda positions: _stream(data[:, positions]))
    if is_a(data, "polars", "LazyFrame"):
        return _lazy_frame(data)
    if is_a(data, "duckdb", "DuckDBPyRelation") and len({name.lower() for name in data.columns}) == len(data.columns):
        return _relation(data)
    if is_a(data, "pyarrow.dataset", "Dataset"):
        return _dataset(data)
    if is_a(data, "pyarrow.dataset", "Scanner"):
        data = data.to_reader()
    if isinstance(data, dict):
        data = pa.table(data)
    if not hasattr(data, "__arrow_c_stream__") and not hasattr(data, "__arrow_c_array__"):
        return None
    schema, batches = _stream(data)

    def read(positions: list[int]) -> Stream:
        selected = pa.schema([schema.field(i) for i in positions], schema.metadata)
        return selected, (batch.select(positions) for batch in batches)

    return Table(schema.names, read)


def _stream(data: Any) -> Stream:
    # A reader is used as it is, so that an exception of its producer's keeps its type.
    if isinstance(data, pa.RecordBatchReader):
        return data.schema, data
    try:
        if not hasattr(data, "__arrow_c_stream__"):
            batch = pa.record_batch(data)
            return batch.schema, [batch]
        reader = pa.RecordBatchReader.from_stream(data)
    except pa.ArrowInvalid as error:
        if "non-struct" in str(error):  # a lone column, such as one of embeddings
            column = pa.chunked_array(data) if hasattr(data, "__arrow_c_stream__") else pa.array(data)
            return _stream(pa.table({"vector": column}))
        raise InputError(f"mstx: pyarrow cannot read the table ({error}); name the columns that are needed") from error
    return reader.schema, reader


def _lazy_frame(frame: Any) -> Table:
    import polars

    if not hasattr(frame, "collect_batches"):
        raise TypeError("this version of Polars cannot stream a LazyFrame; upgrade it, or pass frame.collect()")

    def read(positions: list[int]) -> Stream:
        selected = frame.select(polars.nth(positions))
        schema, _ = _stream(polars.DataFrame(schema=selected.collect_schema()))
        parts = selected.collect_batches(chunk_size=BATCH_ROWS)
        return schema, itertools.chain.from_iterable(_stream(part)[1] for part in parts)

    return Table(frame.collect_schema().names(), read)


def _relation(relation: Any) -> Table:
    def read(positions: list[int]) -> Stream:
        quoted = ('"' + relation.columns[i].replace('"', '""') + '"' for i in positions)
        return _stream(relation.project(", ".join(quoted)))

    return Table(relation.columns, read)


def _dataset(dataset: Any) -> Table:
    import pyarrow.dataset

    def read(positions: list[int]) -> Stream:
        names = [dataset.schema.names[i] for i in positions]
        # Arrow's own defaults read far ahead of a slower consumer, and hold on to all that they read of a Parquet file.
        frugal: dict[str, Any] = {"batch_size": BATCH_ROWS, "batch_readahead": 2, "fragment_readahead": 1}
        if isinstance(getattr(dataset, "format", None), pyarrow.dataset.ParquetFileFormat):
            frugal["fragment_scan_options"] = _without_pre_buffer(dataset.format.default_fragment_scan_options)
        scanner = dataset.scanner(columns=names, **frugal)
        return scanner.projected_schema, scanner.to_batches()

    return Table(dataset.schema.names, read)


def _without_pre_buffer(options: Any) -> Any:
    if _is_encrypted(options):
        return options  # whose keys a copy would lose
    options = copy.copy(options)
    options.pre_buffer = False
    return options


def _is_encrypted(options: Any) -> bool:
    try:
        return options.parquet_decryption_config is not None or options.decryption_properties is not None
    except NotImplementedError:  # this pyarrow was built without encryption
        return False


def _in_slices(batches: Iterable[pa.RecordBatch], schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        rows = _rows_in_slice(batch)
        for start in range(0, batch.num_rows, rows):
            part = batch.slice(start, rows)
            yield part if part.schema == schema else part.cast(schema)


def _rows_in_slice(batch: pa.RecordBatch) -> int:
    fewest = 1 << 10  # since a batch that is itself a slice is charged for all that it was cut from
    columns = (column.indices if pa.types.is_dictionary(column.type) else column for column in batch.columns)
    size = sum(map(_bytes_of, columns))
    return int(min(BATCH_ROWS, max(fewest, BATCH_BYTES * batch.num_rows // max(size, 1))))


def _bytes_of(column: pa.Array) -> int:
    try:
        return int(column.nbytes)
    except pa.ArrowTypeError:  # older versions cannot measure views
        return int(column.get_total_buffer_size())


def _field_without_views(field: pa.Field) -> pa.Field:
    return field.with_type(_without_views(field.type))


def _without_views(kind: pa.DataType) -> pa.DataType:
    """Each slice of a view would be written with all the text of its whole column."""
    if pa.types.is_string_view(kind):
        return pa.large_string()
    if pa.types.is_binary_view(kind):
        return pa.large_binary()
    if pa.types.is_large_list(kind):
        return pa.large_list(_field_without_views(kind.value_field))
    if pa.types.is_list(kind):
        return pa.list_(_field_without_views(kind.value_field))
    if pa.types.is_fixed_size_list(kind):
        return pa.list_(_field_without_views(kind.value_field), kind.list_size)
    if pa.types.is_struct(kind):
        return pa.struct([_field_without_views(field) for field in kind])
    return kind
