"""The reader: its cost against pandas, its growth with the rows, and how soon it refuses."""

import gzip
import io
import multiprocessing
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.harness import reference_file, report, seconds
from tailviz.data.files import limits, read_files, read_paths
from tailviz.errors import TailVizError

DAYS = 5_000
SMALL_ROWS = 100_000
MOST_GROWTH = 13
REFUSAL_SECONDS = 5


def long_table(rows: int) -> bytes:
    assets = rows // DAYS
    prices = 100 * np.exp(np.random.default_rng(0).normal(0, 0.01, (assets, DAYS)).cumsum(axis=1))
    table = {
        "Date": np.tile(pd.bdate_range("2000-01-03", periods=DAYS).strftime("%Y-%m-%d"), assets),
        "Ticker": np.repeat([f"A{number}" for number in range(assets)], DAYS),
        "Close": prices.ravel().round(4),
    }
    return pd.DataFrame(table).to_csv(index=False).encode()


def peak_megabytes() -> float:
    if sys.platform == "linux":  # there, getrusage starts from the peak of the parent process
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def cost(path: Path) -> tuple[float, float]:
    """Seconds, and the growth of peak memory after a warm-up."""
    read_files([("warm.csv", b"Date,A\n2024-01-02,1.5\n")])
    before = peak_megabytes()
    return seconds(partial(read_paths, [path])), peak_megabytes() - before


def scaling() -> None:
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        for rows in (SMALL_ROWS, 10 * SMALL_ROWS):
            path = Path(folder) / "long.csv"
            path.write_bytes(long_table(rows))
            # A peak never falls, so each size needs a process of its own.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                costs.append(pool.submit(cost, path).result())
    for what, unit, small, large in zip(("time", "memory"), ("s", "MB"), *costs, strict=True):
        measured = f"{small:.2f} {unit} to {large:.2f} {unit}, {large / small:.1f}×"
        work = f"{what}, {SMALL_ROWS:,} to {10 * SMALL_ROWS:,} rows"
        report(work, measured, f"at most {MOST_GROWTH}×", large / small <= MOST_GROWTH)


def refuse(data: bytes) -> None:
    try:
        read_files([("large.csv", data)])
    except TailVizError as error:
        if "limit" in str(error):
            return
    raise AssertionError("A file beyond the limits was not refused for its size.")


def workbook(rows: int, last_column: str) -> bytes:
    """Each row has a date, and a number in its last column. Only these two cells take room in the file."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in range(1, rows + 1):
        book.worksheets[0][f"A{row}"], book.worksheets[0][f"{last_column}{row}"] = 36_000 + row, 1
    book.save(buffer)
    return buffer.getvalue()


def refusals() -> None:
    beyond = {
        "file size": lambda: b"0" * (limits.FILE_BYTES + 1),
        "unpacked size": lambda: gzip.compress(b"0" * limits.MEGABYTE) * 5_000,
        "rows": lambda: b"2024-01-02,1\n" * (limits.ROWS + 1),
        "columns": lambda: (b"2024-01-02" + b",1" * limits.COLUMNS + b"\n") * 1_000,
        "cells": lambda: (b"2024-01-02" + b"," * 1_000 + b"\n") * (limits.CELLS // 1_000 + 1),
        "a workbook's cells": lambda: workbook(2_000, "MHD"),
    }
    for what, make in beyond.items():
        time = seconds(partial(refuse, make()))
        report(f"refusal for {what}", f"{time:.2f} s", f"under {REFUSAL_SECONDS} s", time < REFUSAL_SECONDS)


def run() -> None:
    scaling()
    refusals()
    data = reference_file("sp500_constituents.csv.gz").read_bytes()
    ours = seconds(partial(read_files, [("prices.csv.gz", data)]), repeats=3)
    plain = seconds(
        lambda: pd.read_csv(io.BytesIO(data), compression="gzip", index_col=0, parse_dates=True), 3
    )
    report("422 columns, gzip", f"{ours:.2f} s, {ours / plain:.1f}× pandas.read_csv")
