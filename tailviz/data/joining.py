"""Join an older and a newer copy of one asset's history.

Each dividend or split rescales all of an asset's earlier adjusted prices, so two copies can differ on every
day and still hold the same returns. The functions here take both copies as arrays over the same ascending
days, with NaN where a copy has no value.
"""

import numpy as np

from tailviz.arrays import Floats

# Two copies of one history may have different returns on this many days, or on this share of the days that
# they have in common. Those are days of a dividend, a split or a corrected price.
FEW_DAYS = 3
FEW_SHARE = 0.02
# Fewer shared prices than this say little about returns, so prices this near to each other are enough.
SHORT_OVERLAP = 4
NEAR_PRICES = 0.05
# Vendors change the last digits of adjusted prices from one export to the next.
_RELATIVE_NOISE = 5e-5
# Whole-number prices are taken to be rounded by at most this share, or else 1, 2, 3 would match anything.
_COARSEST_ROUNDING = 0.001
# Returns are often published to a hundredth of a percent.
_RETURN_ROUNDING = 0.011
# A ratio between the copies that changes by this much in a day is a split or a bad price, not a dividend.
_LARGE_CHANGE = 0.08


def same_prices(older: Floats, newer: Floats) -> bool:
    """Whether the copies share days, and have the same returns there apart from rounding and a few days."""
    shared = _shared(older, newer)
    old, new = older[shared], newer[shared]
    if not len(old):
        return False
    log_ratio = np.log(new / old)
    if len(old) < SHORT_OVERLAP and np.abs(log_ratio).max() < NEAR_PRICES:
        return True
    return len(old) > 1 and _is_steady(log_ratio, _rounding(old) + _rounding(new), _few(len(old) - 1))


def same_returns(older: Floats, newer: Floats) -> bool:
    """Like `same_prices`, for copies that hold percent returns."""
    gaps = np.abs(newer - older)[np.isfinite(older) & np.isfinite(newer)]
    return len(gaps) > 0 and int((gaps > _RETURN_ROUNDING).sum()) <= _few(len(gaps))


def joined_prices(older: Floats, newer: Floats) -> Floats:
    """The newer prices, with the older ones on the days that they lack, rescaled to keep their returns."""
    shared = np.flatnonzero(_shared(older, newer))
    ratios = newer[shared] / older[shared]
    # Scaling by a bad price on the first shared day would leave a lasting jump where the copies meet.
    earlier = older[: shared[0]][older[: shared[0]] > 0]
    if len(earlier) and len(ratios) > 1 and abs(np.log(ratios[1] / ratios[0])) > _LARGE_CHANGE:
        ratios[0] = min(ratios[:2], key=lambda ratio: abs(np.log(newer[shared[0]] / (ratio * earlier[-1]))))
    next_shared = np.minimum(np.searchsorted(shared, np.arange(len(older))), len(shared) - 1)
    return np.where(np.isnan(newer), older * ratios[next_shared], newer)


def _shared(older: Floats, newer: Floats) -> np.ndarray:
    return np.isfinite(older) & np.isfinite(newer) & (older > 0) & (newer > 0)


def _few(returns: int) -> int:
    """How many of so many shared returns may differ."""
    return min(max(FEW_DAYS, int(FEW_SHARE * returns)), returns // 2)


def _rounding(prices: Floats) -> Floats:
    """The most that rounding may have moved each price, as a share of it."""
    decimals = next((n for n in range(7) if np.allclose(prices, prices.round(n), rtol=2e-7, atol=0)), 7)
    error = np.minimum(0.5 * 10.0**-decimals, np.maximum(0.005, _COARSEST_ROUNDING * prices))
    return error / prices + _RELATIVE_NOISE


def _is_steady(log_ratio: Floats, error: Floats, changes: int) -> bool:
    """Whether the ratio is constant, within its `error`, between at most so many `changes`.

    Comparing single returns would not do: where rounding is as large as a day's move, any two series pass.
    """
    low, high, start = log_ratio - error, log_ratio + error, 0
    for _ in range(changes + 1):
        has_moved = np.maximum.accumulate(low[start:]) > np.minimum.accumulate(high[start:])
        if not has_moved[-1]:
            return True
        start += int(has_moved.argmax())
    return False
