"""One run of the command, in a directory of its own."""

import contextlib
import json
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _binary, _child, _progress
from ._child import InputError, LogLine, MstxError
from ._options import spell_path, to_flags
from ._source import Source
from ._warnings import warn

Report = dict[str, Any]


@contextlib.contextmanager
def workspace(options: Mapping[str, Any]) -> Iterator[Path]:
    """Holds the child's scratch data too, so that even a killed child leaves none."""
    parent = _default_parent() if options.get("tmp") is None else spell_path(options["tmp"])
    try:
        directory = tempfile.TemporaryDirectory(prefix="mstx-python-", dir=parent, ignore_cleanup_errors=True)
    except OSError as error:
        raise InputError(f"mstx: cannot make a directory in {parent}: {error.strerror}; pass another tmp") from error
    with directory as path:
        yield Path(path).absolute()


def _default_parent() -> str:
    """Like the command, avoids a /tmp that is in memory."""
    parent = tempfile.gettempdir()
    if parent == "/tmp" and "TMPDIR" not in os.environ and os.access("/var/tmp", os.W_OK):
        with contextlib.suppress(OSError):
            if b" /tmp tmpfs " in Path("/proc/mounts").read_bytes():
                return "/var/tmp"
    return parent


def run(command: Sequence[str], source: Source, work: Path) -> Report:
    """command is the subcommand, if any, and the flags that name its outputs."""
    options = {**source.options, "tmp": work, "report": work / "report.json"}
    warnings = []
    with _progress.listener(options.pop("progress", None)) as show:

        def on_log(line: LogLine) -> None:
            if line.get("level") == "WARN":
                warnings.append(line["msg"])
            elif line.get("msg") == "progress" and show is not None:
                show(line)

        if show is not None:
            options["progress_every"] = _progress.EVERY
        arguments = [*command, *to_flags(options), "--", *source.paths]
        _child.run(_binary.find(), arguments, source.feed, source.schema, on_log)
    for warning in warnings:
        warn(warning)
    return _read_report(options["report"])


def inspect(source: Source, work: Path) -> Report:
    options = {**source.options, "tmp": work, "progress": None}
    arguments = ["inspect", "--output-format=json", *to_flags(options), "--", *source.paths]
    path = work / "inspection.json"
    with path.open("wb") as preview:
        _child.run(_binary.find(), arguments, source.feed, source.schema, preview=preview)
    return _read_report(path)


def _read_report(path: Path) -> Report:
    try:
        report: Report = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise MstxError(f"mstx: it ended without a whole result: {error}") from error
    report.setdefault("diagnostics", [])
    return report
