"""Fit the law of the shocks by EM, with the hidden market F and the common shock W as the missing values.

Each round weighs every day's nodes of F and W by their chance given that day, and adds the weights into one
histogram a shock. Each shock's four parameters are then fitted to its own histogram, so the cost grows only
in line with the number of assets.
"""

import math
from dataclasses import replace

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.daily.likelihood import (
    BentNormals,
    Joint,
    bin_values,
    first_grids,
    least_squares,
    search_rules,
    typical_sizes,
)
from tailviz.models.daily.quadrature import Grids, Rule, node_chances
from tailviz.models.daily.shocks import MARKET_A, OWN_A, Shocks
from tailviz.models.paper.adjusting import MAX_SHOCK
from tailviz.models.paper.row_likelihood import MAX_TAIL
from tailviz.models.paper.shock_fitting import NO_SHOCK

BINS = 384
# The (u, v) from which the search starts, near what daily stock returns give, and the same for s.
MARKET_TAILS, OWN_TAILS, START_SHOCK = (1.15, 1.6), (2.2, 2.2), 0.2
# The mean size of a shock of variance 1.
USUAL_SIZE = 0.72
# A weak penalty holds log u and log v within about this of their start, where the days say little.
TAIL_SPREAD = 0.3
# The fewer the assets, the less a day says of F and W, and the more rounds it takes.
ROUNDS = (3, 10)
ROUNDS_TIMES_ASSETS = 120
# EM creeps along the ridge where a larger s stands in for heavier tails, so each round starts this share of
# the last round's move further on.
MOMENTUM = 0.7
# The number of F's nodes and their reach in standard deviations, for up to so many assets.
MARKET_GRIDS = {8: (8, 5.5), 60: (5, 4.0), math.inf: (4, 3.4)}
# Days take turns at this many shifts of those nodes. Where one asset all but tells F, unshifted nodes would
# pile its own shock into a few bins, and the fit would follow that spike.
OFFSETS = 6
STEPS_A_ROUND = 2
LONGEST_STEP = 0.4


