"""Whether numbers are prices or returns, and returns of any kind as percent log returns."""

import re
from dataclasses import replace

import numpy as np

from tailviz.arrays import Floats
from tailviz.data.files.dates import iso
from tailviz.data.files.grid import matches
from tailviz.data.files.layouts import Pick
from tailviz.data.files.log import Log, quoted
from tailviz.data.files.options import CHOICES, control
from tailviz.data.files.series import Series
from tailviz.data.files.table import Column
from tailviz.data.files.units import looks_like_yield
from tailviz.data.files.vocabulary import Field, fold
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes.files import ValueNote

# Daily moves of 0.06% are too calm for percent, and daily moves of 20% too wild for decimals.
_WILDEST_DECIMAL = 0.06
_CALMEST_PERCENT = 0.2
# How the French library and CRSP write a missing return.
_MISSING_CODES = (-99.99, -999.0, -99.0, -88.0, -77.0, -66.0)
_TELLING_DAYS = 20
_SAYS_LOG = re.compile(r"(?<![a-z])(log|ln)[ _.-]?(ret|rend)|logarithm|continuously comp|对数|對數|対数|로그")
_SAYS_RATE = re.compile(r"^rf$|risk.?free|bill|cash")
_SAYS_PERCENT = re.compile(r"%|percent|(?<![a-z])pct|prozent")


def interpret(
    series: list[Series], picks: list[Pick], context: str, kind: str | None, log: Log
) -> list[Series]:
    """Convert the series that are returns. `context` is the file's name and titles."""
    returns = _find_returns(series, picks, log) if kind is None else [] if kind == "prices" else series
    _note_yields([pair for pair in zip(series, picks, strict=True) if pair[0] not in returns], context, log)
    if not returns:
        log.settle("values", "prices")
        if kind is None:
            _note_gross_returns(series, log)
            _note_cumulative_returns(series, log)
        return series
    cleaned = {one: _without_codes(one, log) for one in returns}
    columns = [pick.column for pick, one in zip(picks, series, strict=True) if one in cleaned]
    if kind is None:
        words = fold(" ".join([context, *(column.heading for column in columns)]))
        signed = [column.numbers.percent_signs > 0 for column in columns]
        unit = "percent" if all(signed) else _guess_unit(list(cleaned.values()), words)
        is_log = _SAYS_LOG.search(words) or (unit == "percent" and _written_by_tailviz(columns[0]))
        kind = f"{'log' if is_log else 'simple'}-{unit}"
        units = {one: "percent" if sign else unit for one, sign in zip(returns, signed, strict=True)}
        _check_one_unit(cleaned, units, log)
        names = [one.name for one in returns]
        log.note(ValueNote.RETURNS(assets=names, kind=CHOICES["values"][kind], control=control("values")))
    else:
        units = dict.fromkeys(returns, kind.partition("-")[2])
    log.settle("values", kind)
    in_logs = kind.startswith("log")
    return [_converted(cleaned[one], in_logs, units[one], log) if one in cleaned else one for one in series]


def _written_by_tailviz(column: Column) -> bool:
    """Whether a column has exactly ten decimals, as the log returns of `tailviz returns` have."""
    return bool(
        matches(column.cells, r"^-?\d+\.\d{10}$").mean() > 0.6
        and not matches(column.cells, r"\.\d{11}").any()
    )


def _in_time_order(series: Series) -> Floats:
    values = series.values[np.argsort(series.days, kind="stable")]
    # Clipped so that squares stay finite whatever the file holds.
    return np.clip(values[~np.isnan(values)], -1e100, 1e100)


def _persists(values: Floats) -> bool:
    """Whether each value lies near the one before it, as prices do and returns do not."""
    return bool(np.abs(np.diff(values)).mean() < 0.7 * np.abs(values - np.median(values)).mean())


def _looks_like_returns(values: Floats) -> bool:
    """Whether both signs are common and the values do not persist, as a spread or a yield would."""
    moves = values[(values != 0) & ~np.isin(values, _MISSING_CODES)]
    if len(moves) < 2 or (moves < 0).mean() < 0.15:
        return False
    if len(moves) >= _TELLING_DAYS:
        return not _persists(moves)
    gains = moves[moves > 0]
    is_one_bad_price = len(gains) == len(moves) - 1 > 1 and gains.max() < 1.25 * gains.min()
    return bool(np.median(np.abs(moves)) < 10 and not is_one_bad_price)


