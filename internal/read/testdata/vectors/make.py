"""Write the files beside this script, which hold the same points in every type. Needs pyarrow and NumPy."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent
POINTS = np.array([[0, 0, -1], [3, 4, -1], [3, 4, 11], [3, 5, 11]])
BYTES = np.array([[0, 0], [0, 3], [0xF0, 3], [0xFF, 0xFF]], np.uint8)
WORDS = BYTES.view(">u2").ravel().astype(np.uint64)


def lists(rows, dtype):
    return pa.array(list(rows.astype(dtype)))


TABLE = pa.table(
    {
        "id": list("abcd"),
        "f16": lists(POINTS, np.float16),
        "f32": lists(POINTS, np.float32),
        "f64": lists(POINTS, np.float64),
        "i8": lists(POINTS, np.int8),
        "u8": lists(POINTS + 200, np.uint8),
        "i64": lists(POINTS, np.int64),
        "large": pa.array(POINTS.tolist(), pa.large_list(pa.float32())),
        "fixed": pa.array(POINTS.tolist(), pa.list_(pa.float32(), 3)),
        "text": [str(point) for point in POINTS.tolist()],
        "x": POINTS[:, 0].astype(np.float16),
        "y": POINTS[:, 1].astype(np.uint8),
        "z": POINTS[:, 2].astype(np.int8),
        "ragged": [[0.0], [3, 4, -1], [3, 4, 11], [3, 5, 11]],
        "holed": [None, [3.0, 4, -1], [3, None, 11], [3, 5, 11]],
        "deep": [[point] for point in POINTS.tolist()],
        "binary": [bytes(row) for row in BYTES],
        "binary2": pa.array([bytes(row) for row in BYTES], pa.binary(2)),
        "bytes": lists(BYTES, np.uint8),
        "signed_bytes": lists(BYTES, np.int8),
        "hex": [bytes(row).hex() for row in BYTES],
        "spelled": [bytes(row).hex().encode() for row in BYTES],
        "u64": WORDS << np.uint64(48),
        "s64": (WORDS << np.uint64(48)).view(np.int64),
        "s16": WORDS.astype(np.int16),
    }
)

# Pages of two values, so that lists go on from one to the next.
pq.write_table(
    TABLE, HERE / "all.parquet", data_page_size=1, write_batch_size=2, write_statistics=False, store_schema=False
)
pq.write_table(TABLE.select(["id", "fixed"]), HERE / "one.parquet", row_group_size=3, use_dictionary=False)
with pa.ipc.new_file(HERE / "all.arrow", TABLE.schema) as writer:
    writer.write_table(TABLE, max_chunksize=3)
np.save(HERE / "f16.npy", POINTS.astype(np.float16))
np.save(HERE / "i8.npy", POINTS.astype(np.int8))
np.save(HERE / "bytes.npy", BYTES)
np.save(HERE / "u64.npy", WORDS << np.uint64(48))
