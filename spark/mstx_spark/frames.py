"""From DataFrames of edges to forests and back. Spark's batches go to mstx as an Arrow stream."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from pyspark import SparkContext
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import DataType, FractionalType, IntegralType, LongType, StringType

from mstx_spark import figures, forests
from mstx_spark._child import InputError
from mstx_spark.forests import Forests, Row
from mstx_spark.solver import Solver, has_flag, scratch

EDGE_COLUMNS = ["source", "target", "weight"]

Batches = Iterator[pa.RecordBatch]


def select_edges(edges: DataFrame, columns: Sequence[str]) -> DataFrame:
    """Keeps the ends and any weight, which are given by name or by number from 1."""
    if len(columns) not in (2, 3):
        raise ValueError("name two ends, and the weight if there is one")
    numbered = {str(i + 1): name for i, name in enumerate(edges.columns)}
    for name in columns:
        if "+" in name and name.lower() not in map(str.lower, edges.columns):
            raise not_a_column(name)
    chosen = [quoted(numbered.get(name, name)) for name in columns]
    return edges.select(*chosen).toDF(*EDGE_COLUMNS[: len(chosen)])


def not_a_column(name: str) -> InputError:
    """For what mstx would make out of other columns, such as A+B."""
    return InputError(
        f"mstx: {name!r} is not a column, and Spark makes one out of others only in text files; "
        "add it to the table, as with concat_ws(':', ...), and name that, or solve it with mstx alone"
    )


def quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def label_type(edges: DataFrame, guessed_from: DataFrame | None = None) -> DataType:
    """Labels come back as integers if both ends were.

    If mstx chose the ends from a table, no other column of it may be able to hold labels of another type.
    """
    kinds = [end.dataType for end in edges.schema.fields[:2]]
    if guessed_from is not None and guessed_from.columns[:2] != EDGE_COLUMNS[:2]:
        kinds += [field.dataType for field in guessed_from.schema if not isinstance(field.dataType, FractionalType)]
    return LongType() if all(isinstance(kind, IntegralType) for kind in kinds) else StringType()


def each_partition(frame: DataFrame, solve: Callable[[Batches], Iterator[Row]]) -> Forests:
    """The forest that a function finds in each partition's batches."""
    large = _has_large_types(frame)
    types = [pa.int64(), pa.large_string() if large else pa.string(), pa.int64(), _binary(large)]
    schema = pa.schema(zip(["task", "file", "offset", "data"], types, strict=True))

    def run(batches: Iterable[pa.RecordBatch]) -> Batches:
        for row in solve(iter(batches)):
            yield pa.record_batch([[value] for value in row], schema=schema)

    return forests.from_frame(frame.mapInArrow(run, forests.ROW_SCHEMA))


def _has_large_types(frame: DataFrame) -> bool:
    return str(frame.sparkSession.conf.get("spark.sql.execution.arrow.useLargeVarTypes")).lower() == "true"


def _binary(large: bool) -> pa.DataType:
    return pa.large_binary() if large else pa.binary()


def of_edges(edges: DataFrame, solver: Solver, options: Sequence[str] = ()) -> Forests:
    """The forest of each partition of a frame that has just the ends and any weight."""
    return each_partition(edges, lambda batches: _solve(batches, solver, options))


def of_table(context: SparkContext, solver: Solver, edges: pa.Table) -> Forests:
    """The forest of edges that the driver holds."""
    return context.parallelize(list(_solve(iter(edges.to_batches(1 << 16)), solver, ())), 1)


def _solve(batches: Batches, solver: Solver, options: Sequence[str]) -> Iterator[Row]:
    first = next(batches, None)
    with scratch() as work:
        if first is None:
            yield from forests.to_rows(work, solver.solve(work, ["-"]))
            return
        marks: set[str] = set()
        feed: Batches = itertools.chain([first], batches)
        if _has_text_weights(first.schema) and not has_flag(options, "--decimal"):
            feed = _noting_marks(feed, marks)
        columns = "--columns=" + ",".join(first.schema.names)
        report = solver.solve(work, ["-", "--format=arrow", *options, columns], feed, first.schema)
        yield from forests.to_rows(work, report | {"marks": {"the table": "".join(marks)}})


def _has_text_weights(schema: pa.Schema) -> bool:
    return len(schema) == 3 and schema.types[2] in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


def _noting_marks(batches: Batches, marks: set[str]) -> Batches:
    for batch in batches:
        for mark in figures.DECIMAL_MARKS:
            if pc.any(pc.match_substring(batch["weight"], mark)).as_py():
                marks.add(mark)
        yield batch


def to_edges(local: Forests, solver: Solver) -> DataFrame:
    """A row for each edge, with binary labels."""
    rows = forests.to_frame(local)
    label = _binary(_has_large_types(rows))
    weight = pa.int64() if solver.weights == "int" else pa.float64()

    def parse(batches: Iterable[pa.RecordBatch]) -> Batches:
        # Arrow reads ahead on threads of its own, so it is given a file rather than Spark's batches.
        with scratch() as work:
            forests.to_files(_rows_in(batches), work / "parts")
            for text in sorted((work / "parts").iterdir()):
                yield from pyarrow.csv.open_csv(
                    text,
                    pyarrow.csv.ReadOptions(column_names=EDGE_COLUMNS, block_size=8 << 20),
                    pyarrow.csv.ParseOptions(delimiter="\t", newlines_in_values=True),
                    pyarrow.csv.ConvertOptions(column_types={"source": label, "target": label, "weight": weight}),
                )

    kind = "long" if solver.weights == "int" else "double"
    return rows.mapInArrow(parse, f"source binary, target binary, weight {kind}")


def _rows_in(batches: Iterable[pa.RecordBatch]) -> Iterator[Row]:
    for batch in batches:
        for task, file, offset, data in zip(*batch.columns, strict=True):
            yield task.as_py(), file.as_py(), offset.as_py(), data.as_py()


def to_answer(forest: Forests, solver: Solver, labels: DataType) -> DataFrame:
    """The edges of a lone forest, in mstx's order."""
    ends = [F.col(end).cast("string").cast(labels).alias(end) for end in EDGE_COLUMNS[:2]]
    return to_edges(forests.without_loops(forest), solver).select(*ends, "weight")
