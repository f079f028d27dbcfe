"""Reads text, CSV and Parquet from any path that Spark can, as the forests of its splits."""

import re
import urllib.parse
from collections.abc import Sequence

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.types import DataType, StringType

from mstx_spark import api, forests
from mstx_spark.solver import MstxError, Solver, scratch

# mstx settles a table's layout from this many rows.
HEAD_ROWS = 500

# SNAP and KONECT count the edges of the whole file, which no split has.
_ONLY_NUMBERS = re.compile(rb"[\d\s,;|.]+")
_COUNTS = re.compile(rb"# Nodes: |%\s*\d+\s+\d+\s+\d+\s*$")
_EDGE_A_LINE = re.compile(r"(KONECT, )?\S+-separated, |NetworkX")


def read(
    spark: SparkSession, paths: Sequence[str], solver: Solver, columns: Sequence[str] | None, options: Sequence[str]
) -> tuple[DataFrame, int, DataType]:
    """Returns the forests, their number, and the type of the labels."""
    local: DataFrame | None = None
    partitions, types = 0, set()
    for path in paths:
        lines = spark.read.option("recursiveFileLookup", True).text(path).select(F.col("value").cast("binary"))
        files = sorted(lines.inputFiles())
        if not files:
            continue
        if _is_parquet(spark, files[0]):
            frame, chosen = api.select_columns(spark.read.parquet(path), columns)
            part, labels = forests.of_edges(frame, solver, [*options, *chosen], partitions), api.label_type(frame)
        else:
            chosen = [*options, *(["--columns=" + ",".join(columns)] if columns else [])]
            frame, head = lines, _head(spark, lines, files[0], solver, chosen)
            part, labels = forests.of_lines(lines, solver, head, chosen, partitions), StringType()
        local = part if local is None else local.union(part)
        partitions += frame.rdd.getNumPartitions()
        types.add(labels)
    if local is None:
        raise MstxError("mstx: the inputs have no files; check the paths")
    return local, partitions, types.pop() if len(types) == 1 else StringType()


def _is_parquet(spark: SparkSession, file: str) -> bool:
    jvm, context = spark.sparkContext._jvm, spark.sparkContext._jsc
    assert jvm is not None
    path = jvm.org.apache.hadoop.fs.Path(jvm.java.net.URI(file))
    stream = path.getFileSystem(context.hadoopConfiguration()).open(path)
    try:
        return bytes(stream.readNBytes(5)) == b"PAR1\x15" or file.endswith(".parquet")
    finally:
        stream.close()


def _head(spark: SparkSession, lines: DataFrame, file: str, solver: Solver, options: Sequence[str]) -> bytes:
    """The start of the first file, after checking that it has one edge to a line."""
    first = spark.read.text(urllib.parse.unquote(file)).select(F.col("value").cast("binary"))
    rows = first.take(2 * HEAD_ROWS) or lines.take(2 * HEAD_ROWS)
    head = b"".join(bytes(row.value) + b"\n" for row in rows if not _COUNTS.match(row.value))
    with scratch() as work:
        try:
            readings = solver.solve(work, ["-", *options], [head]).get("inputs", [])
        except MstxError as error:
            raise MstxError(str(error).replace("stdin", file, 1)) from None
    if readings and not _EDGE_A_LINE.match(readings[0]["read_as"]):
        raise MstxError(f"mstx: {file} is {readings[0]['read_as']}, which cannot be split; solve it with mstx alone")
    if "--header" in options and _ONLY_NUMBERS.fullmatch(head.partition(b"\n")[0]):
        raise MstxError(f"mstx: the header of {file} cannot be told from an edge once it is split; name its columns")
    return head
