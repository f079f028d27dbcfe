"""What tasks learn of their parts of the input, and the checks that only the whole of it allows."""

from collections.abc import Sequence

from mstx_spark._child import InputError
from mstx_spark.solver import Report

COUNTS = ("input_edges", "skipped_lines")
MOST_WARNINGS = 10
DECIMAL_MARKS = ".,"


def add_up(reports: Sequence[Report]) -> Report:
    """The figures of the input, from those of its parts.

    "marks" has the decimal marks that were seen in each table where they are in doubt.
    """
    marks: dict[str, str] = {}
    warnings: set[str] = set()
    for report in reports:
        for name, seen in report.get("marks", {}).items():
            marks[name] = "".join(sorted({*seen, *marks.get(name, "")}))
        # One part may well be empty.
        needless = {found["message"] for found in report.get("diagnostics", []) if found["kind"] == "empty_input"}
        warnings.update(set(report.get("warnings", [])) - needless)
    counts = {key: sum(report[key] for report in reports) for key in COUNTS}
    return counts | {"warnings": sorted(warnings)[:MOST_WARNINGS], "marks": marks}


def of_whole_input(reports: Sequence[Report], warnings: Sequence[str], promised_edges: int) -> Report:
    """Adds up the figures of all the parts, and fails where mstx would have on seeing them together."""
    total = add_up([*reports, dict.fromkeys(COUNTS, 0) | {"warnings": warnings}])
    skipped = total["skipped_lines"]
    rows = total["input_edges"] + skipped
    for name, seen in total.pop("marks").items():
        if len(seen) > 1:
            raise InputError(
                f"mstx: {name}: the weights may have both commas and points; "
                "name the decimal mark with --decimal, or make the weights numbers"
            )
    if 2 * skipped > rows:
        raise InputError(
            f"mstx: --skip-bad would skip {skipped} of the {rows} rows; "
            "the input is probably being misread, so check --columns"
        )
    if rows < promised_edges:
        raise InputError(
            f"mstx: a comment declares {promised_edges} edges, but there are only {rows}; "
            "fetch the whole file again, or remove the comment"
        )
    if not rows:
        total["warnings"].append("the input is empty: it has no edges")
    return total
