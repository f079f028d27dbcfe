"""Shows progress as one line that is redrawn, in a terminal or a notebook."""

import contextlib
import shutil
import sys
from collections.abc import Callable, Iterator
from typing import Any, TextIO

from ._child import LogLine

EVERY = "300ms"  # so a quick job shows nothing
BAR_WIDTH = 20


@contextlib.contextmanager
def listener(progress: Any) -> Iterator[Callable[[LogLine], None] | None]:
    """Gives what to call with each line of progress, if anything. The bar is erased at the end."""
    if callable(progress):
        yield progress
        return
    in_notebook = _in_notebook()
    # A notebook paints standard error as if something were wrong.
    out = sys.stdout if in_notebook else sys.stderr
    if progress is None:
        progress = in_notebook or out is not None and out.isatty()
    if not progress:
        yield None
        return
    bar = _Bar(out)
    try:
        yield bar.show
    finally:
        bar.erase()


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def describe(line: LogLine) -> str:
    share = line["share"]
    if share > 0:
        state = f"[{'=' * int(share * BAR_WIDTH):<{BAR_WIDTH}}] {int(100 * share):3d}%"
    elif line["unit"] == "bytes":
        state = f"{line['done'] / (1 << 20):,.0f} MiB"
    else:
        state = f"{line['done']:,} {line['unit']}"
    if line["seconds_left"] > 0:
        minutes, seconds = divmod(max(1, round(line["seconds_left"])), 60)
        state += f"  about {minutes}m{seconds:02d}s left" if minutes else f"  about {seconds}s left"
    return f"mstx: {line['phase']:<8} {state}"


class _Bar:
    def __init__(self, out: TextIO) -> None:
        self._out = out
        self._width = 0  # of what is shown, which the next line must cover
        self._erased = False

    def show(self, line: LogLine) -> None:
        if self._erased:  # the log of an interrupted child can come late
            return
        text = describe(line)[: shutil.get_terminal_size().columns - 1]
        self._write("\r" + text.ljust(self._width))
        self._width = len(text)

    def erase(self) -> None:
        self._erased = True
        if self._width > 0:
            self._write("\r" + " " * self._width + "\r")

    def _write(self, text: str) -> None:
        with contextlib.suppress(OSError, ValueError):  # a closed terminal is no reason to lose the result
            self._out.write(text)
            self._out.flush()
