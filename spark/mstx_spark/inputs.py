"""Reads text, CSV and Parquet from any path that Spark can, as the forests of its splits."""

import functools
from collections.abc import Sequence

from pyspark import SparkContext
from pyspark.sql.types import StringType

from mstx_spark import parquet, texts
from mstx_spark.files import File
from mstx_spark.forests import Graph
from mstx_spark.hadoop import Hadoop
from mstx_spark.solver import Solver


def read(context: SparkContext, paths: Sequence[str], solver: Solver, options: Sequence[str]) -> Graph:
    """options are mstx's flags for reading."""
    hadoop = Hadoop(context)
    tables: list[File] = []
    others: list[File] = []
    for file in hadoop.list_files(paths):
        if file.size:
            (tables if parquet.is_parquet(hadoop, file) else others).append(file)
    parts = list(parquet.read(context, hadoop, tables, solver, options)) if tables else []
    if others:
        parts.append(texts.read(context, hadoop, others, solver, options))
    if not parts:
        return Graph(context.parallelize([], 1), StringType())
    return functools.reduce(_union, parts)


def _union(a: Graph, b: Graph) -> Graph:
    labels = a.labels if a.labels == b.labels else StringType()
    return Graph(a.local.union(b.local), labels, [*a.warnings, *b.warnings], a.promised_edges + b.promised_edges)
