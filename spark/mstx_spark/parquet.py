"""Reads Parquet through Spark, by the columns that mstx would choose in each file."""

import collections
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.parquet
from pyspark import SparkContext
from pyspark.sql import Column
from pyspark.sql import functions as F

from mstx_spark import files, forests, frames, heads, roles, texts
from mstx_spark._child import InputError
from mstx_spark.files import File
from mstx_spark.forests import Graph
from mstx_spark.hadoop import Hadoop
from mstx_spark.solver import Solver, has_flag, scratch

_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class _Layout:
    """Files with the same layout can be one DataFrame. Spark gives them all the schema of any one."""

    schema: str
    columns: tuple[str | int, ...]  # the ends and any weight: a name, or how far up the path the folder is


def is_parquet(hadoop: Hadoop, file: File) -> bool:
    if file.url.endswith(".parquet"):
        return True
    with hadoop.open(file) as stream:
        return stream.read(5) == b"PAR1\x15"


def read(
    context: SparkContext, hadoop: Hadoop, tables: Sequence[File], solver: Solver, options: Sequence[str]
) -> Iterator[Graph]:
    groups: dict[_Layout, list[File]] = collections.defaultdict(list)
    warnings: dict[_Layout, list[str]] = {}
    with ThreadPoolExecutor(heads.FILES_AT_ONCE) as pool:
        examined = pool.map(lambda file: _examine(hadoop, file, solver, options), tables)
        for file, (layout, doubts) in zip(tables, examined, strict=True):
            if layout:
                groups[layout].append(file)
                warnings.setdefault(layout, doubts)
    files.check_folders_agree((file, len(layout.columns)) for layout, group in groups.items() for file in group)
    if not has_flag(options, "--columns"):
        _warn_of_missing_weights(groups, warnings)

    spark = forests.session(context)
    spark.conf.set(texts.SPLIT_SETTING, context.getConf().get(texts.SPLIT_SETTING, texts.LARGEST_SPLIT))
    other_options = [option for option in options if not option.startswith("--columns")]
    for layout, group in groups.items():
        chosen = [_column(column) for column in layout.columns]
        table = files.load(spark.read.format("parquet"), group)
        edges = table.select(*chosen).toDF(*frames.EDGE_COLUMNS[: len(chosen)])
        were_named = has_flag(options, "--columns")
        labels = frames.label_type(edges, None if were_named else table)
        yield Graph(frames.of_edges(edges, solver, other_options), labels, warnings[layout])


def _warn_of_missing_weights(groups: dict[_Layout, list[File]], warnings: dict[_Layout, list[str]]) -> None:
    """Each file chooses its own weight, so a column that the table gained later would be 1 in the earlier files."""
    weighted = [group[0] for layout, group in groups.items() if len(layout.columns) > 2]
    for layout, group in groups.items():
        if weighted and len(layout.columns) == 2:
            warnings[layout].append(
                f"{weighted[0].name} has weights, but {group[0].name} has none, so its edges weigh 1"
            )


def _examine(hadoop: Hadoop, file: File, solver: Solver, options: Sequence[str]) -> tuple[_Layout | None, list[str]]:
    """Shows mstx the first rows of a file, in its folders. A file with no rows has no layout."""
    with hadoop.open(file) as stream:
        table = pyarrow.parquet.ParquetFile(stream, buffer_size=1 << 16, pre_buffer=False)
        sample = next(table.iter_batches(roles.SAMPLE_ROWS, use_threads=False), None)
        schema = table.schema_arrow
    if not sample:
        return None, []
    with scratch() as work:
        path = file.stand_in(work / "input")
        pyarrow.parquet.write_table(pa.Table.from_batches([sample], schema), path)
        report = files.solve_stand_ins(solver, work, {path: file.name}, [str(work / "input"), *options])

    # A column of the file's own hides a folder of the same name.
    own = {name.lower() for name in schema.names}
    folders = [folder for folder in file.folders if files.key_of(folder).lower() not in own]
    upwards = file.url.split("/")[::-1]
    columns = [*schema.names, *(upwards.index(folder) for folder in folders)]
    places = roles.in_report(report, [*schema.names, *map(files.key_of, folders)])
    if len(places) > 2 and places[2] < len(schema):
        _refuse_rescaled_weight(file, schema.field(places[2]))
    fields = ", ".join(f"{field.name}: {field.type}" for field in schema)
    return _Layout(fields, tuple(columns[place] for place in places)), list(report["warnings"])


def _refuse_rescaled_weight(file: File, weight: pa.Field) -> None:
    """mstx takes the stored count of a time for its weight, and Spark turns every such count into microseconds."""
    if getattr(weight.type, "unit", "us") != "us":
        raise InputError(f"mstx: {file.name}: Spark would rescale the times in {weight.name!r}; store them as integers")


def _column(column: str | int) -> Column:
    if isinstance(column, str):
        return F.col(frames.quoted(column))
    # Spark's own partition columns would turn the label 007 into 7.
    folder = _unescaped(F.element_at(F.split("_metadata.file_path", "/"), -1 - column))
    value = F.regexp_replace(folder, f"^[^=]*=({_HIVE_NULL}$)?", "")
    return F.nullif(_unescaped(value), F.lit(""))


def _unescaped(text: Column) -> Column:
    return F.coalesce(F.try_url_decode(F.replace(text, F.lit("+"), F.lit("%2B"))), text)
