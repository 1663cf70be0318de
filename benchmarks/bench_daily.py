"""The daily model's targets with one fit and no flags, beside DCC-t, and checks on other data."""

import time

import numpy as np
from multiarch import DCC

from benchmarks.bench_forecasts import paper_series
from benchmarks.bench_universe import command_cost
from benchmarks.harness import reference_file, report, seconds
from benchmarks.panels import CONSTITUENTS, dataset_in, quotes_in
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.prepare import prepare
from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Dataset
from tailviz.models.registry import family
from tailviz.scoring.backtest import Backtest
from tailviz.settings import Settings
from tailviz.volatility import Filtered

MOVING = ("daily", "dcc-t")
TAU = 0.01
PANELS = 8
EARLIER_ENDS = ("1998-12-31", "2005-12-30", "2009-10-02")
# The VIX rises when stocks fall, and gold is held in the hope that it will.
CORNERS_THAT_MATTER = {
    ("SP500", "VIX"): ("down-up", "up-down"),
    ("SP500", "GOLD"): ("down", "down-up"),
    ("SP500", "OIL_Brent"): ("down", "down-up"),
    ("GOLD", "OIL_Brent"): ("down", "up"),
}


def run() -> None:
    sample = prepare(sample_quotes(), Selection())
    target_row("The paper's 16 series", paper_series(), -20.2)
    filtered = target_row("The bundled sample", sample, -30.7).filters[0]
    target_row("World indices", dataset_in("world_indices.csv"), None)
    universe()
    speed(filtered)
    corners()
    panels()
    earlier_periods()


def target_row(title: str, dataset: Dataset, least: float | None) -> Backtest:
    """Without a least score, `multiarch`'s is the one to beat. `headline` counts the rejected pairs."""
    test = _tested(dataset)
    score, rival = _score(test, "daily"), _multiarch_score(dataset)
    wanted = "ahead of multiarch" if least is None else f"{least} or better"
    report(f"{title}, log score", f"{score:.3f}", wanted, score >= (rival if least is None else least))
    ours = f"{_rejected(test, 'dcc-t')} rejected, {_score(test, 'dcc-t'):.3f}"
    report(f"{title}, DCC-t", f"{ours}; multiarch's scores {rival:.3f}")
    return test


def universe() -> None:
    path = reference_file(CONSTITUENTS)
    cost, rival = (command_cost(path, model=name) for name in MOVING)
    rejected, score, pairs = (cost.record[key] for key in ("rejections", "returns_log_score", "pairs"))
    share = rejected / len(pairs)
    report(
        "422 series, rejected", f"{rejected:,} of {len(pairs):,}, {share:.1%}", "at most 10%", share <= 0.1
    )
    report("422 series, log score", f"{score:.1f}", "-630 or better", score >= -630)
    ours = f"{rival.record['rejections']:,} rejected, {rival.record['returns_log_score']:.1f}"
    report("422 series, DCC-t", f"{ours}, {rival.seconds:.1f} s")


def speed(filtered: Filtered) -> None:
    """In processor time."""
    daily, days, last = family("daily").model, range(len(filtered.residuals)), filtered.train.shape[1] - 1
    taken = seconds(lambda: daily.fit(filtered.train[["SP500", "AAPL", "JPM"]]), 3, time.process_time)
    report("a fit of three assets", f"{taken:.2f} s", "under 1 s", taken < 1)
    path = daily.fit(filtered.train).follow(filtered.residuals.to_numpy())
    for work, call in {
        "the last pair's history": lambda: path.tail_dependence(days, last - 1, last, TAU, "down"),
        "the history of the mean over pairs": lambda: path.mean_tail_dependence(days, TAU, "down"),
        "one day's map": lambda: path.on(days[-1]).tail_dependence_matrix(TAU),
        "50,000 paths of 10 days": lambda: list(path.onward(range(last + 1), 10, 50_000)),
    }.items():
        report(f"the sample, {work}", f"{seconds(call, 1, time.process_time):.2f} s")


def corners() -> None:
    names = [*MOVING, "t", "lower-triangular-shock", "historical"]
    analysis = Pipeline.of_returns(dataset_in("sp500_gold_oil_vix.csv"), Settings(), names)
    for pair, chosen in CORNERS_THAT_MATTER.items():
        for corner in chosen:
            test, counts = analysis.tested(corner), []
            for name, result in test.results.items():
                row = result.table().iloc[result.pair_row(*map(test.names.index, pair))]
                counts.append(f"{name} {row['violations']}{'*' if row['rejected'] else ''}")
            report(
                f"{' & '.join(pair)}, {corner}, {row['expected']:.1f} expected (* is rejected)",
                ", ".join(counts),
            )
    test = analysis.tested()
    report("their log scores", ", ".join(f"{name} {_score(test, name):.3f}" for name in names[:-1]))


def panels() -> None:
    """Random panels of 20 stocks, every other one with the index. A check: nothing was chosen on them."""
    quotes, rng = quotes_in(CONSTITUENTS), np.random.default_rng(0)
    index, *stocks = quotes.values.columns
    tests = [
        _tested(
            prepare(
                quotes,
                Selection(assets=(*[index] * (k % 2), *rng.choice(stocks, 20, replace=False).tolist())),
            )
        )
        for k in range(PANELS)
    ]
    daily, rival = (
        sum(_rejected(test, name) for test in tests) / sum(test.pair_count for test in tests)
        for name in MOVING
    )
    report("random panels, rejected", f"{daily:.1%}, and {rival:.1%} for DCC-t", "at most 6%", daily <= 0.06)
    leads = [_score(test, "daily") - _score(test, "dcc-t") for test in tests]
    measured = f"{np.mean(leads):.2f} a day, from {min(leads):.2f} to {max(leads):.2f}"
    report("random panels, lead over DCC-t", measured, "about 0.6", min(leads) > 0 and np.mean(leads) >= 0.6)


def earlier_periods() -> None:
    """The paper's series, cut so that these test days are among the usual training days."""
    quotes = quotes_in("paper_prices.csv")
    for end in EARLIER_ENDS:
        test = _tested(prepare(quotes, Selection(assets=paper_series().names, end=end)))
        found = [
            f"{name} rejects {_rejected(test, name)} at a rate of "
            f"{test.results[name].violations.mean() / test.test_days:.2%} and scores {_score(test, name):.2f}"
            for name in MOVING
        ]
        report(f"the paper's series to {end}", "; ".join(found))


def _tested(dataset: Dataset) -> Backtest:
    return Pipeline.of_returns(dataset, Settings(), MOVING).tested()


def _rejected(test: Backtest, name: str) -> int:
    return int(test.results[name].table()["rejected"].sum())


def _score(test: Backtest, name: str) -> float:
    """Of the returns."""
    return test.results[name].log_score - test.mean_log_volatility


def _multiarch_score(dataset: Dataset) -> float:
    returns, split = dataset.returns, Settings().train_days(len(dataset.returns))
    return float(np.mean(DCC(returns[:split], dist="t").fit(se=None).apply(returns).loglik_obs[split:]))
