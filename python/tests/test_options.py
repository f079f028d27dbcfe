"""Keywords and paths reach the command as they were given."""

import inspect
import re
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from reference import TRIANGLE, TRIANGLE_FOREST, rows

import mstx
from mstx._options import ClusterOptions, CommonOptions, CutOptions, ForestOptions, NetworkOptions, Options

COMMAND = Path(sysconfig.get_path("scripts"), "mstx")
OUR_OWN_FLAGS = {"output", "output_format", "report", "labels", "quiet", "log_format", "progress_every", "help"}
FLAGS_OF_OTHER_OUTPUTS = {"no_formula_guard", "top", "version"}
RENAMED = {"k": "clusters", "source": "from", "target": "to"}
KEYWORDS = {
    mstx.forest: ForestOptions,
    mstx.cut: CutOptions,
    mstx.hdbscan: ClusterOptions,
    mstx.linkage: Options,
    mstx.path: Options,
    mstx.backup: NetworkOptions,
    mstx.steiner: NetworkOptions,
    mstx.tour: CommonOptions,
}


@pytest.mark.parametrize("function", KEYWORDS)
def test_every_flag_of_the_installed_command_is_a_keyword(function):
    subcommand = [] if function is mstx.forest else [function.__name__]
    text = subprocess.run([COMMAND, *subcommand, "--help"], capture_output=True, text=True, check=True).stdout
    flags = {flag.replace("-", "_") for flag in re.findall(r"(?m)^  (?:-\w, )?--([\w-]+)", text)}
    shared = KEYWORDS[function]
    keywords = {RENAMED.get(name, name) for name in inspect.signature(function).parameters}
    assert "mem" in flags
    assert flags - keywords - shared.__annotations__.keys() <= OUR_OWN_FLAGS | FLAGS_OF_OTHER_OUTPUTS


def test_an_unknown_keyword_or_kind_of_data_is_a_type_error():
    with pytest.raises(TypeError, match="'colums' .did you mean 'columns'"):
        mstx.forest(TRIANGLE, colums=[1, 2])
    with pytest.raises(TypeError, match="'output'"):
        mstx.cut(TRIANGLE, at=1, output="x")
    with pytest.raises(TypeError, match="cannot read set data"):
        mstx.forest({1, 2})


@pytest.mark.parametrize("name", ["-", "--max", "gen", "cut", "help", "a b;$c,d"])
def test_a_path_is_only_ever_a_path(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(name).write_text("1 2 3\n")
    assert rows(mstx.forest(name)) == [(1, 2, 3)]
    assert rows(mstx.cut(Path(name), at=3)) == [(1, 0), (2, 0)]


def test_several_paths_make_one_graph(tmp_path):
    (tmp_path / "a").write_text("1 2 0.5\n1 3 9\n")
    (tmp_path / "b").write_text("2 3 1.5\n")
    assert rows(mstx.forest([tmp_path / "a", str(tmp_path / "b")])) == TRIANGLE_FOREST


def test_values_with_commas_quotes_and_dashes(tmp_path):
    (tmp_path / "edges.csv").write_text('"a,b","--c""",w,kind\n1,2,-1,"x,y"\n2,3,0,"x,y"\n3,4,-2,"x,y"\n4,5,1,z\n')
    result = mstx.forest(tmp_path / "edges.csv", ["a,b", '--c"', "w"], no_edge=[-1, 0], where="kind=x,y", header=True)
    assert rows(result) == [(3, 4, -2)]


@pytest.mark.parametrize("mem", ["64MB", 1 << 27, 1e8])
def test_resources(mem, tmp_path):
    result = mstx.forest(TRIANGLE, mem=mem, threads=np.int64(1), tmp=tmp_path, max=np.False_, algo="boruvka")
    assert rows(result) == TRIANGLE_FOREST
    assert (result.report["threads"], result.report["algorithm"]) == (1, "boruvka")
    assert list(tmp_path.iterdir()) == []


def test_integer_weights_are_exact():
    result = mstx.forest({"source": [1, 2], "target": [2, 3], "weight": [2**62 + 1, 2**62 + 2]}, weights="int")
    assert rows(result) == [(1, 2, 2**62 + 1), (2, 3, 2**62 + 2)]
    assert result.report["total_weight"] == 2**63 + 3
