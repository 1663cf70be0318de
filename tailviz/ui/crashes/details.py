"""What lies one click further. Only the part in view is computed."""

import streamlit as st

from tailviz.analysis.pipeline import Pipeline
from tailviz.pairs.counted import count_excess
from tailviz.pairs.linkage import Linkage
from tailviz.pairs.measures import cluster_order
from tailviz.presentation import crash_tables
from tailviz.presentation import crashes as wording
from tailviz.presentation.charts.crashes import days_scatter, fall_history
from tailviz.presentation.charts.pairs import MapAxes, share_heatmap
from tailviz.presentation.crashes import NOW
from tailviz.ui import controls, results
from tailviz.ui.session import widget_value
from tailviz.ui.text import MAX_FORMATTED_CELLS, answer, chart, notes, plain, table

_LIST = "crashes:list"


def details(analysis: Pipeline, found: Linkage, assets: tuple[int, int]) -> None:
    labels = {
        "days": f"The real {found.dataset.period}s",
        "pairs": "Every pair",
        "market": plain(f"If {found.names[0]} crashes"),
        "method": "How it is measured",
    }
    view = controls.choice(
        "Look closer",
        "closer",
        tuple(labels),
        "days",
        labels.__getitem__,
        st.segmented_control,
        required=True,
    )
    if view == "days":
        _real_days(found, assets)
    elif view == "pairs":
        _every_pair(found, assets)
    elif view == "market":
        _market_fall(analysis, found, assets)
    else:
        st.markdown("\n".join(f"- {plain(line)}" for line in wording.method(found)))


def _real_days(found: Linkage, assets: tuple[int, int]) -> None:
    answer(wording.days_sentence(found, assets))
    if not found.crash_count:
        return
    shown = crash_tables.crash_days(found, assets)
    left, right = st.columns(2, gap="medium")
    with left:
        table(shown.frame, "crashes", shown.formats)
    with right:
        chart(days_scatter(found, assets), "crash-days", alt="Both assets' moves when the first crashed")
    on_fit = count_excess(results.filtered().residuals[[found.names[i] for i in assets]], found.tau, "down")
    other = wording.other_count(found, int(found.numbers[assets]), on_fit)
    notes([wording.plain_falls(found, assets), *other, *wording.hedge_sentences(found)])


def _every_pair(found: Linkage, assets: tuple[int, int]) -> None:
    answer(wording.agreement(found))
    shown, ranked = crash_tables.ranking(found), found.pairs[found.ranked()]
    # A tick belongs to a row number, so it must not outlive the list that it was made in.
    key = f"{_LIST}:{hash((found.names, ranked.tobytes()))}"

    def choose() -> None:
        for row in widget_value(key).selection.rows:
            controls.set_pair(*(found.names[asset] for asset in ranked[row]))

    # A table too large for our own formats still shows percentages.
    large = shown.formats if shown.frame.size > MAX_FORMATTED_CELLS else ()
    columns = {name: st.column_config.NumberColumn(format="percent") for name in large}
    table(
        shown.frame,
        "every pair",
        shown.formats,
        key=key,
        on_select=choose,
        selection_mode="single-row",
        column_config=columns,
    )
    axes = MapAxes(found.names, cluster_order(found.square(found.shares[NOW])), assets)
    maps = {"Now": found.shares[NOW], "Usual": found.usual} | (
        {"Counted": found.counted} if found.crash_count else {}
    )
    for column, (title, shares) in zip(st.columns(len(maps)), maps.items(), strict=True):
        with column:
            st.markdown(f"**{title}**")
            figure = share_heatmap(found.square(shares), axes, "", False).update_layout(
                height=380, margin_t=8
            )
            chart(figure, f"crash-map-{title}", alt=f"How often each pair crashes together: {title.lower()}")


def _market_fall(analysis: Pipeline, found: Linkage, assets: tuple[int, int]) -> None:
    others = found.names[1:]
    asset = controls.choice("Asset", "loser", others, found.names[assets[1] or assets[0]], width=200)
    with results.working(analysis, asset) as busy, st.spinner("Following its losses through time"):
        fall = busy.market_fall(asset)
    now = fall.next_day.T[asset]
    answer(wording.fall_sentence(found, asset, now))
    shown = crash_tables.fall_losses(found, fall.next_day)
    left, right = st.columns([2, 1], gap="medium")
    with left:
        chart(fall_history(found, fall.history, now), "fall-history", alt="The asset's losses through time")
    with right:
        table(shown.frame, "losses in a market crash", shown.formats)
    notes(shown.notes)
