"""Ships the mstx binary to the executors, and runs it. Nothing here goes through a shell."""

import atexit
import contextlib
import hashlib
import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyspark import SparkContext, SparkFiles, TaskContext

from mstx_spark import _child
from mstx_spark._child import InputError, MstxError

Report = dict[str, Any]

CHUNK_BYTES = 4 << 20

# How to read what mstx itself wrote, with nothing left to detection.
OWN_TEXT = ("--format=edges", "--delimiter=space", "--no-header", "--encoding=raw")


@contextlib.contextmanager
def scratch() -> Iterator[Path]:
    """A private directory, on one of Spark's own disks where it names any."""
    disks = os.environ.get("SPARK_LOCAL_DIRS") or os.environ.get("LOCAL_DIRS") or ""
    parent = disks.split(",")[0]
    with tempfile.TemporaryDirectory(prefix="mstx-task-", dir=parent if os.path.isdir(parent) else None) as path:
        yield Path(path)


def has_flag(options: Iterable[str], flag: str) -> bool:
    return any(option.startswith(flag) for option in options)


def read_chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(lambda: file.read(CHUNK_BYTES), b"")


@dataclass(frozen=True)
class Solver:
    """The binary and the options that every run shares."""

    on_driver: str
    shipped_as: str
    mem: str
    maximum: bool
    weights: str | None

    @classmethod
    def ship(cls, context: SparkContext, binary: str | None, mem: str, maximum: bool, weights: str | None) -> "Solver":
        found = shutil.which(binary or "mstx")
        if found is None:
            raise InputError(f"mstx: cannot find {binary or 'mstx on PATH'}; install it, or name it with --mstx")
        name = "mstx-" + hashlib.sha256(Path(found).read_bytes()).hexdigest()[:16]
        if not any(file.endswith(name) for file in context.listFiles):
            _ship(context, found, name)
        return cls(os.path.abspath(found), name, mem, maximum, weights)

    def run(
        self, work: Path, arguments: Sequence[str], feed: Iterable[Any] = (), schema: pa.Schema | None = None
    ) -> None:
        """Runs mstx in a scratch directory. Its standard input is feed: Arrow batches of a schema, or else bytes."""
        binary = SparkFiles.get(self.shipped_as) if TaskContext.get() else self.on_driver
        limits = ["--threads=1", f"--mem={self.mem}", f"--tmp={work}"]
        _child.run(binary, [*arguments, "--quiet", *limits], feed, schema)

    def solve(
        self, work: Path, arguments: Sequence[str], feed: Iterable[Any] = (), schema: pa.Schema | None = None
    ) -> Report:
        """Leaves the forest in work/forest, and loops for the isolated vertices in work/isolated."""
        outputs = [f"--output={work}/forest", f"--isolated={work}/isolated", f"--report={work}/report"]
        options = [f"--max={self.maximum}", *([f"--weights={self.weights}"] if self.weights else [])]
        self.run(work, [*arguments, *outputs, *options], feed, schema)
        digest = hashlib.sha256()
        try:
            report: Report = json.loads((work / "report").read_text())
            for data in read_chunks(work / "forest"):
                digest.update(data)
        except (OSError, ValueError) as error:
            raise MstxError(f"mstx: it ended without a whole result: {error}") from error
        if digest.hexdigest() != report["sha256"]:
            raise MstxError("mstx: its forest does not match its report")
        return report


def _ship(context: SparkContext, binary: str, name: str) -> None:
    # Executors fetch these when they start, which may be long after now.
    staging = Path(tempfile.mkdtemp(prefix="mstx-spark-"))
    atexit.register(shutil.rmtree, staging, ignore_errors=True)
    context.addFile(str(shutil.copy(binary, staging / name)))
    with zipfile.ZipFile(staging / f"{name}.zip", "w") as package:
        for module in Path(__file__).parent.glob("*.py"):
            package.write(module, f"mstx_spark/{module.name}")
    context.addPyFile(str(staging / f"{name}.zip"))
