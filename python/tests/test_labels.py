"""Labels come back as they went in, so that a join works."""

import datetime
import decimal
import uuid

import pyarrow as pa
import pyarrow.parquet
import pytest
from reference import rows

import mstx

TYPED = [
    pa.array([127, -128], pa.int8()),
    pa.array([1, 22], pa.int32()),
    pa.array([0, 2**64 - 1], pa.uint64()),
    pa.array([2**53 + 1, -(2**63)]),
    pa.array(["1", "22"]),
    pa.array(["7", "007"]),
    pa.array([1.0, 2.5]),
    pa.array([b"a", b"bb"]),
    pa.array([decimal.Decimal(1), decimal.Decimal(10**30)], pa.decimal128(38, 0)),
    pa.array([datetime.date(2024, 2, 28), datetime.date(2024, 2, 29)]),
    pa.array([1, 2], pa.timestamp("ms", "Europe/Paris")),
]


@pytest.mark.parametrize("labels", TYPED, ids=lambda labels: str(labels.type))
@pytest.mark.parametrize("by_file", [False, True])
def test_labels_keep_their_type(labels, by_file, tmp_path):
    data = pa.table({"count": [5], "source": labels[:1], "target": labels[1:]})
    if by_file:
        pyarrow.parquet.write_table(data, tmp_path / "edges.parquet")
        data = tmp_path / "edges.parquet"
    forest = mstx.forest(data).to_arrow()
    assert forest["source"].chunk(0).equals(labels[:1])
    assert forest["target"].chunk(0).equals(labels[1:])
    clusters = mstx.cut(data, k=1, names="first").to_arrow()
    assert clusters["label"].chunk(0).equals(labels)
    assert clusters["cluster"].chunk(0).equals(labels.take([0, 0]))


def test_ends_of_two_types_get_one_that_holds_both():
    assert rows(mstx.forest({"source": pa.array([1], pa.int8()), "target": [2**40]})) == [(1, 2**40, 1)]
    assert rows(mstx.forest({"source": [1], "target": ["2"]})) == [("1", "2", 1)]


@pytest.mark.parametrize(
    ("text", "want"),
    [
        ("1 -2 3\n", (1, -2, 3)),
        ("1 18446744073709551615 3\n", (1, 2**64 - 1, 3)),
        ("7 007 3\n", ("7", "007", 3)),
        ("7 0x10 3\n", ("7", "0x10", 3)),
        ("1 b 3\n", ("1", "b", 3)),
    ],
)
def test_labels_from_text_are_integers_only_if_nothing_is_lost(text, want, tmp_path):
    (tmp_path / "edges").write_text(text)
    assert rows(mstx.forest(tmp_path / "edges")) == [want]
    assert mstx.linkage(tmp_path / "edges").labels.tolist() == list(want[:2])


def test_keep_all_types_the_ends_of_a_text_file_alone(tmp_path):
    (tmp_path / "edges.csv").write_text("from,to,km\n1,2,3\n")
    assert rows(mstx.forest(tmp_path / "edges.csv", keep="all")) == [(1, 2, "3")]
    assert rows(mstx.forest({"from": ["1"], "to": ["2"], "km": [3]}, keep="all")) == [("1", "2", 3)]


@pytest.mark.parametrize(("kind", "left_out"), [(pa.int16(), -1), (pa.uint16(), None)])
def test_a_cluster_that_is_too_small_has_no_name(kind, left_out):
    edges = {"source": pa.array([5], kind), "target": pa.array([6], kind)}
    result = mstx.cut(edges, at=1, names="first", min_size=2, vertices=[9])
    assert rows(result) == [(5, 5), (6, 5), (9, left_out)]
    assert result.schema.types == [kind, kind]


def test_added_vertices_may_be_any_text():
    added = ["id", "#x", "007", 'a"b', "c\td", "e\nf"]
    result = mstx.cut({"source": [1], "target": [2]}, at=1, vertices=added)
    assert {label for label, _ in rows(result)} == {"1", "2", *added}


@pytest.mark.parametrize("kind", [pa.timestamp("ms", "Europe/Paris"), pa.timestamp("ns"), pa.time64("us")], ids=str)
def test_added_times_are_the_same_vertices_as_the_ends(kind):
    times = pa.array([0, 1500, 10_000], kind)
    result = mstx.cut({"source": times[:1], "target": times[1:2]}, at=1, vertices=times).to_arrow()
    assert result["label"].combine_chunks().sort().equals(times)


def test_uuids_stay_uuids():
    ids = [uuid.UUID(int=i << 100 | i) for i in (1, 2, 171)]
    column = pa.array([each.bytes for each in ids], pa.uuid())
    edges = {"source": column[:2], "target": column[1:], "weight": [1, 2]}
    result = mstx.cut(edges, at=1, names="first", min_size=2)
    assert rows(result) == [(ids[0], ids[0]), (ids[1], ids[0]), (ids[2], None)]
    assert mstx.linkage(edges).labels.tolist() == ids
    assert rows(mstx.cut(edges, at=2, vertices=column)) == [(each, 0) for each in ids]
