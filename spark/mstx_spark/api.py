"""From a DataFrame of edges to its forest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from pyspark.sql import DataFrame

from mstx_spark import boruvka, figures, forests, frames, partitioning, roles
from mstx_spark.forests import Forests, Graph
from mstx_spark.solver import Report, Solver

_ALGORITHMS = {
    "edge-partition": partitioning.by_edges,
    "vertex-partition": partitioning.by_vertices,
    "parallel-prim": boruvka.solve,
}
ALGORITHMS = tuple(_ALGORITHMS)

DEFAULT_MEM = "512MiB"

_FOREST_FIGURES = ("vertices", "forest_edges", "components", "total_weight", "bottleneck", "sha256")


@dataclass(frozen=True)
class Forest:
    """A minimum spanning forest. It stays cached until `unpersist`."""

    edges: DataFrame
    """The columns source, target and weight, in mstx's order."""

    summary: dict[str, Any]
    """The figures of mstx's report that describe the graph and its forest."""

    _text: Forests = field(repr=False)

    def text(self) -> Iterator[bytes]:
        """The very bytes that mstx writes, in pieces."""
        return forests.text_of(self._text)

    def unpersist(self) -> None:
        self._text.unpersist()


def minimum_spanning_forest(
    edges: DataFrame,
    columns: Sequence[str] | None = None,
    *,
    algorithm: str = ALGORITHMS[0],
    maximum: bool = False,
    weights: str | None = None,
    mem: str = DEFAULT_MEM,
    mstx: str | None = None,
) -> Forest:
    """Finds the forest of a DataFrame with integer or string labels.

    columns names the two ends and the weight, if there is one; by default mstx chooses them as it does in a file.
    weights is "int" or "float", mem is each task's budget, and mstx is the binary if it is not on PATH.
    """
    solver = Solver.ship(edges.sparkSession.sparkContext, mstx, mem, maximum, weights)
    warnings: list[str] = []
    guessed_from = edges if columns is None else None
    if columns is None:
        columns, warnings = roles.of_frame(edges, solver)
    edges = frames.select_edges(edges, columns)
    graph = Graph(frames.of_edges(edges, solver), frames.label_type(edges, guessed_from), warnings)
    forest, summary = finish(graph, solver, algorithm)
    return Forest(frames.to_answer(forest, solver, graph.labels), summary, forest)


def finish(graph: Graph, solver: Solver, algorithm: str) -> tuple[Forests, Report]:
    """Runs an algorithm on the forests of the input's partitions. Returns the one forest, cached, and its summary."""
    if algorithm not in _ALGORITHMS:
        raise ValueError(f"there is no algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
    if _ALGORITHMS[algorithm] is partitioning.by_edges:
        # Merges carry the input's figures along, so one job does everything.
        forest = partitioning.by_edges(graph.local, solver).persist(forests.CACHE)
        (report,) = forests.figures_of(forest)
        of_input = [report]
    else:
        local = graph.local.persist(forests.CACHE)
        try:
            of_input = forests.figures_of(local)
            has_edges = any(part["input_edges"] for part in of_input)
            solve = _ALGORITHMS[algorithm] if has_edges else partitioning.by_edges
            forest = solve(local, solver).persist(forests.CACHE)
            (report,) = forests.figures_of(forest)
        finally:
            local.unpersist()
    summary = {key: report[key] for key in _FOREST_FIGURES}
    summary |= figures.of_whole_input(of_input, graph.warnings, graph.promised_edges)
    return forest, summary | {"algorithm": algorithm}