def _find_returns(series: list[Series], picks: list[Pick], log: Log) -> list[Series]:
    """The series that hold returns: those that clearly do, and any interest rates beside them."""

    def is_returns(one: Series, pick: Pick) -> bool:
        values = one.values[~np.isnan(one.values)]
        if pick.field == Field.RETURN:  # but "Total return" may head an index
            return not (values > 0.5).all() or (len(values) < _TELLING_DAYS and not (values > 20).all())
        if pick.column.numbers.percent_signs and len(values) < _TELLING_DAYS:
            return True
        return bool((values < 0).any()) and _looks_like_returns(_in_time_order(one))

    clear_returns = {one for one, pick in zip(series, picks, strict=True) if is_returns(one, pick)}
    if not clear_returns:
        return []
    # A risk-free rate never falls below zero. It is known by the returns beside it.
    size = max(
        np.abs(_in_time_order(one)).mean() if not np.isnan(one.values).all() else 0 for one in clear_returns
    )
    columns = {pick.column for one, pick in zip(series, picks, strict=True) if one in clear_returns}
    # Beside just as many columns of returns in percent, a small number may be a penny price.
    is_one_kind = log.rules > 1 and (2 * len(clear_returns) > len(series) or size < _CALMEST_PERCENT)
    is_mostly_returns = 2 * len(clear_returns) >= len(series)
    return [
        one
        for one, pick in zip(series, picks, strict=True)
        if one in clear_returns
        or (is_mostly_returns and (pick.column in columns or _is_rate(one, size, is_one_kind)))
    ]


def _is_rate(series: Series, size: float, is_one_kind: bool) -> bool:
    """Whether a series that is never negative holds returns, such as those of cash.

    Args:
        size: The mean size of the largest of the clear returns beside it.
        is_one_kind: Whether the table seems to hold only returns, so that anything small is one too.
    """
    values = _in_time_order(series)
    if len(values) < _TELLING_DAYS:
        return len(values) > 0 and bool(np.median(np.abs(values)) < 3 * size)
    if is_one_kind and np.median(np.abs(values)) < (size if _persists(values) else 3 * size):
        return True
    is_stepped = len(np.unique(values)) < len(values) / 5
    is_unlike_price = is_stepped or (values <= 0).any() or _SAYS_RATE.search(fold(series.name))
    return bool(is_unlike_price and np.median(np.abs(values)) < size / 4)


def _size(series: Series) -> float:
    """About the standard deviation of the returns, measured so that one wild day does not move it."""
    values = _in_time_order(series)
    moves = np.abs(values[values != 0])
    return float(np.quantile(moves, 0.7)) if len(moves) else 0.0


def _guess_unit(returns: list[Series], words: str) -> str:
    """Whether returns are in "percent" or "decimal". `words` are the titles and headings around them."""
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
        f"Set {control('values', 'simple-percent, simple-decimal, log-percent or log-decimal')}."
    )


def _check_one_unit(cleaned: dict[Series, Series], units: dict[Series, str], log: Log) -> None:
    """Refuse or note returns whose size does not fit the unit that the others are in."""
    sizes = {one: _size(values) for one, values in cleaned.items() if (values.values < 0).any()}
    if wild := [one.name for one, size in sizes.items() if units[one] == "decimal" and size > 0.5]:
        raise TailVizError(
            f"The returns of {listed(wild)} seem to be in percent and the others decimals. "
            f"Write them all one way, or set {control('values')}."
        )
    calm = [one.name for one, size in sizes.items() if units[one] == "percent" and size < _WILDEST_DECIMAL]
    if calm and len(calm) < len(sizes):
        log.note(ValueNote.CALM(assets=calm))


def _without_codes(series: Series, log: Log) -> Series:
    """The series with NaN for each number that stands for a missing return."""
    is_code = np.isin(series.values, _MISSING_CODES)
    for code in np.unique(series.values[is_code]):
        log.note(ValueNote.MISSING_CODE(code=code))
    return replace(series, values=np.where(is_code, np.nan, series.values))


def _converted(series: Series, is_log: bool, unit: str, log: Log) -> Series:
    """The series as percent log returns."""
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
        log.note(ValueNote.RUIN(asset=series.name, dates=list(map(iso, series.days[ruined]))))
    return replace(series, values=100 * np.log1p(np.where(ruined, np.nan, simple)), is_returns=True)


def _note_yields(prices: list[tuple[Series, Pick]], context: str, log: Log) -> None:
    def says(pick: Pick) -> tuple[str, ...]:
        column = pick.column
        return pick.name, column.heading, column.unit, context, "%" if column.numbers.percent_signs else ""

    if names := [one.name for one, pick in prices if looks_like_yield(_in_time_order(one), says(pick))]:
        log.note(ValueNote.YIELDS(assets=names))


def _note_cumulative_returns(series: list[Series], log: Log) -> None:
    def starts_at_zero(values: Floats) -> bool:
        return len(values) >= _TELLING_DAYS and values[0] == 0 < abs(values[1]) < np.ptp(values[1:]) / 4

    if suspects := [one.name for one in series if starts_at_zero(_in_time_order(one))]:
        log.note(ValueNote.CUMULATIVE(assets=suspects))


def _note_gross_returns(series: list[Series], log: Log) -> None:
    """Warn of prices that jump about near 1, which are probably one plus a return."""
    near_one = [one for one in series if not (np.abs(one.values - 1) > 0.5).any()]
    suspects = [
        one.name
        for one in near_one
        if len(values := _in_time_order(one)) >= _TELLING_DAYS
        and np.ptp(values) > 0
        and not _persists(values)
    ]
    if suspects:
        log.note(ValueNote.GROSS(assets=suspects))
