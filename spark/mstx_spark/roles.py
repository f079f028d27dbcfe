"""Asks mstx once which columns are the ends and the weight, so that no partition guesses for itself."""

import ast
import re
from collections.abc import Sequence

from pyspark.sql import DataFrame

from mstx_spark._child import InputError
from mstx_spark.solver import Report, Solver, scratch

# mstx chooses columns by the first 500 rows, and by whether more follow.
SAMPLE_ROWS = 1000

_COLUMN = r'("(?:[^"\\]|\\.)*"(?:\.\.\.)?|\d+)'
_ROLES = re.compile(rf"ends in columns {_COLUMN} and {_COLUMN}, (?:weight in {_COLUMN}|no weights)$")


def of_frame(edges: DataFrame, solver: Solver) -> tuple[list[str], list[str]]:
    """Returns the numbers of the columns, from 1, and mstx's warnings about its choice."""
    sample = edges.limit(SAMPLE_ROWS).toArrow()
    if not sample.num_rows:
        return ["1", "2"], []
    with scratch() as work:
        report = solver.solve(work, ["-", "--format=arrow"], sample.to_batches(), sample.schema)
    return [str(column + 1) for column in in_report(report, edges.columns)], report.get("warnings", [])


def in_report(report: Report, names: Sequence[str]) -> list[int]:
    """The places among some names of the columns that mstx used."""
    reading = report["inputs"][0]["read_as"]
    found = _ROLES.search(reading)
    candidates = [_places(shown, names) for shown in found.groups() if shown] if found else [[]]
    if any(len(places) != 1 for places in candidates):
        raise InputError(f"mstx: cannot tell the columns apart in: {reading}; give each a short name of its own")
    return [places[0] for places in candidates]


def _places(shown: str, names: Sequence[str]) -> list[int]:
    """mstx shows a column by its number if it has no name, and cuts a long name short."""
    if shown.isdigit():
        return [int(shown) - 1]
    is_cut = shown.endswith("...")
    wanted = ast.literal_eval(shown.removesuffix("..."))
    spellings = (wanted, f"__index_{wanted}__")  # as pandas stores level_0
    return [i for i, name in enumerate(names) if name.strip() in spellings or is_cut and name.startswith(wanted)]
