"""Each asset's values by date: the decimal mark, unreadable cells and repeated dates."""

from dataclasses import dataclass, replace

import numpy as np

from tailviz.arrays import Floats, Integers
from tailviz.data.files.dates import iso
from tailviz.data.files.layouts import Pick
from tailviz.data.files.log import Log, first_of, quoted
from tailviz.data.files.options import CHOICES, ReadOptions, control
from tailviz.data.files.sheets import as_shown
from tailviz.data.files.table import Column, DatedTable
from tailviz.data.files.vocabulary import Field
from tailviz.errors import TailVizError
from tailviz.formats import counted
from tailviz.notes.files import DateNote, ValueNote

# A few dates with two values are slips. More means that the rows are of different assets.
_TOLERATED_CLASHES = 3
_TOLERATED_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Series:
    """One asset. `days` are ascending, unique ordinals; `values` are prices unless `is_returns`."""

    name: str
    days: Integers
    values: Floats
    is_returns: bool = False
    currency: str = ""


def column_values(
    table: DatedTable, picks: list[Pick], options: ReadOptions, log: Log
) -> dict[Column, Floats]:
    """The numbers in each column that is used."""
    values, mixed, guessed = {}, [], []
    evident = _table_mark(table)
    usual = evident or _customary_mark(table)
    for column, field in {pick.column: pick.field for pick in picks}.items():
        numbers = column.numbers
        mark = options.decimal or numbers.evident_mark()
        if mark is None and not np.array_equal(numbers.point, numbers.comma, equal_nan=True):
            mark = usual
            if evident is None:
                guessed.append(column)
        if mark is not None:
            log.settle("decimal", mark)
        if all(numbers.votes()) and not options.decimal:
            mixed.append(quoted(column.label))
        values[column] = numbers.under(mark or "point", strictly=options.decimal is not None)
        if field == Field.UNADJUSTED:
            values[column] = _without_crsp_signs(values[column], log)
    if guessed:
        example = next(c for c in guessed[0].cells.to_pylist() if "." in c or "," in c)
        mark = CHOICES["decimal"][usual]
        log.note(ValueNote.GUESSED_MARK(example=quoted(example), mark=mark, control=control("decimal")))
    if mixed:
        log.note(ValueNote.BOTH_MARKS(columns=mixed))
    _note_unreadable(table, values, log)
    return values


def _table_mark(table: DatedTable) -> str | None:
    """The decimal mark that most of the table's cells call for, or None on a tie."""
    points, commas = np.sum([column.numbers.votes() for column in table.columns], axis=0)
    return None if points == commas else "point" if points > commas else "comma"


def _customary_mark(table: DatedTable) -> str:
    """The usual decimal mark for the file's separator: a comma with semicolons, and otherwise a point."""
    return "comma" if table.separator == "semicolon" else "point"


def _without_crsp_signs(values: Floats, log: Log) -> Floats:
    """CRSP writes a price as negative where it is the midpoint of a bid and an ask."""
    if count := int((values < 0).sum()):
        log.note(ValueNote.MIDPOINTS(count=count))
    return np.abs(values)


def _note_unreadable(table: DatedTable, values: dict[Column, Floats], log: Log) -> None:
    bad = {
        column: np.flatnonzero(np.isnan(numbers) & ~column.numbers.missing)
        for column, numbers in values.items()
    }
    count = sum(map(len, bad.values()))
    examples = (
        f"{quoted(as_shown(column.cells[row].as_py()))} in {column.label} on {iso(table.dates.days[row])} "
        f"(row {table.row_numbers[row]})"
        for column, rows in bad.items()
        for row in rows
    )
    for column, rows in bad.items():
        if 2 * len(rows) > (~column.numbers.missing).sum():
            raise TailVizError(
                f"Most cells of {quoted(column.label)} are not numbers as read, such as "
                f"{quoted(column.cells[rows[0]].as_py())} in row {table.row_numbers[rows[0]]}. "
                f"Check {control('decimal')} and {control('value_column')}."
            )
    if count:
        log.note(ValueNote.UNREADABLE(count=count, cells=first_of(examples, count)))


def by_date(table: DatedTable, picks: list[Pick], series: list[Series], log: Log) -> list[Series]:
    """Sort each series, which comes in file order, and leave it one value a day."""
    dated_series, repeated, clashes = [], set(), []
    for pick, one in zip(picks, series, strict=True):
        seconds = table.dates.seconds[pick.rows]
        order = np.lexsort((seconds, one.days))
        days, values, seconds = one.days[order], one.values[order], seconds[order]
        if not (np.diff(days) == 0).any():
            dated_series.append(replace(one, days=days, values=values))
            continue
        all_days, group = np.unique(days, return_inverse=True)
        present = ~np.isnan(values)
        latest = np.full(len(all_days), seconds.min())
        np.maximum.at(latest, group[present], seconds[present])
        closing = present & (seconds == latest[group])
        if (present & ~closing).any():
            _note_intraday(one, log)
        high, low = np.full((2, len(all_days)), np.nan)
        np.fmax.at(high, group[closing], values[closing])
        np.fmin.at(low, group[closing], values[closing])
        clash = high > low
        if clash.sum() > max(_TOLERATED_CLASHES, _TOLERATED_SHARE * len(all_days)) or clash.all():
            first, second = np.sort(table.row_numbers[pick.rows][order][days == all_days[clash][0]])[:2]
            raise TailVizError(
                f"{quoted(one.name)} has different values for the same day on "
                f"{counted(clash.sum(), 'date')}, such as {iso(all_days[clash][0])} in rows {first} and "
                f"{second}. If the rows are of different assets, set {control('asset_column')}; otherwise "
                "keep one row for each date."
            )
        clashes += [f"{one.name} on {iso(day)}" for day in all_days[clash]]
        is_repeat = (np.diff(days) == 0) & (np.diff(seconds) == 0) & ~clash[group[1:]]
        repeated.update(days[1:][is_repeat].tolist())
        dated_series.append(replace(one, days=all_days, values=np.where(clash, np.nan, high)))
    if repeated:
        log.note(DateNote.REPEATED(dates=list(map(iso, sorted(repeated)))))
    if clashes:
        log.note(DateNote.CLASHES(places=clashes))
    return dated_series


def _note_intraday(series: Series, log: Log) -> None:
    if series.is_returns:
        raise TailVizError(f"{quoted(series.name)} has several returns a day. Give daily returns, or prices.")
    log.note(DateNote.INTRADAY())


def without_empty(series: list[Series], log: Log) -> list[Series]:
    """Drop the series with no value, and note the gaps in the others."""
    gaps = {one: np.isnan(one.values) for one in series}
    if empty := [one.name for one in series if gaps[one].all()]:
        log.note(ValueNote.EMPTY(assets=empty))
    kept = [one for one in series if not gaps[one].all()]
    if not kept:
        raise TailVizError(f"The table has dates but no values. Check {control('value_column')}.")
    missing = [
        ValueNote.GAP(asset=one.name, count=int(gaps[one].sum()), date=iso(one.days[gaps[one].argmax()]))
        for one in kept
        if gaps[one].any()
    ]
    if missing:
        log.note(ValueNote.GAPS(gaps=missing))
    return kept