def fit_shocks(values: Floats, exposures: Floats) -> Shocks:
    """The law of the market's shock and the assets' own, from Y and a as `likelihood` defines them."""
    count = values.shape[1]
    shocks = fitted = start = _first_guess(values, exposures)
    grids = first_grids(shocks, values, exposures)
    for number in range(int(np.clip(ROUNDS_TIMES_ASSETS // count, *ROUNDS))):
        joint = Joint(shocks, values, exposures, BINS, is_exact=False)
        if not number:
            grids.settle(joint, search_rules(count))
        histograms, mean, spread = _expected(joint, grids, len(shocks))
        before, fitted = fitted, _fitted_to(histograms, shocks, start)
        # W's level belongs to the sizes σ, and its spread to s.
        shock = float(np.clip(shocks.shock * spread, NO_SHOCK, MAX_SHOCK))
        fitted = replace(fitted, sigma=fitted.sigma * math.exp(shocks.shock * mean), shock=shock)
        grids.centres[1] = (grids.centres[1] - mean) / spread
        grids.widths[1] /= spread
        shocks = _carried_on(fitted, before) if number else fitted
    return fitted


def _first_guess(values: Floats, exposures: Floats) -> Shocks:
    """The law that the search starts from: usual tails, and the sizes that least squares suggests."""
    count = values.shape[1]
    u, v, a = np.array([(*MARKET_TAILS, MARKET_A), *[(*OWN_TAILS, OWN_A)] * count]).T
    unit = Shocks(np.zeros(count + 1), np.ones(count + 1), u, v, a, START_SHOCK)
    _, variances, remainders = least_squares(values, exposures)
    # Least squares takes part of each own shock for the market's, so the remainders are too small.
    kept_shares = 1 - variances @ exposures**2 / len(values)
    sizes = np.append(USUAL_SIZE, np.abs(remainders).mean(axis=0) / np.sqrt(kept_shares))
    return replace(unit, sigma=sizes / typical_sizes(unit) / math.exp(START_SHOCK**2 / 2))


def _expected(joint: Joint, grids: Grids, shock_count: int) -> tuple[Floats, float, float]:
    """The E step: a histogram a shock, and the mean and standard deviation of w. It moves the grids too."""
    counts, moments = np.zeros(shock_count * BINS), np.zeros(3)
    nodes, reach = next(grid for most, grid in MARKET_GRIDS.items() if shock_count - 1 <= most)
    for turn in range(OFFSETS):
        rules = Rule.stretched(nodes, reach, (turn + 0.5) / OFFSETS - 0.5), Rule.hermite(3)
        for days in grids.chunks(rules, np.arange(turn, grids.centres.shape[1], OFFSETS)):
            market, common = grids.nodes(rules, days)
            logs, bins = joint.with_bins(days, market, common)
            chances = node_chances(logs, rules)
            counts += np.bincount(bins.ravel(), np.broadcast_to(chances, bins.shape).ravel(), len(counts))
            weighted = chances.sum(axis=0) * common
            moments += [len(days), weighted.sum(), (weighted * common).sum()]
            grids.recentre(rules, days, chances)
    mean, square = moments[1:] / moments[0]
    return counts.reshape(shock_count, BINS), float(mean), math.sqrt(square - mean**2)


def _carried_on(fitted: Shocks, before: Shocks) -> Shocks:
    """`fitted`, moved further the way that it came from `before`."""

    def further(name: str) -> Floats:
        now = getattr(fitted, name)
        return now * (now / getattr(before, name)) ** MOMENTUM

    u, v = (np.clip(further(name), 1, MAX_TAIL) for name in "uv")
    shock = float(np.clip(further("shock"), NO_SHOCK, MAX_SHOCK))
    return replace(fitted, sigma=further("sigma"), u=u, v=v, shock=shock)


def _fitted_to(histograms: Floats, shocks: Shocks, start: Shocks) -> Shocks:
    """The M step, for all shocks at once. A histogram counts (x − μ) / (W σ) under `shocks`."""

    def rates(law: Shocks) -> Floats:
        return np.log([law.u, law.v]).T

    values, limit = shocks.sigma[:, None] * bin_values(BINS), math.log(MAX_TAIL)
    fitted = shocks
    for _ in range(STEPS_A_ROUND):
        standard = (values - (fitted.mu - shocks.mu)[:, None]) / fitted.sigma[:, None]
        slopes, tails = _slopes(BentNormals(fitted, standard)), rates(fitted)
        weighted = slopes * histograms[:, None]
        # The slopes' outer product stands in for the curvature, so that one wild day shortens the step.
        gradient, curvature = weighted.sum(axis=2), weighted @ slopes.transpose(0, 2, 1)
        gradient[:, 2:] -= (tails - rates(start)) / TAIL_SPREAD**2
        curvature += np.diag([1.0, 1.0, TAIL_SPREAD**-2, TAIL_SPREAD**-2])
        is_held = np.where(gradient[:, 2:] < 0, tails <= 0, tails >= limit)
        curvature[:, [2, 3], [2, 3]] += 1e12 * is_held
        steps = np.linalg.solve(curvature, gradient[..., None])[..., 0]
        steps /= np.maximum(np.abs(steps).max(axis=1, keepdims=True) / LONGEST_STEP, 1)
        u, v = np.exp(np.clip(tails + steps[:, 2:], 0, limit)).T
        mu, sigma = fitted.mu + fitted.sigma * steps[:, 0], fitted.sigma * np.exp(steps[:, 1])
        fitted = replace(fitted, mu=mu, sigma=sigma, u=u, v=v)
    return fitted


def _slopes(bent: BentNormals) -> Floats:
    """The log density's derivatives in μ / σ, log σ, log u and log v, indexed by shock, parameter and bin."""
    z, curving = bent.z, (2 + bent.rates * bent.z) * bent.bends
    by_value = (-z - (bent.rates * curving).sum(axis=0) / bent.slopes) / bent.slopes
    by_up, by_down = -z * (by_value * z * bent.bends + curving / bent.slopes)
    return np.stack([-by_value, -bent.values * by_value - 1, by_up, -by_down], axis=1)
