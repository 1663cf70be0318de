"""The Crashes page's views of one pair or asset: the record, the real days, and losses in a market crash."""

import streamlit as st

from tailviz.analysis.pipeline import Pipeline
from tailviz.data.indices import market_among
from tailviz.pairs.linkage import NOW, Linkage
from tailviz.presentation import crash_tables
from tailviz.presentation import crashes as wording
from tailviz.presentation.charts.crashes import days_scatter, fall_history
from tailviz.presentation.charts.record import record_chart
from tailviz.presentation.record import overall_sentence, record_sentence, record_table
from tailviz.ui import controls, results
from tailviz.ui.text import answer, chart, notes, plain, table


def record(linkage: Linkage, assets: tuple[int, int]) -> None:
    if linkage.past is None:
        return
    whole, forecast = linkage.past.record, float(linkage.shares[NOW, linkage.numbers[assets]])
    answer(overall_sentence(linkage, whole))
    if not whole.groups:
        return
    left, right = st.columns(2, gap="medium")
    with left:
        figure = record_chart(whole, linkage.outcome(forecast)).update_layout(height=440)
        chart(figure, "crash-record", alt="What past forecasts said, against what happened")
    with right:
        shown, sentence = record_table(linkage, whole), wording.headline(linkage, assets, verdict=False)
        st.markdown(plain(f"{sentence} {'' if linkage.untested else record_sentence(linkage, forecast)}"))
        table(shown.frame, "record", shown.formats)
        notes(shown.notes)


def real_days(linkage: Linkage, assets: tuple[int, int]) -> None:
    answer(wording.days_sentence(linkage, assets))
    if not linkage.counts.tail_days[assets]:
        return
    shown = crash_tables.crash_days(linkage, assets)
    left, right = st.columns(2, gap="medium")
    with left:
        table(shown.frame, "crashes", shown.formats)
    with right:
        chart(days_scatter(linkage, assets), "crash-days", alt="Both assets' moves when the first crashed")
    notes([wording.plain_falls(linkage, assets), *wording.hedge_sentences(linkage)])


def losses(analysis: Pipeline, linkage: Linkage, assets: tuple[int, int], first_is_market: bool) -> None:
    """Draw what each asset loses when the market crashes.

    The market is the first asset if that is an index or `first_is_market`. Otherwise it is the model's hidden
    market, if it has one.
    """
    names = linkage.names
    has_index = first_is_market or market_among(names[:1]) is not None
    forecast = analysis.forecast_of()
    hidden = not has_index and all(
        fit.model.has_hidden_market for fit in (forecast.latest, *forecast.fits("backtest"))
    )
    said = st.container()
    default = names[assets[0] if hidden else assets[1] or assets[0]]
    left, right = st.columns([2, 1], gap="medium")
    with right:
        asset = controls.choice("Asset", "loser", names if hidden else names[1:], default, width=200)
    with said:
        with results.working(analysis, asset) as busy, st.spinner("Following its losses through time"):
            fall = busy.market_fall(asset, hidden)
        answer(wording.fall_sentence(linkage, fall, asset))
    shown = crash_tables.fall_losses(fall)
    with left:
        figure = fall_history(linkage, fall.history, fall.next_day.T[asset])
        chart(figure, "fall-history", alt="The asset's losses through time")
    with right:
        table(shown.frame, "losses in a crash", shown.formats, height=min(320, 38 + 35 * len(shown.frame)))
    if not (has_index or hidden):
        one_asset = (
            f"This is a crash of {names[0]}, not of the market. For that, add an index or choose a new fit "
            "of the Daily model."
        )
        notes([one_asset])
    notes(shown.notes)
