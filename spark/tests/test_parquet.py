"""Folders of Parquet give mstx's answer."""

import pandas
import pyarrow as pa
import pyarrow.parquet
import pytest
from conftest import expected, solve_files

LARGE = pa.large_string()

# Each has its files, its options, and the total weight of its forest.
FOLDERS = {
    "subfolders": (
        {
            "a.parquet": {"u": [1], "v": [2], "w": [3]},
            "more/b.parquet": {"u": [2], "v": [3], "w": [4]},
            "year=2024/deeper/c": {"u": [3], "v": [4], "w": [5]},
        },
        [],
        12,
    ),
    "a year is no weight": (
        {"year=2024/a.parquet": {"u": [1], "v": [2]}, "year=2025/a.parquet": {"u": [2], "v": [3]}},
        [],
        2,
    ),
    "a folder named weight": (
        {"weight=3/a.parquet": {"u": [1], "v": [2]}, "weight=0.5/a.parquet": {"u": [2], "v": [3]}},
        [],
        3.5,
    ),
    "a folder as an end": (
        {f"user={user}/a.parquet": {"item": ["x"], "stars": [2]} for user in ("007", "7", "a%2Fb+c d")},
        ["--columns=user,item,stars"],
        6,
    ),
    "different schemas and large strings": (
        {
            "a.parquet": {"source": pa.array(["a"], LARGE), "target": pa.array(["b"], LARGE), "weight": [1.0]},
            "b.parquet": {"weight": [7.5], "target": ["b"], "source": ["c"]},
        },
        [],
        8.5,
    ),
}


def write(folder, tables):
    for name, columns in tables.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        pyarrow.parquet.write_table(pa.table(columns), folder / name)


@pytest.mark.parametrize("name", FOLDERS)
def test_a_folder_is_read_as_mstx_reads_it(spark, mstx, tmp_path, name):
    tables, options, total_weight = FOLDERS[name]
    write(tmp_path, tables)
    found = solve_files(spark, mstx, [tmp_path], *options)
    assert found == expected(mstx, tmp_path, *options)
    assert found["total_weight"] == total_weight


def test_an_index_of_pandas_on_a_far_file_system(spark, mstx, tmp_path):
    frame = pandas.DataFrame({"user": [1, 2], "item": [8, 9], "stars": [4, 5]})
    frame.set_index(["user", "item"]).to_parquet(tmp_path / "a.parquet")
    found = solve_files(spark, mstx, [f"viewfs://far{tmp_path}"])
    assert found == expected(mstx, tmp_path)
    assert found["total_weight"] == 9


def test_a_file_that_spark_hides_is_not_dropped(spark, mstx, tmp_path):
    write(tmp_path, {"a.parquet": {"u": [1], "v": [2]}, "_b.parquet": {"u": [2], "v": [3]}})
    with pytest.raises(Exception, match="Spark leaves out"):
        solve_files(spark, mstx, [tmp_path / "a.parquet", tmp_path / "_b.parquet"])


def test_a_weight_that_spark_would_rescale_is_refused(spark, mstx, tmp_path):
    write(tmp_path, {"a.parquet": {"u": [1], "v": [2], "at": pa.array([5], pa.timestamp("ms"))}})
    with pytest.raises(Exception, match="Spark would rescale the times in 'at'"):
        solve_files(spark, mstx, [tmp_path], "--columns=u,v,at")


def test_an_end_of_several_columns_is_refused(spark, mstx, tmp_path):
    write(tmp_path, {"a.parquet": {"a": [1], "b": [2], "c": [3], "d": [4]}})
    with pytest.raises(Exception, match=r"'a\+b' is not a column"):
        solve_files(spark, mstx, [tmp_path], "--columns=a+b,c+d")
