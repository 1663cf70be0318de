"""Decide which columns of a table are assets.

A wide table has a column for each asset, a long one stacks its assets in rows, and a single one holds one
asset. A field is one of an asset's several columns, such as its open, close or volume.
"""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from tailviz.arrays import Integers
from tailviz.data.files import limits
from tailviz.data.files.asset_column import find_asset_column, rows_by_asset
from tailviz.data.files.log import Log, quoted
from tailviz.data.files.options import CHOICES, ReadOptions, control
from tailviz.data.files.plausibility import without_own_returns
from tailviz.data.files.price_bars import close_of, open_and_close
from tailviz.data.files.table import Column, DatedTable, labels
from tailviz.data.files.vocabulary import Field, calendar_part, field_of, is_counter_heading, split_heading
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes.files import FileNote

# What pandas and R write above a series that has no name.
_NO_HEADING = ("", "0", "x", "V1")
_AS_WIDE = f"{control('layout', 'wide')} to {CHOICES['layout']['wide']}"
_VOLUME = re.compile(r"(^|[ _.])volumen?$", re.IGNORECASE)

Fields = list[tuple[Column, Field | None]]


@dataclass(frozen=True, eq=False)
class Pick:
    """Where one asset's values are. `field` is None if the heading does not say what they are."""

    name: str
    column: Column
    field: Field | None
    rows: Integers


def pick_assets(table: DatedTable, default_name: str, options: ReadOptions, log: Log) -> list[Pick]:
    """Where each asset's values are. `default_name` is given to an asset that the table does not name."""
    key = find_asset_column(table, options)
    numeric = [c for c in table.columns if c is not key and c.numbers.is_numeric and not _counts(c, table)]
    if not numeric:
        raise TailVizError(
            f"No column beside the dates holds numbers{_example(table)}. "
            f"Check {control('separator')} and {control('decimal')}."
        )
    if key is None and log.rules > 1 and options.layout != "wide" and options.values in (None, "prices"):
        numeric = without_own_returns(numeric, table, log)
    every_row = np.arange(len(table.row_numbers))
    if key is not None:
        groups = _without_fields(rows_by_asset(key, table, log), default_name, log)
        log.settle("layout", "long" if len(groups) > 1 else "single")
        log.settle("asset_column", key.label)
        column = _value_column(table, numeric, options, log)
        picks = [Pick(name, column, field_of(column.heading), rows) for name, rows in groups.items()]
    elif options.layout != "single" and (by_asset := _fields_by_asset(numeric)):
        log.settle("layout", "wide")
        wanted = options.value_column and _wanted_field(options.value_column, by_asset)
        picks = [
            Pick(name, *_best_field(name, fields, wanted), every_row) for name, fields in by_asset.items()
        ]
        log.settle("value_column", listed(dict.fromkeys(_field_words(p.name, p.column) for p in picks)))
    elif options.layout == "single" or (options.layout is None and _is_one_asset(numeric, options)):
        log.settle("layout", "single")
        column = _value_column(table, numeric, options, log)
        has_name = column.heading not in _NO_HEADING and field_of(column.heading) is None
        is_named = has_name and not _has_fields(numeric) and not open_and_close(numeric)
        name = column.asset or (column.heading if is_named else default_name)
        picks = [Pick(name, column, field_of(column.heading), every_row)]
    else:
        log.settle("layout", "wide")
        assets = numeric if options.layout == "wide" else _wide_assets(numeric)
        picks = [Pick(c.heading or f"{default_name} {c.position + 1}", c, None, every_row) for c in assets]
    limits.check_shape(columns=len(picks))
    used = {pick.column for pick in picks} | {key}
    if unused := [column for column in table.columns if column not in used]:
        log.note(FileNote.UNUSED(columns=labels(unused)))
    return picks


def _without_fields(groups: dict[str, Integers], default_name: str, log: Log) -> dict[str, Integers]:
    """The rows by asset, less those that are really one asset's other fields.

    A melted table of one asset stacks its Close and Volume as if they were assets.
    """
    fields = {name: field for name in groups if (field := field_of(name)) is not None}
    if len(fields) < max(2, len(groups)) or min(fields.values()) > Field.CLOSE:
        return groups
    best = min(fields, key=fields.__getitem__)
    log.note(FileNote.MELTED(fields=list(map(quoted, groups)), used=quoted(best)))
    return {default_name: groups[best]}


def _example(table: DatedTable) -> str:
    cell = next((cell for column in table.columns if (cell := column.cells[0].as_py())), None)
    return f" (row {table.row_numbers[0]} has {quoted(cell)})" if cell else ""


def _counts(column: Column, table: DatedTable) -> bool:
    """Whether a column numbers the rows or repeats a part of the date."""
    values = column.numbers.under("point")
    if not (values == np.round(values)).all():
        return False
    if calendar_part(column.heading):
        return True
    steps = np.diff(values)
    is_steady = len(steps) > 0 and (np.abs(steps) == 1).mean() > 0.8 and abs(np.sign(steps).mean()) > 0.8
    if column.position < table.date_position:
        return is_steady or is_counter_heading(column.heading)
    return bool(is_steady and (values.min() <= 1 or (column.heading and is_counter_heading(column.heading))))


def _has_fields(columns: list[Column]) -> bool:
    return any(field_of(column.heading) is not None for column in columns)


