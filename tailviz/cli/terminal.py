"""Progress on standard error, so that standard output holds only the result."""

import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tailviz.progress import Progress

# Quick work prints nothing. A terminal redraws one line; a log gets a new line now and then.
QUIET_SECONDS = 1.0
TERMINAL_INTERVAL = 0.1
LOG_INTERVAL = 5.0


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
