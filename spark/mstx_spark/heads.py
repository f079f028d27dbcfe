"""Makes mstx read each split of a text just as it would read the whole.

mstx settles the title, header, delimiter and columns from a file's name, its first bytes, and the header of an earlier
file. So it is given those same things before each split. Seeing their edges again changes no forest.
"""

import dataclasses
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mstx_spark import figures, files
from mstx_spark._child import InputError
from mstx_spark.files import File
from mstx_spark.hadoop import Hadoop
from mstx_spark.roles import SAMPLE_ROWS
from mstx_spark.solver import Report, Solver, has_flag, scratch

# mstx looks at 256 KiB, and further only past long comments or long rows.
HEAD_SIZES = (320 << 10, 4 << 20, 32 << 20)
FILES_AT_ONCE = 8

_EDGE_A_LINE = ("edges", "csv", "tsv")
_COUNTED = ("PBBS", "counted")  # variants that open with lines of their own
# The start of an archive that Hadoop has not unpacked, or of UTF-16 or UTF-32. The report has no field for these.
_WRAPPED = re.compile(rb"\x1f\x8b|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18|\x02\x21\x4c\x18|BZh\d1AY|\xff\xfe|[^\0]{0,1023}\0")
_OPENING_COMMENTS = re.compile(rb"(?:\xef\xbb\xbf)?(?:[ \t]*(?:[#%][^\n]*)?\r?\n)*")
_SNAP_COUNT = re.compile(rb"^# Nodes: \d+ Edges: (\d{1,15})\b", re.MULTILINE)
_KONECT_COUNT = re.compile(rb"\A(?:\xef\xbb\xbf)?%[ \t]*(?:sym|asym|bip)\b.*\n%[ \t]*(\d{1,15})(?:[ \t]+\d+){2}\s*\n")


@dataclass(frozen=True)
class Head:
    """The first lines of a file, and what mstx made of them."""

    file: File
    text: bytes
    earlier: tuple["Head", ...] = ()  # those whose header or ranges of vertices may serve this file
    reading: Report = dataclasses.field(default_factory=dict)  # its entry in the report's inputs, if it has one
    counts: tuple[int, ...] = (0, 0)  # of figures.COUNTS, here and in the earlier heads
    promised_edges: int = 0
    mark_in_doubt: bool = False

    @property
    def has_header(self) -> bool:
        return bool(self.reading.get("header")) or self.file.url.endswith(".sif")

    @property
    def roles(self) -> list[object]:
        return [self.reading.get(key) for key in ("ends", "weight", "unweighted")]


def read_all(
    hadoop: Hadoop, texts: Sequence[File], solver: Solver, options: Sequence[str], split_bytes: int
) -> Iterator[Head]:
    """The head of each file, after checking that it has one edge to a line."""
    earlier: tuple[Head, ...] = ()
    with ThreadPoolExecutor(FILES_AT_ONCE) as pool:
        for start in range(0, len(texts), FILES_AT_ONCE):
            some = texts[start : start + FILES_AT_ONCE]
            alone = [pool.submit(_read, hadoop, file, (), solver, options) for file in some]
            for file, attempt in zip(some, alone, strict=True):
                if earlier and (attempt.exception() or not attempt.result().has_header):
                    head = _read(hadoop, file, earlier, solver, options)
                else:
                    head = attempt.result()
                earlier = _serving_later_files(earlier, head)
                if file.size <= split_bytes:
                    yield dataclasses.replace(head, text=b"")  # only later splits need it
                else:
                    yield dataclasses.replace(head, mark_in_doubt=_is_mark_in_doubt(head, solver, options))


def _serving_later_files(earlier: tuple[Head, ...], head: Head) -> tuple[Head, ...]:
    if head.has_header:
        return (*head.earlier, head)
    # A file with no rows may be just a header.
    may_serve = not head.reading or head.reading.get("variant") == "KONECT"
    if head.text and may_serve and not (earlier and earlier[-1].text == head.text):
        return (*earlier, head)
    return earlier


