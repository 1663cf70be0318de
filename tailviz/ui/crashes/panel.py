"""The first screen: the sentence, the map, the ranking and the history, which follow a date slider."""

from pathlib import Path

import streamlit as st

from tailviz.formats import shortened
from tailviz.pairs.linkage import Linkage
from tailviz.presentation import crash_tables
from tailviz.presentation import crashes as wording
from tailviz.presentation.charts.crashes import DatedHistory, DatedMap
from tailviz.presentation.crashes import NOW
from tailviz.ui import controls, state
from tailviz.ui.live import Chart, Click, Slider, Values, View, live
from tailviz.ui.text import tell

CHART_HEIGHT = 320

_DATE = "on"
_MAP, _HISTORY = 0, 1
_STYLE = Path(__file__).with_name("panel.css").read_text(encoding="utf-8")


def panel(found: Linkage, assets: tuple[int, int]) -> None:
    pair, dates = int(found.numbers[assets]), list(found.stops.strftime("%Y-%m-%d"))
    grid, history = DatedMap(found, assets), DatedHistory(found, pair)
    whole = len(grid.axes.order) == len(found.names)
    title = (
        "How often two crash together" if whole else f"{shortened(found.names[assets[0]])} and its closest"
    )
    position = _linked_position(dates)

    def row(place: float) -> int:
        return NOW if place >= len(dates) else round(place)

    def draw(values: Values) -> View:
        stop = row(values[_DATE])
        when = "now" if stop == NOW else wording.day(found.stops[stop])
        return View(
            wording.headline(found, assets, stop),
            [Chart(grid.on(stop), f"{title}, {when}"), Chart(history.on(stop), "Through time")],
            [crash_tables.short_ranking(found, pair, stop)],
            crash_tables.summary(found, pair, stop),
            wording.meaning(found, stop),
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
            i, j = found.pairs[found.ranked(stop)[crash_tables.shortlist(found, pair, stop)[click.point[0]]]]
        if i != j:
            controls.set_pair(found.names[i], found.names[j])

    st.html(f"<style>{_STYLE}</style>")
    with st.container(key="tv-crashes"):
        live(
            "crashes",
            [Slider.over(_DATE, "Drag back in time", [*dates, "Now"])],
            draw,
            start={_DATE: position},
            on_settle=lambda values: keep_date(values[_DATE]),
            on_click=open_clicked,
            rerun=True,
            chart_height=CHART_HEIGHT,
        )


def _linked_position(dates: list[str]) -> int:
    """The first of `dates` from the address's date on, or the place after them."""
    if (asked := state.view(_DATE)) is None:
        return len(dates)
    if not dates[0][: len(asked)] <= asked <= dates[-1]:
        tell(f"The history has no “{asked[:40]}”, so the latest forecast is shown.")
        return len(dates)
    return next(place for place, date in enumerate(dates) if date >= asked)
