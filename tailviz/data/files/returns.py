"""Whether numbers are prices or returns, and returns of any kind as percent log returns."""

import re
from dataclasses import replace

import numpy as np

from tailviz.arrays import Floats
from tailviz.data.files.dates import iso
from tailviz.data.files.layouts import Pick
from tailviz.data.files.log import Log, listing, quoted
from tailviz.data.files.options import CHOICES, control
from tailviz.data.files.series import Series
from tailviz.data.files.vocabulary import Field, fold
from tailviz.errors import TailVizError

# Daily moves of 0.06% are too calm for percent, and daily moves of 20% too wild for decimals.
_WILDEST_DECIMAL = 0.06
_CALMEST_PERCENT = 0.2
# How the French library and CRSP write a missing return.
_MISSING_CODES = (-99.99, -999.0, -99.0, -88.0, -77.0, -66.0)
_TELLING_DAYS = 20
_SAYS_LOG = re.compile(r"(?<![a-z])(log|ln)[ _.-]?(ret|rend)|logarithm|continuously comp|对数|對數|対数|로그")
_SAYS_PERCENT = re.compile(r"%|percent|(?<![a-z])pct|prozent")


def interpret(
    series: list[Series], picks: list[Pick], context: str, kind: str | None, log: Log
) -> list[Series]:
    """Convert the series that are returns. `context` is the file's name and titles."""
    returns = _find_returns(series, picks) if kind is None else [] if kind == "prices" else series
    if not returns:
        log.settle("values", "prices")
        if kind is None:
            _note_gross_returns(series, log)
        return series
    columns = [pick.column for pick, one in zip(picks, series, strict=True) if one in returns]
    cleaned = {one: _without_codes(one, log) for one in returns}
    if kind is None:
        words = fold(" ".join([context, *(column.heading for column in columns)]))
        signed = [column.numbers.percent_signs > 0 for column in columns]
        unit = "percent" if all(signed) else _guess_unit(list(cleaned.values()), words)
        kind = f"{'log' if _SAYS_LOG.search(words) else 'simple'}-{unit}"
        units = {one: "percent" if sign else unit for one, sign in zip(returns, signed, strict=True)}
        _check_one_unit(cleaned, units)
        log.note(
            f"{listing(one.name for one in returns)}: read as {CHOICES['values'][kind]}, not prices. "
            f"If they are of another kind, set {control('values')}."
        )
    else:
        units = dict.fromkeys(returns, kind.partition("-")[2])
    log.settle("values", kind)
    is_log = kind.startswith("log")
    return [_converted(cleaned[one], is_log, units[one], log) if one in cleaned else one for one in series]


def _in_time_order(series: Series) -> Floats:
    values = series.values[np.argsort(series.days, kind="stable")]
    # Clipped so that squares stay finite whatever the file holds.
    return np.clip(values[~np.isnan(values)], -1e100, 1e100)


def _persists(values: Floats) -> bool:
    """A price is near yesterday's. A return is as far from yesterday's as from any other."""
    return bool(np.abs(np.diff(values)).mean() < 0.7 * np.abs(values - np.median(values)).mean())


def _looks_like_returns(values: Floats) -> bool:
    """Both signs are common, and unlike a spread or a yield below zero they do not persist."""
    moves = values[(values != 0) & ~np.isin(values, _MISSING_CODES)]
    if len(moves) < 2 or (moves < 0).mean() < 0.15:
        return False
    return not _persists(moves) if len(moves) >= _TELLING_DAYS else bool(np.median(np.abs(moves)) < 10)


def _find_returns(series: list[Series], picks: list[Pick]) -> list[Series]:
    def is_returns(one: Series, pick: Pick) -> bool:
        if pick.field == Field.RETURN:
            return True
        values = one.values[~np.isnan(one.values)]
        if pick.column.numbers.percent_signs and len(values) < _TELLING_DAYS:
            return True
        return bool((values < 0).any()) and _looks_like_returns(_in_time_order(one))

    found = {one for one, pick in zip(series, picks, strict=True) if is_returns(one, pick)}
    if not found:
        return []
    # A risk-free rate never falls below zero. It shows by being no larger than the returns beside it.
    size = max(np.abs(_in_time_order(one)).mean() if not np.isnan(one.values).all() else 0 for one in found)
    columns = {pick.column for one, pick in zip(series, picks, strict=True) if one in found}
    is_mostly_returns = 2 * len(found) >= len(series)
    return [
        one
        for one, pick in zip(series, picks, strict=True)
        if one in found or (is_mostly_returns and (pick.column in columns or _is_small(one, size)))
    ]


