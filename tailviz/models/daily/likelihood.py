"""The density of a day's residuals e = b F + C x, which integrates over the hidden market F and over W.

b holds the assets' loadings on F, and the lower-triangular C those on their own shocks x. W is the common
shock that scales all the others, and w is its normal score.

Functions take Y = C⁻¹e as `values` and a = C⁻¹b as `exposures`, each with a row a day. The own shocks are
then x = Y − a F, so given F and W the density is a product with one factor a shock.
"""

import math

import numpy as np
from numpy.typing import NDArray

from tailviz.arrays import Floats, Integers
from tailviz.models.daily.links import Links
from tailviz.models.daily.quadrature import Grids, Rule
from tailviz.models.daily.shocks import Shocks
from tailviz.models.paper import density, law
from tailviz.models.paper.rows import Row
from tailviz.models.paper.transform import bend, g, g_inverse, g_slope

# A shock's value r = g(z) is tabulated on even steps of r / (|r| + this), so a table spans every value.
TABLE_BODY = 4.0
SCORING_BINS = 2048
# The scores between which g is inverted by straight lines, before Newton's steps.
_SCORES = 2 * np.sinh(np.linspace(-9, 9, 361))
# The mean size of g(z) is close to its value here.
TYPICAL_SCORE = 0.85
# The variance of the logarithm of a day's mean size of shock, times the number of shocks.
SIZE_NOISE = 0.8


def bin_values(bins: int) -> Floats:
    """The value of g at the middle of each of a table's bins."""
    places = (2 * np.arange(bins) + 1) / bins - 1
    return TABLE_BODY * places / (1 - np.abs(places))


class BentNormals:
    """Each shock's g(z) at `values`, with a row a shock: its z, the parts of g, and its log density."""

    def __init__(self, shocks: Shocks, values: Floats) -> None:
        self.rates = np.stack([np.log(shocks.u), -np.log(shocks.v)])[..., None]
        self._a, self.values = shocks.a[:, None], np.broadcast_to(values, (len(shocks), values.shape[-1]))
        self._move_to(_SCORES)
        curves = _SCORES * (1 + self.bends.sum(axis=0))
        self._move_to(np.array([np.interp(*pair, _SCORES) for pair in zip(self.values, curves, strict=True)]))
        self._move_to(self.z - (self.z * (1 + self.bends.sum(axis=0)) - self.values) / self.slopes)

    def _move_to(self, z: Floats) -> None:
        self.z, self.bends = z, bend(z, self.rates, 1.0) / self._a
        self.slopes = 1 + ((1 + self.rates * z) * self.bends).sum(axis=0)

    @property
    def log_densities(self) -> Floats:
        return law.log_density(self.z) - np.log(self.slopes)


class Joint:
    """log p(Y, F, w) under one law, read from a table of each shock's density.

    With `is_exact` it interpolates in double precision. Otherwise it takes the nearest bin, as a fit may.
    """

    def __init__(self, shocks: Shocks, values: Floats, exposures: Floats, bins: int, is_exact: bool) -> None:
        kind = np.float64 if is_exact else np.float32
        self._shocks, self._bins, self._is_exact = shocks, bins, is_exact
        self._table = BentNormals(shocks, bin_values(bins)).log_densities.astype(kind).ravel()
        self._starts = bins * np.arange(len(shocks))[:, None, None, None]
        # The market is one more shock, whose Y is 0 and whose exposure is −1.
        self._centred, self._exposures = np.zeros((2, len(shocks), len(values)), kind)
        self._centred[1:], self._exposures[0], self._exposures[1:] = values.T, -1, exposures.T
        self._centred -= shocks.mu[:, None].astype(kind)
        for each in (self._centred, self._exposures):
            each /= shocks.sigma[:, None].astype(kind)

    def __call__(self, days: Integers, market: Floats, common: Floats) -> Floats:
        return self.with_bins(days, market, common)[0]

    def with_bins(self, days: Integers, market: Floats, common: Floats) -> tuple[Floats, NDArray[np.intp]]:
        """The log joint, and each shock's bin at each node, counted through all the tables."""
        kind, log_scales = self._table.dtype, self._shocks.shock * common
        moves = (self._centred[:, None, days] - self._exposures[:, None, days] * market.astype(kind))[
            :, :, None
        ]
        places = np.abs(moves) + (TABLE_BODY * np.exp(log_scales)).astype(kind)
        np.divide(moves * (self._bins / 2), places, out=places)
        places += self._bins / 2 - 0.5 * self._is_exact
        bins = np.clip(places, 0, self._bins - 1 - self._is_exact).astype(np.intp)
        shares = places - bins if self._is_exact else None
        bins += self._starts
        logs = self._table.take(bins)
        if shares is not None:
            logs += shares * (self._table.take(bins + 1) - logs)
        rest = law.log_density(common) - len(self._shocks) * log_scales - np.log(self._shocks.sigma).sum()
        return logs.sum(axis=0) + rest, bins


