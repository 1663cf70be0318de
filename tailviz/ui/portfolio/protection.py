"""The view of what would protect the portfolio. Opening a part adds its question to the saved analysis."""

from dataclasses import replace

import streamlit as st

from tailviz.analysis.common_hedges import COMMON_HEDGES, try_hedges
from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.analysis.protection import protective_moves
from tailviz.data.indices import market_among
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.presentation import risk as wording
from tailviz.presentation.common_hedges import tried_section
from tailviz.presentation.hedges import best_candidate
from tailviz.presentation.protection import move_label
from tailviz.presentation.reweighting import walk_forward_section
from tailviz.presentation.trades import trades_table
from tailviz.risk.questions import (
    MAX_PORTFOLIO_NAME,
    Hedge,
    Limits,
    Protection,
)
from tailviz.ui import results, state
from tailviz.ui.controls import control_row
from tailviz.ui.portfolio import choices
from tailviz.ui.portfolio.controls import percent_box
from tailviz.ui.portfolio.layout import answered, guarded, past_record, show, show_table
from tailviz.ui.session import Slot, bound, set_widget, widget_value
from tailviz.ui.text import answer, plain
from tailviz.work.edits import every_stock, same_weights

# By the value of a link's `ask`.
PARTS = {"protect": "Moves", "hedge": "Every asset", "weights": "Best weights", "compare": "Side by side"}
# The downloaded funds are no part of the work, so that trying them changes nothing that is saved.
_TRIED: Slot[Quotes | None] = Slot("portfolio:tried", lambda: None)


def protection_view(analysis: Pipeline, part: str) -> None:
    {"protect": _moves, "hedge": _candidates, "weights": _weights, "compare": _comparison}[part](analysis)


def _part_control(part: str) -> None:
    kept = bound("protection:part", part, lambda picked: state.show(ask=picked))
    st.selectbox("Show", tuple(PARTS), format_func=PARTS.__getitem__, **kept)


def _moves(analysis: Pipeline) -> None:
    protection = analysis.question.protection or Protection()
    state.ask(protection=protection)

    def controls() -> None:
        _part_control("protect")
        percent_box(
            "Move at most (%)",
            protection.size,
            lambda size: state.ask(protection=Protection(size)),
            high=99.0,
        )

    def actions() -> None:
        moves = {
            move_label(each): each for each in protective_moves(Decisions.of(analysis), protection).moves
        }
        with st.popover("Apply a move", type="primary", width="stretch"):
            for label, move in moves.items():
                st.button(
                    plain(label),
                    on_click=guarded(choices.hold_and_compare),
                    args=(f"the move of {label}", move.portfolio, "Before the move"),
                    type="tertiary",
                )
        funds = listed(f"{symbol} ({holds})" for symbol, holds in COMMON_HEDGES.items())
        st.button(
            "Try common hedges",
            on_click=guarded(_download_funds),
            help=f"Downloads {funds} from Yahoo. Your list and your figures stay as they are.",
            icon=":material/download:",
            width="stretch",
        )

    def tried() -> None:
        if (funds := _TRIED.get()) is None:
            return
        try:
            with results.working(analysis, "tried") as busy:
                asked = Decisions.of(busy)
                section = tried_section(asked, try_hedges(asked, funds, protection.size))
        except TailVizError as error:
            st.error(plain(error), icon=":material/error:")
            return
        with st.container(border=True):
            answer(section.answer)
            show(replace(section, figures={}), "tried")
            st.button("Hide these funds", on_click=_TRIED.set, args=(None,), type="tertiary")

    answered(analysis, "protection", protection, controls, actions, above_picture=tried)


def _download_funds() -> None:
    from tailviz.data.yahoo import download

    try:
        _TRIED.set(download(COMMON_HEDGES))
    except TailVizError as error:
        raise TailVizError(f"No common hedge could be tried. {error}") from error


def _candidates(analysis: Pipeline) -> None:
    hedge, portfolio = analysis.question.hedge or Hedge(), analysis.question.portfolio
    state.ask(hedge=hedge)

    def controls() -> None:
        _part_control("hedge")
        percent_box(
            "Share to move (%)", hedge.share, lambda share: state.ask(hedge=replace(hedge, share=share))
        )
        st.toggle(
            "Sell it short",
            **bound("hedge:short", hedge.short, lambda short: state.ask(hedge=replace(hedge, short=short))),
        )

    def actions() -> None:
        asked = Decisions.of(analysis)
        ranked, best = list(asked.hedges(hedge).table.index), best_candidate(asked, hedge)
        asset = st.selectbox("Asset", ranked, index=ranked.index(best) if best else 0)

        def apply() -> None:
            choices.hold_and_compare(
                f"the hedge with {asset}", hedge.applied(portfolio, asset), "Before the hedge"
            )

        label = f"Apply {wording.percent(100 * hedge.share)}"
        st.button(label, type="primary", on_click=guarded(apply), width="stretch")

    answered(analysis, "hedge", hedge, controls, actions)


def _weights(analysis: Pipeline) -> None:
    limits = analysis.question.limits or Limits()
    state.ask(limits=limits)

    def controls() -> None:
        _part_control("weights")
        percent_box(
            "Most in one asset (%)",
            limits.max_weight,
            lambda cap: state.ask(limits=replace(limits, max_weight=cap)),
        )
        percent_box(
            "Most that changes hands (%)",
            limits.max_turnover,
            lambda most: state.ask(limits=replace(limits, max_turnover=most)),
            low=0.0,
            placeholder="No limit",
            value=None,
        )

    def actions() -> None:
        best = Decisions.of(analysis).reweighting(limits).portfolio
        st.button(
            "Apply these weights",
            type="primary",
            on_click=guarded(choices.hold_and_compare),
            args=("the least-shortfall weights", best, "Before least shortfall"),
            width="stretch",
        )

    if answered(analysis, "limits", limits, controls, actions):
        past_record(analysis, "walk", lambda asked: walk_forward_section(asked, limits))


def _comparison(analysis: Pipeline) -> None:
    kept, portfolio = dict(analysis.work.compared), analysis.question.portfolio
    if not analysis.question.compared:
        equal, index = every_stock(analysis.assets), market_among(analysis.assets)
        if not same_weights(equal, portfolio):
            other = "Equal weights", portfolio.reweighted(equal.weights)
        elif index and set(portfolio.weights) != {index}:
            other = f"{index[:40]} alone", portfolio.reweighted({index: 1})
        else:
            other = "Half in cash", portfolio.reweighted({name: w / 2 for name, w in equal.weights.items()})
        analysis = analysis.asking(compared=(other,))

    def keep() -> None:
        choices.keep_for_comparison(widget_value("compare:name").strip(), portfolio)
        set_widget("compare:name", "")

    def controls() -> None:
        _part_control("compare")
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
            picked = st.selectbox("Kept portfolio", tuple(reversed(kept)), key="compare:kept")
            with control_row():
                st.button("Hold it", on_click=choices.hold, args=(f"holding “{picked}”", kept[picked]))
                st.button(
                    "Remove",
                    on_click=choices.remove_compared,
                    args=(picked,),
                )
        if absent := kept.keys() - dict(analysis.question.compared).keys():
            st.caption(plain(f"This data has none of the holdings of {listed(sorted(absent))}."))

    answered(analysis, "compared", analysis.question.compared, controls)
    earlier = dict(analysis.question.compared).get(name := widget_value("compare:kept"))
    if earlier and (trades := trades_table(earlier, portfolio, analysis.dataset)):
        show_table(replace(trades, title=f"The trades from “{name}” to your portfolio"))
