"""What the functions that give a table return."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas
    import polars

SHOWN_FIGURES = ("vertices", "components", "terminals", "total_weight", "bridges", "length", "lower_bound")
SHOWN_ROWS = 5
SHOWN_CHARACTERS = 40


class Result:
    """A table in a temporary file, which is freed when the result and all that was read from it are gone.

    It is an Arrow stream, so DuckDB, Polars and pyarrow can read it as it is, any number of times.

    Attributes:
        report: The command's JSON report.
        nodes: For a NetworkX graph whose nodes Arrow cannot hold, the node that each label stands for. Otherwise None.
    """

    def __init__(
        self, table: pa.Table, report: dict[str, Any], nodes: NDArray[Any] | None = None, labels: Sequence[str] = ()
    ) -> None:
        self.report = report
        self.nodes = nodes
        self._table = table
        self._labels = labels

    @property
    def schema(self) -> pa.Schema:
        return self._table.schema

    def to_arrow(self) -> pa.Table:
        """Returns a table that is mapped from the file, and so takes no memory of its own."""
        return self._table

    def to_pandas(self) -> "pandas.DataFrame":
        import pandas

        frame = self._table.to_pandas()
        for i, column in enumerate(self._table.columns):
            if pa.types.is_integer(column.type) and column.null_count > 0:  # as floats, long ids would lose digits
                nullable = pandas.api.types.pandas_dtype(str(column.type).capitalize().replace("Uint", "UInt"))
                frame.isetitem(i, nullable.__from_arrow__(column))
        if self.nodes is not None:
            nodes_or_none = np.append(self.nodes, np.array([None]))  # for the cluster -1, or a bridge's backup
            for name in self._labels:
                positions = self._table[name].fill_null(-1).to_numpy()
                frame[name] = pandas.Series(nodes_or_none[positions], dtype=object)
        return frame

    def to_polars(self) -> "polars.DataFrame":
        import polars

        return polars.DataFrame(self._table)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._table.__arrow_c_stream__(requested_schema)

    def __len__(self) -> int:
        return int(self._table.num_rows)

    def __repr__(self) -> str:
        counts = ", ".join(f"{key}={self.report[key]}" for key in SHOWN_FIGURES if key in self.report)
        head = self._table.slice(0, SHOWN_ROWS)
        columns = [_shown(name, column) for name, column in zip(head.column_names, head.columns, strict=True)]
        lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
        more = ["..."] if len(self) > SHOWN_ROWS else []
        rows = "1 row" if len(self) == 1 else f"{len(self):,} rows"
        return "\n".join([f"mstx.Result: {rows} ({counts})", *lines, *more])


def _shown(name: str, column: pa.ChunkedArray) -> list[str]:
    cells = [text[:SHOWN_CHARACTERS] for text in (name, str(column.type), *map(str, column))]
    width = max(map(len, cells))
    return [cell.ljust(width) for cell in cells]