def typical_sizes(shocks: Shocks) -> Floats:
    """About the mean size of each shock where W is 1."""
    scores = np.full((len(shocks) + 1, 2), TYPICAL_SCORE) * [-1, 1]
    scores[0] = 0
    return np.diff(shocks.at(scores))[:, 0] / 2


def least_squares(values: Floats, exposures: Floats) -> tuple[Floats, Floats, Floats]:
    """Each day's F and its variance if all shocks were standard normal, and the own shocks that remain."""
    variances = 1 / (1 + np.einsum("di,di->d", exposures, exposures))
    market = np.einsum("di,di->d", exposures, values) * variances
    return market, variances, values - exposures * market[:, None]


def first_grids(shocks: Shocks, values: Floats, exposures: Floats) -> Grids:
    """Grids around the least-squares F, and around the W that the size of the day's shocks suggests."""
    market, variances, remainders = least_squares(values, exposures)
    sizes, count = typical_sizes(shocks), values.shape[1]
    mean_size = (np.abs(remainders) @ (1 / sizes[1:]) + np.abs(market) / sizes[0]) / (count + 0.5)
    variance = 1 / (1 + shocks.shock**2 * count / SIZE_NOISE)
    common = np.log(mean_size + 0.01) * shocks.shock * count / SIZE_NOISE * variance
    widths = [0.9 * np.sqrt(variances) * np.exp(shocks.shock * common), np.full(len(values), variance**0.5)]
    return Grids(np.stack([market, common]), np.stack(widths), len(shocks))


def scoring_rules(count: int) -> tuple[Rule, Rule]:
    """The rules for F and w that integrate a day's density with `count` assets.

    Few assets need more nodes. F is then far from normal, since a large move may be the market's or one
    asset's.
    """
    if count <= 8:
        return Rule.stretched(31, 12), Rule.hermite(11)
    return (Rule.stretched(17, 12), Rule.hermite(7)) if count <= 60 else (Rule.hermite(5), Rule.hermite(4))


def search_rules(count: int) -> tuple[Rule, Rule]:
    """The rules for F and w that place a day's grid: just enough nodes to find their means and spreads."""
    return Rule.hermite(5 if count <= 8 else 3), Rule.hermite(3)


def log_density(shocks: Shocks, values: Floats, exposures: Floats) -> Floats:
    """The log density of each row of Y. A law that has only the assets' own shocks has no F to integrate."""
    count = values.shape[1]
    if len(shocks) == count:
        return density.log_density(shocks.rows, shocks.shock, values)
    joint, grids = (
        Joint(shocks, values, exposures, SCORING_BINS, True),
        first_grids(shocks, values, exposures),
    )
    grids.settle(joint, search_rules(count))
    return grids.log_integrals(joint, scoring_rules(count))


def untied_log_density(links: Links, residuals: Floats) -> Floats:
    """The log density of each row of e once sliders have given links their own tails. It is far slower."""
    rows = [links[i] for i in range(len(links))]
    if links.market is None:
        return density.log_density(tuple(rows), links.shock, residuals)
    tails, centred = links.market, (residuals - links.mu).T
    own_rows = tuple(Row(0.0, tuple(t._replace(factor=t.factor - 1) for t in row.terms[1:])) for row in rows)

    def log_joint(days: Integers, market: Floats, common: Floats) -> Floats:
        shrink = np.exp(-links.shock * common)
        z = g_inverse(market[:, None] * shrink, *tails)
        remainders = np.array(
            [y[days] * shrink - row.terms[0].at(z) for y, row in zip(centred, rows, strict=True)]
        )
        priors = law.log_density(z) - np.log(g_slope(z, *tails)) + law.log_density(common)
        return density.plain_log_density(own_rows, remainders) + priors + (len(rows) + 1) * np.log(shrink)

    # The unseen value here is W g(z), so the search starts from the least-squares F in that unit.
    unit = float(g(TYPICAL_SCORE, *tails)) / TYPICAL_SCORE
    own_root = links.sigma[:, 1:]
    exposures = np.linalg.solve(own_root, links.sigma[:, 0])
    values = np.asarray(np.linalg.solve(own_root, centred).T, dtype=float)
    market, variances, _ = least_squares(values, np.broadcast_to(exposures, values.shape))
    widths = np.stack([unit * np.sqrt(variances), np.ones(len(market))])
    grids = Grids(np.stack([market, 0 * market]), widths, math.isqrt(len(rows)))
    grids.settle(log_joint, (Rule.hermite(7), Rule.hermite(5)))
    return grids.log_integrals(log_joint, scoring_rules(len(rows)))
