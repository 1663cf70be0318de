"""Tables on standard output, and progress on standard error so that it stays out of the result."""

import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from tailviz.cli import one_line
from tailviz.formats import has_row_names
from tailviz.progress import Progress

if TYPE_CHECKING:
    import pandas as pd


# Quick work prints nothing. A terminal redraws one line; a log gets a new line now and then.
QUIET_SECONDS = 1.0
TERMINAL_INTERVAL = 0.1
LOG_INTERVAL = 5.0
TEXT_WIDTH = 110


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """A `Progress` for the work done inside. It clears its line on the way out."""
    redraws = sys.stderr.isatty()
    interval = TERMINAL_INTERVAL if redraws else LOG_INTERVAL
    due = time.monotonic() + max(QUIET_SECONDS, interval)
    width = 0

    def show(done: int, total: int, what: str) -> None:
        nonlocal due, width
        if time.monotonic() < due:
            return
        due = time.monotonic() + interval
        line = f"{what}: {done:,} of {total:,}"
        if redraws:
            line = line[: shutil.get_terminal_size().columns - 1]
            print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)
            width = len(line)
        else:
            print(line, file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if width:
            print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)


def print_paragraph(text: str, bullet: str = "") -> None:
    print(
        textwrap.fill(one_line(text), TEXT_WIDTH, initial_indent=bullet, subsequent_indent=" " * len(bullet))
    )


def print_table(
    title: str, frame: "pd.DataFrame", formats: Mapping[str, Callable[[Any], str]] | None = None
) -> None:
    """A title and aligned columns: text to the left, numbers to the right, decimals to three places."""
    from tailviz.presentation.tables import ReportTable

    columns = []
    if has_row_names(frame):
        columns.append(_padded([str(frame.index.name or ""), *map(str, frame.index)], str.ljust))
    for name, cells in ReportTable(title, frame, formats or {}).cells().items():
        columns.append(
            _padded([str(name), *cells], str.rjust if frame[name].dtype.kind in "iuf" else str.ljust)
        )
    print(f"\n{one_line(title)}")
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())


def _padded(cells: list[str], pad: Callable[[str, int], str]) -> list[str]:
    width = max(map(len, cells))
    return [pad(one_line(cell), width) for cell in cells]
