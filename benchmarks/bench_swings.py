"""A cure for swings of λ that are too wide, which the daily model does not use. This shows why.

The cure makes the hidden market's crash tail heavier on days when the market explains less than usual. With
d the log odds of its share of the assets' variance, less their training mean, log v becomes e^(−κ d) log v.
The market keeps its mean and variance. Each κ is tried inside the training days, then on the test days.
"""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from benchmarks.harness import report
from benchmarks.panels import COUNTED, panels
from tailviz.analysis.pipeline import Pipeline
from tailviz.arrays import Floats
from tailviz.models.daily.shocks import Shocks
from tailviz.models.paper.moments import matched
from tailviz.models.path import all_pairs, sampled_assets
from tailviz.models.registry import family
from tailviz.pairs.reliability import Reliability, path_reliability
from tailviz.scoring.kupiec import kupiec
from tailviz.settings import Settings

TAU = 0.01
STRENGTHS = (0.0, 1 / 3, 2 / 3)
# d is rounded to this step and held within this limit, so that days share a few laws.
STEP, LIMIT = 0.5, 1.5
VALIDATION_SHARE = 0.4


class Result(NamedTuple):
    """`headline_loss` is the log loss of λ over the trials that the uncured model's crashes give."""

    headline_loss: float
    log_score: float
    record: Reliability
    rejected: int

    @property
    def miss(self) -> float:
        """How far said ÷ happened is from 1."""
        return abs(np.log(self.record.pooled.said / self.record.pooled.happened))


def run() -> None:
    filtered = {
        title: Pipeline.of_returns(dataset, Settings(), ["daily"]).forecast_of().fixed.filtered
        for title, dataset in panels()
    }
    validated = [
        results(each.train.to_numpy(), int((1 - VALIDATION_SHARE) * each.train_days), STRENGTHS, False)
        for each in filtered.values()
    ]
    losses = np.array([[result.headline_loss for result in panel] for panel in validated])
    for strength, column in zip(STRENGTHS, losses.T, strict=True):
        helped = (column < losses[:, 0]).sum()
        report(f"inside training, κ = {strength:.2f}", f"loss {column.mean():.4f}, lower on {helped} panels")
    plain, *cures = zip(
        *(
            results(each.residuals.to_numpy(), each.train_days, STRENGTHS, title in COUNTED)
            for title, each in filtered.items()
        ),
        strict=True,
    )
    report("test days, no cure", _record(plain))
    for strength, cured in zip(STRENGTHS[1:], cures, strict=True):
        report(f"test days, κ = {strength:.2f}", _record(cured))
        for measure, sign in (("headline_loss", -1), ("miss", -1), ("log_score", 1)):
            before, after = (np.array([getattr(each, measure) for each in run]) for run in (plain, cured))
            gains = sign * (after - before)
            outcome = f"better on {(gains > 0).sum()} of {len(gains)} panels, by {gains.mean():+.4f}"
            report(f"  {measure.replace('_', ' ')}", outcome)


def _record(panel_results: tuple[Result, ...]) -> str:
    groups = Reliability.joined(result.record for result in panel_results).groups
    table = ", ".join(f"{group.said:.0%} → {group.happened:.0%}" for group in groups)
    return f"{sum(result.rejected for result in panel_results)} pairs rejected; said → happened {table}"


def results(residuals: Floats, train_days: int, strengths: tuple[float, ...], counts: bool) -> list[Result]:
    """For each κ, the days after `train_days`. `counts` says whether to count the rejected pairs."""
    path, days = (
        family("daily").model.fit(residuals[:train_days]).follow(residuals),
        np.arange(len(residuals)),
    )
    known, recipe = path._covariances.on(days), path._covariances.recipe
    market, common, rest = (each[:, None] for each in recipe.variances(known.means))
    odds = logit((market * known.betas**2 / (rest + (market + common - rest) * known.betas**2)).mean(axis=1))
    departures = STEP * np.round(np.clip(odds - odds[recipe.head : train_days].mean(), -LIMIT, LIMIT) / STEP)
    days, departures, assets = days[train_days:], departures[train_days:], sampled_assets(residuals.shape[1])
    places = all_pairs(len(assets))
    crashed = path.crashes(days.tolist(), assets, TAU)[:, places]
    trials, happened = crashed.sum(axis=2), 2 * crashed.all(axis=2)

    def result(strength: float) -> Result:
        loss, score, records, violations = 0.0, 0.0, [], np.zeros(len(places), int)
        for exponent in np.unique(strength * departures):
            cured, alike = copy(path), strength * departures == exponent
            cured._law, run, tried = (
                _cured(path._law, exponent),
                days[alike].tolist(),
                alike & trials.any(axis=1),
            )
            said = cured.pair_tail_dependence(days[tried].tolist(), assets[places], TAU).clip(0.003, 0.997)
            loss -= (happened[tried] * np.log(said) + (trials - happened)[tried] * np.log1p(-said)).sum()
            score += cured.log_densities(run).sum()
            records.append(path_reliability(cured, run, TAU))
            if counts:
                violations += np.bitwise_count(cured.violations(run, places, TAU, "down").bits).sum(
                    axis=1, dtype=int
                )
        rejected = int((kupiec(violations, len(days), TAU).p_value < 0.05).sum()) if counts else 0
        return Result(loss / trials.sum(), score / len(days), Reliability.joined(records), rejected)

    return [result(strength) for strength in strengths]


def _cured(law: Shocks, exponent: float) -> Shocks:
    before, (mu, sigma, v) = law.rows[0], np.array([law.mu, law.sigma, law.v])
    v[0] **= np.exp(-exponent)
    after = matched(before._replace(terms=(before.own._replace(v=v[0]),)), law.shock, before, law.shock)
    mu[0], sigma[0] = after.mu, after.own.sigma
    return replace(law, mu=mu, sigma=sigma, v=v)
