"""Write the Arrow files beside this script. Needs pyarrow and Polars."""

import datetime
import uuid
from decimal import Decimal
from pathlib import Path

import polars
import pyarrow as pa

HERE = Path(__file__).parent
LONG = "a label too long for a view"

TABLE = pa.table(
    {
        "source": pa.array([LONG, "b", LONG], pa.string_view()),
        "target": pa.array(["b", "c", "c"], pa.large_string()).dictionary_encode(),
        "weight": pa.array([1.5, -2, 9], pa.float32()),
        "small": pa.array([-128, None, 7], pa.int8()),
        "huge": pa.array([2**64 - 1, 0, 1], pa.uint64()),
        "flag": [True, False, None],
        "price": pa.array([Decimal("-0.05"), Decimal(10**25), None], pa.decimal128(30, 2)),
        "day": [datetime.date(1969, 12, 31), datetime.date(2024, 2, 29), datetime.date(2025, 1, 1)],
        "instant": pa.array([-1, None, 0], pa.timestamp("s", "Europe/Paris")),
        "id": pa.array([uuid.UUID(int=1).bytes, None, None], pa.uuid()),
        "tags": [["x", None], [], None],
        "place": [{"at": [1.5], "name": None}, None, {"at": None, "name": "n"}],
        "counts": pa.array([[("k", 1)], None, []], pa.map_(pa.string(), pa.int32())),
        "nothing": pa.nulls(3),
    }
)


def main() -> None:
    for name, codec in [("plain.arrow", None), ("lz4.arrow", "lz4"), ("zstd.arrows", "zstd")]:
        new = pa.ipc.new_stream if name.endswith("s") else pa.ipc.new_file
        with new(HERE / name, TABLE.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as writer:
            writer.write_table(TABLE, max_chunksize=2)
    edges = TABLE.select([0, 1, 2])
    polars.DataFrame(edges).write_ipc(HERE / "polars.arrow")

    # The dictionary is added to by the second batch, and replaced by the third.
    options = pa.ipc.IpcWriteOptions(emit_dictionary_deltas=True)
    with pa.ipc.new_stream(HERE / "deltas.arrows", edges.schema, options=options) as writer:
        for row, entries in enumerate([["b"], ["b", "c"], ["c"]]):
            target = pa.DictionaryArray.from_arrays(
                pa.array([len(entries) - 1], pa.int32()), pa.array(entries, pa.large_string())
            )
            writer.write_table(edges.slice(row, 1).set_column(1, "target", target))

    unread = edges.add_column(0, "runs", pa.RunEndEncodedArray.from_arrays([3], ["r"]))
    unread = unread.add_column(
        0, "either", pa.UnionArray.from_sparse(pa.array([0, 0, 0], pa.int8()), [pa.array([1, 2, 3])])
    )
    unread = unread.add_column(0, "spans", pa.array([[1], [], [2]], pa.list_view(pa.int8())))
    with pa.ipc.new_stream(HERE / "unread.arrows", unread.schema) as writer:
        writer.write_table(unread)


if __name__ == "__main__":
    main()
