"""Lists and opens files on any file system that Spark has, in the order and by the rules of mstx."""

import contextlib
import io
from collections.abc import Iterator, Sequence
from typing import IO, Any

from pyspark import SparkContext

from mstx_spark._child import InputError
from mstx_spark.files import File, comparable

# What marks a table whose folder keeps deleted rows in old files.
_TABLE_MARKS = {"_delta_log": "delta", ".hoodie": "hudi", "metadata/*.metadata.json*": "iceberg"}

# Spark knows these extensions, and Hadoop does not.
_SPARKS_OWN_ARCHIVES = (".gzip", ".zstd")


class Hadoop:
    """The driver's view of the file systems."""

    def __init__(self, context: SparkContext) -> None:
        assert context._jvm is not None
        self._jvm = context._jvm
        self._path = context._jvm.org.apache.hadoop.fs.Path
        self._settings = context._jsc.hadoopConfiguration()
        self._codecs = context._jvm.org.apache.hadoop.io.compress.CompressionCodecFactory(self._settings)

    def list_files(self, patterns: Sequence[str]) -> list[File]:
        roots = [status for pattern in patterns for status in self._matches(pattern)]
        folders = [self._folders_above(root) for root in roots]
        # A folder that every path lies in is not a column.
        shared = set(folders[0]).intersection(*folders)
        files: list[File] = []
        for root, above in zip(roots, folders, strict=True):
            if root.isDirectory() or len(roots) > 1:
                self._refuse_enclosing_table(root)
            files.extend(self._walk(root, tuple(folder for folder in above if folder not in shared)))
        if not files:
            raise InputError("mstx: the inputs have no files; check the paths")
        return files

    def _matches(self, pattern: str) -> list[Any]:
        path = self._path(pattern)
        system = path.getFileSystem(self._settings)
        if system.exists(path):
            return [system.getFileStatus(path)]
        if found := list(system.globStatus(path) or []):
            # A wildcard also matches _SUCCESS.
            return [status for status in found if not _is_hidden(status)]
        raise InputError(f"mstx: {pattern}: there is no such file; check the path")

    @staticmethod
    def _folders_above(status: Any) -> list[str]:
        names = status.getPath().toString().split("/")
        if not status.isDirectory():
            names.pop()
        folders: list[str] = []
        while names and _is_column(names[-1]):
            folders.insert(0, names.pop())
        return folders

    def _walk(self, status: Any, folders: tuple[str, ...]) -> Iterator[File]:
        path = status.getPath()
        if not status.isDirectory():
            url = comparable(path.toString())
            compressed = self._codecs.getCodec(path) is not None or url.endswith(_SPARKS_OWN_ARCHIVES)
            yield File(url, status.getLen(), folders, compressed)
            return
        if not _is_column(path.getName()):
            self._refuse_table(path)
        entries = {entry.getPath().getName(): entry for entry in path.getFileSystem(self._settings).listStatus(path)}
        for name, entry in sorted(entries.items()):
            if _is_hidden(entry):
                continue
            is_column = _is_column(name) and entry.isDirectory()
            yield from self._walk(entry, (*folders, name) if is_column else folders)

    def _refuse_enclosing_table(self, status: Any) -> None:
        folder = status.getPath() if status.isDirectory() else status.getPath().getParent()
        while _is_column(folder.getName()):
            folder = folder.getParent()
        self._refuse_table(folder)
        if folder.getName() == "data":  # where Iceberg keeps its files
            self._refuse_table(folder.getParent())

    def _refuse_table(self, folder: Any) -> None:
        system = folder.getFileSystem(self._settings)
        literal = "".join("\\" + c if c in "\\*?[]{}" else c for c in folder.toString())
        for mark, kind in _TABLE_MARKS.items():
            if system.globStatus(self._path(f"{literal}/{mark}")):
                raise InputError(
                    f"mstx: {folder.toString()} is a table whose files may hold rows that were deleted; "
                    f'load it with spark.read.format("{kind}"), and call minimum_spanning_forest'
                )

    @contextlib.contextmanager
    def open(self, file: File) -> Iterator[IO[bytes]]:
        """A compressed file is decompressed, and cannot seek."""
        if file.is_plain_and_local:
            with open(file.name, "rb") as local:
                yield local
            return
        path = self._path(file.url)
        if file.compressed:
            stream = self._jvm.org.apache.spark.sql.execution.datasources.CodecStreams.createInputStream(
                self._settings, path
            )
        else:
            stream = path.getFileSystem(self._settings).open(path)
        try:
            yield io.BufferedReader(_JavaStream(stream, file))
        finally:
            stream.close()


def _is_column(folder: str) -> bool:
    return folder.find("=") > 0


def _is_hidden(status: Any) -> bool:
    name: str = status.getPath().getName()
    return name.startswith(".") or name.startswith("_") and not (_is_column(name) and status.isDirectory())


class _JavaStream(io.RawIOBase):
    def __init__(self, stream: Any, file: File) -> None:
        self._stream = stream
        self._file = file

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return not self._file.compressed

    def readinto(self, buffer: Any) -> int:
        data = self._stream.readNBytes(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._stream.getPos(), io.SEEK_END: self._file.size}
        place: int = origins[whence] + offset
        self._stream.seek(place)
        return place