def _read(hadoop: Hadoop, file: File, earlier: tuple[Head, ...], solver: Solver, options: Sequence[str]) -> Head:
    for size in HEAD_SIZES:
        with hadoop.open(file) as stream:
            text = stream.read(size)
        is_whole = len(text) < size
        if not is_whole:
            text = text[: max(text.rfind(b"\n"), text.rfind(b"\r")) + 1]
        text, promised_edges = without_promise(text)
        head = Head(file, text, earlier, promised_edges=promised_edges)
        try:
            report = _try(head, solver, options)
        except InputError as error:
            if is_whole:
                raise
            raise InputError(f"{error} (only its start was read; to be split, it needs one edge to a line)") from None
        rows = sum(report[key] for key in figures.COUNTS) - sum(counts_of(earlier))
        if is_whole or rows >= SAMPLE_ROWS:
            break
    reading = report["reading"]
    if reading and not _can_be_split(reading, text):
        raise InputError(f"mstx: {file.name} is {reading['read_as']}, which cannot be split; solve it with mstx alone")
    if not is_whole and not rows:
        raise InputError(f"mstx: {file.name} has no edge in its first {size >> 20} MiB; solve it with mstx alone")
    return dataclasses.replace(head, reading=reading, counts=tuple(report[key] for key in figures.COUNTS))


def _can_be_split(reading: Report, text: bytes) -> bool:
    return reading["format"] in _EDGE_A_LINE and reading.get("variant") not in _COUNTED and not _WRAPPED.match(text)


def counts_of(earlier: Sequence[Head]) -> tuple[int, ...]:
    return earlier[-1].counts if earlier else (0, 0)


def without_promise(text: bytes) -> tuple[bytes, int]:
    """SNAP and KONECT count the edges of the whole, which no split has. Lowers that count to 1, and returns it."""
    opening = _OPENING_COMMENTS.match(text)
    assert opening is not None
    found = _KONECT_COUNT.match(opening[0]) or _SNAP_COUNT.search(opening[0])
    if not found or not int(found[1]):
        return text, 0
    return text[: found.start(1)] + b"1".zfill(len(found[1])) + text[found.end(1) :], int(found[1])


def _is_mark_in_doubt(head: Head, solver: Solver, options: Sequence[str]) -> bool:
    """Between semicolons mstx takes either decimal mark, but not both. A mark in the head binds every split."""
    if head.reading.get("delimiter") != "semicolon" or head.reading.get("unweighted"):
        return False
    if has_flag(options, "--decimal"):
        return False
    try:
        reports = [_try(head, solver, [*options, f"--decimal={mark}"]) for mark in figures.DECIMAL_MARKS]
    except InputError:
        return False
    return bool(reports[0]["sha256"] == reports[1]["sha256"])


def _try(head: Head, solver: Solver, options: Sequence[str]) -> Report:
    with scratch() as work:
        return _solve(work, head, [head.text], solver, options)


def _solve(work: Path, head: Head, text: Iterable[Any], solver: Solver, options: Sequence[str]) -> Report:
    roots = [work / f"input-{i}" for i in range(len(head.earlier) + 1)]
    stand_ins = {}
    for root, other in zip(roots, head.earlier, strict=False):
        path = other.file.stand_in(root)
        path.write_bytes(other.text)
        stand_ins[path] = other.file.name
    own = head.file.stand_in(roots[-1])
    own.symlink_to("/dev/stdin")
    stand_ins[own] = head.file.name
    report = files.solve_stand_ins(solver, work, stand_ins, [*map(str, roots), *options], text)
    readings = {entry["name"]: entry for entry in report.get("inputs", [])}
    return report | {"reading": readings.get(str(own), {})}


def solve_split(
    work: Path, head: Head, offset: int, lines: Iterator[Any], solver: Solver, options: Sequence[str]
) -> Report:
    """Solves whole lines that start at about an offset, which is 0 or else past the head."""
    marks: set[str] = set()
    if head.mark_in_doubt:
        lines = _noting_marks(lines, marks)
    if offset == 0:
        start, _ = without_promise(bytes(next(lines, b"")))
        repeated = counts_of(head.earlier)
    elif head.text and offset >= len(head.text):
        start = head.text
        repeated = head.counts
    else:
        raise InputError(f"mstx: {head.file.name} was split too finely; raise spark.sql.files.maxPartitionBytes")
    try:
        report = _solve(work, head, itertools.chain([start], lines), solver, options)
    except InputError as error:
        if offset == 0:
            raise
        first_line = start.count(b"\n") + 1
        raise InputError(f"{error} (in the split at byte {offset}, whose lines count from {first_line})") from None
    counts = {key: report[key] - count for key, count in zip(figures.COUNTS, repeated, strict=True)}
    return report | counts | {"marks": {head.file.name: "".join(marks)} if marks else {}}


def _noting_marks(lines: Iterator[Any], marks: set[str]) -> Iterator[bytes]:
    for data in map(bytes, lines):
        marks.update(mark for mark in figures.DECIMAL_MARKS if mark.encode() in data)
        yield data
