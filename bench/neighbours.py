"""Writes a table of 16 neighbours as FAISS returns it: neighbours.py COUNT FOLDER.

The points lie along a line in dense and sparse stretches, and are numbered in no order.
"""

import sys
from pathlib import Path

import numpy as np

WIDTH = 16
ROWS_AT_ONCE = 500_000


def main(count: int, folder: Path) -> None:
    random = np.random.default_rng(1)
    spacing = np.repeat(random.exponential(size=count // 500 + 1), 500)[:count]
    places = np.cumsum(spacing * random.exponential(size=count))
    point_at = random.permutation(count)
    position_of = np.argsort(point_at)
    steps = np.array([step * sign for step in range(1, WIDTH // 2 + 1) for sign in (1, -1)])

    folder.mkdir()
    indices = np.lib.format.open_memmap(folder / "I.npy", "w+", np.int64, (count, WIDTH))
    distances = np.lib.format.open_memmap(folder / "D.npy", "w+", np.float32, (count, WIDTH))
    for first in range(0, count, ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        own = position_of[rows, None]
        others = (own + steps) % count
        indices[rows] = point_at[others]
        distances[rows] = np.abs(places[others] - places[own])


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
