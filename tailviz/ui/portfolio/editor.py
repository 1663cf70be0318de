"""The dialog in which holdings are imported, pasted or typed. It takes the keyboard's focus while open."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from tailviz.data.listing import typed_value
from tailviz.errors import TailVizError
from tailviz.notes.holdings import HoldingsNote
from tailviz.risk.portfolio import Portfolio
from tailviz.ui import results, state
from tailviz.ui.session import Edition, Slot, widget_value
from tailviz.ui.text import plain
from tailviz.work.edits import every_stock

_IS_OPEN = Slot("portfolio:editing", bool)
_PROBLEM = Slot("portfolio:problem", str)
_FORM = Edition("portfolio:form")


def holdings_control(portfolio: Portfolio) -> None:
    if st.button("Edit holdings", icon=":material/edit:", type="primary"):
        # New keys fill the boxes afresh.
        _FORM.renew()
        _IS_OPEN.set(True)
    if _IS_OPEN.get():
        st.dialog("Your holdings", width="medium", on_dismiss=_close)(_editor)(portfolio)


def _editor(portfolio: Portfolio) -> None:
    if not _IS_OPEN.get():
        st.rerun()
    analysis = results.analysis()
    file_key, lines_key, value_key = (
        f"portfolio:{part}:{_FORM.get()}" for part in ("file", "lines", "value")
    )
    lines = "\n".join(f"{name} {100 * weight:.6g}%" for name, weight in portfolio.weights.items())
    value = f"{portfolio.value:,.2f}".removesuffix(".00")
    available = list(state.quotes().values.columns)
    loaded = set(state.selection().names(available))
    unloaded = [name for name in available if name not in loaded]
    universe = replace(analysis.universe, others=unloaded)

    def from_file() -> Portfolio:
        file = widget_value(file_key)
        return universe.listed(file.name, file.getvalue(), usual=portfolio.value) if file else portfolio

    def from_lines() -> Portfolio:
        given = None if widget_value(value_key).strip() in (value, "") else widget_value(value_key)
        if widget_value(lines_key) == lines:
            return portfolio.with_value(typed_value(given or portfolio.value))
        return universe.listed("the text", widget_value(lines_key).encode() or b" ", given, portfolio.value)

    def equal() -> Portfolio:
        return Portfolio(
            every_stock(universe.assets).weights, typed_value(widget_value(value_key) or portfolio.value)
        )

    if problem := _PROBLEM.take():
        st.error(plain(f"{problem} Your portfolio is unchanged."), icon=":material/error:")
    with st.form(_FORM.key, border=False):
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
        on_change=lambda: _apply(from_file, unloaded) if widget_value(file_key) else None,
    )


def _apply(read: Callable[[], Portfolio], unloaded: list[str]) -> None:
    """A refused entry stays in its box, beside its message."""
    try:
        portfolio, work = read(), state.work()
        if added := [name for name in portfolio.weights if name in unloaded]:
            selection = replace(work.data.selection, assets=(*work.data.chosen_names, *added))
            work = replace(work, data=work.data.selecting(selection).checked())
            portfolio = portfolio.noting(HoldingsNote.ADDED(assets=added))
        state.edit("the change of holdings", work.holding(portfolio))
        _close()
    except TailVizError as error:
        _PROBLEM.set(str(error))


def _close() -> None:
    _IS_OPEN.set(False)
