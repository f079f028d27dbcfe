"""Gives labels, which to mstx are text, the type that they had in the input."""

import binascii
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ._source import Source

INTEGERS = (pa.int64(), pa.uint64())
_UUID = r"^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$"


@dataclass(frozen=True)
class LabelType:
    kind: pa.DataType
    certain: bool = False  # that every label was of this type, so none needs checking

    def restore(self, text: pa.Array) -> pa.Array:
        """Raises ArrowInvalid if a label is not of this type."""
        if pa.types.is_temporal(self.kind):
            return _restore_times(text, self.kind)
        if self.kind == pa.uuid():
            return _restore_uuids(text)
        if pa.types.is_fixed_size_binary(self.kind):
            return text.cast(pa.binary()).cast(self.kind)
        values = text.cast(self.kind)
        if pa.types.is_integer(self.kind) and not self.certain and not values.cast(text.type).equals(text):
            raise pa.ArrowInvalid("a label such as 007 is not the integer that it reads as")
        return values


def candidates(source: Source, report: dict[str, Any], part: int | None = None) -> list[LabelType]:
    """The types to try, in order, for labels or one part of A+B labels. If none fits them all, they stay strings."""
    kinds = {kind for reading in report.get("inputs", []) for kind in _types_read(source, reading, part)}
    if any(kind is not None and _is_string(kind) for kind in kinds):
        return []
    guesses = [LabelType(kind) for kind in INTEGERS]
    known = [kind for kind in kinds if kind is not None]
    if len(kinds) == 1 and known:
        certain = source.schema is not None and source.options.get("vertices") is None
        return [LabelType(known[0], certain), *guesses]
    return guesses


def of_records(ids: pa.DataType, path: str) -> list[LabelType]:
    """The types to try for labels that name the records of a table, whose ids came back in the given type."""
    kind = ids.value_type if pa.types.is_dictionary(ids) else ids
    if not _is_string(kind):
        return [LabelType(kind)]
    parts = Path(path).rglob("*") if os.path.isdir(path) else [path]
    has_types = any(_schema_of_file(str(part)) is not None for part in parts)
    return [] if has_types else [LabelType(kind) for kind in INTEGERS]


def label_columns(report: dict[str, Any]) -> list[str]:
    """The input's names for the ends."""
    return [name for reading in report.get("inputs", [])[:1] for name in reading.get("ends", [])]


def _types_read(source: Source, reading: dict[str, Any], part: int | None) -> Sequence[pa.DataType | None]:
    """None stands for labels with no type of their own: text, or the numbers of rows."""
    if reading["format"] == "vertices":
        return []
    names = reading.get("ends") or ([reading["label"]] if "label" in reading else [])
    if source.options.get("format") == "groups":
        names = names[-1:]  # a group is no label
    schema = source.schema if source.schema is not None else _schema_of_file(reading["name"])
    if schema is None or not names:
        return [None]
    if part is not None:
        names = [_column_of_part(schema, name, part) for name in names]
    return [kind for name in names for kind in _types_of_column(schema, name)]


def _column_of_part(schema: pa.Schema, joined: str, part: int) -> str:
    """mstx spells a part as its column's number where the name would not do."""
    name = dict(enumerate(joined.split("+"))).get(part, "")
    numbered: dict[str, str] = {str(i + 1): each for i, each in enumerate(schema.names)}
    return numbered.get(name, name)


def _types_of_column(schema: pa.Schema, name: str) -> list[pa.DataType | None]:
    stored = name if name in schema.names else f"__index_{name}__"  # an unnamed level of a pandas index
    kinds = [field.type for field in schema if field.name == stored]
    return [kind.value_type if pa.types.is_dictionary(kind) else kind for kind in kinds] or [None]


def _schema_of_file(path: str) -> pa.Schema | None:
    if not os.path.isfile(path):
        return None
    with pa.OSFile(os.fsencode(path)) as file:
        start = file.read(6)
        file.seek(0)
        try:
            if start.startswith(b"PAR1"):
                from pyarrow import parquet

                return parquet.read_schema(file)
            if start == b"ARROW1":
                return pa.ipc.open_file(file).schema
            if start.startswith(b"\xff\xff\xff\xff"):
                return pa.ipc.open_stream(file).schema
        except (pa.ArrowException, OSError):
            pass  # it only starts like one
    return None


def _is_string(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_string_view(kind))


def _restore_times(text: pa.Array, kind: pa.DataType) -> pa.Array:
    """mstx spells the ends of an edge in UTC with no zone, and the label of a point as its stored count."""
    if pc.all(pc.match_substring_regex(text, r"^-?\d+$"), min_count=0).as_py():
        return text.cast(pa.int32() if kind.bit_width == 32 else pa.int64()).cast(kind)
    if pa.types.is_timestamp(kind):
        return text.cast(pa.timestamp(kind.unit)).cast(kind)
    if pa.types.is_time(kind):  # which Arrow can parse only as part of a timestamp
        return pc.utf8_replace_slice(text, 0, 0, "1970-01-01 ").cast(pa.timestamp(kind.unit)).cast(kind)
    return text.cast(kind)


def _restore_uuids(text: pa.Array) -> pa.Array:
    if not pc.all(pc.match_substring_regex(text, _UUID), min_count=0).as_py():
        raise pa.ArrowInvalid("a label is not a UUID")
    digits = pc.replace_substring(text.fill_null("0" * 32), "-", "").cast(pa.binary(32)).buffers()[1] or b""
    packed = pa.py_buffer(binascii.unhexlify(digits[: 32 * len(text)]))
    return pa.Array.from_buffers(pa.uuid(), len(text), [text.is_valid().buffers()[1], packed])


def read_list(path: Path, types: Sequence[LabelType]) -> pa.Array:
    """Reads the file that --labels wrote."""
    text = pa.array([], pa.large_string())
    if path.stat().st_size > 0:
        table = pyarrow.csv.read_csv(
            path,
            pyarrow.csv.ReadOptions(column_names=["label"], block_size=8 << 20),
            pyarrow.csv.ParseOptions(delimiter="\t", newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types={"label": pa.large_string()}, check_utf8=False),
        )
        text = table["label"].combine_chunks()
    for label_type in types:
        try:
            return label_type.restore(text)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            continue
    return text
