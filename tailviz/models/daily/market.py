"""How the assets' moves reveal the hidden market: one factor, fitted to their training correlation.

Asset i has the loading β_i on the factor and the own variance ψ_i. The best guess of the market's move
weighs each asset by β_i / ψ_i, and S = Σ β_i² / ψ_i says how good that guess is: the market explains the
share S / (1 + S) of its variance.
"""

from typing import NamedTuple

import numpy as np

from tailviz.arrays import Floats

# Each ψ is at least this much for every asset in the list, within the range below. An index would otherwise
# take all the weight, and hand its own heavy tail to every stock.
OWN_FLOOR_AN_ASSET = 0.015
OWN_FLOOR_RANGE = (0.05, 0.3)
# Unrelated assets still get a market, though a faint one.
MIN_STRENGTH = 0.02
MAX_STEPS = 500
TOLERANCE = 1e-6
# Where the loadings' sum is a smaller share of their sizes than this, neither side is plainly the majority.
CLEAR_MAJORITY = 0.25


class MarketFactor(NamedTuple):
    """The fitted factor.

    Attributes:
        weights: β / ψ, scaled to length 1.
        strength: S.
        component: The correlation's first eigenvector, from which the search started.
    """

    weights: Floats
    strength: float
    component: Floats


def fit_market(clipped: Floats) -> MarketFactor:
    """Maximum likelihood by EM, for a row a day. The result does not depend on the order of the columns."""
    count, correlation = clipped.shape[1], np.corrcoef(clipped, rowvar=False)
    floor = float(np.clip(OWN_FLOOR_AN_ASSET * count, *OWN_FLOOR_RANGE))
    variances, axes = np.linalg.eigh(correlation)
    loadings = axes[:, -1] * np.sqrt(max(variances[-1] - variances[:-1].mean(), MIN_STRENGTH))
    own_variances = np.maximum(1 - loadings**2, floor)
    for _ in range(MAX_STEPS):
        regression = loadings / own_variances / (1 + loadings @ (loadings / own_variances))
        covariances, previous = correlation @ regression, loadings
        loadings = covariances / (1 + regression @ (covariances - loadings))
        own_variances = np.maximum(1 - loadings * covariances, floor)
        if np.abs(loadings - previous).max() < TOLERANCE:
            break
    weights = loadings / own_variances
    side = _falling_side(loadings, clipped @ weights)
    strength = max(float(loadings @ weights), MIN_STRENGTH)
    return MarketFactor(side * weights / np.linalg.norm(weights), strength, axes[:, -1])


def _falling_side(loadings: Floats, moves: Floats) -> float:
    """The sign, 1 or −1, under which most assets fall with the market.

    Where they are evenly split, as stocks and the VIX are, the market falls on the side of its larger moves.
    """
    if abs(loadings.sum()) > CLEAR_MAJORITY * np.abs(loadings).sum():
        return float(np.sign(loadings.sum()))
    return -1.0 if ((moves - moves.mean()) ** 3).mean() > 0 else 1.0
