"""Every pair on one map and in one list, in any direction, and the open pair's coverage test."""

import streamlit as st

from tailviz.analysis.pipeline import Pipeline
from tailviz.arrays import Integers
from tailviz.formats import mid_sentence
from tailviz.models.corners import CORNERS, corner_signs
from tailviz.pairs.history import pair_days
from tailviz.pairs.linkage import Linkage
from tailviz.pairs.measures import mirrored_corner, strongest_pairs
from tailviz.presentation import crash_tables
from tailviz.presentation.backtest import closest_pairs, pair_verdict_sentence, strongest_pair_sentence
from tailviz.presentation.charts.pairs import pair_scatter, violation_timeline
from tailviz.presentation.crashes import next_day, ranking_sentence
from tailviz.presentation.tables import ReportTable
from tailviz.scoring.backtest import CoverageTest
from tailviz.ui import controls, state
from tailviz.ui.crashes import heatmap
from tailviz.ui.judging import shared
from tailviz.ui.options import folded_refit_controls
from tailviz.ui.session import bound, widget_value
from tailviz.ui.text import MAX_FORMATTED_CELLS, answer, chart, notes, plain, table

LISTED_PAIRS = 50
_LIST = "pairs:list"


def usual_pair(analysis: Pipeline, linkage: Linkage) -> tuple[int, int]:
    """The pair that the view's sentence names, which is open until the visitor chooses another."""
    asked = {name: (state.view(name) or "").casefold() for name in ("corner", "find")}
    corner = asked["corner"] if asked["corner"] in CORNERS else "down"
    asset = next((i for i, name in enumerate(linkage.names) if name.casefold() == asked["find"]), None)
    if corner == "down" and asset is None:
        return linkage.closest
    top = strongest_pairs(analysis.forecast_of().latest.model, linkage.tau, corner, 1, asset).iloc[0]
    return int(top["i"]), int(top["j"])


def every_pair(analysis: Pipeline, linkage: Linkage, pair: tuple[int, int], opens_on_test: bool) -> None:
    model, tau, period = analysis.forecast_of().latest.model, linkage.tau, linkage.dataset.period
    said = st.container()
    with controls.control_row():
        measure, corner = heatmap.measure_control(), controls.corner_control()
        searched = heatmap.search_control(linkage.names)
        shows_test = _test_control(opens_on_test)
        confidence = 0.95
        if shows_test or measure == "verdict":
            confidence = controls.confidence_control()
            folded_refit_controls()
    asset = None if searched is None else model.position(searched)
    strongest = strongest_pairs(model, tau, corner, LISTED_PAIRS, asset)
    is_plain = corner == "down" and asset is None
    with said:
        closest = strongest_pair_sentence(model, strongest, CoverageTest(tau, corner), period)
        answer(ranking_sentence(linkage) if is_plain else f"For {next_day(linkage)}, {mid_sentence(closest)}")

    left, right = st.columns([11, 9] if shows_test else [9, 11], gap="medium")
    with left:
        heatmap.heatmap(linkage, model, measure, corner, confidence, pair, asset)
    with right:
        if shows_test:
            _coverage_test(model.family.name, tau, corner, confidence, pair)
    with st.container() if shows_test else right:
        if is_plain and measure in heatmap.RANKED_MEASURES:
            _pair_list(crash_tables.ranking(linkage), linkage.pairs[linkage.ranked()], linkage.names)
        else:
            _pair_list(
                closest_pairs(model, strongest, tau, period), strongest[["i", "j"]].to_numpy(), linkage.names
            )


def _test_control(default: bool) -> bool:
    shown = {"on": True, "off": False}.get(state.view("test") or "", default)

    def keep(is_on: bool) -> None:
        state.show(test=None if is_on == default else "on" if is_on else "off")

    st.toggle("Test the open pair", **bound("choice:test", shown, keep))
    return shown


def _coverage_test(name: str, tau: float, corner: str, confidence: float, pair: tuple[int, int]) -> None:
    """The pair's test days, with the corner, and its violations on a timeline."""
    # A result holds each pair with the earlier asset first, so the other order is the mirrored corner.
    test = shared.judged([name], tau, corner if pair[0] < pair[1] else mirrored_corner(corner))
    result = test.results[name]
    sentence = pair_verdict_sentence(test, result, result.pair_row(*pair), confidence)
    basis = " The corner shown is the latest fit's." * (len(result.fits) > 1)
    st.caption(plain(f"Coverage test, which looks at milder {test.period}s. {sentence}{basis}"))
    days, edges = pair_days(result, *pair)
    scatter = pair_scatter(days, edges, (result.names[pair[0]], result.names[pair[1]]), corner_signs(corner))
    chart(scatter, "pair-scatter", alt="The pair's test days, with the corner of violations")
    chart(violation_timeline(days, tau), "pair-timeline", alt="The pair's violations through the test days")
    shared.limit_warnings(test, confidence)
    shared.method_notes(test)


def _pair_list(shown: ReportTable, pairs: Integers, names: tuple[str, ...]) -> None:
    """Choosing a row opens its pair."""
    # A tick belongs to a row number, so it must not outlive the list that it was made in.
    key = f"{_LIST}:{hash((names, pairs.tobytes()))}"

    def choose() -> None:
        for row in widget_value(key, {}).get("selection", {}).get("rows", ()):
            controls.set_pair(*(names[asset] for asset in pairs[row]))

    # A table too large for our own formats still shows percentages.
    large = shown.formats if shown.frame.size > MAX_FORMATTED_CELLS else ()
    columns = {name: st.column_config.NumberColumn(format="percent") for name in large}
    options = {"key": key, "on_select": choose, "selection_mode": "single-row", "column_config": columns}
    table(shown.frame, "every pair", shown.formats, **options)
    notes(shown.notes)
