"""Find the dividends and capital gains that Yahoo's adjusted closes allow for wrongly.

For a payout of A on a share that closed at P the day before, Yahoo multiplies all earlier prices by 1 − A/P.
The day's return is then log(close / (P − A)). A wrong A shows as a move that never happened.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tailviz.data.faults import robust_spread
from tailviz.data.findings import WrongPayout, iso
from tailviz.data.yahoo_history import History, Payout
from tailviz.notes.yahoo import PayoutCause

# A return casts doubt on the listed amount beyond both this many percent and this many usual moves.
LEAST_MOVE = 5.0
LEAST_SPREADS = 4.0
# Another amount is believed if it leaves at most this share of such a return.
LEFT_OVER = 1 / 3
# An adjustment that differs from the listed amount by less than this share of the price is rounding.
LEAST_MISMATCH = 0.002
# The price may fall this many trading days from a payout's listed date.
SLACK_DAYS = 5
# Where prices are in hundredths, Yahoo lists some dividends in the whole unit.
_HUNDREDTHS = ("GBp", "GBX", "ZAc", "ILA")
_NEIGHBOURS = 60


def wrong_payouts(symbol: str, history: History) -> list[WrongPayout]:
    """Each wrong adjustment with its repair, by date."""
    if not (history.adjusted and history.payouts):
        return []
    prices = history.prices[np.isfinite(history.prices) & (history.prices != 0)]
    steps, days = 100 * np.diff(np.log(np.abs(prices.to_numpy()))), pd.DatetimeIndex(prices.index)
    counted_twice = _gains_counted_twice(history.payouts, robust_spread(steps))
    faults = []
    for payout in history.payouts:
        at = int(days.searchsorted(pd.Timestamp(payout.day))) - 1
        # With all of the price paid out, the earlier prices are zero and nothing can bring them back.
        if not 0 <= at < len(steps) or payout.applied == payout.price_before:
            continue
        spread = robust_spread(steps[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS])
        move, kept_share = _return(payout, payout.applied), 1 - payout.applied / payout.price_before
        if payout not in counted_twice and (fall := _fall_nearby(payout, steps, at, spread)) is not None:
            start, end = sorted((payout.day, iso(days[fall + 1])))
            factor = kept_share if fall > at else 1 / kept_share
            repaired = _return(payout, 0)
            faults.append(
                WrongPayout(symbol, payout.day, PayoutCause.DATE.name, move, repaired, factor, start, end)
            )
            continue
        amounts = (
            iter([(payout.dividend, PayoutCause.TWICE)])
            if payout in counted_twice
            else _better_amounts(payout, history, spread)
        )
        if best := min(amounts, key=lambda pair: abs(_return(payout, pair[0])), default=None):
            amount, cause = best
            factor = (1 - amount / payout.price_before) / kept_share
            move = move if kept_share > 0 else 0.0
            faults.append(
                WrongPayout(
                    symbol, payout.day, cause.name, move, _return(payout, amount), factor, "", payout.day
                )
            )
    return faults


def _return(payout: Payout, amount: float) -> float:
    """The day's percent log return if `amount` was paid. Infinite if that is the whole price or more."""
    rest = payout.price_before - amount
    return 100 * math.log(payout.price / rest) if rest > 0 else math.inf


def _is_doubtful(move: float, spread: float) -> bool:
    return abs(move) > max(LEAST_MOVE, LEAST_SPREADS * spread)


def _gains_counted_twice(payouts: Sequence[Payout], spread: float) -> list[Payout]:
    """For some funds Yahoo's dividend already includes the capital gain, which it then takes off again.

    One day's return may be too noisy to tell, so all of a fund's gains are judged together.
    """
    suspects = [
        payout
        for payout in payouts
        if 0 < payout.gain <= payout.dividend < payout.price_before
        and payout.applied > payout.dividend + payout.gain / 2
    ]
    improvement = sum(
        _return(payout, payout.applied) ** 2 - _return(payout, payout.dividend) ** 2 for payout in suspects
    )
    return suspects if improvement > (2 * spread) ** 2 else []


def _fall_nearby(payout: Payout, steps: np.ndarray, at: int, spread: float) -> int | None:
    """The step on which the price really fell by the payout, if the listed day shows a false rise instead."""
    move = _return(payout, payout.applied)
    size = move - _return(payout, 0)
    if not (0 < move < math.inf and _is_doubtful(move, spread) and abs(move - size) < move / 2):
        return None
    first = max(at - SLACK_DAYS, 0)
    fall = first + int(np.abs(steps[first : at + SLACK_DAYS + 1] + size).argmin())
    return fall if abs(steps[fall] + size) < size / 2 else None


def _better_amounts(payout: Payout, history: History, spread: float) -> Iterator[tuple[float, PayoutCause]]:
    """The amounts that fit the day's prices better than the one that Yahoo applied."""
    listed, move = payout.dividend + payout.gain, _return(payout, payout.applied)
    if abs(payout.applied - listed) > max(LEAST_MISMATCH * payout.price_before, listed / 10):
        as_listed = _return(payout, listed)
        if abs(as_listed) < abs(move) or not _is_doubtful(as_listed, spread):
            is_missing = abs(payout.applied) < listed / 10
            yield listed, PayoutCause.MISSING if is_missing else PayoutCause.MISMATCH
    if not _is_doubtful(move, spread):
        return
    others = [(listed / 100, PayoutCause.TOO_LARGE)]
    others += [
        (listed * old / new, PayoutCause.BEFORE_SPLIT)
        for day, new, old in history.splits or ()
        if day >= payout.day and new > old
    ]
    if history.currency in _HUNDREDTHS:
        others.append((listed * 100, PayoutCause.TOO_SMALL))
    for amount, cause in others:
        if abs(_return(payout, amount)) < LEFT_OVER * abs(move):
            yield amount, cause
