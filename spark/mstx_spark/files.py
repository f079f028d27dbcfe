"""An input file, and the stand-in by which mstx is shown it."""

import urllib.parse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from pyspark.sql import DataFrame, DataFrameReader

from mstx_spark._child import InputError, MstxError
from mstx_spark.solver import Report, Solver


@dataclass(frozen=True)
class File:
    url: str  # as Hadoop writes it, with nothing escaped
    size: int
    folders: tuple[str, ...]  # those named key=value that are columns of its table
    compressed: bool

    @property
    def name(self) -> str:
        """What messages call it, which is the path of a local file."""
        return self.url.removeprefix("file:")

    @property
    def is_plain_and_local(self) -> bool:
        return self.url.startswith("file:") and not self.compressed

    def stand_in(self, root: Path) -> Path:
        """A path under root with the same folders and extension, from which mstx draws the same conclusions."""
        name = PurePosixPath(self.url)
        extension = PurePosixPath(name.stem).suffix if self.compressed else name.suffix
        folder = root.joinpath(*self.folders)
        folder.mkdir(parents=True)
        return folder / f"part{extension}"


def solve_stand_ins(
    solver: Solver, work: Path, stand_ins: dict[Path, str], arguments: Sequence[str], feed: Iterable[Any] = ()
) -> Report:
    """Solves, and puts the real names in place of the stand-ins' in any error or warning."""

    def renamed(message: str) -> str:
        for path, name in stand_ins.items():
            message = message.replace(str(path), name)
        return message

    try:
        report = solver.solve(work, arguments, feed)
    except MstxError as error:
        raise type(error)(renamed(str(error))) from None
    return report | {"warnings": [renamed(warning) for warning in report.get("warnings", [])]}


def load(reader: DataFrameReader, files: Sequence[File]) -> DataFrame:
    """Has Spark read just these files, with no columns taken from their folders."""
    frame = reader.options(recursiveFileLookup=True, __globPaths__=False).load([file.url for file in files])
    if len(frame.inputFiles()) != len({file.url for file in files}):
        raise InputError(f"mstx: Spark leaves out {files[0].name} or a file like it; start no name with _ or .")
    return frame


def check_folders_agree(roles: Iterable[tuple[File, object]]) -> None:
    """mstx judges a folder's column by its values in all the files, so one file alone must not change its role."""
    first: dict[tuple[str, ...], tuple[File, object]] = {}
    for file, role in roles:
        other, other_role = first.setdefault(tuple(map(key_of, file.folders)), (file, role))
        if file.folders and role != other_role:
            raise InputError(f"mstx: {other.name} and {file.name} seem to have different columns; pass --columns")


def comparable(url: str) -> str:
    """One spelling for file:/a and file:///a."""
    return url.replace(":///", ":/", 1)


def key_of(folder: str) -> str:
    return urllib.parse.unquote(folder.partition("=")[0])
