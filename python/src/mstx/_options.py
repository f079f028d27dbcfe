"""The keywords that each function takes, and their spelling as flags."""

import difflib
import os
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import Any, Literal, TypedDict

import numpy as np

Path = str | os.PathLike[str]
Size = int | str
Columns = Hashable | Iterable[Hashable]


class CommonOptions(TypedDict, total=False):
    """What every function takes. Each but progress and weight is the command's flag of that name."""

    progress: bool | Callable[[dict[str, Any]], None] | None
    weight: Hashable  # the attribute of a NetworkX graph's edges

    where: str | Iterable[str] | None
    no_edge: float | str | Iterable[float | str] | None
    vertices: Path | Iterable[Any] | None
    id: str | None
    weights: Literal["int", "float"] | None
    missing: str | Iterable[Any] | None

    format: str | None
    header: bool | None
    no_header: bool | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    comments: str | None
    record: str | None
    skip_bad: bool
    strict: bool

    metric: str | None
    label_column: Hashable

    threads: int | None
    tmp: Path | None
    max_disk: Size | None
    wait: str | None


class Options(CommonOptions, total=False):
    """What every function takes but those that hold the whole graph in memory."""

    require_connected: bool
    knn: int | None
    neighbours: Path | None
    checkpoint: Path | None
    metrics: Path | None

    algo: str | None
    machines: int | None
    machine_mem: Size | None
    seed: int | None


class NetworkOptions(CommonOptions, total=False):
    built: str | Iterable[str] | None
    sources: Path | Iterable[Any] | None


class ForestOptions(Options, NetworkOptions, total=False):
    isolated: Path | None


class ClusterOptions(Options, total=False):
    table: Any  # a path or a data frame
    best: str | None
    only: Literal["best", "rest"] | None
    summary: Path | None


class CutOptions(ClusterOptions, total=False):
    one_per_source: bool
    of: Hashable
    previous: Any  # a path, a data frame or a Result
    next_id: int | None
    events: Path | None


TESTS = ("where", "built")
REPEATED = {*TESTS, "no_edge"}
LISTS = {"columns", "keep", "missing"}  # which the command reads as a line of CSV
LEVELS = {"at", "clusters"}
BIT_METRICS = ("bits", "jaccard")
READ_PATHS = {"vertices", "sources", "terminals", "table", "previous"}
PATHS = {*READ_PATHS, "tmp", "checkpoint", "metrics", "isolated", "summary", "events", "neighbours"}


def check_keywords(function: str, given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            nearest = difflib.get_close_matches(name, [*known, "columns", "mem"], n=1)
            hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")


def to_flags(options: Mapping[str, Any]) -> list[str]:
    """Joins each value to its flag by =, so that no value can be taken for a flag."""
    flags: list[str] = []
    for name, value in options.items():
        if value is not None:
            flags += [f"--{name.replace('_', '-')}={text}" for text in _spell_option(name, value)]
    return flags


def _spell_option(name: str, value: Any) -> list[str]:
    if name in PATHS:
        return [spell_path(value)]
    if name in REPEATED or name in LEVELS:
        return [_spell(item) for item in as_list(value)]
    if name in LISTS and not isinstance(value, str):
        quoted = ('"' + _spell(item).replace('"', '""') + '"' for item in as_list(value))
        return [",".join(quoted)]
    if name in ("mem", "max_disk", "machine_mem") and isinstance(value, float):
        return [str(int(value))]
    return [_spell(value)]


def _spell(value: Any) -> str:
    if isinstance(value, np.floating):
        value = float(value)  # a float32 prints as a number that it is not
    return str(value)


def spell_path(path: Any) -> str:
    text = os.path.expanduser(os.fsdecode(path))
    return os.path.join(os.curdir, text) if text.startswith("-") else text


def is_path(value: Any) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def as_list(value: Any) -> list[Any]:
    """Takes one value or several."""
    return [value] if isinstance(value, str) or not np.iterable(value) else list(value)
