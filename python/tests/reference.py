"""Seeded graphs, and a plain solver that follows the manual's order of edges."""

import random
from pathlib import Path

import pyarrow as pa

ROOT = Path(__file__).resolve().parents[2]
TRIANGLE = {"source": [1, 2, 1], "target": [2, 3, 3], "weight": [0.5, 1.5, 9.0]}
TRIANGLE_FOREST = [(1, 2, 0.5), (2, 3, 1.5)]


def rows(result):
    return list(zip(*(column.to_pylist() for column in pa.table(result).columns), strict=True))


def random_edges(seed, text=False, count=300):
    """Has ties, loops, parallel edges and several components."""
    draw = random.Random(seed)
    labels = [draw.randrange(-5, 10 ** draw.randrange(1, 18)) for _ in range(count // 2)]
    if text:
        labels = [draw.choice(["{}", "00{}", "é {}", 'a,"{}"', "#{}", "x\n{}"]).format(label) for label in labels]
    return [(draw.choice(labels), draw.choice(labels), draw.randrange(-4, 12) / 4) for _ in range(count)]


def as_columns(edges):
    return dict(zip(("source", "target", "weight"), map(list, zip(*edges, strict=True)), strict=True))


def label_order(label):
    text = str(label).encode()
    return len(text), text


def kruskal(edges, maximum=False):
    ordered = [(*sorted((u, v), key=label_order), w) for u, v, w in edges]
    ordered.sort(key=lambda edge: (-edge[2] if maximum else edge[2], label_order(edge[0]), label_order(edge[1])))
    parents = {}

    def root(vertex):
        while vertex in parents:
            vertex = parents[vertex]
        return vertex

    forest = []
    for u, v, w in ordered:
        if root(u) != root(v):
            parents[root(u)] = root(v)
            forest.append((u, v, w))
    return forest
