"""Built edges, sources, backups, Steiner trees and tours."""

import datetime
import itertools
import random
import uuid

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from reference import TRIANGLE, as_columns, kruskal, rows

import mstx

ENDS = ["source", "target", "weight"]


def random_network(seed):
    """Is connected, and has parallel edges. No two weights tie, so there is one answer."""
    draw = random.Random(seed)
    ends = [(draw.randrange(v), v) for v in range(1, 30)] + [draw.sample(range(30), 2) for _ in range(15)]
    ends += ends[:5]
    edges = [(u, v, w) for (u, v), w in zip(ends, draw.sample(range(1, 999), len(ends)), strict=True)]
    draw.shuffle(edges)
    return edges[:4], edges[4:], draw.sample(range(30), 3)


def as_frame(built, proposed):
    frame = pd.DataFrame([(u, v, None) for u, v, _ in built] + proposed, columns=ENDS)
    return frame.assign(unused=0, status=["built"] * len(built) + ["proposed"] * len(proposed))


def joins(built, sources):
    return [(u, v, 0) for u, v, *_ in [*built, *itertools.pairwise(sources)]]


def to_build(edges):
    return [edge for edge in kruskal(edges) if edge[2] > 0]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("other_ends", [False, True])
def test_the_forest_and_its_backups_match_a_plain_solver(seed, other_ends):
    built, proposed, sources = random_network(seed)
    frame = as_frame(built, proposed)
    edges = joins(built, sources) + proposed
    forest = to_build(edges)
    assert rows(mstx.forest(frame, ENDS, built="status=built", sources=sources)) == forest

    expected = []
    for u, v, w in forest:
        rest = [edge for edge in edges if edge[2] != w and not (other_ends and {*edge[:2]} == {u, v})]
        spare = [edge for edge in to_build(rest) if edge not in forest]
        expected.append((u, v, w, 1, *spare[0]) if spare else (u, v, w, 0, None, None, None))
    tests = iter(["status=built", "unused=0"])
    result = mstx.backup(frame, ENDS, other_ends=other_ends, built=tests, sources=iter(sources))
    assert rows(result) == expected
    assert f"bridges={sum(row[3] == 0 for row in expected)}" in repr(result)


def test_several_replacements_with_their_own_rows():
    table = {"source": [1, 1, 1], "target": [2, 2, 2], "weight": [5, 6, 7]}
    result = mstx.backup(table, replacements=2, max=True, keep="all")
    assert [row[:7] for row in rows(result)] == [(1, 2, 7, 1, 1, 2, 6), (1, 2, 7, 2, 1, 2, 5)]


@pytest.mark.parametrize(
    "labels",
    [
        pa.array(range(4), pa.int16()),
        pa.array([2**63 + i for i in range(4)], pa.uint64()),
        pa.array(["1", "2", "3", "4"]),
        pa.array([datetime.date(2024, 1, 1 + i) for i in range(4)]),
        pa.array([datetime.datetime(2024, 1, 1, i) for i in range(4)]),
        pa.array([uuid.UUID(int=i).bytes for i in range(4)], pa.uuid()),
    ],
    ids=lambda labels: str(labels.type),
)
def test_labels_keep_their_type(labels):
    table = pa.table([labels.take([0, 1, 0, 2]), labels.take([1, 2, 2, 3]), [1, 2, 3, 4]], ENDS)
    kind = mstx.forest(table).schema.field("source").type
    for edges, spares in ((table, [labels[2].as_py()] * 2 + [None]), (table.slice(3), [None])):
        result = mstx.backup(edges).to_arrow()
        assert {result[name].type for name in ("source", "target", "backup_source", "backup_target")} == {kind}
        assert result["backup_target"].to_pylist() == spares
    assert rows(mstx.steiner(table, labels[3:], sources=labels[2:3])) == rows(table.slice(3))


