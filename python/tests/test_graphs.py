"""SciPy's sparse matrices and NetworkX's graphs."""

import networkx as nx
import numpy as np
import pytest
from reference import kruskal, random_edges, rows
from scipy import sparse
from scipy.sparse import csgraph

import mstx


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok"])
@pytest.mark.parametrize("seed", range(3))
def test_a_sparse_matrix_gives_scipys_forest(layout, seed):
    matrix = sparse.random(200, 200, density=0.006, random_state=seed, format=layout)
    want = csgraph.minimum_spanning_tree(matrix).tocoo()
    result = mstx.forest(matrix)
    assert rows(result) == kruskal(zip(want.row, want.col, want.data, strict=True))
    assert result.report["vertices"] == 200
    assert result.report["input_edges"] == matrix.nnz
    assert result.report["components"] == csgraph.connected_components(matrix, directed=False)[0]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo"])
@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int64, np.float32])
def test_a_stored_zero_is_an_edge(layout, dtype):
    matrix = sparse.coo_array((np.array([0, 1], dtype), ([0, 1], [1, 2])), shape=(3, 3)).asformat(layout)
    assert rows(mstx.forest(matrix)) == [(0, 1, 0), (1, 2, 1)]


def test_duplicates_are_summed_and_the_matrix_is_unchanged():
    matrix = sparse.coo_array(([1.0, 2.0], ([0, 0], [1, 1])), shape=(2, 2))
    assert rows(mstx.forest(matrix)) == [(0, 1, 3)]
    assert matrix.data.tolist() == [1, 2]


def test_the_padding_of_diagonals_is_no_edge():
    with pytest.warns(mstx.MstxWarning, match="DIA"):
        assert rows(mstx.forest(sparse.diags([[0.0, 2.0]], [1]))) == [(1, 2, 2)]
    assert rows(mstx.forest(sparse.diags([[0.0] * 3, [1.0, 2.0]], [0, 1]))) == [(0, 1, 1), (1, 2, 2)]


def test_an_empty_matrix_has_its_vertices():
    with pytest.warns(mstx.MstxWarning, match="no edges"):
        assert rows(mstx.cut(sparse.csr_array((3, 3)), at=1)) == [(0, 0), (1, 1), (2, 2)]


@pytest.mark.parametrize("matrix", [sparse.csr_array((2, 3)), sparse.csr_array([[0, 1j], [0, 0]])])
def test_a_matrix_that_is_no_graph_is_refused(matrix):
    with pytest.raises(mstx.InputError):
        mstx.forest(matrix)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("text", [False, True])
def test_a_multigraph_gives_the_plain_solvers_forest(kind, text):
    edges = random_edges(7, text)
    graph = kind()
    graph.add_weighted_edges_from(edges)
    assert rows(mstx.forest(graph)) == kruskal(edges)


def test_nodes_and_attributes():
    graph = nx.Graph([("a", "b", {"km": 3, "name": "High St"}), ("b", "c"), ("a", "c", {"km": 4.5})])
    graph.add_node("NA")
    assert rows(mstx.forest(graph, weight="km", keep="name")) == [("b", "c", 1, None), ("a", "b", 3, "High St")]
    assert rows(mstx.cut(graph, at=2, weight="km")) == [("a", 0), ("b", 1), ("c", 1), ("NA", 2)]


def test_an_empty_graph_has_an_empty_forest():
    with pytest.warns(mstx.MstxWarning, match="no edges"):
        assert len(mstx.forest(nx.Graph())) == 0


def test_any_object_may_be_a_node():
    graph = nx.Graph([(1, "1"), ((2, 3), 1)])
    graph.add_node(2.5)
    frame = mstx.cut(graph, at=1, names="first", min_size=2).to_pandas()
    assert dict(zip(frame["label"], frame["cluster"], strict=True)) == {"1": "1", 1: "1", (2, 3): "1", 2.5: None}
    assert set(mstx.linkage(graph).labels) == set(graph)


def test_ties_do_not_depend_on_the_order_of_nodes():
    edges = list(nx.grid_2d_graph(4, 4).edges)
    assert mstx.forest(nx.Graph(edges)).to_pandas().equals(mstx.forest(nx.Graph(edges[::-1])).to_pandas())
