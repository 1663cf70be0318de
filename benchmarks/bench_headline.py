"""Whether the daily model's headline comes true, in any order of the assets and with no absurd figure."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.bench_universe import MAX_MEBIBYTES, command_cost, plain_arch_loop
from benchmarks.harness import reference_file, report, seconds
from benchmarks.panels import CONSTITUENTS, COUNTED, panels, quotes_in
from tailviz import Analysis
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.prepare import prepare
from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Dataset
from tailviz.forecasting.chains import Fit
from tailviz.models.path import forecasts_of
from tailviz.models.registry import family
from tailviz.pairs.reliability import Outcome, Reliability, measure_reliability, path_reliability
from tailviz.risk.simulation import Outlook
from tailviz.settings import Settings

TAU = 0.01
GAIN_SLACK = 0.03
SAID_RANGE = (0.8, 1.25)
MAX_REJECTED = 20
MAX_LAMBDA_MOVE, MAX_VAR_MOVE = 0.015, 0.025
MAX_HEDGED_VAR, MAX_UNHELD_RISE = 0.45, 0.25
MAX_TIME_RATIO = 4
SHUFFLES = 4
VAR_DRAWS = 400_000
SIMULATED_DAYS = 40_000


class Target(NamedTuple):
    """What a panel should reach.

    Attributes:
        score_before: The log score of its returns at commit a1ddcd2, where the first asset was the market.
        gain: What the hidden market should add to that, less at most `GAIN_SLACK`.
        bounds_said: Whether its said ÷ happened must lie in `SAID_RANGE`.
    """

    score_before: float
    gain: float
    bounds_said: bool = False


TARGETS = {
    "SP500 and 20 stocks": Target(-33.3765, 0.06, bounds_said=True),
    "The 20 stocks alone": Target(-32.8768, 0.15, bounds_said=True),
    "SP500 and 106 stocks": Target(-166.1160, 0.21, bounds_said=True),
    "The bundled sample": Target(-30.6549, 0.05, bounds_said=True),
    "The paper's 16 series": Target(-20.1451, 0.04, bounds_said=True),
    "Euro area": Target(-26.4633, 0.03),
    "London": Target(-34.9882, 0.03),
    "Hong Kong": Target(-27.7391, 0.05),
    "World indices": Target(-9.4206, 0.00),
    "14 funds": Target(-7.6357, -0.01),
}


def run() -> None:
    pipelines = {title: _daily(dataset) for title, dataset in panels()}
    scores_and_records(pipelines)
    rejections(pipelines)
    four = _daily(prepare(sample_quotes(), Selection(assets=("AAPL", "JPM", "XOM", "KO"))))
    for title, pipeline in {"AAPL, JPM, XOM and KO": four, **pipelines}.items():
        shuffles(title, pipeline.forecast_of().latest)
    absurd_figures()
    simulated(four.forecast_of().latest)
    universe()


def scores_and_records(pipelines: dict[str, Pipeline]) -> None:
    records = []
    for title, pipeline in pipelines.items():
        target, test = TARGETS[title], pipeline.tested()
        score = test.results["daily"].log_score - test.mean_log_volatility
        gain, least = score - target.score_before, target.gain - GAIN_SLACK
        report(f"{title}, gain in log score", f"{gain:+.3f} to {score:.3f}", f"{least:+.2f}", gain >= least)
        records.append(record := measure_reliability(pipeline.forecast_of(), TAU, np.arange(len(test.names))))
        ratio = _ratio(record.pooled)
        report(
            f"{title}, said ÷ happened",
            f"{ratio:.2f}, and {_ratio(record.on_test_days.pooled):.2f} on test days",
            "{} to {}".format(*SAID_RANGE) if target.bounds_said else None,
            SAID_RANGE[0] <= ratio <= SAID_RANGE[1],
        )
    # The 106 stocks have thirty times the pairs of another panel, and would decide the pooled table alone.
    alike = [record for title, record in zip(pipelines, records, strict=True) if "106" not in title]
    for group in Reliability.joined(alike).groups:
        report(f"nine panels, said {group.said:.0%}", _happened(group))


def rejections(pipelines: dict[str, Pipeline]) -> None:
    rejected = pairs = 0
    for title in COUNTED:
        test = pipelines[title].tested()
        table, rate = test.results["daily"].table(), test.results["daily"].violations.mean() / test.test_days
        failed = table[table["rejected"]]
        rejected, pairs = rejected + len(failed), pairs + len(table)
        bold = (failed["violations"] > failed["expected"]).sum()
        report(
            f"{title}, rejected", f"{len(failed)} of {len(table)}, {bold} as too bold; a rate of {rate:.2%}"
        )
    report(
        "rejected in all three", f"{rejected} of {pairs}", f"at most {MAX_REJECTED}", rejected <= MAX_REJECTED
    )


def shuffles(title: str, fit: Fit) -> None:
    """The next day under the reversed order and random ones, each against the given order."""
    residuals, outlook, rng = (
        fit.filtered.train.to_numpy(),
        Outlook.of(fit.filtered),
        np.random.default_rng(0),
    )
    given = np.arange(residuals.shape[1])

    def answers(order: np.ndarray) -> tuple[np.ndarray, float]:
        model, back = family("daily").model.fit(residuals[:, order]), np.argsort(order)
        returns = outlook.only(order).simple_returns(model.sample(VAR_DRAWS))
        matrix = model.tail_dependence_matrix(TAU)[np.ix_(back, back)]
        return matrix[np.triu_indices(len(order), 1)], float(np.quantile(returns.mean(axis=1), TAU))

    orders = [given, given[::-1], *(rng.permutation(given) for _ in range(SHUFFLES - 1))]
    lambdas, risks = map(np.array, zip(*map(answers, orders), strict=True))
    moves, var_move = lambdas[1:] - lambdas[0], np.abs(risks / risks[0] - 1).max()
    mean_move = np.abs(moves.mean(axis=1)).max()
    report(
        f"{title}, shuffled",
        f"the mean λ moves by {mean_move:.3f} and the VaR by {var_move:.1%}; a pair's λ by "
        f"{np.abs(moves).mean(axis=1).max():.3f} on average and {np.abs(moves).max():.3f} at most",
        f"{MAX_LAMBDA_MOVE} and {MAX_VAR_MOVE:.1%}",
        mean_move <= MAX_LAMBDA_MOVE and var_move <= MAX_VAR_MOVE,
    )


def absurd_figures() -> None:
    weights = {"SP500": -1.0, "AAPL": 1 / 3, "JPM": 1 / 3, "KO": 1 / 3}
    hedged = Analysis.fit(models="daily", assets=list(weights), start="2010-01-01", end="2020-03-16")
    var = hedged.with_portfolio(weights, 1).horizon_risk(60)["var"]
    work = "three stocks against a short SP500 on 2020-03-16, 60-day VaR"
    report(work, f"{var:.1%}", f"under {MAX_HEDGED_VAR:.0%}", var < MAX_HEDGED_VAR)

    held, prices = ["JPM", "KO", "JNJ"], quotes_in(CONSTITUENTS).values
    for assets in (held, ["SP500", *held]):
        without, beside = (
            Analysis.fit(prices[listed], "daily", end="2022-04-20")
            .with_portfolio(dict.fromkeys(held, 1 / 3))
            .risk()
            .loc["daily", "var"]
            for listed in (assets, [*assets, "NFLX"])
        )
        rise, work = beside / without - 1, f"NFLX joins {', '.join(assets)} unheld on 2022-04-20, VaR"
        report(work, f"{rise:+.1%}", f"under {MAX_UNHELD_RISE:+.0%}", rise < MAX_UNHELD_RISE)


def simulated(fit: Fit) -> None:
    """The record on days drawn from one day's model: of that model, and of one with raised crash links."""
    day = fit.on(len(fit.dates))
    residuals = day.sample(SIMULATED_DAYS, seed=1)
    for title, model, side in (("true", day, 0), ("raised", day.adjusted({}, crash_shift=1.0), 1)):
        pooled = path_reliability(forecasts_of(model, residuals), range(SIMULATED_DAYS), TAU).pooled
        wanted = "above the band" if side else "inside the band"
        report(
            f"simulated days, {title} links said {pooled.said:.0%}",
            _happened(pooled),
            wanted,
            pooled.side == side,
        )


def universe() -> None:
    path = reference_file(CONSTITUENTS)
    baseline = seconds(lambda: plain_arch_loop(pd.read_csv(path, index_col=0, parse_dates=True)))
    cost = command_cost(path, model="daily")
    ratio = cost.seconds / baseline
    measured = f"{cost.seconds:.1f} s, {ratio:.2f}× a loop of arch fits"
    report("422 series, file to JSON", measured, f"{MAX_TIME_RATIO}×", ratio <= MAX_TIME_RATIO)
    report("422 series, memory", f"{cost.mebibytes:,.0f} MiB", "under 2 GiB", cost.mebibytes < MAX_MEBIBYTES)


def _daily(dataset: Dataset) -> Pipeline:
    return Pipeline.of_returns(dataset, Settings(), ["daily"])


def _ratio(outcome: Outcome) -> float:
    return outcome.said / outcome.happened


def _happened(outcome: Outcome) -> str:
    return f"happened {outcome.happened:.0%}, from {outcome.low:.0%} to {outcome.high:.0%}"
