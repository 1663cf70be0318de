"""A control for each of the reader's guesses. Each file keeps its own corrections."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from tailviz.data.files.encoding import CODE_PAGES
from tailviz.data.files.log import Log
from tailviz.data.files.options import CHOICES, DATE_CODINGS, GUESS_ALL, LABELS, ReadOptions
from tailviz.ui.data.changes import refusable
from tailviz.ui.session import Slot, bound

# By file, until the page has read the file again. The file itself then holds its options.
PENDING_CORRECTIONS: Slot[dict[str, ReadOptions]] = Slot("upload:corrections", dict)
_WIDTHS = (1.5, 1, 1)
_FORMAT_HELP = "Choose how numbers stand for dates, or type a pattern such as DD/MM/YYYY."
_HEADER_ROWS = 100
_COLUMN_OPTIONS = ("value_column", "asset_column", "date_column")
# A choice of column means nothing once the columns themselves change.
_OUTDATES = {
    "sheet": (*_COLUMN_OPTIONS, "header_row"),
    "separator": _COLUMN_OPTIONS,
    "encoding": _COLUMN_OPTIONS,
    "header_row": _COLUMN_OPTIONS,
    "layout": ("value_column", "asset_column"),
}


def correction_controls(file_id: str, options: ReadOptions, log: Log, all_files: list[str]) -> None:
    """Each control shows what the reader used, so that the row of them is also the account of its guesses."""
    offered = {option: values for option in LABELS if (values := _choices(option, log, options))}
    places = [place for _ in range(0, len(offered), len(_WIDTHS)) for place in st.columns(_WIDTHS)]
    for place, (option, values) in zip(places, offered.items(), strict=False):
        place.selectbox(
            LABELS[option],
            list(values),
            index=None,
            format_func=partial(_label, values),
            accept_new_options=option == "date_format",
            help=_FORMAT_HELP if option == "date_format" else None,
            placeholder="Automatic",
            **bound(
                f"upload:{option}",
                _current(option, log, options),
                partial(_correct, file_id, options, option),
            ),
        )
    if options != GUESS_ALL:
        with st.container(horizontal=True):
            st.button("Undo my corrections", on_click=_store, args=([file_id], GUESS_ALL))
            if len(all_files) > 1:
                st.button("Use them for every file", on_click=_store, args=(all_files, options))


def _label(labels: dict[str, str], value: str) -> str:
    return labels.get(value, value)


def _current(option: str, log: Log, options: ReadOptions) -> str | None:
    given = getattr(options, option)
    return log.settled.get(option) if given is None else str(given)


def _choices(option: str, log: Log, options: ReadOptions) -> dict[str, str]:
    """The values that an option could take in this file, with their labels; none if it does not apply."""
    current = _current(option, log, options)
    if option in ("separator", "encoding") and current is None:
        return {}
    if option not in ("encoding", "sheet") and not log.excerpt and current is None:
        return {}
    if option == "date_format":
        typed = {current: current} if current and current not in DATE_CODINGS else {}
        return typed | {value: words[0].upper() + words[1:] for value, words in DATE_CODINGS.items()}
    if option in CHOICES:
        return {value: words[0].upper() + words[1:] for value, words in CHOICES[option].items()}
    values = {
        "sheet": log.sheets,
        "encoding": ["utf-8", "utf-16", *CODE_PAGES],
        "header_row": [str(row) for row in range(_HEADER_ROWS + 1)],
    }.get(option, log.columns or _numbered_columns(log))
    labels = {value: value for value in (*values, current) if value is not None}
    return labels | {"0": "No headings"} if option == "header_row" else labels


def _numbered_columns(log: Log) -> list[str]:
    width = max(map(len, log.excerpt.values()), default=0)
    return [f"Column {number}" for number in range(1, width + 1)]


def _correct(file_id: str, options: ReadOptions, option: str, value: str | None) -> None:
    changes: dict[str, Any] = dict.fromkeys(_OUTDATES.get(option, ()))
    changes[option] = int(value) if option == "header_row" and value is not None else value
    with refusable():
        _store([file_id], replace(options, **changes))


def _store(file_ids: list[str], options: ReadOptions) -> None:
    PENDING_CORRECTIONS.get().update(dict.fromkeys(file_ids, options))
