"""The dialog in which holdings are imported, pasted or typed. It takes the keyboard's focus while open."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from tailviz.data.listing import typed_value
from tailviz.errors import TailVizError
from tailviz.notes.holdings import HoldingsNote
from tailviz.risk.portfolio import Portfolio
from tailviz.ui import results, state, workspace
from tailviz.ui.portfolio import choices
from tailviz.ui.text import plain

_OPEN, _PROBLEM, _EDITION = "portfolio:editing", "portfolio:problem", "portfolio:edition"


def holdings_control(portfolio: Portfolio) -> None:
    if st.button("Edit holdings", icon=":material/edit:", type="primary"):
        # New keys fill the boxes afresh.
        st.session_state.update({_OPEN: True, _EDITION: st.session_state.get(_EDITION, 0) + 1})
    if st.session_state.get(_OPEN):
        st.dialog("Your holdings", width="medium", on_dismiss=_close)(_editor)(portfolio)


def _editor(portfolio: Portfolio) -> None:
    if not st.session_state[_OPEN]:
        st.rerun()
    typed, analysis = st.session_state, results.analysis()
    file_key, lines_key, value_key = (
        f"portfolio:{part}:{typed[_EDITION]}" for part in ("file", "lines", "value")
    )
    lines = "\n".join(f"{name} {100 * weight:.6g}%" for name, weight in portfolio.weights.items())
    value = f"{portfolio.value:,.2f}".removesuffix(".00")
    available = list(state.quotes().values.columns)
    loaded = set(state.selection().names(available))
    unloaded = [name for name in available if name not in loaded]
    universe = replace(analysis.universe, others=unloaded)

    def from_file() -> Portfolio:
        file = typed[file_key]
        return universe.listed(file.name, file.getvalue(), usual=portfolio.value) if file else portfolio

    def from_lines() -> Portfolio:
        given = None if typed[value_key].strip() in (value, "") else typed[value_key]
        if typed[lines_key] == lines:
            return replace(portfolio, value=typed_value(given or portfolio.value))
        return universe.listed("the text", typed[lines_key].encode() or b" ", given, portfolio.value)

    def equal() -> Portfolio:
        return Portfolio(
            choices.every_stock(universe.assets).weights, typed_value(typed[value_key] or portfolio.value)
        )

    if problem := typed.pop(_PROBLEM, None):
        st.error(plain(f"{problem} Your portfolio is unchanged."), icon=":material/error:")
    with st.form(f"portfolio:form:{typed[_EDITION]}", border=False):
        st.text_area(
            "Type or paste tickers with weights or amounts of money", lines, height=170, key=lines_key
        )
        st.caption(
            "A negative weight is a short, and what is left of 100% is cash. Paste quantities with "
            "their heading."
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input("Value, in any currency", value, key=value_key, width=200)
            st.form_submit_button("Apply", type="primary", on_click=_apply, args=(from_lines, unloaded))
            st.form_submit_button("Equal weights", on_click=_apply, args=(equal, unloaded))
    st.file_uploader(
        "Or import a broker's or a fund's list",
        key=file_key,
        on_change=lambda: _apply(from_file, unloaded) if typed[file_key] else None,
    )


def _apply(read: Callable[[], Portfolio], unloaded: list[str]) -> None:
    """A refused entry stays in its box, beside its message."""
    try:
        portfolio = read()
        with workspace.undoable("the change of holdings"):
            if added := [name for name in portfolio.weights if name in unloaded]:
                quotes, selection = state.quotes(), state.selection()
                assets = (*selection.names(list(quotes.values.columns)), *added)
                state.load(quotes, replace(selection, assets=assets))
                portfolio = replace(
                    portfolio, notes=(*portfolio.notes, str(HoldingsNote.ADDED(assets=added)))
                )
            choices.set_portfolio(portfolio)
        _close()
    except TailVizError as error:
        st.session_state[_PROBLEM] = str(error)


def _close() -> None:
    st.session_state[_OPEN] = False
