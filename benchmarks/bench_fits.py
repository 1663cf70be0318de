"""Likelihood fits of the paper's 16 series, against pyvinecopulib's Student vine on two threads."""

from functools import partial

from pyvinecopulib import FitControlsVinecop, Vinecop, families, to_pseudo_obs

from benchmarks.bench_forecasts import paper_series
from benchmarks.harness import report, seconds
from tailviz.models.registry import family
from tailviz.settings import Settings
from tailviz.volatility import filter_returns


def run() -> None:
    returns = paper_series().returns
    training = filter_returns(returns, Settings().train_days(len(returns))).train
    controls = FitControlsVinecop(family_set=[families.student], num_threads=2)
    ranks = to_pseudo_obs(training.to_numpy())
    Vinecop.from_data(ranks[:200], controls=controls)
    baseline = seconds(lambda: Vinecop.from_data(ranks, controls=controls))
    report(f"Student vine, {len(training):,} days", f"{baseline:.1f} s")

    fit = partial(family("lower-triangular").model.fit, training)
    fit()
    taken = seconds(fit, repeats=3)
    report(
        "lower-triangular", f"{taken:.2f} s, {baseline / taken:.0f}× faster", "10×", baseline / taken >= 10
    )
    for name in ("one-factor", "one-factor-shock", "lower-triangular-shock"):
        taken = seconds(partial(family(name).model.fit, training))
        report(name, f"{taken:.2f} s, {baseline / taken:.1f}× faster")
