"""The views that lead to a decision. Opening one adds its question to the saved analysis and the report."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

import streamlit as st

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.crises import crises_within
from tailviz.data.findings import iso
from tailviz.formats import listed
from tailviz.presentation import decisions as sections
from tailviz.presentation import outlooks
from tailviz.presentation import risk as wording
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import (
    MAX_HORIZON,
    MAX_PORTFOLIO_NAME,
    Dates,
    Hedge,
    Horizon,
    Limits,
)
from tailviz.ui import state
from tailviz.ui.controls import control_row
from tailviz.ui.portfolio import choices
from tailviz.ui.portfolio.controls import date_box, percent_box
from tailviz.ui.portfolio.layout import answered, guarded, past_record
from tailviz.ui.session import bound, set_widget, widget_value
from tailviz.ui.text import plain
from tailviz.work.edits import every_stock

_ANY_DATES = "Any two dates"


def horizon_view(analysis: Pipeline) -> None:
    own, period = analysis.question.horizon or Horizon(), analysis.dataset.period
    state.ask(horizon=own)

    def controls() -> None:
        st.number_input(
            f"{period.capitalize()}s ahead",
            1,
            MAX_HORIZON,
            **bound("horizon:days", own.days, lambda days: state.ask(horizon=replace(own, days=days))),
        )
        percent_box(
            "Fall from a peak (%)",
            own.drawdown / 100,
            lambda fall: state.ask(horizon=replace(own, drawdown=round(100 * fall, 9))),
            high=99.9,
        )

    answered(analysis, "horizon", lambda asked: outlooks.horizon_section(asked, own), controls)
    if own.days > 1:
        past_record(analysis, "periods", lambda asked: outlooks.horizon_record_section(asked, own.days))


def replay_view(analysis: Pipeline) -> None:
    closes = Decisions.of(analysis).levels().index
    covered = {each.label: Dates(each.start, each.end) for each in crises_within(closes[0], closes[-1])}
    recent = Dates(iso(closes[max(0, len(closes) - 1 - MAX_HORIZON)]), iso(closes[-1]))
    usual = Dates.of("2020") if Dates.of("2020") in covered.values() else [recent, *covered.values()][-1]
    own = analysis.question.replay or usual
    state.ask(replay=own)

    first, last = date.fromisoformat(own.start), date.fromisoformat(own.end)

    def keep(start: date, end: date) -> None:
        state.ask(replay=Dates(str(start), str(end)))

    def keep_start(start: date) -> None:
        # A start beyond the end takes the period along.
        keep(start, last if start < last else start + (last - first))

    def controls() -> None:
        picked = next((label for label, dates in covered.items() if dates == own), _ANY_DATES)
        st.selectbox(
            "Crisis",
            [*covered, _ANY_DATES],
            **bound("replay:crisis", picked, lambda label: state.ask(replay=covered.get(label, recent))),
        )
        date_box("Buy at the close of", first, keep_start)
        date_box("Hold to the close of", last, partial(keep, first))

    answered(analysis, "replay", lambda asked: outlooks.replay_section(asked, own), controls)


def hedge_view(analysis: Pipeline) -> None:
    own, portfolio = analysis.question.hedge or Hedge(), analysis.question.portfolio
    state.ask(hedge=own)

    def controls() -> None:
        percent_box("Share to move (%)", own.share, lambda share: state.ask(hedge=replace(own, share=share)))
        st.toggle(
            "Sell it short",
            **bound("hedge:short", own.short, lambda short: state.ask(hedge=replace(own, short=short))),
        )

    def actions() -> None:
        table = Decisions.of(analysis).hedges(own).table
        asset = st.selectbox("Hedge with", list(table.index))
        best = float(table["best_share"][asset])
        for share, words in {best: "Apply the best size,", own.share: "Apply"}.items():
            if share:
                st.button(
                    f"{words} {wording.percent(100 * share)}",
                    type="primary" if share == own.share else "secondary",
                    on_click=guarded(_adopt),
                    args=(
                        f"the hedge with {asset}",
                        partial(replace(own, share=share).applied, portfolio, asset),
                        "Before the hedge",
                    ),
                    width="stretch",
                )

    answered(analysis, "hedge", lambda asked: sections.hedge_section(asked, own), controls, actions)


def least_shortfall_view(analysis: Pipeline) -> None:
    own = analysis.question.limits or Limits()
    state.ask(limits=own)

    def controls() -> None:
        percent_box(
            "Most in one asset (%)",
            own.max_weight,
            lambda cap: state.ask(limits=replace(own, max_weight=cap)),
        )
        percent_box(
            "Most that changes hands (%)",
            own.max_turnover,
            lambda most: state.ask(limits=replace(own, max_turnover=most)),
            low=0.0,
            placeholder="No limit",
            value=None,
        )

    def actions() -> None:
        best = Decisions.of(analysis).reweighting(own).portfolio
        st.button(
            "Apply these weights",
            type="primary",
            on_click=guarded(_adopt),
            args=("the least-shortfall weights", lambda: best, "Before least shortfall"),
            width="stretch",
        )

    if answered(
        analysis, "weights", lambda asked: sections.reweighting_section(asked, own), controls, actions
    ):
        past_record(analysis, "walk", lambda asked: sections.walk_forward_section(asked, own))


def comparison_view(analysis: Pipeline) -> None:
    kept, portfolio = dict(analysis.work.compared), analysis.question.portfolio
    if not analysis.question.compared:
        equal = Portfolio(every_stock(analysis.assets).weights, portfolio.value)
        market = Portfolio({analysis.assets[0]: 1}, portfolio.value)
        other = (
            ("Equal weights", equal) if equal != portfolio else (f"{analysis.assets[0][:40]} alone", market)
        )
        analysis = analysis.asking(compared=(other,))

    def keep() -> None:
        choices.keep_for_comparison(widget_value("compare:name").strip(), portfolio)
        set_widget("compare:name", "")

    def controls() -> None:
        with st.form("portfolio:compare", border=False):
            st.text_input(
                "Name your portfolio, then change it", max_chars=MAX_PORTFOLIO_NAME, key="compare:name"
            )
            st.form_submit_button(
                "Keep for comparison",
                on_click=guarded(keep),
                icon=":material/bookmark_add:",
                width="stretch",
            )
        if kept:
            picked = st.selectbox("Kept portfolio", tuple(kept))
            with control_row():
                st.button("Hold it", on_click=choices.hold, args=(f"holding “{picked}”", kept[picked]))
                st.button(
                    "Remove",
                    on_click=choices.remove_compared,
                    args=(picked,),
                )
        if absent := kept.keys() - dict(analysis.question.compared).keys():
            st.caption(plain(f"This data has none of the holdings of {listed(sorted(absent))}."))

    answered(analysis, "compare", sections.comparison_section, controls)


def _adopt(what: str, make: Callable[[], Portfolio], old_name: str) -> None:
    choices.hold_and_compare(what, make(), old_name)
