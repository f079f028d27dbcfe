import hashlib
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyarrow.parquet
import pytest
from conftest import SPLIT_BYTES, expected, solve_files, wait_for

import mstx_spark
from mstx_spark import ALGORITHMS, minimum_spanning_forest

GRAPHS = {"tied": ("ties", "300", "4000"), "disconnected": ("skewed", "4096", "3000"), "text": ("named", "300", "2000")}
# More graphs to try, separated as in PATH.
OWN_GRAPHS = [path for path in os.environ.get("MSTX_GRAPHS", "").split(os.pathsep) if path]


def graph_file(mstx, tmp_path, name):
    if name not in GRAPHS:
        return name
    path = tmp_path / "a graph; $(false).edges"
    subprocess.run([mstx, "gen", *GRAPHS[name], "-o", path], check=True)
    lines = [*path.read_text().splitlines(), "alone alone 1"]
    # Padding spreads a small graph over three splits. The first rows have none, so that the head stays short.
    width = 5 * SPLIT_BYTES // 2 // len(lines[1000:])
    path.write_text("\n".join([*lines[:1000], *(line.ljust(width) for line in lines[1000:])]))
    return str(path)


def solve_file(spark, binary, path, algorithm, maximum=False):
    partitions = None if path in OWN_GRAPHS else 3
    return solve_files(spark, binary, [path], algorithm=algorithm, maximum=maximum, partitions=partitions)


def wrapper(tmp_path, mstx, in_a_task):
    """An mstx that first does something else when an executor runs it."""
    path = tmp_path / "wrapper"
    path.write_text(f'#!/bin/sh\nif [ "$0" != {shlex.quote(str(path))} ]; then {in_a_task}; fi\nexec {mstx} "$@"\n')
    path.chmod(0o755)
    return str(path)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("name", [*GRAPHS, *OWN_GRAPHS])
def test_the_same_bytes_as_mstx(spark, mstx, tmp_path, name, algorithm):
    path, maximum = graph_file(mstx, tmp_path, name), name == "text"
    assert solve_file(spark, mstx, path, algorithm, maximum) == expected(mstx, path, f"--max={maximum}")


@pytest.fixture
def large_types(spark):
    spark.conf.set("spark.sql.execution.arrow.useLargeVarTypes", True)
    yield
    spark.conf.unset("spark.sql.execution.arrow.useLargeVarTypes")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_labels_stay_text_in_large_types(spark, mstx, large_types, algorithm):
    rows = [("two\nlines", '"q', 2.5), ("", "#x", 1.0), ("007", "7", -1.0), ('"q', "$(true); é", 3.0), ("7", "", 9.0)]
    edges = spark.createDataFrame([*rows, ("#x", "007", 10.0)], "src string, dst string, cost double")
    forest = minimum_spanning_forest(edges, algorithm=algorithm, mstx=mstx)
    assert [tuple(row) for row in forest.edges.collect()] == [
        ("7", "007", -1.0),
        ("", "#x", 1.0),
        ('"q', "two\nlines", 2.5),
        ('"q', "$(true); é", 3.0),
        ("", "7", 9.0),
    ]


def test_integers_stay_exact_through_a_tree_of_merges(spark, mstx):
    big = 2**53
    edges = spark.range(0, 20, 1, 9).selectExpr("id as a", f"id + {big} as w", "(id + 1) % 20 as b")
    forest = minimum_spanning_forest(edges, ["a", "b", "w"], weights="int", mstx=mstx)
    assert [tuple(row) for row in forest.edges.collect()] == [(i, i + 1, big + i) for i in range(19)]
    assert forest.summary["total_weight"] == 19 * big + sum(range(19))
    assert b"".join(forest.text()).decode() == "".join(f"{i}\t{i + 1}\t{big + i}\n" for i in range(19))


def test_columns_are_chosen_once_for_all_partitions(spark, mstx):
    # Alone, the second partition would have its ends in the last two columns, since a fraction stands before them.
    first = [(str(i), str(i + 1), "1") for i in range(1000)]
    second = [(f"{i}.5", str(i), str(i + 1)) for i in range(1000)]
    edges = spark.sparkContext.parallelize(first + second, 2).toDF("p string, q string, r string")
    summary = minimum_spanning_forest(edges, mstx=mstx).summary
    assert (summary["vertices"], summary["total_weight"]) == (2001, 1000 + sum(range(1, 1001)))


def test_partitions_cannot_differ_in_their_decimal_mark(spark, mstx):
    edges = spark.sparkContext.parallelize([(1, 2, "0,5"), (2, 3, "1.200")], 2).toDF("u long, v long, w string")
    with pytest.raises(mstx_spark.MstxError, match="both commas and points"):
        minimum_spanning_forest(edges, ["u", "v", "w"], mstx=mstx)


def test_an_end_of_several_columns_is_refused(spark, mstx):
    edges = spark.createDataFrame([(1, 2, 3, 4)], "a long, b long, c long, d long")
    with pytest.raises(mstx_spark.MstxError, match=r"'a\+b' is not a column"):
        minimum_spanning_forest(edges, ["a+b", "c+d"], mstx=mstx)


