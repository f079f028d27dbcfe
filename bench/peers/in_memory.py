"""SciPy or NetworKit, with Arrow to read and write: in_memory.py {scipy|networkit} EDGES FOREST."""

import sys

import numpy as np
import pyarrow as pa
from pyarrow import csv

Columns = tuple[np.ndarray, np.ndarray, np.ndarray]


def read(path: str, ids: pa.DataType) -> Columns:
    table = csv.read_csv(
        path,
        csv.ReadOptions(column_names=["u", "v", "w"]),
        csv.ParseOptions(delimiter=" "),
        csv.ConvertOptions(column_types={"u": ids, "v": ids, "w": pa.float64()}),
    )
    return table["u"].to_numpy(), table["v"].to_numpy(), table["w"].to_numpy()


def by_scipy(path: str) -> Columns:
    """Making the matrix sums parallel edges, so the forest may not be the least."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    u, v, w = read(path, pa.int32())
    n = max(u.max(), v.max()) + 1
    matrix = coo_array((w, (u, v)), shape=(n, n)).tocsr()
    del u, v, w
    forest = minimum_spanning_tree(matrix, overwrite=True).tocoo()
    return forest.row, forest.col, forest.data


def by_networkit(path: str) -> Columns:
    import networkit

    u, v, w = read(path, pa.uint64())
    graph = networkit.GraphFromCoo((w, (u, v)), n=int(max(u.max(), v.max())) + 1, weighted=True)
    del u, v, w
    kruskal = networkit.graph.KruskalMSF(graph)
    kruskal.run()
    forest = kruskal.getForest()
    edges = np.fromiter(forest.iterEdgesWeights(), dtype="u8,u8,f8", count=forest.numberOfEdges())
    return edges["f0"], edges["f1"], edges["f2"]


if __name__ == "__main__":
    ends_and_weights = {"scipy": by_scipy, "networkit": by_networkit}[sys.argv[1]](sys.argv[2])
    table = pa.table([np.ascontiguousarray(column) for column in ends_and_weights], names=["u", "v", "w"])
    csv.write_csv(table, sys.argv[3], csv.WriteOptions(include_header=False, delimiter="\t"))