def _is_small(series: Series, size: float) -> bool:
    values = _in_time_order(series)
    return len(values) > 0 and np.median(np.abs(values)) < (3 if len(values) < _TELLING_DAYS else 0.25) * size


def _size(series: Series) -> float:
    """About the standard deviation, without a wild day's pull on it."""
    values = _in_time_order(series)
    moves = np.abs(values[values != 0])
    return float(np.quantile(moves, 0.7)) if len(moves) else 0.0


def _guess_unit(returns: list[Series], words: str) -> str:
    size = float(np.quantile([_size(one) for one in returns], 0.75))
    if size <= _WILDEST_DECIMAL:
        return "percent" if size > _WILDEST_DECIMAL / 2 and _SAYS_PERCENT.search(words) else "decimal"
    if (
        size >= _CALMEST_PERCENT
        or _SAYS_PERCENT.search(words)
        or any((one.values < -1).any() for one in returns)
    ):
        return "percent"
    raise TailVizError(
        f"The numbers are returns of about ±{size:.2f}, which could mean {size:.2f}% or {size:.0%}. "
        f"Set {control('values')} to simple-percent, simple-decimal, log-percent or log-decimal."
    )


def _check_one_unit(cleaned: dict[Series, Series], units: dict[Series, str]) -> None:
    sizes = {
        one.name: _size(values) * (100 if units[one] == "decimal" else 1)
        for one, values in cleaned.items()
        if _looks_like_returns(_in_time_order(values))
    }
    if (
        sizes
        and max(sizes.values()) > 50 * min(sizes.values())
        and max(sizes.values()) > 100 * _CALMEST_PERCENT
    ):
        raise TailVizError(
            f"The returns of {quoted(max(sizes, key=sizes.__getitem__))} seem to be in percent and the others "
            f"decimals. Write them all one way, or set {control('values')}."
        )


def _without_codes(series: Series, log: Log) -> Series:
    is_code = np.isin(series.values, _MISSING_CODES)
    if is_code.any():
        log.note(f"Returns of {listing(np.unique(series.values[is_code]))} were read as missing.")
    return replace(series, values=np.where(is_code, np.nan, series.values))


def _converted(series: Series, is_log: bool, unit: str, log: Log) -> Series:
    if is_log:
        values = series.values if unit == "percent" else 100 * np.clip(series.values, -1e300, 1e300)
        return replace(series, values=values, is_returns=True)
    simple = series.values / 100 if unit == "percent" else series.values
    ruined = simple <= -1
    if ruined.sum() > 1 + len(simple) / 100:
        raise TailVizError(
            f"As simple {unit} returns, {quoted(series.name)} loses everything on {ruined.sum():,} days. "
            f"Set {control('values')} to what the numbers are."
        )
    if ruined.any():
        days = listing(map(iso, series.days[ruined]))
        log.note(f"{series.name}: a loss of 100% or more has no log return and was left out ({days}).")
    return replace(series, values=100 * np.log1p(np.where(ruined, np.nan, simple)), is_returns=True)


def _note_gross_returns(series: list[Series], log: Log) -> None:
    near_one = [one for one in series if not (np.abs(one.values - 1) > 0.5).any()]
    suspects = [
        one.name
        for one in near_one
        if len(values := _in_time_order(one)) >= _TELLING_DAYS
        and np.ptp(values) > 0
        and not _persists(values)
    ]
    if suspects:
        log.note(
            f"{listing(suspects)}: read as prices, but the values hover around 1 as gross returns do. "
            "If they are returns, subtract 1 from them."
        )
