"""Find the column that names each row's asset in a long table, which stacks its assets in rows."""

import numpy as np
import pyarrow as pa

from tailviz.arrays import Integers
from tailviz.data.files import limits
from tailviz.data.files.grid import distinct, filled_down, is_filled
from tailviz.data.files.headings import as_name
from tailviz.data.files.log import Log, first_of
from tailviz.data.files.options import ReadOptions, control
from tailviz.data.files.table import Column, DatedTable, labels
from tailviz.data.files.vocabulary import asset_heading_rank, field_of, is_symbol_heading
from tailviz.errors import TailVizError
from tailviz.formats import counted
from tailviz.notes.files import FileNote


def find_asset_column(table: DatedTable, options: ReadOptions) -> Column | None:
    """The column of asset names, as the user chose it or as guessed. None if the table has none."""
    if options.asset_column is not None:
        return table.find(options.asset_column, "asset_column")
    if options.layout in ("wide", "single"):
        return None
    column = _separating_column(table) or _naming_column(table)
    if column is None and options.layout == "long":
        raise TailVizError(
            f"No column names the assets. Set {control('asset_column')} to one of: {labels(table.columns)}."
        )
    return column


def _separating_column(table: DatedTable) -> Column | None:
    """In a table whose dates repeat, the column that best tells the rows of one date apart.

    Among equals, the one with the fewest names wins. An identifier that survives a change of ticker therefore
    beats the ticker.
    """
    moments = table.dates.days * 200_000 + table.dates.seconds
    moment_count = len(np.unique(moments))
    if moment_count == len(moments):
        return None
    scored = []
    for column in table.columns:
        rank = asset_heading_rank(column.heading)
        is_code = rank is not None or (field_of(column.heading) is None and _is_few_whole_numbers(column))
        if not is_filled(column.cells).any() or (column.numbers.is_numeric and not is_code):
            continue
        names, codes = distinct(_names(column))
        pairs = len(np.unique(moments * len(names) + codes))
        if len(names) <= max(2, len(moments) / 2) and pairs > moment_count * (1 if rank is not None else 1.3):
            scored.append((pairs, len(names), rank, column))
    most_pairs = max((pairs for pairs, *_ in scored), default=0)
    candidates = [
        (rank is None, count, rank or 0, c.position, c)
        for pairs, count, rank, c in scored
        if pairs == most_pairs
    ]
    return min(candidates)[-1] if candidates else None


def _is_written_once(column: Column) -> bool:
    """Whether each name heads its block of rows, as a merged cell does."""
    filled = is_filled(column.cells)
    return bool(filled[0] and filled.mean() <= 0.5 and len(column.cells.unique()) == filled.sum() + 1)


def _names(column: Column) -> pa.Array:
    return filled_down(column.cells) if _is_written_once(column) else column.cells


def _is_few_whole_numbers(column: Column) -> bool:
    """Whether a numeric column could hold codes for assets, such as CRSP's PERMNO."""
    values = column.numbers.point
    return bool((values == np.round(values)).all() and len(np.unique(values)) <= len(values) / 10)


def _naming_column(table: DatedTable) -> Column | None:
    """In a table of one asset, a column that repeats its ticker or name beside the prices."""
    numeric = [column for column in table.columns if column.numbers.is_numeric]
    ranked = []
    for column in table.columns:
        rank = asset_heading_rank(column.heading)
        if rank is None:
            continue
        others = [other for other in numeric if other is not column]
        is_one_asset = len(others) == 1 or any(
            (f := field_of(c.heading)) is not None and f.usable for c in others
        )
        # Beside other fields, the Indian exchanges' "Series" is a class of share, the same in each file.
        is_class = column.heading.casefold() == "series" and len(others) > 1
        if not is_one_asset or is_class or not is_filled(column.cells).any():
            continue
        count = len(distinct(column.cells)[0])
        # Any one sign can mislead: a company changes its name, and CODE could be an asset's prices.
        signs = (count == 1) + (column not in numeric) + is_symbol_heading(column.heading)
        if signs >= 2:
            ranked.append((count, rank, column.position, column))
    return min(ranked)[-1] if ranked else None


def rows_by_asset(key: Column, table: DatedTable, log: Log) -> dict[str, Integers]:
    """Each asset's rows, in order of first appearance."""
    if _is_written_once(key):
        log.note(FileNote.NAME_ABOVE())
    cells, codes = distinct(_names(key))
    limits.check_shape(columns=len(cells))
    written = [as_name(cell) for cell in cells.to_pylist()]
    spellings: dict[str, str] = {}
    names = [spellings.setdefault(name.casefold(), name) for name in written]
    if merged := sorted({f"{old} as {new}" for old, new in zip(written, names, strict=True) if old != new}):
        log.note(FileNote.LETTER_CASE(names=merged))
    position = {name: index for index, name in enumerate(spellings.values())}
    codes = np.array([position[name] for name in names])[codes]
    parts = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    groups = dict(zip(position, parts, strict=True))
    nameless = groups.pop("", np.empty(0, np.int64))
    if len(nameless) > len(codes) / 20 + 1 or not groups:
        raise TailVizError(
            f"{counted(len(nameless), 'row')} have no asset name, from row {table.row_numbers[nameless[0]]}. "
            f"Fill the name in on every row, or set {control('asset_column')}."
        )
    if len(nameless):
        log.note(FileNote.NAMELESS(rows=first_of(table.row_numbers[nameless], len(nameless))))
    return groups
