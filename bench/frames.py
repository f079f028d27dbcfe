"""Times mstx.forest on a frame beside the command on Parquet: frames.py {integers|wide} VERTICES EDGES RUNS.

Each time runs from the data as its user would hold it to the forest: a frame for the calls, a Parquet file for the
command. The contenders take turns. MSTX_BINARY names the command.
"""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

import mstx

MEM = "2GiB"
COLUMNS = ["source", "target", "weight"]

Contender = Callable[[], float]  # returns the forest's weight


def integers(vertices: int, edges: int) -> pd.DataFrame:
    """No pair comes twice, since SciPy would add up its weights."""
    random = np.random.default_rng(1)
    pairs = random.choice(vertices * vertices, edges, replace=False)
    source, target = np.divmod(pairs, vertices)
    return pd.DataFrame({"source": source, "target": target, "weight": 1 - random.random(edges)}, copy=False)


def wide(vertices: int, edges: int) -> pd.DataFrame:
    """Labels of 36 characters, beside twelve columns that are not used."""
    random = np.random.default_rng(2)
    labels = pa.array([random.bytes(18).hex() for _ in range(vertices)], pa.large_string())
    frame = integers(vertices, edges)
    for end in COLUMNS[:2]:
        frame[end] = labels.take(frame[end].to_numpy()).to_pandas()
    for i in range(10):
        frame[f"feature_{i}"] = random.random(edges)
    frame["name_l"] = frame["source"]
    frame["name_r"] = frame["target"]
    return frame


def by_command(table: Path) -> float:
    report = table.with_name("report.json")
    outputs = [f"--output={table.with_name('forest.parquet')}", f"--report={report}"]
    flags = ["--quiet", f"--mem={MEM}", f"--columns={','.join(COLUMNS)}", *outputs]
    subprocess.run([os.environ["MSTX_BINARY"], table, *flags], check=True)
    return json.loads(report.read_text())["total_weight"]


def by_call(data: object, columns: list[str] | None = COLUMNS) -> float:
    return mstx.forest(data, columns=columns, mem=MEM).to_pandas()["weight"].sum()


def race(contenders: dict[str, Contender], runs: int) -> dict[str, list[float]]:
    seconds: dict[str, list[float]] = {name: [] for name in contenders}
    weights = []
    for _ in range(runs):
        for name, contender in contenders.items():
            start = time.perf_counter()
            weights.append(contender())
            seconds[name].append(time.perf_counter() - start)
            if not math.isclose(weights[-1], weights[0]):
                sys.exit(f"{name} gives a forest of weight {weights[-1]}, and not {weights[0]}")
    return seconds


def main(shape: str, vertices: int, edges: int, runs: int) -> None:
    frame = {"integers": integers, "wide": wide}[shape](vertices, edges)
    polars_frame = pl.from_pandas(frame)
    with tempfile.TemporaryDirectory() as work:
        table = Path(work, "table.parquet")
        frame.to_parquet(table)
        contenders: dict[str, Contender] = {
            "Parquet, to the command": lambda: by_command(table),
            "pandas, to `mstx.forest`": lambda: by_call(frame),
            "Polars, to `mstx.forest`": lambda: by_call(polars_frame),
        }
        if shape == "wide":
            contenders["pandas, without `columns`"] = lambda: by_call(frame, None)
        else:
            matrix = coo_array((frame["weight"], (frame["source"], frame["target"])), (vertices, vertices)).tocsr()
            contenders["CSR, to `mstx.forest`"] = lambda: by_call(matrix, None)
            contenders["CSR, to SciPy's `minimum_spanning_tree`"] = lambda: minimum_spanning_tree(matrix).sum()
        seconds = race(contenders, runs)
    command = statistics.median(next(iter(seconds.values())))
    for name, times in seconds.items():
        median = statistics.median(times)
        spread = f"{min(times):.2f}-{max(times):.2f}"
        print(f"| {shape} | {edges:,} | {name} | {median:.2f} | {spread} | {median / command:.2f}x |")


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