@pytest.mark.parametrize("seed", range(3))
def test_a_steiner_tree_connects_within_its_bound(seed):
    built, proposed, sources = random_network(seed)
    terminals = set(range(0, 30, 6))
    result = mstx.steiner(as_frame(built, proposed), terminals, columns=ENDS, built="status=built", sources=sources)
    tree = nx.MultiGraph()
    tree.add_weighted_edges_from(joins(built, sources) + rows(result))
    assert terminals <= nx.node_connected_component(tree, sources[0])
    assert result.report["total_weight"] == tree.size("weight")

    tree.add_weighted_edges_from(proposed)
    pairs = itertools.combinations({*terminals, sources[0]}, 2)
    closure = kruskal([(u, v, nx.dijkstra_path_length(tree, u, v)) for u, v in pairs])
    assert result.report["total_weight"] <= sum(w for *_, w in closure)


@pytest.mark.parametrize("label", ["New York", 'a,"b"', "#1", "x\ny", " é\t", "label"])
def test_a_listed_label_is_one_label(label):
    table = as_columns([("A", label, 1), ("A", "New", 2), ("A", "York", 3)])
    assert rows(mstx.steiner(table, [label, "A"], strict=True)) == [("A", label, 1)]
    assert mstx.forest(table, sources=[label, "A"], strict=True).report["total_weight"] == 5


def test_labels_from_files(tmp_path):
    (tmp_path / "edges").write_text("1 2 5\n2 3 6\n3 4 7\n")
    (tmp_path / "terminals").write_text("2 3\n")
    (tmp_path / "sources").write_text("1\n")
    result = mstx.steiner(tmp_path / "edges", tmp_path / "terminals", sources=str(tmp_path / "sources"))
    assert rows(result) == [(1, 2, 5), (2, 3, 6)]


def test_a_graph_of_objects():
    a, b, c, d = ((0, i) for i in range(4))
    graph = nx.Graph()
    graph.add_weighted_edges_from([(a, b, 1), (a, c, 2), (c, d, 3)])
    graph.add_edge(b, c, weight=None, exists=True)
    spares = mstx.backup(graph, built="exists=true").to_pandas()
    assert spares["backup_target"].tolist() == [c, None]
    tree = mstx.steiner(graph, [d], sources=[b], built="exists=true").to_pandas()
    assert tree.to_numpy().tolist() == [[c, d, 3]]
    with pytest.raises(mstx.InputError, match="no node 7"):
        mstx.steiner(graph, [a, 7])
    with pytest.raises(mstx.InputError, match="exits"):
        mstx.forest(graph, built="exits=true")
    with pytest.raises(TypeError, match="cannot be a path"):
        mstx.forest(graph, sources="supplies.txt")


def test_a_tour_visits_each_point_and_improves():
    points = np.random.default_rng(0).random((60, 2))
    lengths = []
    for improve in (False, True):
        result = mstx.tour(points, improve=improve)
        sources, targets, weights = map(list, zip(*rows(result), strict=True))
        assert sorted(sources) == list(range(60))
        assert targets == sources[1:] + sources[:1]
        np.testing.assert_allclose(weights, np.linalg.norm(points[sources] - points[targets], axis=1))
        assert result.report["length"] == pytest.approx(sum(weights))
        assert "lower_bound=" in repr(result)
        lengths.append(sum(weights))
    assert mstx.forest(points).report["total_weight"] < lengths[1] < lengths[0]


def test_a_tour_of_named_points_or_of_rows():
    places = pd.DataFrame({"x": [0, 3, 0], "y": [0, 0, 4]}, index=[10, 20, 30])
    assert rows(mstx.tour(places, format="points")) == [(10, 20, 3), (20, 30, 5), (30, 10, 4)]
    assert [row[3] for row in rows(mstx.tour({**TRIANGLE, "id": list("abc")}, keep="id"))] == list("abc")


def test_what_is_refused():
    with pytest.raises(mstx.InputError, match="sources has no labels"):
        mstx.forest(TRIANGLE, sources=[])
    with pytest.raises(mstx.InputError, match="terminals has a missing value"):
        mstx.steiner(TRIANGLE, [1, None])
    with pytest.raises(TypeError, match="not DataFrame"):
        mstx.steiner(TRIANGLE, pd.DataFrame({"id": [1, 2]}))
    for function in (mstx.tour, mstx.cut, mstx.hdbscan, mstx.linkage, mstx.inspect):
        with pytest.raises(TypeError, match="'built'"):
            function(TRIANGLE, built="weight<1")
