"""Opens the Arrow file that mstx wrote, with its labels in their own type."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from ._child import MstxError
from ._labels import LabelType

UNCLUSTERED = "-1"


def open_table(path: Path, rows: int | None) -> pa.Table:
    """Maps the file. The table then outlives the file's name, and the system frees the disk along with the table."""
    try:
        with pa.memory_map(str(path)) as file:
            table = pa.ipc.open_file(file).read_all()
    except (OSError, pa.ArrowInvalid) as error:
        raise MstxError(f"mstx: it ended without a whole result: {error}") from error
    if rows not in (None, table.num_rows):
        raise MstxError(f"mstx: its result has {table.num_rows} rows, but its report says {rows}")
    return table.replace_schema_metadata(None)


def retype(
    table: pa.Table, types: Sequence[LabelType], work: Path, labels: Sequence[str], clusters: Sequence[str] = ()
) -> pa.Table:
    """Converts the columns of labels to the first type that fits them all, by way of another file.

    The columns in clusters hold labels too, or else -1.
    """
    if not labels and not clusters:
        return table
    path = Path(tempfile.mkdtemp(dir=work), "typed.arrow")  # an earlier one may still be mapped
    for label_type in types:
        kinds = [label_type.kind if field.name in (*labels, *clusters) else field.type for field in table.schema]
        fields = [field.with_type(kind) for field, kind in zip(table.schema, kinds, strict=True)]
        schema = pa.schema([field.with_nullable(True) if field.name in clusters else field for field in fields])
        try:
            with pa.ipc.new_file(str(path), schema) as writer:
                for batch in table.to_batches():
                    writer.write(_convert(batch, schema, label_type, labels, clusters))
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            continue
        return open_table(path, table.num_rows)
    return table


def _convert(
    batch: pa.RecordBatch, schema: pa.Schema, label_type: LabelType, labels: Sequence[str], clusters: Sequence[str]
) -> pa.RecordBatch:
    columns = []
    for name, column in zip(schema.names, batch.columns, strict=True):
        if name in clusters and not pa.types.is_signed_integer(label_type.kind):
            column = pc.if_else(pc.equal(column, UNCLUSTERED), None, column)  # the type has no -1
        columns.append(label_type.restore(column) if name in labels or name in clusters else column)
    return pa.record_batch(columns, schema=schema)
