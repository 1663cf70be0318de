"""Least-shortfall weights beside skfolio's on the same draws, and ten days of paths."""

import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from benchmarks.harness import reference_file, report
from tailviz import Analysis
from tailviz.data.files import read_paths
from tailviz.risk.least_shortfall import least_shortfall
from tailviz.risk.questions import Limits

TAU, CAP = 0.01, 0.25


def run() -> None:
    prices = read_paths([reference_file("sp500_constituents.csv.gz")]).values
    for count, draws in ((20, 50_000), (100, 20_000)):
        analysis = Analysis.fit(prices.iloc[:, 1 : count + 1], "daily")
        _against_skfolio(analysis.simulate(draws).to_numpy())
        if count == 20:
            taken, _ = _timed(partial(analysis.horizon_risk, 10))
            report("Ten days of 20 assets", f"{taken:.2f} s", "about 1 s", taken < 1.5)


def _against_skfolio(returns: np.ndarray) -> None:
    work, count = "Least shortfall, {1} assets × {0:,} draws".format(*returns.shape), returns.shape[1]
    solve = partial(least_shortfall, returns, TAU, np.full(count, 1 / count), Limits(CAP))
    solve()  # SciPy's import is no part of it.
    ours, weights = _timed(solve)
    if find_spec("skfolio") is None:
        report(work, f'{ours:.2f} s; to compare, run: pip install ".[bench]"')
        return
    from skfolio import RiskMeasure
    from skfolio.optimization import MeanRisk

    rival = MeanRisk(risk_measure=RiskMeasure.CVAR, cvar_beta=1 - TAU, max_weights=CAP)
    theirs, _ = _timed(partial(rival.fit, returns))
    tails = [
        np.sort(returns @ -each)[-round(TAU * len(returns)) :].mean() for each in (weights, rival.weights_)
    ]
    gap = tails[0] / tails[1] - 1
    measured = (
        f"{ours:.2f} s against skfolio's {theirs:.1f} s ({theirs / ours:.0f}×); shortfall differs by "
        f"{gap:.0e}"
    )
    report(work, measured, "30× and the same optimum", theirs > 30 * ours and abs(gap) < 1e-6)


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """Processor time, which other programs do not change."""
    start = time.process_time()
    result = work()
    return time.process_time() - start, result
