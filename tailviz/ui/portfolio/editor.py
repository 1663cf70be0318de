"""The dialog in which holdings are typed, pasted or dropped. It takes the keyboard's focus while open.

Home draws its button too, so whatever reads or values a list is imported only once the dialog opens.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.risk.portfolio import Portfolio, given_value
from tailviz.ui import state
from tailviz.ui.session import Edition, Slot, widget_value
from tailviz.ui.text import plain
from tailviz.work import Work
from tailviz.work.edits import every_stock

if TYPE_CHECKING:
    from tailviz.analysis.importing import Draft

_IS_OPEN = Slot("portfolio:editing", bool)
_PROBLEM = Slot("portfolio:problem", str)
_FORM = Edition("portfolio:form")
# What the boxes held when they were sent, so that Back can fill them again.
_TYPED: Slot[tuple[str, str] | None] = Slot("portfolio:typed", lambda: None)
_DRAFT: "Slot[Draft | None]" = Slot("portfolio:draft", lambda: None)
_EXAMPLE = "AAPL 100 shares\nSAP.DE 40 shares\nCash 2,500 EUR"


def holdings_control(
    portfolio: Portfolio | None,
    label: str = "Edit holdings",
    kind: Literal["primary", "secondary", "tertiary"] = "primary",
    afterwards: Callable[[], None] = st.rerun,
) -> None:
    """A button and its dialog. Without a `portfolio` the boxes start empty. `afterwards` follows an edit."""
    if st.button(label, icon=":material/edit:" if portfolio else ":material/content_paste:", type=kind):
        # New keys fill the boxes afresh.
        _FORM.renew()
        _TYPED.set(None)
        _DRAFT.set(None)
        _IS_OPEN.set(True)
    if _IS_OPEN.get():
        st.dialog("Your holdings", width="large", on_dismiss=_close)(_editor)(portfolio, afterwards)


def _editor(portfolio: Portfolio | None, afterwards: Callable[[], None]) -> None:
    if not _IS_OPEN.get():
        afterwards()
    if draft := _DRAFT.get():
        from tailviz.ui.portfolio.list_review import proposal_of, review

        try:
            proposal = proposal_of(draft)
        except TailVizError as error:
            _PROBLEM.set(str(error))
            _DRAFT.set(None)
        else:
            if proposal.work and proposal.is_plain and not draft.measure:
                _use(proposal.work)
                afterwards()
            review(draft, proposal, on_change=_DRAFT.set, on_use=_use)
            return
    _boxes(portfolio)


def _boxes(portfolio: Portfolio | None) -> None:
    file_key, lines_key, value_key = (
        f"portfolio:{part}:{_FORM.get()}" for part in ("file", "lines", "value")
    )
    lines = _as_lines(portfolio) if portfolio else ""
    value = f"{portfolio.value:,.2f}".removesuffix(".00") if portfolio else ""

    def send(name: str, content: bytes) -> None:
        from tailviz.analysis.importing import Draft

        typed = widget_value(value_key).strip()
        _TYPED.set((widget_value(lines_key), typed))
        _DRAFT.set(Draft(name, content, None if typed in (value, "") else typed))

    def apply() -> None:
        if portfolio and widget_value(lines_key) == lines:
            _hold(portfolio.with_value, portfolio, widget_value(value_key), value)
        else:
            send("the text", widget_value(lines_key).encode() or b" ")

    def drop() -> None:
        if file := widget_value(file_key):
            send(file.name, file.getvalue())

    if problem := _PROBLEM.take():
        st.error(plain(f"{problem} Your portfolio is unchanged."), icon=":material/error:")
    shown_lines, shown_value = _TYPED.get() or (lines, value)
    with st.form(_FORM.key, border=False):
        label = "Type or paste a broker's list, or tickers with weights, money or shares"
        st.text_area(label, shown_lines, height=170, key=lines_key, placeholder=_EXAMPLE)
        st.caption(
            "A negative amount is a short, and what is left of 100% is cash. Missing prices are fetched from "
            "Yahoo Finance, which is sent tickers, ISINs and names, but no amounts."
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            currency = portfolio.currency if portfolio and portfolio.currency else "any currency"
            st.text_input(
                f"Value, in {currency}", shown_value, key=value_key, width=200, placeholder="The list's sum"
            )
            st.form_submit_button("Apply", type="primary", on_click=apply)
            if portfolio:
                st.form_submit_button(
                    "Equal weights", on_click=lambda: _hold(_equal, portfolio, widget_value(value_key), value)
                )
    st.file_uploader("Or drop a broker's or a fund's file", key=file_key, on_change=drop)


def _as_lines(portfolio: Portfolio) -> str:
    """The holdings as text that reads back as the same, so that one line can be changed."""
    if not portfolio.positions:
        return "\n".join(f"{name} {100 * weight:.6g}%" for name, weight in portfolio.weights.items())
    prices, lines = state.dataset().last_prices, []
    for each in portfolio.positions:
        at_last_price = (each.quantity or 0) * prices.get(each.asset or "", 0)
        if each.quantity and abs(at_last_price - each.amount) < 0.02 * abs(each.amount):
            lines.append(f"{each.asset} {each.quantity:.10g} shares")
        elif each.cash_in and each.quantity:
            lines.append(f"Cash {each.quantity:.2f} {each.cash_in}")
        else:
            lines.append(f"{each.asset or 'Cash'} {each.amount:.2f} {each.currency or ''}".strip())
    return "\n".join(lines)


def _equal(value: float, currency: str | None) -> Portfolio:
    from tailviz.ui import results

    return every_stock(results.analysis().assets, value).with_value(value, currency)


def _hold(at_value: Callable[..., Portfolio], portfolio: Portfolio, typed: str, shown: str) -> None:
    """Hold the portfolio at the `typed` value. A value that is refused stays in its box, with a message."""
    try:
        value = portfolio.value if typed.strip() in (shown, "") else typed
        held = at_value(*given_value(value, state.dataset(), portfolio.currency))
    except TailVizError as error:
        _PROBLEM.set(str(error))
    else:
        _use(state.work() if held is portfolio else state.work().holding(held))


def _use(work: Work) -> None:
    from tailviz.ui.data.changes import edit_data

    if work is not state.work():
        edit_data("the change of holdings", work)
    _close()


def _close() -> None:
    _IS_OPEN.set(False)
    _DRAFT.set(None)
