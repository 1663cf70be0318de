"""A 16-asset fit while other programs keep every core busy, against the same fit on one BLAS thread."""

import os
import statistics
import subprocess
import sys
from contextlib import ExitStack
from functools import partial

from threadpoolctl import threadpool_limits

from benchmarks.bench_forecasts import paper_series
from benchmarks.harness import report, seconds
from tailviz import LowerTriangular
from tailviz.settings import Settings
from tailviz.volatility import filter_returns

# The two timings do the same work, and differ by this much from run to run.
NOISE = 1.1


def run() -> None:
    returns = paper_series().returns
    fit = partial(LowerTriangular.fit, filter_returns(returns, Settings().train_days(len(returns))).train)
    fit()
    cores = os.cpu_count() or 1
    times: dict[int, list[float]] = {1: [], cores: []}
    with ExitStack() as stack:
        for _ in range(cores):
            other = stack.enter_context(
                subprocess.Popen([sys.executable, "-c", "for _ in range(10**10): pass"])
            )
            stack.callback(other.kill)
        for threads in [1, cores, cores, 1] * 2:
            with threadpool_limits(threads, "blas"):
                times[threads].append(seconds(fit))
    alone, usual = statistics.median(times[1]), statistics.median(times[cores])
    measured = f"{usual:.2f} s, {usual / alone:.2f}× its time with one"
    report(f"lower-triangular with {cores} BLAS threads set", measured, "no slower", usual <= NOISE * alone)
