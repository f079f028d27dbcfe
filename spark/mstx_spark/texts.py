"""Cuts text files into splits, and finds the forest of each task's share."""

import functools
import itertools
import math
import urllib.parse
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import SparkContext
from pyspark.sql import functions as F
from pyspark.sql.types import StringType

from mstx_spark import files, forests, frames, heads
from mstx_spark._child import InputError, MstxError
from mstx_spark.files import File
from mstx_spark.forests import Forests, Graph, Row
from mstx_spark.hadoop import Hadoop
from mstx_spark.heads import Head
from mstx_spark.solver import CHUNK_BYTES, Solver, scratch

SPLIT_SETTING = "spark.sql.files.maxPartitionBytes"
# A larger split leaves a smaller share of its edges to be shuffled.
LARGEST_SPLIT = "1g"
SMALLEST_WORTH_A_TASK = 4 << 20

Range = tuple[Head, int, int]  # a file, and the offsets between which a split's lines start
Split = tuple[Head, int, Iterator[Any]]  # a file, the first of those offsets, and the lines


def read(context: SparkContext, hadoop: Hadoop, texts: Sequence[File], solver: Solver, options: Sequence[str]) -> Graph:
    split_bytes = _split_bytes(context, sum(file.size for file in texts))
    found = list(heads.read_all(hadoop, texts, solver, options, split_bytes))
    files.check_folders_agree([(head.file, head.roles) for head in found if head.reading])
    split_bytes = max(split_bytes, *(len(head.text) for head in found))
    parts = []
    if direct := [head for head in found if head.file.is_plain_and_local]:
        parts.append(_read_directly(context, direct, split_bytes, solver, options))
    if others := [head for head in found if not head.file.is_plain_and_local]:
        parts.append(_read_through_hadoop(context, others, split_bytes, solver, options))
    # The parts of one file may all repeat its count.
    promised_edges = sum({head.promised_edges for head in found})
    return Graph(functools.reduce(lambda a, b: a.union(b), parts), StringType(), (), promised_edges)


def _split_bytes(context: SparkContext, total: int) -> int:
    assert context._jvm is not None
    setting = context.getConf().get(SPLIT_SETTING, LARGEST_SPLIT)
    largest: int = context._jvm.org.apache.spark.network.util.JavaUtils.byteStringAsBytes(setting)
    share = max(math.ceil(total / context.defaultParallelism), SMALLEST_WORTH_A_TASK)
    return max(min(share, largest), heads.HEAD_SIZES[0])


def _solve(splits: Iterable[Split], solver: Solver, options: Sequence[str]) -> Iterator[Row]:
    """The forest of a task's splits. Each has an mstx of its own, since files may differ in their layout."""

    def solve_each() -> Iterator[Row]:
        for number, (head, offset, lines) in enumerate(splits):
            with scratch() as work:
                report = heads.solve_split(work, head, offset, lines, solver, options)
                yield from forests.renumbered(number, forests.to_rows(work, report))

    is_lone = isinstance(splits, list) and len(splits) == 1
    return solve_each() if is_lone else forests.merge_rows(solve_each(), solver)


def _read_directly(
    context: SparkContext, found: Sequence[Head], split_bytes: int, solver: Solver, options: Sequence[str]
) -> Forests:
    """Each task reads its own bytes, which is many times faster than having the JVM hand over every line."""

    def solve(shares: Iterable[list[Range]]) -> Iterator[Row]:
        (share,) = shares
        splits = [(head, start, _lines_between(head.file, start, end)) for head, start, end in share]
        return _solve(splits, solver, options)

    shares = _deal(found, split_bytes)
    return context.parallelize(shares, len(shares)).mapPartitions(solve)


def _deal(found: Sequence[Head], split_bytes: int) -> list[list[Range]]:
    """Cuts large files, and packs small ones together."""
    shares: list[list[Range]] = []
    room = 0
    for head in found:
        for start in range(0, head.file.size, split_bytes):
            end = min(start + split_bytes, head.file.size)
            if end - start > room:
                shares.append([])
                room = split_bytes
            shares[-1].append((head, start, end))
            room -= end - start
    return shares


def _lines_between(file: File, start: int, end: int) -> Iterator[bytes]:
    with open(file.name, "rb") as text:
        if text.seek(0, 2) != file.size:
            raise InputError(f"mstx: {file.name} is not the file that the driver saw; let nothing write to it")
        end = _line_start(text, end)
        start = text.seek(_line_start(text, start))
        while start < end:
            data = text.read(min(CHUNK_BYTES, end - start))
            if not data:
                raise MstxError(f"mstx: {file.name} shrank while it was being read")
            start += len(data)
            yield data


def _line_start(text: IO[bytes], offset: int) -> int:
    """The start of the first line at or after an offset, or else the end of the file."""
    if offset == 0:
        return 0
    text.seek(offset - 1)
    while (data := text.readline(CHUNK_BYTES)) and not data.endswith(b"\n"):
        pass
    return text.tell()


def _read_through_hadoop(
    context: SparkContext, found: Sequence[Head], split_bytes: int, solver: Solver, options: Sequence[str]
) -> Forests:
    spark = forests.session(context).newSession()
    # Together these make Spark cut files just where the heads allow.
    spark.conf.set(SPLIT_SETTING, str(split_bytes))
    spark.conf.set("spark.sql.files.minPartitionNum", "1")
    # With any other line end, Spark would alter a carriage return in a quoted label.
    lines = files.load(spark.read.format("text").option("lineSep", "\n"), [head.file for head in found])
    place = F.struct("_metadata.file_path", "_metadata.file_block_start")
    by_url = context.broadcast({head.file.url: head for head in found})

    def splits(batches: frames.Batches) -> Iterator[Split]:
        for (url, offset), runs in itertools.groupby(_runs(batches), key=lambda run: run[0]):
            head = by_url.value[files.comparable(urllib.parse.unquote(url))]
            yield head, offset, (_joined(run[1]) for run in runs)

    placed = lines.select(F.col("value").cast("binary"), place.alias("place"))
    return frames.each_partition(placed, lambda batches: _solve(splits(batches), solver, options))


def _runs(batches: frames.Batches) -> Iterator[tuple[tuple[str, int], pa.Array]]:
    """Cuts batches where one split ends and the next begins."""
    for batch in batches:
        urls, offsets = batch["place"].flatten()
        changes = pc.or_(pc.not_equal(urls[1:], urls[:-1]), pc.not_equal(offsets[1:], offsets[:-1]))
        cuts = [0, *(row + 1 for row in pc.indices_nonzero(changes).to_pylist()), len(batch)]
        for start, end in itertools.pairwise(cuts):
            if start < end:
                yield (urls[start].as_py(), offsets[start].as_py()), batch["value"][start:end]


def _joined(lines: pa.Array) -> pa.Buffer:
    ended = pc.binary_join_element_wise(lines, pa.scalar(b"", lines.type), pa.scalar(b"\n", lines.type))
    return ended.buffers()[2][: pc.sum(pc.binary_length(ended)).as_py()]
