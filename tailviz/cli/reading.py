"""The flags that correct how files are read."""

import argparse

from tailviz.data.files.options import CHOICES, DATE_CODINGS, ReadOptions, flag

# Each option's placeholder (None lists its choices) and help.
_FLAGS = {
    "values": (None, "what the numbers are"),
    "value_column": ("COLUMN", "the prices or returns to use, by heading or by number from 1"),
    "date_column": ("COLUMN", "the column of dates"),
    "date_order": (None, "the order of year, month and day"),
    "date_format": ("FORMAT", f"a pattern such as %%d/%%m/%%Y or DD/MM/YYYY, or {', '.join(DATE_CODINGS)}"),
    "layout": (None, "a column for each asset, a row for each asset and date, or one asset"),
    "asset_column": ("COLUMN", "the column that names the asset in a long table"),
    "header_row": ("N", "the row of headings, from 1; 0 if there is none"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "decimal": (None, "the decimal mark"),
    "separator": (None, "what separates the columns of a text file"),
    "encoding": ("NAME", "the encoding of a text file, such as cp1250 or gbk"),
}


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading files", "Each is worked out from the file unless given, and applies to every file."
    )
    for option, (placeholder, text) in _FLAGS.items():
        group.add_argument(
            flag(option),
            dest=option,
            metavar=placeholder,
            choices=list(CHOICES[option]) if option in CHOICES else None,
            type=int if option == "header_row" else str,
            help=text,
        )


def read_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**{option: getattr(args, option) for option in _FLAGS})
