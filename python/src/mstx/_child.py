"""Runs the mstx binary as a child process. Nothing here goes through a shell.

mstx_spark shares this file, so it imports no other module of its package.
"""

import contextlib
import fcntl
import json
import signal
import subprocess
import threading
from collections.abc import Callable, Iterable, Sequence
from typing import IO, Any

import pyarrow as pa

LogLine = dict[str, Any]

PIPE_BYTES = 1 << 20  # the most that Linux grants by default
SECONDS_TO_CLEAN_UP = 10
MOST_STRAY_LINES = 20


class MstxError(RuntimeError):
    """mstx failed. The message is its own."""


class InputError(MstxError, ValueError):
    """The data or an option is wrong. The message gives the cause and the fix."""


class CheckError(MstxError, ValueError):
    """A check that was asked for, such as require_connected, said no."""


ERRORS_BY_EXIT_CODE = {2: InputError, 3: CheckError}


def run(
    binary: str,
    arguments: Sequence[str],
    feed: Iterable[Any] = (),
    schema: pa.Schema | None = None,
    on_log: Callable[[LogLine], None] | None = None,
    preview: IO[bytes] | None = None,
) -> None:
    """Runs mstx to its end, and raises unless it took all its input and succeeded.

    feed is its standard input: Arrow record batches if there is a schema, or else buffers of bytes. It is read in the
    calling thread. on_log is given each line of the log as it comes, in another thread. Standard output is discarded,
    unless there is a preview file to take it. A command that previews need not take all its input.
    """
    command = [binary, "--log-format=json", *arguments]
    output = subprocess.DEVNULL if preview is None else preview
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=subprocess.PIPE)
    except OSError as error:
        raise MstxError(f"mstx: cannot run {binary}: {error}") from error
    assert process.stdin is not None
    assert process.stderr is not None
    log = _Log(process.stderr, on_log)
    try:
        log.start()
        took_all = _send(process.stdin, feed, schema)
        _close(process.stdin)
        process.wait()
    except BaseException:
        _stop(process)  # before its input ends, or it would solve part of the graph
        _close(process.stdin)
        raise
    log.join()
    if process.returncode != 0 or (preview is None and not took_all):
        raise log.explain(process.returncode)
    if log.relay_error is not None:
        raise log.relay_error


def _send(pipe: IO[bytes], feed: Iterable[Any], schema: pa.Schema | None) -> bool:
    """Reports whether the child was still reading at the end."""
    if hasattr(fcntl, "F_SETPIPE_SZ"):
        with contextlib.suppress(OSError):  # a small pipe is only slower
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
    # The writer is no context manager here, since that would mark a stream as whole after an error.
    writer = pipe if schema is None else pa.ipc.new_stream(pipe, schema)
    for item in feed:
        if not _delivered(writer.write, item):
            return False
    if schema is not None and not _delivered(writer.close):
        return False
    return _delivered(pipe.flush)


def _delivered(write: Callable[..., object], *data: object) -> bool:
    """Catches a broken pipe of ours alone: one that the feed raises is the feed's failure."""
    try:
        write(*data)
    except BrokenPipeError:
        return False
    return True


def _close(pipe: IO[bytes]) -> None:
    with contextlib.suppress(BrokenPipeError):
        pipe.close()


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """Lets the child remove its scratch data, unless it is slow to or we are interrupted again."""
    try:
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(SECONDS_TO_CLEAN_UP)
    finally:
        process.kill()
        process.wait()


class _Log(threading.Thread):
    """Drains standard error, so that the child never blocks on it."""

    def __init__(self, pipe: IO[bytes], relay: Callable[[LogLine], None] | None) -> None:
        super().__init__(name="mstx-log", daemon=True)
        self._pipe = pipe
        self._relay = relay
        self._failure = ""
        self._stray: list[str] = []  # what is not JSON, such as the last words of a crash
        self.relay_error: Exception | None = None

    def run(self) -> None:
        with self._pipe:
            for raw in self._pipe:
                self._take(raw.decode(errors="replace").strip())

    def _take(self, text: str) -> None:
        try:
            line = json.loads(text)
        except ValueError:
            line = None
        if not isinstance(line, dict):
            if len(self._stray) < MOST_STRAY_LINES:
                self._stray.append(text)
            return
        if line.get("level") == "ERROR":
            self._failure = f"mstx: {line.get('msg')}"
        if self._relay is not None and self.relay_error is None:
            try:
                self._relay(line)
            except Exception as error:
                self.relay_error = error

    def explain(self, status: int) -> MstxError:
        kind = ERRORS_BY_EXIT_CODE.get(status, MstxError)
        if self._failure:
            return kind(self._failure)
        stray = "\n".join(self._stray).strip()
        # A mistake in the arguments can come before the log is JSON. Go's runtime also exits with 2, when it crashes.
        if status > 0 and stray.startswith("mstx: "):
            return kind(stray)
        ending = f"ended with status {status} before it was done"
        if status < 0:
            ending = f"was killed by signal {-status}"
        if status == -signal.SIGKILL:
            ending += ", as happens when the machine runs out of memory"
        return MstxError(f"mstx: it {ending}\n{stray}".strip())
