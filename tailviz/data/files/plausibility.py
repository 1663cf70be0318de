"""Tables and columns that can be read as prices, but are something else."""

import numpy as np

from tailviz.data.files.grid import Grid
from tailviz.data.files.log import Log, quoted
from tailviz.data.files.table import Column, DatedTable
from tailviz.data.files.vocabulary import Field, asset_heading_rank, field_of, is_holding_heading
from tailviz.errors import TailVizError
from tailviz.notes.files import FileNote

_HEAD_ROWS, _HEAD_COLUMNS = 60, 40
_SAMPLE_ROWS, _FEWEST_MOVES = 60, 4
# Rounding and dividends part a stated return from the price's own, but two similar assets differ more.
_MISMATCH, _MATCHING_SHARE = 0.03, 0.75


def refuse_holdings(grid: Grid) -> None:
    """Refuse a list of holdings, which names each asset once beside a weight or an amount."""
    for row in range(min(len(grid) - 1, _HEAD_ROWS)):
        cells = grid.row(row)[:_HEAD_COLUMNS]
        keys = [at for at, cell in enumerate(cells) if asset_heading_rank(cell) is not None]
        if keys and any(map(is_holding_heading, cells)):
            names = [grid.column(at, slice(row + 1, None)).to_pylist() for at in keys]
            names = [[name for name in column if name] for column in names if not _is_numbers(column)]
            if names and all(len(set(column)) > 0.8 * len(column) for column in names):
                raise TailVizError(
                    "It is a list of holdings, not a history of prices. Give it to `tailviz risk --holdings "
                    "FILE` or to the Portfolio page, with the prices in a file of their own."
                )


def _is_numbers(cells: list[str]) -> bool:
    """Whether cells are row numbers or prices, and not names. Long codes such as 600519 are names."""
    return not any((cell.isdigit() and len(cell) > 3) or any(map(str.isalpha, cell)) for cell in cells[:20])


def without_own_returns(columns: list[Column], table: DatedTable, log: Log) -> list[Column]:
    """Leave out each column that only restates the changes in another."""
    rows = np.argsort(table.dates.days, kind="stable")[-_SAMPLE_ROWS:]
    if len(rows) <= _FEWEST_MOVES:
        return columns
    values = np.array([column.values[rows] for column in columns])
    # A ratio to the last price is a return plus 1, and unlike a price it keeps crossing 1.
    values = values - ((np.diff(values > 1).mean(axis=1) > 0.25) & ~(values < 0).any(axis=1))[:, None]
    is_signed = np.array([(column < 0).any() for column in values])
    # CRSP's price jumps at splits, so there the return is the better column.
    priced = [
        at for at, c in enumerate(columns) if not is_signed[at] and field_of(c.heading) != Field.UNADJUSTED
    ]
    copies = {}
    with np.errstate(all="ignore"):
        steps = np.diff(values[priced])
        simple = steps / values[priced, :-1]
        changes = np.array([steps, simple, 100 * simple, np.log1p(simple), 100 * np.log1p(simple)])
        for at in np.flatnonzero(is_signed) if priced else ():
            stated = values[at, 1:]
            moves = np.isfinite(stated) & (stated != 0)
            if moves.sum() < _FEWEST_MOVES:
                continue
            close = np.abs(changes[..., moves] - stated[moves]) <= _MISMATCH * np.abs(stated[moves]).mean()
            if (shares := close.mean(axis=2).max(axis=0)).max() >= _MATCHING_SHARE:
                copies[columns[at]] = columns[priced[shares.argmax()]]
    unknown = {column: of for column, of in copies.items() if field_of(column.heading) is None}
    if pairs := [
        FileNote.OWN_RETURN(column=quoted(c.label), of=quoted(of.label)) for c, of in unknown.items()
    ]:
        log.note(FileNote.OWN_RETURNS(pairs=pairs))
    return [column for column in columns if column not in copies]
