"""Funds that only accrue interest, such as a fund of Treasury bills.

Such a price rises by a cent on most days and by two cents on a few. What varies is the rounding, which a fit
takes for a spike with very heavy tails. Models whose assets share one tail weight then hand those tails to
every other asset. So the fund gets a filter by rule, and models learn from ordinary noise in its place.
"""

import numpy as np
from scipy.special import stdtrit

from tailviz.arrays import Floats
from tailviz.volatility.recursion import Garch
from tailviz.volatility.thin_trading import fixed_uniforms

# No traded asset rises twenty times as often as it falls, even from month to month.
MIN_RISES_PER_FALL = 20
# These values also mark a stored filter as one of this kind.
_ALPHA, _BETA, _NU = 0.08, 0.9, 30.0
# A stock's usual tails. Normal noise would thin the other assets' tails, as the rounding fattens them.
_NOISE_DF = 4.0


def accruing_filter(train: Floats) -> Garch | None:
    """The filter for an asset whose price next to never falls, or None for any other asset."""
    rises, falls = int((train > 0).sum()), int((train < 0).sum())
    if rises < MIN_RISES_PER_FALL * max(falls, 1):
        return None
    return Garch(float(train.mean()), 0.0, (1 - _ALPHA - _BETA) * float(train.var()), _ALPHA, 0.0, _BETA, _NU)


def is_accruing(model: Garch) -> bool:
    """Whether these parameters came from `accruing_filter`, and not from a fit."""
    return (model.phi, model.beta, model.nu) == (0, _BETA, _NU)


def without_rounding(residuals: Floats, returns: Floats, asset: str) -> Floats:
    """The residuals, with Student-t noise of the same size on every day but those of a real fall."""
    levels = (1 + fixed_uniforms(asset, len(residuals))).clip(1e-4, 2 - 1e-4) / 2
    noise = stdtrit(_NOISE_DF, levels) * np.sqrt(1 - 2 / _NOISE_DF)
    return np.where(returns < 0, residuals, residuals.std() * noise)
