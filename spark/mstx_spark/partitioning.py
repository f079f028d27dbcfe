"""Edge and vertex partitioning. Each takes local forests and returns the one forest of them all."""

import math

from pyspark.sql import functions as F

from mstx_spark import forests, frames
from mstx_spark.forests import Forests
from mstx_spark.solver import Solver

FAN_IN = 8


def by_edges(local: Forests, solver: Solver) -> Forests:
    """Merges the forests in a tree."""
    partitions = local.getNumPartitions()
    while True:
        partitions = math.ceil(max(partitions, 1) / FAN_IN)
        local = forests.merge(local, solver, partitions)
        if partitions == 1:
            return local


def by_vertices(local: Forests, solver: Solver) -> Forests:
    """Finds the forest of each pair of vertex groups, and merges those."""
    groups = max(2, math.isqrt(2 * local.getNumPartitions()) + 1)
    pairs = groups * (groups - 1) // 2
    source, target = (F.pmod(F.xxhash64(end), F.lit(groups)) for end in ("source", "target"))
    # An edge inside a group needs only one of the pairs that have the group.
    other = F.when(source == target, F.pmod(source + 1, F.lit(groups))).otherwise(target)
    pair = F.least(source, other) * groups + F.greatest(source, other)
    edges = frames.to_edges(local, solver).repartition(pairs, pair)
    return by_edges(frames.of_edges(edges, solver), solver)
