"""The Data page's answer, its chart, and the notes with their remedies."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from tailviz.data.findings import Flag, iso
from tailviz.data.rules import RULES
from tailviz.data.tables import Dataset
from tailviz.formats import counted, number
from tailviz.notes import Note
from tailviz.notes.data import DataNote
from tailviz.notes.files import FileNote
from tailviz.presentation.charts.history import price_chart, stacked_chart, volatility_chart
from tailviz.ui import state
from tailviz.ui.controls import choice
from tailviz.ui.data.changes import apply_remedy, select
from tailviz.ui.text import answer, chart, plain, table
from tailviz.volatility import Filtered
from tailviz.volatility.diagnostics import EXTREME_RESIDUAL, summarise

VIEWS = ("prices", "returns", "volatility", "residuals")
MAX_DRAWN = 6
WARNINGS_FIRST = 2
NOTES_IN_THE_OPEN = 4
MAX_LABEL = 48
_FLAG_HEADINGS = {
    "asset": "Asset",
    "first": "From",
    "last": "To",
    "kind": "Kind",
    "event": "The price",
    "action": "What was done",
}


def headline(dataset: Dataset, filtered: Filtered) -> None:
    asset = filtered.residuals.columns[0]
    summary = summarise(filtered, asset)
    digits = 1 if summary.lowest >= 0.3 else 2 if summary.lowest >= 0.03 else 4
    low, high = number(summary.lowest, digits), number(summary.highest, digits)
    course = f"ran from {low}% to {high}% a {dataset.period} ({summary.peak:%B %Y})"
    if low == high:
        course = f"stayed near {low}% a {dataset.period}"
    answer(
        f"{asset}'s volatility {course}. Allowing for that, it had "
        f"{counted(summary.extreme_falls, 'fall')} beyond {EXTREME_RESIDUAL:g} standard deviations, where a "
        f"normal expects {number(summary.normal_falls, 1 if summary.normal_falls >= 0.1 else 3)}."
    )


def history(dataset: Dataset, filtered: Filtered | None) -> None:
    """The chart. Prices and returns can be seen even where no filter can be fitted."""
    names = dataset.names if filtered is None else tuple(filtered.residuals.columns)
    with st.container(horizontal=True, vertical_alignment="center"):
        views = VIEWS[:2] if filtered is None else VIEWS
        view = choice(
            "Chart",
            "chart",
            views,
            "prices",
            str.capitalize,
            st.segmented_control,
            label_visibility="collapsed",
        )
        drawn = _assets_to_draw(names)
    returns, period = dataset.returns[drawn], dataset.period
    split = None if filtered is None or filtered.test.empty else filtered.test.index[0]
    if filtered is not None and view == "volatility":
        figure = volatility_chart(filtered.volatility[drawn], period, split)
    elif filtered is not None and view == "residuals":
        figure = stacked_chart(filtered.residuals[drawn], "Residual (standard deviations)", split)
    elif view == "returns":
        figure = stacked_chart(returns, f"Log return (% a {period})", split)
    else:
        figure = price_chart(returns, split)
    chart(figure, "data:history")
    if filtered is not None and split is not None:
        st.caption(
            f"Models learn from the first {counted(filtered.train_days, period)} and are tested on the "
            f"{counted(len(filtered.test), period)} from {iso(split)}."
        )


def warnings_first(findings: Sequence[Note]) -> list[Note]:
    """Show the first few notes that change the answer or doubt the prices. Gives the notes that are left."""
    warnings = [finding for finding in dict.fromkeys(findings) if _is_warning(finding)]
    for position, warning in enumerate(warnings[:WARNINGS_FIRST]):
        _finding(warning, f"first-{position}")
    if more := len(warnings[WARNINGS_FIRST:]):
        st.caption(f"The list below the chart has {counted(more, 'more warning')}.")
    return [finding for finding in findings if finding not in warnings[:WARNINGS_FIRST]]


def _is_warning(finding: Note) -> bool:
    offers_repair = any(remedy.repairs for remedy in finding.remedies)
    return finding.is_prominent or offers_repair or finding.kind is FileNote.WARNING


def findings_list(findings: Sequence[Note]) -> None:
    """Every note, with each remedy as a button. Warnings come first, and routine notes are folded away."""
    ordered = sorted(dict.fromkeys(findings), key=lambda note: (not _is_warning(note), not note.remedies))
    if repairs := state.selection().repairs:
        st.button(f"Undo {counted(len(repairs), 'repair')}", on_click=select, kwargs={"repairs": ()})
    if any(finding.kind is DataNote.COPIED_KEPT for finding in ordered):
        st.button("Leave out the copied days", on_click=select, kwargs={"keep_copied": False, "rules": RULES})
    shown = min(sum(bool(_is_warning(note) or note.remedies) for note in ordered), NOTES_IN_THE_OPEN)
    for position, finding in enumerate(ordered[:shown]):
        _finding(finding, position)
    if rest := ordered[shown:]:
        with st.expander(counted(len(rest), "more note" if shown else "routine note")):
            for position, finding in enumerate(rest, shown):
                _finding(finding, position)


def flags_table(flags: Sequence[Flag]) -> None:
    """Every suspect price, since a note names only the largest."""
    if flags:
        with st.expander(f"Every flagged price ({len(flags):,})"):
            frame = pd.DataFrame(flags)[list(_FLAG_HEADINGS)].rename(columns=_FLAG_HEADINGS)
            table(frame, "flagged prices")


def _finding(finding: Note, position: int | str) -> None:
    if not (finding.remedies or _is_warning(finding)):
        st.caption(f":material/info: {plain(str(finding))}")
        return
    with st.container(border=True, gap="xsmall"):
        st.markdown(f":material/warning: {plain(str(finding))}")
        if not finding.remedies:
            return
        with st.container(horizontal=True):
            for rank, remedy in enumerate(finding.remedies):
                label = remedy.label if len(remedy.label) <= MAX_LABEL else f"{remedy.label[:MAX_LABEL]}…"
                st.button(
                    plain(label), key=f"data:remedy:{position}:{rank}", on_click=apply_remedy, args=(remedy,)
                )


def _assets_to_draw(names: Sequence[str]) -> list[str]:
    if len(names) <= MAX_DRAWN:
        return list(names)
    chosen = st.multiselect(
        "Assets to draw",
        names,
        max_selections=MAX_DRAWN,
        placeholder=f"Drawing the first {MAX_DRAWN} of {len(names):,}; choose others",
        label_visibility="collapsed",
    )
    return chosen or list(names[:MAX_DRAWN])
