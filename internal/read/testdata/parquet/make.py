"""Writes the files of one table in each encoding. Run it in this folder, with pyarrow, duckdb and polars installed."""

from decimal import Decimal

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

ROWS = range(12)
SWING = 2_000_000_000  # so that a difference takes 33 bits
table = pa.table(
    {
        "source": [f"stop/{i}" for i in ROWS],
        "target": [f"stop/{i + 1}" for i in ROWS],
        "weight": pa.array([(SWING + i) * (-1) ** i for i in ROWS], pa.int32()),
        "open": [None if i % 5 == 0 else i > 2 for i in ROWS],
        "price": pa.array([Decimal(i - 3) / 4 for i in ROWS], pa.decimal128(20, 2)),
        "legs": pa.array([[SWING + i, None, -SWING][: i % 4] for i in ROWS], pa.list_(pa.int32())),
    }
)


def write(name, **options):
    pq.write_table(table, f"{name}.parquet", store_schema=False, write_statistics=False, **options)


def encoded(text, number, **options):
    encodings = {"source": "DELTA_LENGTH_BYTE_ARRAY", "target": text, "weight": number, "open": "RLE"}
    return {"use_dictionary": False, "column_encoding": encodings | {"legs.list.element": number} | options}


write("dictionary", compression="none", row_group_size=7)
write("plain", compression="gzip", use_dictionary=False)
write("deltas", compression="none", data_page_version="2.0", **encoded("DELTA_BYTE_ARRAY", "DELTA_BINARY_PACKED"))
write("split", compression="brotli", **encoded("PLAIN", "BYTE_STREAM_SPLIT", price="BYTE_STREAM_SPLIT"))
write("paged", compression="none", data_page_size=1, write_batch_size=5, use_dictionary=False)
duckdb.sql("""COPY (FROM "table") TO 'duckdb.parquet' (PARQUET_VERSION V2, DICTIONARY_SIZE_LIMIT 1)""")
pl.from_arrow(table).write_parquet("polars.parquet")
