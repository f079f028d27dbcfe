"""Text that is read in splits gives mstx's answer for the whole, or an error."""

import bz2
import gzip

import pytest
from conftest import SPLIT_BYTES, expected, solve_files

from mstx_spark import MstxError

ROWS = 30_000  # of about 20 bytes, which is two splits


def rows(pattern, count=ROWS, first=0):
    """A path, so that the forest needs every row."""
    return "".join(pattern.format(u=10**6 + i, v=10**6 + i + 1, w=i % 89 + 10) for i in range(first, first + count))


def far(path):
    return f"viewfs://far{path}"


def write(folder, contents):
    for name, text in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


LAYOUTS = {
    "title.csv": "Roads,of,2024 survey\nfrom,to,km\n" + rows("{u},{v},{w}\n"),
    "title over pairs.csv": "Friends,exported today\nsource,target\n" + rows("a{u},a{v}\n"),
    "sep.csv": "sep=,\n" + rows("a{u},a{v}\n"),
    "excel.csv": "\ufeffsep=;\r\nkm;to;from\r\n" + rows("{w},5;{v};{u}\r\n"),
    "units.tsv": "#source\ttarget\tweight\nid\tid\tkm\n" + rows("{u}\t{v}\t{w}\n"),
    "long comments.txt": "# a remark that goes on\n" * 20_000 + "w u v\n" + rows("{w} {u} {v}\n", 2 * ROWS),
    "by extension.csv": rows("n {u},n {v}\n"),
    "links.sif": rows("{u} pp {v}\n"),
    "snap.txt": f"# Nodes: {ROWS + 1} Edges: {ROWS}\n" + rows("{u}\t{v}\t{w}\n"),
    "bare CR.txt": rows("{u} {v} {w}\r"),
    "no last newline.txt": rows("{u} {v} {w}\n").rstrip(),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_split_is_read_as_the_whole_file_is(spark, mstx, tmp_path, name):
    path = write(tmp_path, {name: LAYOUTS[name]}) / name
    assert path.stat().st_size > SPLIT_BYTES
    assert solve_files(spark, mstx, [path]) == expected(mstx, path)


def test_a_header_of_numbers_is_not_an_edge(spark, mstx, tmp_path):
    write(tmp_path, {"g.csv": "0,1,2\n" + rows("{u},{v},{w}\n")})
    found = solve_files(spark, mstx, [tmp_path], "--header", partitions=2)
    assert (found["vertices"], found["input_edges"]) == (ROWS + 1, ROWS)


def test_konect_keeps_its_sides_and_its_declared_vertices(spark, mstx, tmp_path):
    edges = "".join(f"{i % 300 + 1} {i % 301 + 1} {i}.000001\n" for i in range(ROWS))
    write(tmp_path, {"out.g": f"% bip weighted\n% {ROWS} 400 500\n{edges}"})
    found = solve_files(spark, mstx, [tmp_path], partitions=2)
    assert found == expected(mstx, tmp_path)
    assert found["vertices"] == 900


@pytest.mark.parametrize("url", [str, far])
def test_each_file_has_its_own_layout_or_an_earlier_header(spark, mstx, tmp_path, url):
    folder = tmp_path / "parts [1] 100%"
    contents = {
        "a.csv": "\ufeffsep=,\nA title,of,three\nkm,to,from\n" + rows("{w},{v},{u}\n"),
        "b.csv": rows("{w},{v},{u}\n", first=ROWS),
        "c+/header.csv": "from,km,to\n",
        "c+/rows.csv.gz": gzip.compress(rows("{u},{w},{v}\n", 50, 2 * ROWS).encode()),
        "d.txt.bz2": bz2.compress(b'"x\r\ny" z 3\n'),
        "empty": "",
        "_SUCCESS": "not an edge",
    }
    found = solve_files(spark, mstx, [url(write(folder, contents))])
    assert found == expected(mstx, folder)
    assert (found["input_edges"], found["components"]) == (2 * ROWS + 51, 2)


def test_an_end_of_several_columns(spark, mstx, tmp_path):
    write(tmp_path, {"g.csv": "a,b,c,d,w\n" + rows("x,{u},y,{v},{w}\n")})
    found = solve_files(spark, mstx, [tmp_path], "--columns=a+b,c+d,w", partitions=2)
    assert found == expected(mstx, tmp_path, "--columns=a+b,c+d,w")
    assert found["vertices"] == 2 * ROWS


def test_a_folder_can_be_the_weight(spark, mstx, tmp_path):
    write(tmp_path, {"year=2024/weight=3/a.csv": "u,v\n1,2\n", "year=2025/weight=4/a.csv": "u,v\n2,3\n"})
    assert solve_files(spark, mstx, [tmp_path])["total_weight"] == 7


MIXED_MARKS = rows("{u};{v};{w}\n", 18_000) + "1;2;0,5\n" + rows("{u};{v};{w}\n") + "2;3;1.200\n"

MISTAKES = {
    "both commas and points": {"g.csv": MIXED_MARKS},
    f"declares {ROWS + 1} edges": {"g": f"# Nodes: 9 Edges: {ROWS + 1}\n" + rows("{u} {v} {w}\n")},
    "quoted field never ends": {"g": rows("{u} {v} {w}\n", 20_000) + '"a\n' + rows("{u} {v} {w}\n", 3000) + 'b" c 1\n'},
    "Matrix Market.*cannot be split": {"g": "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 3\n"},
    "UTF-16.*cannot be split": {"g": "1 2 3\n2 3 4\n".encode("utf-16")},
    "gzip.*cannot be split": {"g": gzip.compress(b"1 2 3\n", mtime=0)},
    "EdgeArray.*cannot be split": {"g": "EdgeArray\n1 2\n"},
    "different columns": {"weight=3/a.csv": "u,v\n1,2\n", "weight=none/a.csv": "u,v\n2,3\n"},
    "rows that were deleted": {"_delta_log/0.json": "{}", "a.csv": "1,2,3\n"},
}


@pytest.mark.parametrize("message", MISTAKES)
def test_what_splits_would_hide_is_an_error(spark, mstx, tmp_path, message):
    with pytest.raises(Exception, match=f"mstx: .*{message}"):
        solve_files(spark, mstx, [write(tmp_path, MISTAKES[message])])


def test_a_named_decimal_mark_holds_in_every_split(spark, mstx, tmp_path):
    write(tmp_path, {"g.csv": MIXED_MARKS})
    assert solve_files(spark, mstx, [tmp_path], "--decimal=,")["bottleneck"] == 1200


def test_most_rows_cannot_be_skipped(spark, mstx, tmp_path):
    # Beside the good rows of the head, no one split has too many bad ones.
    write(tmp_path, {"g": rows("{u} {v} {w}\n", 22_000) + rows("{u} {v} no such weight\n")})
    with pytest.raises(MstxError, match=f"would skip {ROWS} of the 52000 rows"):
        solve_files(spark, mstx, [tmp_path], "--skip-bad")
