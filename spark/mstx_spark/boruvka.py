"""Borůvka's rounds with broadcast labels, which reports on Spark call Parallel Prim.

Spark finds each component's lightest edge, and mstx unites the components.
The driver holds a few arrays of the vertices.
"""

from collections.abc import Iterable

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from mstx_spark import frames
from mstx_spark.forests import Forests
from mstx_spark.frames import Batches
from mstx_spark.solver import Solver, scratch

Numbers = npt.NDArray[np.int64]


def solve(local: Forests, solver: Solver) -> Forests:
    edges = frames.to_edges(local, solver).persist()
    labels = _labels_in_order(edges)
    ranked = _rank(edges, labels, solver.maximum).persist()
    try:
        vertices = np.arange(len(labels), dtype=np.int64)
        # Loops keep every vertex in the graph that mstx is given.
        chosen = pa.table({"low": vertices, "high": vertices, "weight": np.zeros(len(labels), np.int64)})
        components = vertices
        while (lightest := _lightest(ranked, components)).num_rows:
            chosen = pa.concat_tables([chosen.cast(lightest.schema), lightest])
            components = _components(chosen, solver)
            if not components.any():
                break
    finally:
        ranked.unpersist()
        edges.unpersist()
    named = pa.table([labels.take(chosen["low"]), labels.take(chosen["high"]), chosen["weight"]], frames.EDGE_COLUMNS)
    return frames.of_table(local.context, solver, named)


def _labels_in_order(edges: DataFrame) -> pa.Array:
    distinct = edges.select(F.explode(F.array("source", "target")).alias("label")).distinct()
    labels = distinct.toArrow()["label"].cast(pa.large_binary()).combine_chunks()
    keys = pa.table({"length": pc.binary_length(labels), "label": labels})
    return labels.take(pc.sort_indices(keys, [("length", "ascending"), ("label", "ascending")]))


def _rank(edges: DataFrame, labels: pa.Array, maximum: bool) -> DataFrame:
    """Replaces labels by ranks, and adds a key under which a preferred weight is smaller."""
    shared, kind = edges.sparkSession.sparkContext.broadcast(labels), edges.schema["weight"].dataType.simpleString()

    def rank(batches: Iterable[pa.RecordBatch]) -> Batches:
        if held := list(batches):
            table = pa.Table.from_batches(held)
            # mstx wrote these edges, so the smaller label is first.
            low, high = (
                pc.index_in(table[end].cast(pa.large_binary()), shared.value).cast(pa.int64())
                for end in ("source", "target")
            )
            yield from pa.table({"low": low, "high": high, "weight": table["weight"]}).to_batches(1 << 16)

    weight = F.col("weight")
    reversed_weight = -weight if kind == "double" else F.bitwise_not(weight)
    ranked = edges.mapInArrow(rank, f"low long, high long, weight {kind}")
    return ranked.withColumn("key", reversed_weight if maximum else weight).sortWithinPartitions("key", "low", "high")


def _lightest(ranked: DataFrame, components: Numbers) -> pa.Table:
    """Each component's lightest outgoing edge. Only a component's is safe; each vertex's is not."""
    shared = ranked.sparkSession.sparkContext.broadcast(components)

    def propose(batches: Iterable[pa.RecordBatch]) -> Batches:
        met = np.zeros(len(shared.value), bool)
        for batch in batches:  # in order, so the first edge out of a component is its lightest here
            ends = shared.value[np.column_stack([batch["low"].to_numpy(), batch["high"].to_numpy()])]
            fresh = np.flatnonzero((ends[:, :1] != ends[:, 1:]) & ~met[ends])
            found, first = np.unique(ends.ravel()[fresh], return_index=True)
            met[found] = True
            yield batch.take(fresh[first] // 2).append_column("component", pa.array(found))

    proposals = ranked.mapInArrow(propose, ranked.withColumn("component", F.col("low")).schema)
    best = proposals.groupBy("component").agg(F.min(F.struct("key", "low", "high", "weight")).alias("edge"))
    try:
        return best.select("edge.low", "edge.high", "edge.weight").toArrow()
    finally:
        shared.destroy()


def _components(chosen: pa.Table, solver: Solver) -> Numbers:
    pairs = np.column_stack([chosen["low"].to_numpy(), chosen["high"].to_numpy()]).astype("<i8")
    with scratch() as work:
        (work / "pairs").write_bytes(pairs.tobytes())
        solver.run(work, ["cut", str(work / "pairs"), "--record=i64,i64", "--at=1", f"--output={work}/clusters"])
        clusters = pyarrow.csv.read_csv(
            work / "clusters",
            pyarrow.csv.ReadOptions(column_names=["vertex", "cluster"]),
            pyarrow.csv.ParseOptions(delimiter="\t"),
        )
    return np.asarray(clusters["cluster"].to_numpy(), dtype=np.int64)
