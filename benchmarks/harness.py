"""What the benchmarks share: a clock, the reference data and one way to print a target."""

import os
import statistics
import time
from collections.abc import Callable
from pathlib import Path


class MissingDataError(Exception):
    """The benchmark needs the reference prices."""


def reference_file(name: str) -> Path:
    folder = os.environ.get("TAILVIZ_REFERENCE_DATA")
    if not folder:
        raise MissingDataError(f"needs {name}: set TAILVIZ_REFERENCE_DATA to its folder")
    return Path(folder) / name


def seconds(
    work: Callable[[], object], repeats: int = 1, clock: Callable[[], float] = time.perf_counter
) -> float:
    """The median time of `work`, by default on the wall."""
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return statistics.median(times)


def report(work: str, measured: str, target: str | None = None, met: bool | None = None) -> None:
    verdict = "" if target is None else f"  [target {target}: {'met' if met else 'MISSED'}]"
    print(f"  {work}: {measured}{verdict}", flush=True)
