"""DuckDB's ORDER BY feeding kruskal_scan.so: duckdb_kruskal.py MEMORY_LIMIT EDGES > FOREST."""

import ctypes
import sys

import duckdb

QUERY = """
SELECT u, v, w FROM read_csv(?, delim = ' ', header = false, auto_detect = false,
                             columns = {'u': 'INTEGER', 'v': 'INTEGER', 'w': 'BIGINT'})
ORDER BY w
"""

if __name__ == "__main__":
    scan = ctypes.CDLL("./kruskal_scan.so").scan_columns
    database = duckdb.connect(config={"memory_limit": sys.argv[1], "temp_directory": "duckdb.tmp"})
    database.execute("SET enable_progress_bar = false")
    for batch in database.execute(QUERY, [sys.argv[2]]).to_arrow_reader(1 << 17):
        columns = [column.to_numpy() for column in batch.columns]
        scan(*(ctypes.c_void_p(column.ctypes.data) for column in columns), ctypes.c_int64(batch.num_rows))
