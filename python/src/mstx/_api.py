"""The functions, one for each question that the command answers."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from . import _job, _labels, _output
from ._child import InputError, MstxError
from ._columns import find_column, keeps_all
from ._inputs import open_source
from ._options import (
    ClusterOptions,
    Columns,
    CommonOptions,
    CutOptions,
    ForestOptions,
    NetworkOptions,
    Options,
    Size,
    as_list,
    check_keywords,
    spell_path,
)
from ._result import Result
from ._source import Source, is_a

if TYPE_CHECKING:
    from typing_extensions import Unpack

RowCount = Callable[[_job.Report], int | None]  # how many rows a result must have, if its report says


class Linkage(NamedTuple):
    matrix: NDArray[np.float64]  # as scipy.cluster.hierarchy.linkage returns it
    labels: NDArray[Any]  # of the leaves, in the matrix's numbering


class Inspection(NamedTuple):
    flags: list[str]  # the words of a command line that fix this reading
    inputs: list[dict[str, Any]]  # each with its format, the role of each column, and its first rows
    diagnostics: list[dict[str, Any]]  # the warnings that the head of the data draws


def forest(
    data: Any,
    columns: Columns = None,
    max: bool = False,
    keep: Columns = None,
    mem: Size | None = None,
    **options: Unpack[ForestOptions],
) -> Result:
    """Finds the minimum spanning forest, as source, target and weight, lightest edge first.

    Args:
        data: A path or several, a data frame or any other Arrow stream, a NumPy array of points, a SciPy sparse matrix
            or a NetworkX graph.
        columns: The two ends and the weight, or for points the coordinates. By default mstx chooses.
            An end such as "a+b" is made of several columns.
        max: Find the maximum spanning forest.
        keep: Columns of the input to add to each edge, or "all" for the input's own rows.
        mem: The most memory that mstx may use, such as "2GiB". The default is half of what is available.
        **options: The command's other flags, with _ for -, and progress. Among them are built, a test or several
            for the rows that exist already, and sources, labels or a path of them that count as joined to each other.

    Raises:
        InputError: The data or an option is wrong. It is a ValueError.
        MstxError: The machine or mstx failed.
    """
    check_keywords("forest", options, ForestOptions.__annotations__)
    given = {**options, "columns": columns, "max": max, "keep": keep, "mem": mem}
    return _edges([], data, given, itemgetter("forest_edges"))


def path(
    data: Any,
    source: Hashable,
    target: Hashable,
    *,
    columns: Columns = None,
    max: bool = False,
    keep: Columns = None,
    mem: Size | None = None,
    **options: Unpack[Options],
) -> Result:
    """Finds the forest's edges from one label to another, in that order and direction.

    The report has the weakest link under "path". The other arguments are those of forest.

    Raises:
        CheckError: There is no path.
    """
    check_keywords("path", options, Options.__annotations__)
    given = {**options, "from": source, "to": target, "columns": columns, "max": max, "keep": keep, "mem": mem}
    return _edges(["path"], data, given, lambda report: report["path"]["edges"])


def backup(
    data: Any,
    columns: Columns = None,
    *,
    replacements: int = 1,
    other_ends: bool = False,
    max: bool = False,
    keep: Columns = None,
    mem: Size | None = None,
    **options: Unpack[NetworkOptions],
) -> Result:
    """Finds the cheapest edges that would reconnect the forest if each of its own failed.

    A row has source, target and weight, the replacement's place from 1, and backup_source, backup_target and
    backup_weight. A bridge has place 0 and nulls, and the report counts "bridges". The other arguments are those of
    forest, and kept columns come for both edges.

    Args:
        replacements: How many to list for each edge.
        other_ends: An edge with the same two ends is no replacement.
    """
    check_keywords("backup", options, NetworkOptions.__annotations__)
    own = {"replacements": replacements, "other_ends": other_ends}
    given = {**options, **own, "columns": columns, "max": max, "keep": keep, "mem": mem}
    labels = ["source", "target", "backup_source", "backup_target"]
    return _edges(["backup"], data, given, lambda report: report["forest_edges"] if replacements == 1 else None, labels)


def steiner(
    data: Any,
    terminals: str | os.PathLike[str] | Iterable[Any] | None = None,
    *,
    columns: Columns = None,
    keep: Columns = None,
    mem: Size | None = None,
    **options: Unpack[NetworkOptions],
) -> Result:
    """Finds a tree that connects the terminals through any other vertices, and weighs at most twice the least.

    The terminals are labels, or the path of a file of them. A SteinLib file names its own. With sources, each is
    connected to a source. The other arguments are those of forest.
    """
    check_keywords("steiner", options, NetworkOptions.__annotations__)
    given = {**options, "terminals": terminals, "columns": columns, "keep": keep, "mem": mem}
    return _edges(["steiner"], data, given, itemgetter("forest_edges"))


def tour(
    data: Any,
    columns: Columns = None,
    *,
    improve: bool = False,
    keep: Columns = None,
    mem: Size | None = None,
    **options: Unpack[CommonOptions],
) -> Result:
    """Finds a round trip through points or a full matrix, as source, target and weight for each leg in order.

    The report has its "length", and a "lower_bound" that no tour can beat. The other arguments are those of forest.

    Args:
        improve: Shorten the tour by local search, usually to within a few percent of the shortest.
    """
    check_keywords("tour", options, CommonOptions.__annotations__)
    given = {**options, "improve": improve, "columns": columns, "keep": keep, "mem": mem}
    return _edges(["tour"], data, given, itemgetter("legs"))


def cut(
    data: Any,
    at: float | str | Iterable[float | str] | None = None,
    *,
    k: int | Iterable[int] | None = None,
    min_size: int | None = None,
    names: Literal["number", "first"] = "number",
    columns: Columns = None,
    max: bool = False,
    mem: Size | None = None,
    **options: Unpack[CutOptions],
) -> Result:
    """Finds single-linkage clusters, as each label and its cluster at each level.

    With neither at nor k, the result is a table of levels to choose from. The other arguments are those of forest.

    Args:
        at: Join the edges up to and including this weight, or under max down to it. Several give a column each.
        k: Make exactly this many clusters. Several give a column each.
        min_size: A smaller cluster is -1.
        names: "first" names a cluster by its first label, so that an unrelated change does not rename it.
        **options: Also table, a path or a data frame of records whose labels are in the column id. The result is then
            its own rows, with the clusters added. previous is a path, a data frame or an earlier result.
    """
    check_keywords("cut", options, CutOptions.__annotations__)
    levels = {name: as_list(value) for name, value in (("at", at), ("clusters", k)) if value is not None}
    if not all(levels.values()):
        raise InputError("mstx: there is no level at which to cut")
    given = {**options, **levels, "min_size": min_size, "names": names, "columns": columns, "max": max, "mem": mem}
    with _job.workspace(given) as work:
        source = open_source(data, given, work)
        if not levels:
            return _survey(_job.run(["cut"], source, work), options.get("weights"))
        return _clusters("cut", source, work)


def hdbscan(
    data: Any,
    min_cluster_size: int = 5,
    *,
    min_samples: int | None = None,
    cluster_selection_method: Literal["eom", "leaf"] = "eom",
    cluster_selection_epsilon: float = 0.0,
    max_cluster_size: int | None = None,
    allow_single_cluster: bool = False,
    columns: Columns = None,
    mem: Size | None = None,
    **options: Unpack[ClusterOptions],
) -> Result:
    """Finds clusters of any density, as label, cluster and probability. Noise is -1.

    The data is points, or a graph of distances. A table is read as edges unless format="points". The parameters mean
    what they do in scikit-learn, table, best, only and summary are as in cut, and the rest are those of forest.
    """
    check_keywords("hdbscan", options, ClusterOptions.__annotations__)
    given = {
        **options,
        "min_cluster_size": min_cluster_size,
        "min_samples": min_samples,
        "cluster_selection_method": cluster_selection_method,
        "cluster_selection_epsilon": cluster_selection_epsilon,
        "max_cluster_size": max_cluster_size,
        "allow_single_cluster": allow_single_cluster,
        "columns": columns,
        "mem": mem,
    }
    with _job.workspace(given) as work:
        return _clusters("hdbscan", open_source(data, given, work), work)


def linkage(
    data: Any,
    columns: Columns = None,
    *,
    join_at: float | None = None,
    max: bool = False,
    mem: Size | None = None,
    **options: Unpack[Options],
) -> Linkage:
    """Finds the single-linkage dendrogram, as SciPy's matrix and the labels of its leaves.

    The components of a graph that is not connected are merged last, at infinity or at join_at. The other arguments are
    those of forest.
    """
    check_keywords("linkage", options, Options.__annotations__)
    given = {**options, "join_at": join_at, "columns": columns, "max": max, "mem": mem}
    with _job.workspace(given) as work:
        source = open_source(data, given, work)
        report = _job.run(["linkage", f"--output={work}/matrix.npy", f"--labels={work}/labels"], source, work)
        matrix = np.load(work / "matrix.npy")
        labels = _labels.read_list(work / "labels", _labels.candidates(source, report))
    if len(labels) != report["vertices"]:
        raise MstxError(f"mstx: its result has {len(labels)} labels, but its report says {report['vertices']}")
    leaves = labels.to_numpy(zero_copy_only=False, writable=True)
    if labels.type == pa.uuid():  # which NumPy is given as bytes
        leaves[:] = labels.to_pylist()
    return Linkage(matrix, leaves if source.nodes is None else source.nodes[leaves])


def inspect(
    data: Any, columns: Columns = None, *, max: bool = False, mem: Size | None = None, **options: Unpack[Options]
) -> Inspection:
    """Shows how the data would be read, from its head alone. The arguments are those of forest.

    Raises:
        InputError: A job would refuse the data.
    """
    check_keywords("inspect", options, Options.__annotations__.keys() - {"checkpoint"})
    given = {**options, "columns": columns, "max": max, "mem": mem}
    with _job.workspace(given) as work:
        # Every column is sent, so that each is shown and keeps its number.
        keep = None if is_a(data, "networkx", "Graph") else "all"
        source = open_source(data, {**given, "keep": keep}, work)
        source.options["keep"] = None
        found = _job.inspect(source, work)
    flags = found["flags"]
    if str(work / "vertices") in flags:  # a file of ours, which is gone now
        place = flags.index(str(work / "vertices"))
        del flags[place - 1 : place + 1]
    return Inspection(flags, found["inputs"], found["diagnostics"])


def _edges(
    command: Sequence[str], data: Any, given: dict[str, Any], rows: RowCount, labels: Sequence[str] = ()
) -> Result:
    """labels names the columns of labels, if the rows are not plain edges."""
    with _job.workspace(given) as work:
        source = open_source(data, given, work)
        table, report = _solve(command, source, work, rows)
        if not labels:
            labels = _ends_as_text(table, report) if keeps_all(given) else ["source", "target"]
        table = _output.retype(table, _labels.candidates(source, report), work, labels)
    return Result(table, report, source.nodes, labels)


def _clusters(command: str, source: Source, work: Path) -> Result:
    options = source.options
    has_every_vertex = all(options.get(name) is None for name in ("table", "only", "of"))
    table, report = _solve([command], source, work, lambda report: report["vertices"] if has_every_vertex else None)
    added = len(report["levels"]) if command == "cut" else 2  # cluster and probability
    if options.get("table") is not None:
        return Result(_retype_records(table, added, options, work), report)
    clusters = table.column_names[1 : 1 + added] if options.get("names") == "first" else []
    table = _retype_vertices(table, 1 + added, source, report, work, clusters)
    return Result(table, report, source.nodes, ["label", *clusters])


def _solve(command: Sequence[str], source: Source, work: Path, rows: RowCount) -> tuple[pa.Table, _job.Report]:
    output = work / "result.arrow"
    report = _job.run([*command, f"--output={output}"], source, work)
    return _output.open_table(output, rows(report)), report


def _retype_vertices(
    table: pa.Table, width: int, source: Source, report: _job.Report, work: Path, clusters: Sequence[str]
) -> pa.Table:
    """After the first width columns comes one for each part of an A+B label, which has a type of its own."""
    typed = _output.retype(table.select(range(width)), _labels.candidates(source, report), work, ["label"], clusters)
    for part in range(table.num_columns - width):
        alone = table.select([width + part])
        alone = _output.retype(alone, _labels.candidates(source, report, part), work, alone.column_names)
        typed = typed.append_column(alone.field(0), alone.column(0))
    return typed


def _retype_records(table: pa.Table, added: int, options: dict[str, Any], work: Path) -> pa.Table:
    """The table's own columns come first. Added ones that hold labels take the type of its ids."""
    names = table.column_names
    representative = names[-1:] if options.get("best") else []
    own = len(names) - added - len(representative)
    clusters = names[own : own + added] if options.get("names") == "first" else []
    ids = find_column(names[:own], str(options["id"]))
    if ids is None:  # A+B, which is a string
        return table
    kind = table.field(ids).type
    types = _labels.of_records(kind, spell_path(options["table"]))
    labels = [names[ids], *representative] if pa.types.is_string(kind) else representative
    return _output.retype(table, types, work, labels, clusters)


def _ends_as_text(table: pa.Table, report: _job.Report) -> list[str]:
    """Among the input's own rows, the ends need a type only if the input had none to keep."""
    ends = _labels.label_columns(report)
    texts = [field.name for field in table.schema if pa.types.is_string(field.type)]
    return ends if all(end in texts for end in ends) else []


def _survey(report: _job.Report, weights: str | None) -> Result:
    counts = {"clusters": pa.int64(), "largest": pa.int64(), "singletons": pa.int64()}
    table = pa.Table.from_pylist(report.get("levels", []), pa.schema({"at": pa.string(), **counts}))
    return Result(table.cast(pa.schema({"at": pa.int64() if weights == "int" else pa.float64(), **counts})), report)
