"""The one-factor backtest of 422 series from file to JSON, and how its cost grows."""

import json
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
from arch import arch_model

from benchmarks.harness import reference_file, report, seconds
from tailviz.formats import counted
from tailviz.settings import Settings

MAX_TIME_RATIO = 2
MAX_MEBIBYTES = 2048
POLL_SECONDS = 0.05
_COMMAND = [sys.executable, "-c", "import sys, tailviz.cli; sys.exit(tailviz.cli.main())", "backtest"]


@dataclass(frozen=True)
class Cost:
    """One run of the command. `mebibytes` is the peak resident memory of it and its workers together."""

    seconds: float
    mebibytes: float
    record: dict[str, Any]
    """The model's part of the JSON."""

    def __str__(self) -> str:
        return (
            f"{self.seconds:.1f} s, {self.mebibytes:,.0f} MiB, {counted(len(self.record['pairs']), 'pair')}"
        )

    def against(self, base: "Cost") -> str:
        return (
            f"{self} ({self.seconds / base.seconds:.1f}× the time and {self.mebibytes / base.mebibytes:.1f}× "
            f"the memory of {base})"
        )


def run(assets: int | None = None) -> None:
    """`assets` cuts the universe down, for a quick try."""
    path = reference_file("sp500_constituents.csv.gz")
    prices = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, :assets]
    count, chosen = prices.shape[1], ["--assets", *prices.columns] if assets else []

    baseline = seconds(lambda: plain_arch_loop(prices))
    report(f"a plain loop of {count} arch fits", f"{baseline:.1f} s")
    whole = command_cost(path, *chosen)
    ratio = whole.seconds / baseline
    report("file to JSON", f"{whole}, {ratio:.2f}× the loop", f"{MAX_TIME_RATIO}×", ratio <= MAX_TIME_RATIO)
    report("peak memory", f"{whole.mebibytes:,.0f} MiB", "under 2 GiB", whole.mebibytes < MAX_MEBIBYTES)
    report("with --jobs 1", str(command_cost(path, *chosen, "--jobs", "1")))
    walking = command_cost(path, *chosen, "--window", "1000", "--refit-every", "250")
    report("walk-forward, 1,000 days every 250", walking.against(whole))

    tenth = max(2, count // 10)
    with tempfile.TemporaryDirectory() as folder:
        base = command_cost(_repeated(prices.iloc[:, :tenth], 1, Path(folder)))
        longer = command_cost(_repeated(prices.iloc[:, :tenth], 10, Path(folder)))
        wider = command_cost(_repeated(prices.iloc[:, : 10 * tenth], 1, Path(folder)))
    report("ten times the days", longer.against(base))
    report("ten times the assets", wider.against(base))


def plain_arch_loop(prices: pd.DataFrame) -> None:
    returns = 100 * np.log(prices).diff().dropna()
    train = returns.iloc[: Settings().train_days(len(returns))]
    with warnings.catch_warnings(action="ignore"):
        for name in train:
            arch_model(train[name], mean="AR", lags=1, dist="t").fit(disp="off")


def command_cost(path: Path, *flags: str, model: str = "one-factor") -> Cost:
    """Run `tailviz backtest --json` for one model in a new process, start-up included."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as notes:
        started, peak = time.perf_counter(), 0
        arguments = [*_COMMAND, str(path), "--models", model, "--json", *flags]
        process = psutil.Popen(arguments, stdout=output, stderr=notes)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(POLL_SECONDS)
        elapsed = time.perf_counter() - started
        output.seek(0)
        notes.seek(0)
        if process.returncode:
            raise subprocess.SubprocessError(notes.read().decode())
        return Cost(elapsed, peak / 2**20, json.load(output)["models"][model])


def _repeated(prices: pd.DataFrame, repeats: int, folder: Path) -> Path:
    """A file whose returns are these, less their drift, `repeats` times over."""
    returns = np.log(prices).diff().dropna()
    path_of_logs = np.tile(returns - returns.mean(), (repeats, 1)).cumsum(axis=0)
    dates = pd.bdate_range(end=prices.index[-1], periods=len(path_of_logs), name="Date")
    path = folder / f"{prices.shape[1]}x{repeats}.csv"
    pd.DataFrame(100 * np.exp(path_of_logs), dates, prices.columns).to_csv(path, float_format="%.7g")
    return path
