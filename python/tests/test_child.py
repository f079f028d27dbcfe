"""Errors, warnings, progress and interrupts."""

import contextlib
import itertools
import os
import signal
import subprocess
import sys
import threading
import types

import pyarrow as pa
import pytest
from reference import TRIANGLE, TRIANGLE_FOREST, rows

import mstx
from mstx import _progress

BATCH = pa.record_batch(TRIANGLE)
PATIENCE = 60  # seconds, which only a failing test waits


def stream(batches):
    return pa.RecordBatchReader.from_batches(BATCH.schema, batches)


def until(event):
    """Keeps the child reading until the event."""
    yield from itertools.repeat(BATCH, 5000)
    assert event.wait(PATIENCE)


@pytest.fixture
def children(monkeypatch):
    started = []

    class Watched(subprocess.Popen):
        def __init__(self, *arguments, **keywords):
            super().__init__(*arguments, **keywords)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Watched)
    return started


def test_bad_input_is_a_value_error_with_the_commands_message():
    with pytest.raises(ValueError, match='weight "x" is not a number'):
        mstx.forest({**TRIANGLE, "weight": ["1", "2", "x"]})
    with pytest.raises(mstx.InputError, match="nowhere.csv"):
        mstx.forest("nowhere.csv")
    with pytest.raises(mstx.CheckError, match="2 components"):
        mstx.forest(TRIANGLE, vertices=[9], require_connected=True)


def test_an_early_error_ends_an_endless_stream():
    with pytest.raises(mstx.InputError, match="--mem"):
        mstx.forest(stream(itertools.repeat(BATCH)), mem="lots")


def test_a_warning_points_at_the_caller():
    edges = {"source": ["NA"], "target": ["b"]}
    with pytest.warns(mstx.MstxWarning, match='a label is "NA"') as caught:
        mstx.forest(edges)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(mstx.InputError, match='a label is "NA"'):
        mstx.forest(edges, strict=True)


@pytest.mark.parametrize("error", [KeyError, BrokenPipeError, KeyboardInterrupt])
def test_a_stream_that_fails_midway_stops_the_child(error, children):
    def batches():
        yield from itertools.repeat(BATCH, 5000)
        raise error("midway")

    with pytest.raises(error, match="midway"):
        mstx.forest(stream(batches()))
    assert children[0].returncode in (143, -signal.SIGTERM)


@pytest.mark.parametrize("fatal", [signal.SIGKILL, signal.SIGTERM, signal.SIGABRT])
def test_a_child_that_dies_is_an_error_and_not_bad_input(fatal, children):
    def batches():
        yield from itertools.repeat(BATCH, 5000)
        children[0].send_signal(fatal)
        children[0].wait()

    with pytest.raises(mstx.MstxError) as caught:
        mstx.forest(stream(batches()))
    assert not isinstance(caught.value, ValueError)


def test_an_interrupt_while_waiting_stops_the_child(children, tmp_path):
    os.mkfifo(tmp_path / "edges")
    pipe = os.open(tmp_path / "edges", os.O_RDWR)
    os.write(pipe, b"1 2 3\n" * 1000)
    once = threading.Lock()

    def interrupt(_):
        if once.acquire(blocking=False):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    with contextlib.ExitStack() as stack, pytest.raises(KeyboardInterrupt):
        stack.callback(os.close, pipe)
        stack.callback(signal.signal, signal.SIGINT, previous)
        mstx.forest(tmp_path / "edges", progress=interrupt)
    assert children[0].returncode == 143


def test_a_binary_that_does_nothing_is_an_error(monkeypatch):
    for binary in ("true", "/no/such/mstx"):
        monkeypatch.setenv("MSTX_BINARY", binary)
        with pytest.raises(mstx.MstxError):
            mstx.forest("edges.csv")


@pytest.mark.parametrize("place", ["terminal", "notebook"])
def test_progress_is_shown_and_then_erased(place, monkeypatch):
    shown = threading.Event()
    written = []

    def write(text):
        written.append(text)
        shown.set()

    screen = types.SimpleNamespace(write=write, flush=lambda: None, isatty=lambda: place == "terminal")
    monkeypatch.setattr(sys, "stderr" if place == "terminal" else "stdout", screen)
    if place == "notebook":
        shell = types.SimpleNamespace(kernel=None)
        monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    assert rows(mstx.forest(stream(until(shown)))) == TRIANGLE_FOREST
    assert written[0].startswith("\rmstx: read")
    assert written[-1].isspace()


def test_the_line_of_progress():
    line = {"phase": "sort", "unit": "edges", "done": 5, "share": 0.25, "seconds_left": 75.2}
    assert _progress.describe(line) == "mstx: sort     [=====               ]  25%  about 1m15s left"