def test_an_empty_graph(spark, mstx):
    forest = minimum_spanning_forest(spark.createDataFrame([], "u long, v long"), mstx=mstx)
    assert (forest.edges.count(), forest.summary["vertices"]) == (0, 0)
    assert forest.summary["warnings"] == ["the input is empty: it has no edges"]


def test_a_bad_row_fails_with_mstxs_message(spark, mstx):
    edges = spark.createDataFrame([(1, 2, float("nan"))], "u long, v long, w double")
    with pytest.raises(Exception, match='weight "NaN" is not finite'):
        minimum_spanning_forest(edges, mstx=mstx)


@pytest.mark.parametrize("ending", ["kill -9 $$", "exit 0"])
def test_an_mstx_that_dies_fails_its_task(spark, mstx, tmp_path, ending):
    with pytest.raises(Exception, match="mstx: it (ended|was killed)"):
        solve_file(spark, wrapper(tmp_path, mstx, ending), graph_file(mstx, tmp_path, "tied"), ALGORITHMS[0])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("name", ["disconnected", *OWN_GRAPHS])
def test_a_worker_is_killed_in_mid_job(spark, cluster, mstx, tmp_path, name, algorithm):
    # The third task says where it is and waits, so the worker dies with finished forests and one under way.
    marks = tmp_path / "task"
    stall = (
        f"mkdir {marks}1 2>/dev/null || mkdir {marks}2 2>/dev/null || ! mkdir {marks}3 2>/dev/null || "
        f"{{ pwd > {marks}3/draft; mv {marks}3/draft {marks}3/place; while [ ! -e {marks}4 ]; do sleep 0.1; done; }}"
    )
    path, place = graph_file(mstx, tmp_path, name), Path(f"{marks}3/place")
    with ThreadPoolExecutor() as pool:
        job = pool.submit(solve_file, spark, wrapper(tmp_path, mstx, stall), path, algorithm)
        try:
            wait_for("the third task", lambda: place.exists() or job.done())
            cluster.kill_worker_that_holds(place.read_text().strip())
        finally:
            Path(f"{marks}4").touch()
        assert job.result() == expected(mstx, path)
    cluster.add_worker()


def command(mstx, *arguments, launcher=(sys.executable, "-m", "mstx_spark")):
    environment = os.environ | {"PATH": os.path.dirname(mstx) + os.pathsep + os.environ["PATH"]}
    return subprocess.run([*launcher, *arguments], env=environment, capture_output=True, text=True)


def test_groups_are_refused(mstx, tmp_path):
    done = command(mstx, tmp_path / "buckets.csv", "--format", "groups", "-o", tmp_path / "forest.tsv")
    assert done.returncode == 2
    assert "a group may span partitions" in done.stderr


def test_the_command_from_csv_through_parquet_to_text(mstx, tmp_path):
    table = tmp_path / "g.csv"
    table.write_text("km,to,from\n" + "".join(f"{i % 7},v{i % 50},v{i * i % 60}\n" for i in range(3000)))
    done = command(mstx, table, "-o", tmp_path / "parts")
    assert done.returncode == 0, done.stderr
    assert pyarrow.parquet.read_table(tmp_path / "parts").num_rows == expected(mstx, table)["forest_edges"]

    submit = [Path(os.environ["SPARK_HOME"], "bin", "spark-submit"), Path(mstx_spark.__path__[0], "__main__.py")]
    done = command(mstx, tmp_path / "parts", "-o", tmp_path / "f.tsv", launcher=submit)
    assert done.returncode == 0, done.stdout + done.stderr
    assert hashlib.sha256((tmp_path / "f.tsv").read_bytes()).hexdigest() == expected(mstx, table)["sha256"]


def test_the_command_reports_a_bad_row_far_into_a_file(mstx, tmp_path):
    (tmp_path / "g.edges").write_text("1 2 3\n" * 100_000 + "2 3 oops\n")
    done = command(mstx, tmp_path / "g.edges", "-o", tmp_path / "f.tsv")
    assert (done.returncode, (tmp_path / "f.tsv").exists()) == (2, False)
    assert 'weight "oops" is not a number' in done.stderr.splitlines()[-1]


def test_the_command_does_not_overwrite_its_input(mstx, tmp_path):
    table = tmp_path / "g.csv"
    table.write_text("5,6,7\n")
    done = command(mstx, table, "-o", tmp_path / "f.tsv", "--report", table)
    assert (done.returncode, table.read_text()) == (2, "5,6,7\n")
    assert "is an input" in done.stderr


def test_labels_are_integers_only_if_no_guess_could_make_them_text(spark, mstx):
    edges = spark.createDataFrame([("x", 1, 2, 0.5)], "note string, src long, dst long, weight double")
    for columns, kind in [(None, "string"), (["src", "dst", "weight"], "bigint")]:
        assert minimum_spanning_forest(edges, columns, mstx=mstx).edges.dtypes[0] == ("source", kind)
