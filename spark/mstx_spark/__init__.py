"""The exact minimum spanning forest on Apache Spark. Every local forest is found by the mstx binary."""

from mstx_spark._child import MstxError
from mstx_spark.api import ALGORITHMS, Forest, minimum_spanning_forest

__all__ = ["ALGORITHMS", "Forest", "MstxError", "minimum_spanning_forest"]
