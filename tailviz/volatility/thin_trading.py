"""Assets whose price often does not move.

A density can put as much likelihood as it likes on a repeated value, by shrinking its centre to a spike. The
filter and the models both do so, and the value at risk can come out a hundred times too low. So such an asset
gets a filter by rule, and the models learn from residuals whose spike is spread out.
"""

import hashlib
import math

import numpy as np

from tailviz.arrays import Floats
from tailviz.volatility.recursion import Garch

# In simulations the paper's likelihood is sound up to this share of unchanged days.
MAX_STILL_SHARE = 0.2
# A price that has stopped lately would pass for a calm one.
RECENT_DAYS, MAX_RECENT_SHARE = 20, 0.75
_ALPHA, _BETA, _NU = 0.08, 0.9, 4.0


def thin_filter(train: Floats) -> Garch | None:
    """The filter for an asset that rarely trades; None for any other.

    A day without a trade is no sign of calm, so the more there are, the less volatility reacts.
    """
    still, lately = float((train == 0).mean()), float((train[-RECENT_DAYS:] == 0).mean())
    if still <= MAX_STILL_SHARE and lately <= MAX_RECENT_SHARE:
        return None
    alpha = _ALPHA * (1 - max(still, lately))
    return Garch(float(train.mean()), 0.0, (1 - alpha - _BETA) * float(train.var()), alpha, 0.0, _BETA, _NU)


def is_thin(model: Garch) -> bool:
    """Whether these parameters came from `thin_filter`, and not from a fit."""
    return (model.phi, model.beta, model.nu) == (0, _BETA, _NU)


def spread_out(residuals: Floats, returns: Floats, asset: str) -> Floats:
    """The residuals, with the unchanged days' drawn evenly from a range with the same variance as all.

    That range ends at 1.73 standard deviations, so no crash is added and none is changed.
    """
    draws = fixed_uniforms(asset, len(residuals))
    return np.where(returns == 0, math.sqrt(3) * residuals.std() * draws, residuals)


def fixed_uniforms(asset: str, count: int) -> Floats:
    """Uniform draws from −1 to 1 that depend on the asset's name alone."""
    # Saved models depend on these draws, and NumPy does not promise its random streams for ever.
    return np.frombuffer(hashlib.shake_128(asset.encode()).digest(4 * count), "<i4") / 2**31
