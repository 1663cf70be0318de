"""How every page shows a sentence, a note, a chart, a table and progress."""

import html
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from heapq import nlargest
from typing import TYPE_CHECKING, Any

import streamlit as st

from tailviz.formats import MISSING, has_row_names, number, safe_csv
from tailviz.presentation.charts.style import CONFIG
from tailviz.ui.session import Slot

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

    from tailviz.progress import Progress

NOTES_SHOWN = 3
# Formatting costs Python time for each cell; beyond this the browser formats the numbers.
MAX_FORMATTED_CELLS = 20_000
MAX_MEASURED = 100
MAX_STRETCH = 1.4
PROGRESS_INTERVAL = 0.15

# Each notice, with the page that it was first shown on.
_NOTICES: Slot[dict[str, str | None]] = Slot("text:notices", dict)
_TOLD: Slot[set[str]] = Slot("text:told", set)
_MARKUP = re.compile(r"[\\`*_\[\]<>#$~|&]|^[-+]|(?<=\d)[.)](?= )")
# Links, e-mail addresses, emoji and icons are found after escapes are read. An invisible joiner stops them.
_AUTOMATIC = re.compile(r"(:(?=[^\s])|@|www(?=\.)|-(?=-))", re.IGNORECASE)
# Notes and errors name a command's flag in brackets, which is of no use on a page.
_FLAG_HINT = re.compile(r" \(--[a-z][\w =,-]*\)")
_PERCENT = re.compile(r"[−+]?\d[\d,.]*%")


def plain(text: object) -> str:
    """Text that Streamlit's Markdown shows as typed, on one line and without hints about flags."""
    line = _FLAG_HINT.sub("", " ".join(str(text).split()))
    return _AUTOMATIC.sub("\\1\u2060", _MARKUP.sub(r"\\\g<0>", line))


def answer(sentence: str, verdict: str = "") -> None:
    """The page's computed headline, from plain text. Percentages stand out, and a `verdict` stands below."""
    shown = _PERCENT.sub(_strong, _escaped(sentence))
    if verdict:
        shown += f' <span class="tv-verdict">{_escaped(verdict)}</span>'
    st.markdown(f'<p class="tv-answer">{shown}</p>', unsafe_allow_html=True)


def _escaped(text: str) -> str:
    return html.escape(" ".join(text.split()), quote=False).replace(":material", "&#58;material")


def notes(notes: Sequence[object]) -> None:
    """Plain-text notes: a few in the open, many folded away."""
    unique = list(dict.fromkeys(map(str, notes)))
    place = st.expander(f"{len(unique)} notes") if len(unique) > NOTES_SHOWN else st
    if unique:
        place.caption("  \n".join(f":material/info: {plain(note)}" for note in unique))


def tell(message: str) -> None:
    """A passing plain-text message, as when part of a link cannot be used. It is shown once a visit."""
    if message not in _TOLD.get():
        _TOLD.get().add(message)
        st.toast(plain(message), icon=":material/info:", duration="long")


def within(values: Mapping[str, float], ranges: Mapping[str, tuple[float, float]]) -> dict[str, float]:
    """The linked positions that a slider can take. The visitor is told of the others."""
    usable = {
        key: value
        for key, value in values.items()
        if key in ranges and ranges[key][0] <= value <= ranges[key][1]
    }
    if left_out := ", ".join(key for key in values if key not in usable):
        tell(f"No slider here can take the link's value for {left_out[:80]}, so it is left out.")
    return usable


def notice(message: str) -> None:
    """A plain-text message under the title. It stays until the data or the page changes."""
    _NOTICES.get()[message] = None


def clear_notices() -> None:
    _NOTICES.set({})


def show_notices(page: str) -> None:
    current = [text for text, shown_on in _NOTICES.get().items() if shown_on in (None, page)]
    _NOTICES.set(dict.fromkeys(current, page))
    if current:
        st.info("  \n".join(map(plain, current)), icon=":material/info:")


def chart(figure: "go.Figure", key: str, **options: Any) -> Any:
    """A chart that does not follow a drag. Options such as `on_select` and `alt` go to Streamlit."""
    return st.plotly_chart(figure, key=key, config=CONFIG, **options)


