"""The first screen: the sentence, the map, the ranking and the history, which follow a date slider."""

from pathlib import Path

import streamlit as st

from tailviz.formats import day, shortened
from tailviz.pairs.linkage import NOW, Linkage
from tailviz.presentation import crash_tables
from tailviz.presentation import crashes as wording
from tailviz.presentation.charts.crashes import DatedHistory, DatedMap, pending_history
from tailviz.ui import controls, state
from tailviz.ui.live import Chart, Click, Slider, Values, View, live
from tailviz.ui.text import plain, tell

CHART_HEIGHT = 310
# Each line above the sentence takes this much from the charts, so that the slider stays in view.
LINE_HEIGHT, MAX_LINES = 42, 2
# The map is never lower than this for each asset, with its labels, so that its figures stay legible.
ROW_HEIGHT = 22

_DATE = "on"
_MAP, _HISTORY = 0, 1
_STYLE = Path(__file__).with_name("panel.css").read_text(encoding="utf-8")


def overview(linkage: Linkage, assets: tuple[int, int]) -> None:
    """Draw the headline, the heatmap and the history, with a slider of dates once the history is ready."""
    pair, dates = int(linkage.numbers[assets]), list(linkage.stops.strftime("%Y-%m-%d"))
    grid, history = DatedMap(linkage, assets), DatedHistory(linkage, pair) if dates else None
    whole = len(grid.axes.order) == len(linkage.names)
    title = (
        "How often two crash together" if whole else f"{shortened(linkage.names[assets[0]])} and its closest"
    )
    position = _linked_position(dates)

    def row(place: float) -> int:
        return NOW if place >= len(dates) else round(place)

    def draw(values: Values) -> View:
        stop = row(values.get(_DATE, 0))
        when = "now" if stop == NOW else day(linkage.stops[stop])
        return View(
            wording.headline(linkage, assets, stop),
            [
                Chart(grid.on(stop), f"{title}, {when}"),
                Chart(history.on(stop) if history else pending_history(), "Through time"),
            ],
            [crash_tables.short_ranking(linkage, pair, stop)],
            crash_tables.summary(linkage, pair, stop),
            wording.meaning(linkage, stop),
        )

    def keep_date(place: float) -> None:
        state.show(on=None if row(place) == NOW else dates[row(place)])

    def open_clicked(click: Click) -> None:
        stop = row(_linked_position(dates))
        if click.chart == _HISTORY:
            keep_date(click.point[0])
            return
        if click.chart == _MAP:
            i, j = grid.axes.order[list(click.point)]
        else:
            i, j = linkage.pairs[
                linkage.ranked(stop)[crash_tables.shortlist(linkage, pair, stop)[click.point[0]]]
            ]
        if i != j:
            controls.set_pair(linkage.names[i], linkage.names[j])

    lines_above = int(linkage.other_clock.any()) + sum(note.is_prominent for note in linkage.dataset.findings)
    room = CHART_HEIGHT - LINE_HEIGHT * min(lines_above, MAX_LINES)
    st.html(f"<style>{_STYLE}</style>")
    with st.container(key="tv-crashes"):
        live(
            "crashes",
            [Slider.over(_DATE, "Drag back in time", [*dates, "Now"])] if dates else [],
            draw,
            start={_DATE: position},
            on_settle=lambda values: keep_date(values[_DATE]) if dates else None,
            on_click=open_clicked,
            rerun=True,
            chart_height=max(room, min(CHART_HEIGHT, ROW_HEIGHT * len(grid.axes.order))),
        )


def linked_day(linkage: Linkage, assets: tuple[int, int]) -> None:
    """For the other views: the sentence about the past day on which the slider was left, if any."""
    if (stop := _linked_position(list(linkage.stops.strftime("%Y-%m-%d")))) < len(linkage.stops):
        st.caption(plain(wording.headline(linkage, assets, stop)))


def _linked_position(dates: list[str]) -> int:
    """The position in `dates` of the date that the view asks for, or of the next one.

    Without such a date it is `len(dates)`, which stands for the latest forecast.
    """
    if (asked := state.view(_DATE)) is None or not dates:
        return len(dates)
    if not dates[0][: len(asked)] <= asked <= dates[-1]:
        tell(f"The history has no “{asked[:40]}”, so the latest forecast is shown.")
        return len(dates)
    return next(place for place, date in enumerate(dates) if date >= asked)
