"""The one place to choose the home currency and to correct what each asset is quoted in."""

from dataclasses import replace
from functools import partial

import streamlit as st

from tailviz.data.currency.amounts import Currencies
from tailviz.data.currency.conversion import default_home
from tailviz.data.currency.units import CODES, MINOR_UNITS, is_price, pair_named
from tailviz.data.selection import OTHER_ASSETS, Selection
from tailviz.formats import mid_sentence
from tailviz.notes.currency import CurrencyNote
from tailviz.ui import state
from tailviz.ui.data.changes import edit_data, refusable, show_refusal
from tailviz.ui.session import bound
from tailviz.ui.text import plain
from tailviz.work import edits
from tailviz.work.currency import in_one_currency, with_home

AS_QUOTED, NOT_KNOWN = "As quoted", "Not known"
_COMMON = ("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD")
_CURRENCIES = (*_COMMON, *sorted(CODES.difference(_COMMON)))
_UNITS = (*_COMMON[:3], "GBp", *_CURRENCIES[3:], *(code for code in MINOR_UNITS if code != "GBp"))
# With more assets than this, one is picked at a time.
MAX_ROWS = 5
WIDTH = 400


def currency_control() -> None:
    dataset, selection = state.dataset(), state.selection()
    names = [name for name in dataset.names if is_price(name) or dataset.currencies.of(name)]
    is_mixed = any(note.kind is CurrencyNote.MIXED for note in dataset.findings)
    label = f"Currency: {dataset.currency or ('mixed' if is_mixed else 'as quoted')}"
    with st.popover(label, icon=":material/currency_exchange:", key="currency:popover"):
        _home_control(selection)
        _asset_controls(names, dataset.currencies)
        others = dict(selection.quoted_in).get(OTHER_ASSETS)
        if others or sum(dataset.currencies.of(name) is None for name in names) > 1:
            _unit_row(OTHER_ASSETS, "All that are not known", others)
        sources = [plain(note) for note in dataset.findings if note.kind is CurrencyNote.CONVERTED]
        st.caption(" ".join(["GBp is pence.", *sources]), width=WIDTH)
    show_refusal()


def _home_control(selection: Selection) -> None:
    home = selection.currency or AS_QUOTED
    # Prices in currencies that are known to differ are always converted, unless a link said otherwise.
    as_quoted = [] if selection.currency and default_home(state.quotes(), selection) else [AS_QUOTED]
    st.selectbox(
        "Home currency",
        tuple(dict.fromkeys((*as_quoted, *_CURRENCIES, home))),
        help="Every price is converted to it, so all figures include the exchange rates.",
        **bound("currency:home", home, _set_home),
    )


def _asset_controls(names: list[str], currencies: Currencies) -> None:
    def described(name: str) -> str:
        unit = currencies.of(name)
        return f"{name}: {mid_sentence(unit.origin.value if unit else NOT_KNOWN)}"

    def is_known(name: str) -> bool:
        return (unit := currencies.of(name)) is not None and not unit.is_guess

    shown = names
    if len(names) > MAX_ROWS:
        in_doubt_first = sorted(names, key=is_known)
        shown = [st.selectbox("Asset to check", in_doubt_first, key="currency:asset")]
    for name in shown:
        unit = currencies.of(name)
        _unit_row(name, described(name), unit.code if unit else None)


def _unit_row(name: str, label: str, code: str | None) -> None:
    """A box for the currency that one asset is quoted in. "Not known" removes the user's own choice."""
    with st.container(horizontal=True, vertical_alignment="center", width=WIDTH, wrap=False):
        st.markdown(plain(label), width="stretch")
        st.selectbox(
            plain(label if name == OTHER_ASSETS else f"{name} is quoted in"),
            tuple(dict.fromkeys((*_UNITS, code or NOT_KNOWN, NOT_KNOWN))),
            label_visibility="collapsed",
            width=140,
            **bound(f"currency:of:{name}", code or NOT_KNOWN, partial(_set_unit, name)),
        )


def _set_home(choice: str) -> None:
    data = state.work().data
    selection = with_home(data.quotes, data.selection, None if choice == AS_QUOTED else choice)
    with refusable():
        # Without a home currency, a column of rates is an asset like any other.
        assets = tuple(name for name in data.chosen_names if not pair_named(name))
        if selection.currency and not data.selection.currency and 0 < len(assets) < len(data.chosen_names):
            changed = edits.with_assets(
                state.work(), data.quotes, replace(selection, assets=assets, market=None)
            )
        else:
            changed = replace(state.work(), data=data.selecting(selection).checked())
        edit_data("the change of currency", changed)


def _set_unit(name: str, code: str) -> None:
    work = state.work()
    data = work.data
    others = [pair for pair in data.selection.quoted_in if pair[0].casefold() != name.casefold()]
    quoted_in = tuple(others) if code == NOT_KNOWN else (*others, (name, code))
    with refusable():
        selection = in_one_currency(data, data.quotes, replace(data.selection, quoted_in=quoted_in))
        edit_data("the correction of a currency", replace(work, data=data.selecting(selection).checked()))