def table(
    frame: "pd.DataFrame",
    name: str,
    formats: Mapping[str, Callable[[Any], str] | str] | None = None,
    **options: Any,
) -> Any:
    """A sortable table with a CSV download of its exact values.

    `name` names the file and is unique on the page. `formats` maps a column to a function of
    `tailviz.formats` or a format string; other decimals get three places. Options go to `st.dataframe`.
    """
    decimals = [column for column, dtype in frame.dtypes.items() if dtype.kind == "f"]
    writers: dict[Any, Any] = dict.fromkeys(decimals, lambda value: number(value, 3))
    writers |= {column: writer for column, writer in (formats or {}).items() if column in frame}
    is_formatted = frame.size <= MAX_FORMATTED_CELLS and frame.index.is_unique and frame.columns.is_unique
    shown: Any = frame.style.format(writers, na_rep=MISSING) if is_formatted else frame
    columns: dict[str, Any] = {"_index": {"width": _width(frame.index.name or "", frame.index, str)}}
    needed = columns["_index"]["width"] if has_row_names(frame) else 0
    for column, cells in frame.items():
        config: Any = st.column_config.Column()
        if column in decimals and not is_formatted:
            config = st.column_config.NumberColumn(format="%.3f")
        alignment = "right" if cells.dtype.kind in "if" else None
        width = _width(column, cells.dropna(), writers.get(column, str))
        needed += width
        columns[str(column)] = config | {"alignment": alignment, "width": width}
    for column, given in options.get("column_config", {}).items():
        is_partial = isinstance(given, dict) and column in columns
        columns[column] = (
            columns[column] | {k: v for k, v in given.items() if v is not None} if is_partial else given
        )
    options["column_config"] = columns
    usual: dict[str, Any] = {"hide_index": not has_row_names(frame), "placeholder": MISSING, "alt": name}
    # Stretched across the page, a number would stand beside the next column's heading.
    usual["width"] = round(MAX_STRETCH * needed) + 60
    result = st.dataframe(shown, **(usual | options))
    download(frame, name)
    return result


def download(frame: "pd.DataFrame", name: str) -> None:
    """A quiet button that saves `frame` as CSV."""
    stem = re.sub(r"[\W_]+", "-", name.lower()).strip("-")[:80] or "table"
    st.download_button(
        "Download CSV",
        # The byte-order mark makes Excel read Greek letters and accents correctly.
        lambda: safe_csv(frame).encode("utf-8-sig"),
        f"{stem}.csv",
        "text/csv",
        key=f"download:{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


@contextmanager
def progress_bar(steps: Sequence[str] = ()) -> Iterator["Progress"]:
    """A bar that appears with the first report and goes when the work ends.

    Work in several `steps` names how each step's reports begin. The bar then gives each an equal part, and
    is not full before the last is done.
    """
    place = st.empty()
    last_shown, last_what, step = 0.0, "", 0

    def report(done: int, total: int, what: str) -> None:
        nonlocal last_shown, last_what, step
        step = next((number for number, start in enumerate(steps) if what.startswith(start)), step)
        if time.monotonic() - last_shown >= PROGRESS_INTERVAL or (steps and what != last_what):
            last_shown, last_what = time.monotonic(), what
            count = f" ({done:,} of {total:,})" if total > 1 else ""
            part = (step + min(1.0, done / max(total, 1))) / max(len(steps), 1)
            place.progress(part, plain(what) + count)

    try:
        yield report
    finally:
        place.empty()


def _width(
    heading: object, cells: "pd.Series[Any] | pd.Index[Any]", write: Callable[[Any], str] | str
) -> int:
    """Pixels for the longest text. Left alone, a column is sized by its first rows and keeps that size."""
    if cells.dtype.kind in "if" and len(cells) > MAX_MEASURED:
        cells = [cells.min(), cells.max()]  # type: ignore[assignment]
    texts = (str(heading), *map(write.format if isinstance(write, str) else write, cells))
    longest = nlargest(MAX_MEASURED, texts, key=len)
    # Capitals are wide, and East Asian letters wider.
    return 22 + round(
        max(sum(14 if c > "\u2e7f" else 9 if c.isupper() else 6.8 for c in text) for text in longest)
    )


def _strong(match: re.Match[str]) -> str:
    return f"<strong>{match[0]}</strong>"
