"""Peers for vectors, which find no tree: vectors.py product|ivf|hnsw IN.npy [EFFORT].

product    every inner product by NumPy's BLAS, and nothing kept
ivf, hnsw  15 neighbours by FAISS. Without an effort, it prints the least that has a recall of 0.95 on a sample.

FAISS's BLAS may not know a new processor. Where there is AVX-512, set OPENBLAS_CORETYPE=SkylakeX.
"""

import sys

import numpy as np
from numpy.typing import NDArray

WANTED = 16  # with the vector itself


def product(vectors: NDArray[np.float32]) -> None:
    side = 2048
    tile = np.empty((side, side), np.float32)
    blocks = np.split(vectors, range(side, len(vectors), side))
    for rows in blocks:
        apart = rows.copy()  # since BLAS has another routine for a block with itself
        for columns in blocks:
            np.matmul(apart, columns.T, out=tile[: len(rows), : len(columns)])


def neighbours(kind: str, vectors: NDArray[np.float32], effort: int | None) -> None:
    import faiss

    lists = int(2 * len(vectors) ** 0.5)
    index = faiss.index_factory(vectors.shape[1], "HNSW16" if kind == "hnsw" else f"IVF{lists},Flat")
    index.train(vectors)
    index.add(vectors)

    def search(queries: NDArray[np.float32], effort: int) -> NDArray[np.float32]:
        faiss.ParameterSpace().set_index_parameter(index, "efSearch" if kind == "hnsw" else "nprobe", effort)
        return index.search(queries, WANTED)[0][:, 1:]

    if effort:
        search(vectors, effort)
        return
    sample = vectors[:: len(vectors) // 1000]
    bounds = faiss.knn(sample, vectors, WANTED)[0][:, -1:] * (1 + 1e-4) + 1e-5
    print(next(effort for effort in range(1, 1000) if np.mean(search(sample, effort) <= bounds) >= 0.95))


if __name__ == "__main__":
    if sys.argv[1] == "product":
        product(np.load(sys.argv[2]))
    else:
        neighbours(sys.argv[1], np.load(sys.argv[2]), int(sys.argv[3]) if sys.argv[3:] else None)
