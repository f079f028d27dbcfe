"""Asks mstx once which columns are the ends and the weight, so that no partition guesses for itself."""

from collections.abc import Sequence

from pyspark.sql import DataFrame

from mstx_spark import frames
from mstx_spark._child import InputError
from mstx_spark.solver import Report, Solver, scratch

# mstx chooses columns by the first 500 rows, and by whether more follow.
SAMPLE_ROWS = 1000


def of_frame(edges: DataFrame, solver: Solver) -> tuple[list[str], list[str]]:
    """Returns the numbers of the columns, from 1, and mstx's warnings about its choice."""
    # Unlike a limit under toArrow, take has the very first rows, and computes no more partitions than it needs.
    rows = edges.take(SAMPLE_ROWS)
    if not rows:
        return ["1", "2"], []
    sample = edges.sparkSession.createDataFrame(rows, edges.schema).toArrow()
    with scratch() as work:
        report = solver.solve(work, ["-", "--format=arrow"], sample.to_batches(), sample.schema)
    return [str(column + 1) for column in in_report(report, edges.columns)], report.get("warnings", [])


def in_report(report: Report, names: Sequence[str]) -> list[int]:
    """The places among some names of the columns that mstx used."""
    (reading,) = report["inputs"]
    used = list(reading.get("ends", ["", ""]))
    if not reading.get("unweighted"):
        used.append(reading.get("weight", ""))
    return [_place(wanted, names) for wanted in used]


def _place(wanted: str, names: Sequence[str]) -> int:
    spellings = (wanted, f"__index_{wanted}__")  # as pandas stores level_0
    places = [i for i, name in enumerate(names) if name in spellings or name.strip() == wanted]
    if not places:
        raise frames.not_a_column(wanted)
    if len(places) > 1:
        raise InputError(f"mstx: {len(places)} columns are called {wanted!r}; give each a name of its own")
    return places[0]