def _fields_by_asset(columns: list[Column]) -> dict[str, Fields]:
    """Each asset's columns, where the headings name both an asset and a field."""
    groups: dict[str, Fields] = defaultdict(list)
    if any(column.asset for column in columns):
        for column in columns:
            groups[column.asset].append((column, field_of(column.heading)))
        return groups
    if any(field_of(c.heading) in (Field.ADJUSTED, Field.CLOSE) and "(" not in c.heading for c in columns):
        return {}
    for column in columns:
        name, field = split_heading(column.heading) or (column.label, None)
        groups[name].append((column, field))
    with_fields = {name for name, fields in groups.items() if _are_fields_of_one(name, fields)}
    if not with_fields:
        return {}
    by_asset: dict[str, Fields] = {}
    for name, fields in groups.items():
        by_asset |= {name: fields} if name in with_fields else {c.label: [(c, None)] for c, _ in fields}
    return by_asset


def _are_fields_of_one(name: str, fields: Fields) -> bool:
    """Whether columns whose headings begin alike are the fields of one asset.

    Only a close or a volume proves it, since "MSCI World" and "MSCI World Value" are two assets.
    """
    kinds = {field for _, field in fields}
    if len(kinds) < 2 or (field_of(name) is not None and not name.isupper()):
        return False
    if None in kinds:
        return kinds == {None, Field.VOLUME}
    return bool(kinds & {Field.ADJUSTED, Field.CLOSE}) or {Field.PRICE, Field.VOLUME} <= kinds


def _rank(field: Field | None) -> float:
    """How good a source of prices a field is, lowest first. A bare name comes just after "Price"."""
    return Field.PRICE + 0.5 if field is None else field


def _field_words(asset: str, column: Column) -> str:
    """The heading without the asset's name: "Close" from "AAPL.Close"."""
    if column.asset:
        return column.heading
    words = re.sub(rf"(?<![^\W_]){re.escape(asset)}(?![^\W_])", "", column.heading, count=1)
    return words.strip(" _.:|/,()'-") or column.label


def _wanted_field(wanted: str, by_asset: dict[str, Fields]) -> str:
    """The field that the user chose. Choosing one asset's column chooses that field for every asset."""
    for asset, fields in by_asset.items():
        for column, _ in fields:
            if column.is_called(wanted):
                return _field_words(asset, column)
    return wanted


def _best_field(asset: str, fields: Fields, wanted: str | None) -> tuple[Column, Field | None]:
    if wanted:
        fitting = [pair for pair in fields if _field_words(asset, pair[0]).casefold() == wanted.casefold()]
    else:
        # Among named fields, an unknown one is no price; a heading that is only the asset's name is.
        fitting = [(c, field) for c, field in fields if (not c.asset if field is None else field.usable)]
    if not fitting:
        raise TailVizError(
            f"{quoted(asset)} has no column {quoted(wanted or 'Close')}. "
            f"Set {control('value_column')} to one of: {labels(column for column, _ in fields)}."
        )
    return min(fitting, key=lambda pair: _rank(pair[1]))


def _is_one_asset(columns: list[Column], options: ReadOptions) -> bool:
    """Whether the columns are the fields of one asset, and not an asset each."""
    if options.value_column is not None:
        return True
    known = {column: field for column in columns if (field := field_of(column.heading)) is not None}
    kinds = set(known.values())
    if len(columns) == 1:
        is_ticker = kinds == {Field.OTHER} and columns[0].heading.isupper()
        return columns[0].heading in _NO_HEADING or (bool(known) and not is_ticker)
    if len(known) == len(columns) and len(kinds) == 1 and min(kinds).usable:
        return False  # Close (AAPL), Close (MSFT)
    # LOW, OPEN and ADJ are tickers too, so a few such words in capitals among other names prove nothing.
    if 0 < 4 * len(known) < len(columns) and all(column.heading.isupper() for column in known):
        return False
    if kinds & {Field.ADJUSTED, Field.CLOSE} or {Field.PRICE, Field.VOLUME} <= kinds:
        return True
    is_mostly_fields = 2 * len(known) > len(columns)
    if is_mostly_fields and (len(known) > 2 or kinds != {Field.OTHER} or not columns[0].heading.isupper()):
        return True
    return open_and_close(columns) is not None


def _value_column(table: DatedTable, numeric: list[Column], options: ReadOptions, log: Log) -> Column:
    if options.value_column is not None:
        column = table.find(options.value_column, "value_column")
    else:
        column = _guess_value_column(table, numeric, log)
        better = [c for c in table.columns if field_of(c.heading) == Field.ADJUSTED and c not in numeric]
        if better:
            log.note(FileNote.EMPTY_ADJUSTED(columns=labels(better), used=quoted(column.label)))
    log.settle("value_column", column.label)
    return column


def _guess_value_column(table: DatedTable, numeric: list[Column], log: Log) -> Column:
    fields = {column: field_of(column.heading) for column in numeric}
    if usable := {column: field for column, field in fields.items() if field is not None and field.usable}:
        return min(usable, key=usable.__getitem__)
    unknown = [column for column, field in fields.items() if field is None]
    if len(unknown) == 1 and Field.OTHER not in fields.values():
        return unknown[0]
    remedy = (
        f"{control('value_column')} to one of: {labels(numeric)}. If each column is an asset, set {_AS_WIDE}."
    )
    if (pair := open_and_close(numeric)) is None:
        raise TailVizError(f"No heading names a closing price or a return. Set {remedy}")
    bars = (
        "The columns look like one asset's open, high, low and close, but no heading says which is the close."
    )
    if (close := close_of(pair, table.dates)) is None:
        raise TailVizError(f"{bars} Set {remedy}")
    log.note(FileNote.CLOSE_BY_SHAPE(doubt=bars, used=quoted(close.label), remedy=remedy))
    return close


def _wide_assets(columns: list[Column]) -> list[Column]:
    """Leave out volumes, and scratch columns that have no heading where the assets have one."""
    assets = [c for c in columns if field_of(c.heading) != Field.VOLUME and not _VOLUME.search(c.heading)]
    return [column for column in assets if column.heading] or assets
