"""Local forests, as they travel between tasks.

A forest is mstx's own text, cut into a few large rows, so that Spark shuffles and retries it without touching each
edge. They are in an RDD, which spares a job on plain files the seconds that Spark SQL takes to start.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from pyspark import RDD, SparkContext, StorageLevel
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import DataType

from mstx_spark import figures
from mstx_spark.solver import CHUNK_BYTES, OWN_TEXT, Report, Solver, read_chunks, scratch

# A row has the number of its forest, the name of one of that forest's files, an offset there, and the bytes.
Row = tuple[int, str, int, bytes]
ROW_SCHEMA = "task long, file string, offset long, data binary"
Forests: TypeAlias = "RDD[Row]"

CACHE = StorageLevel.MEMORY_AND_DISK

_TEXTS = ("forest", "isolated")


@dataclass(frozen=True)
class Graph:
    """An input, as the forest of each of its partitions."""

    local: Forests
    labels: DataType
    warnings: Sequence[str] = ()
    promised_edges: int = 0


def to_rows(work: Path, report: Report) -> Iterator[Row]:
    """The rows of the forest that Solver.solve left in work. They are numbered when they leave their partition."""
    yield 0, "figures", 0, json.dumps(report).encode()
    for file in _TEXTS:
        for place, data in enumerate(read_chunks(work / file)):
            yield 0, file, place * CHUNK_BYTES, data


def to_files(rows: Iterable[Row], folder: Path) -> list[Report]:
    """Writes the texts of some forests, whose rows may come in any order, and returns their figures."""
    folder.mkdir(exist_ok=True)
    reports = []
    for task, file, offset, data in rows:
        if file == "figures":
            reports.append(json.loads(data))
            continue
        path = folder / f"{task}-{file}"
        path.touch()
        with path.open("r+b") as text:
            text.seek(offset)
            text.write(data)
    return reports


def text_in(folder: Path) -> Iterator[bytes]:
    for path in sorted(folder.iterdir()):
        yield from read_chunks(path)


def renumbered(task: int, rows: Iterable[Row]) -> Iterator[Row]:
    for _, file, offset, data in rows:
        yield task, file, offset, data


def merge_rows(rows: Iterable[Row], solver: Solver) -> Iterator[Row]:
    """The forest of some forests."""
    with scratch() as work:
        reports = to_files(rows, work / "parts")
        report = solver.solve(work, ["-", *OWN_TEXT], text_in(work / "parts"))
        yield from to_rows(work, report | figures.add_up(reports))


def merge(forests: Forests, solver: Solver, partitions: int) -> Forests:
    """Fewer forests, of the same graph."""
    numbered = forests.mapPartitionsWithIndex(renumbered)
    # An RDD's shuffle by key would hold whole forests in Python's memory.
    dealt = (
        numbered.repartition(1) if partitions == 1 else from_frame(to_frame(numbered).repartition(partitions, "task"))
    )
    return dealt.mapPartitions(lambda rows: merge_rows(rows, solver))


def figures_of(forests: Forests) -> list[Report]:
    return [json.loads(row[3]) for row in forests.filter(lambda row: row[1] == "figures").collect()]


def without_loops(forest: Forests) -> Forests:
    return forest.filter(lambda row: row[1] == "forest")


def text_of(forest: Forests) -> Iterator[bytes]:
    """The bytes of a lone forest, whose rows are in order since no shuffle has moved them."""
    for row in without_loops(forest).toLocalIterator():
        yield bytes(row[3])


def session(context: SparkContext) -> SparkSession:
    return SparkSession.getActiveSession() or SparkSession(context)


def to_frame(forests: Forests) -> DataFrame:
    return session(forests.context).createDataFrame(forests, ROW_SCHEMA, verifySchema=False)


def from_frame(rows: DataFrame) -> Forests:
    return rows.rdd.map(lambda row: (row[0], row[1], row[2], row[3]))
