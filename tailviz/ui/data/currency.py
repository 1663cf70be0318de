"""The one place to choose the home currency and to correct what each asset is quoted in."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from tailviz.data.currency.conversion import default_home
from tailviz.data.currency.units import CODES, MINOR_UNITS, is_price, pair_named
from tailviz.data.selection import OTHER_ASSETS, Selection
from tailviz.notes.currency import CurrencyNote
from tailviz.ui import state
from tailviz.ui.data.changes import edit_data, refusable, show_refusal
from tailviz.ui.session import Edition, bound, widget_value
from tailviz.ui.text import plain
from tailviz.work import edits
from tailviz.work.currency import in_one_currency, with_home

AS_QUOTED, NOT_KNOWN = "As quoted", "Not known"
_COMMON = ("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD")
_CURRENCIES = (*_COMMON, *sorted(CODES.difference(_COMMON)))
_UNITS = (*_COMMON[:3], "GBp", *_CURRENCIES[3:], *(code for code in MINOR_UNITS if code != "GBp"))
_ROWS_SHOWN, _ROW_HEIGHT = 6, 35
_TABLE = Edition("currency:table")


def currency_control() -> None:
    dataset, selection = state.dataset(), state.selection()
    names = [name for name in dataset.names if is_price(name) or dataset.currencies.of(name)]
    is_mixed = any(note.kind is CurrencyNote.MIXED for note in dataset.findings)
    label = f"Currency: {dataset.currency or ('mixed' if is_mixed else 'as quoted')}"
    with st.popover(label, icon=":material/currency_exchange:", key="currency:popover"):
        _home_control(selection)
        _units_table(names)
        others = dict(selection.quoted_in).get(OTHER_ASSETS)
        if others or sum(dataset.currencies.of(name) is None for name in names) > 1:
            st.selectbox(
                "All that are not known are in",
                tuple(dict.fromkeys((NOT_KNOWN, *_UNITS, others or NOT_KNOWN))),
                **bound("currency:others", others or NOT_KNOWN, _set_others),
            )
        for note in dataset.findings:
            if note.kind is CurrencyNote.CONVERTED:
                st.caption(plain(note), width=420)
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


def _units_table(names: list[str]) -> None:
    units = [state.dataset().currencies.of(name) for name in names]
    rows = [
        (name, unit.code if unit else None, unit.origin.value if unit else NOT_KNOWN)
        for name, unit in zip(names, units, strict=True)
    ]
    codes = list(dict.fromkeys((*_UNITS, *(unit.code for unit in units if unit))))
    st.data_editor(
        pd.DataFrame(rows, columns=["Asset", "Quoted in", "According to"]),
        key=(key := _TABLE.key),
        on_change=lambda: _correct(names, key),
        disabled=["Asset", "According to"],
        column_config={"Quoted in": st.column_config.SelectboxColumn(options=codes)},
        hide_index=True,
        width=420,
        height=_ROW_HEIGHT * (min(len(names), _ROWS_SHOWN) + 1) + 3,
        placeholder="Choose",
        alt="The currency of each asset",
    )
    st.caption("Double-click a currency to correct it. GBp is pence.")


def _set_home(choice: str) -> None:
    data = state.work().data
    selection = with_home(data.quotes, data.selection, None if choice == AS_QUOTED else choice)
    with refusable():
        # Until now a column of rates was an asset like any other.
        assets = tuple(name for name in data.chosen_names if not pair_named(name))
        if selection.currency and not data.selection.currency and 0 < len(assets) < len(data.chosen_names):
            changed = edits.with_assets(
                state.work(), data.quotes, replace(selection, assets=assets, market=None)
            )
        else:
            changed = replace(state.work(), data=data.selecting(selection).checked())
        edit_data("the change of currency", changed)


def _set_others(code: str) -> None:
    _set_units({OTHER_ASSETS: None if code == NOT_KNOWN else code})


def _correct(names: list[str], key: str) -> None:
    edited = widget_value(key, {}).get("edited_rows", {})
    # The table is drawn afresh from the work, so that it also follows a refusal or an Undo.
    _TABLE.renew()
    _set_units({names[int(row)]: cells.get("Quoted in") for row, cells in edited.items()})


def _set_units(codes: dict[str, str | None]) -> None:
    """None takes the user's correction back."""
    work = state.work()
    data, changed = work.data, {name.casefold() for name in codes}
    kept = [pair for pair in data.selection.quoted_in if pair[0].casefold() not in changed]
    given = [(name, code) for name, code in codes.items() if code]
    with refusable():
        selection = in_one_currency(data, data.quotes, replace(data.selection, quoted_in=(*kept, *given)))
        edit_data("the correction of a currency", replace(work, data=data.selecting(selection).checked()))
