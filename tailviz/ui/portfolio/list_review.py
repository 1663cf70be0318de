"""A list of holdings, row by row as it was understood, where a column or a row can be corrected."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from tailviz.analysis.importing import Draft, Proposal, propose, to_fetch
from tailviz.data.currency.units import CODES, MINOR_UNITS
from tailviz.data.files.options import without_flags
from tailviz.data.listing import Entry, Listing
from tailviz.data.yahoo_holdings import Matches, find_on_yahoo
from tailviz.notes.holdings import HoldingsNote
from tailviz.presentation.holdings import KINDS, ROLES, rows_table, total_sentence
from tailviz.ui import state
from tailviz.ui.session import Edition, Slot, bound, widget_value
from tailviz.ui.text import answer, plain, progress_bar
from tailviz.work import Work

ROWS_IN_VIEW, ROW_HEIGHT = 8, 30
MAX_LISTING_CHOICES = 6
_MEASURES = {
    "": "Weights or money, by their sum",
    "quantity": "Numbers of shares",
    "money": "Money",
    "percent": "Percent",
}
_COUNTS = {"quantity": "shares", "percent": "%"}

# What Yahoo was last asked for and what it gave, so that a correction elsewhere sends no request.
_MATCHES: Slot[tuple[Hashable, Matches]] = Slot("list:matches", lambda: ((), Matches()))
_CANDIDATES: Slot[dict[str, Any]] = Slot("list:candidates", dict)
_TABLE = Edition("list:table")

Change = Callable[[Draft | None], None]


def proposal_of(draft: Draft) -> Proposal:
    """Reads the list and fetches its missing prices. Raises TailVizError if it holds no list."""
    work = state.work()
    listing = draft.listing(work.data.quotes)
    wanted = to_fetch(listing, work.data)
    question = draft.id, tuple(each.name for each in wanted)
    with progress_bar() as progress:
        if _MATCHES.get()[0] != question:
            _MATCHES.set((question, find_on_yahoo(wanted, progress)))
            _CANDIDATES.get().update(_MATCHES.get()[1].candidates)
        return propose(work, draft, listing, _MATCHES.get()[1], progress)


def review(draft: Draft, proposal: Proposal, on_change: Change, on_use: Callable[[Work], None]) -> None:
    """`on_change` gets the corrected draft, or None to go back to the boxes."""
    work, listing = proposal.work, proposal.listing
    if work is None or work.portfolio is None or proposal.reading is None:
        st.error(
            plain(f"{without_flags(proposal.problem)} Your portfolio is unchanged."), icon=":material/error:"
        )
    else:
        answer(total_sentence(proposal.reading))
        if warnings := work.portfolio.warnings:
            st.warning(
                "  \n".join(plain(without_flags(str(note))) for note in warnings), icon=":material/warning:"
            )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.button(
            "Use this list", type="primary", disabled=work is None, on_click=on_use, args=(_confirmed(work),)
        )
        st.button("Back", on_click=on_change, args=(None,))
        _whole_list_controls(draft, proposal, on_change)
    if listing.entries:
        _rows(draft, proposal, on_change)
        _listing_choices(draft, listing, on_change)
    if work and work.portfolio:
        st.caption(plain(" ".join(str(note) for note in work.portfolio.findings if not note.is_prominent)))


def _confirmed(work: Work | None) -> Work | None:
    """The work without the note that asks the user to check the search's matches, since they just have."""
    return work.holding(work.portfolio.without(HoldingsNote.BY_SEARCH)) if work and work.portfolio else None


def _whole_list_controls(draft: Draft, proposal: Proposal, on_change: Change) -> None:
    listing, reading = proposal.listing, proposal.reading
    if listing.headings:
        with st.popover("Correct a column", icon=":material/view_column:"):
            _column_choices(draft, listing, on_change)
    if draft.measure or (listing.entries and listing.is_bare):
        change = bound("list:measure", draft.measure, lambda unit: on_change(replace(draft, measure=unit)))
        st.selectbox(
            "The numbers are", list(_MEASURES), format_func=_MEASURES.__getitem__, width=260, **change
        )
    if reading is None or reading.is_money:
        home = draft.currency or (reading.currency if reading else None)
        change = bound("list:currency", home, lambda code: on_change(replace(draft, currency=code)))
        codes = sorted({*CODES, *filter(None, [home])})
        st.selectbox("Show the value in", codes, placeholder="As listed", width=150, **change)


def _column_choices(draft: Draft, listing: Listing, on_change: Change) -> None:
    def choose(role: str, position: int) -> None:
        # Other columns make other rows, so the corrections of rows no longer apply.
        columns = {name: at for name, at in draft.columns.items() if at != position}
        on_change(replace(draft, columns=columns | {role: None if position < 0 else position}, rows={}))

    with st.container(horizontal=True, width=640):
        for role, label in ROLES.items():
            st.selectbox(
                label,
                range(0 if role == "name" else -1, len(listing.headings)),
                format_func=lambda at: "None" if at < 0 else listing.headings[at],
                width=145,
                **bound(
                    f"list:column:{role}",
                    listing.columns.get(role, 0 if role == "name" else -1),
                    partial(choose, role),
                ),
            )
    st.caption(
        "The amounts come from the value, or else from the weight, or else from the quantity and price."
    )


def _rows(draft: Draft, proposal: Proposal, on_change: Change) -> None:
    entries, reading = proposal.listing.entries, proposal.reading
    assets = [row.asset for row in reading.rows] if reading else [None] * len(entries)
    units = (
        [row.unit.code if row.unit else None for row in reading.rows]
        if reading
        else [e.currency for e in entries]
    )
    frame = pd.DataFrame(
        {
            "Row": [" · ".join(filter(None, [each.name, each.description])) for each in entries],
            "Ticker": [asset or each.symbol for asset, each in zip(assets, entries, strict=True)],
            "Kind": [KINDS[each.kind] for each in entries],
            "Amount": [each.amount for each in entries],
            "In": [_COUNTS.get(each.unit, unit or "") for each, unit in zip(entries, units, strict=True)],
        }
    )
    if reading:
        cells = rows_table(reading).cells().reset_index(drop=True)
        frame = frame.join(
            cells[[name for name in ("Understood as", "Quantity", "Worth", "Share") if name in cells]]
        )
    right = st.column_config.TextColumn(alignment="right")
    key = _TABLE.key

    def correct() -> None:
        rows = dict(draft.rows)
        for at, cells in widget_value(key, {}).get("edited_rows", {}).items():
            rows[int(at)] = {**rows.get(int(at), {}), **_corrections(entries[int(at)], cells)}
        _TABLE.renew()
        on_change(replace(draft, rows=rows))

    st.data_editor(
        frame,
        height=ROW_HEIGHT * min(len(frame), ROWS_IN_VIEW) + 38,
        row_height=ROW_HEIGHT,
        hide_index=True,
        disabled=[name for name in frame.columns if name not in ("Ticker", "Kind", "Amount", "In")],
        column_config={
            "Row": st.column_config.TextColumn(width=230),
            "Kind": st.column_config.SelectboxColumn(options=list(KINDS.values()), required=True),
            "Amount": st.column_config.NumberColumn(format="localized"),
            "In": st.column_config.SelectboxColumn(
                options=[*_COUNTS.values(), *sorted({*CODES, *MINOR_UNITS})]
            ),
            "Quantity": right,
            "Worth": right,
            "Share": right,
        },
        key=key,
        on_change=correct,
    )
    st.caption("Double-click a ticker, kind, amount or unit to correct it.")


def _corrections(entry: Entry, cells: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of an entry that these edited cells change."""
    fields: dict[str, Any] = {}
    if "Ticker" in cells:
        fields["symbol"] = (cells["Ticker"] or "").strip()
    if "Kind" in cells:
        fields["kind"] = next(kind for kind, label in KINDS.items() if label == cells["Kind"])
    if "Amount" in cells:
        # The quantity no longer goes with another amount.
        fields |= {
            "amount": math.nan if cells["Amount"] is None else float(cells["Amount"]),
            "quantity": None,
        }
    if unit := cells.get("In"):
        measure = next((measure for measure, label in _COUNTS.items() if label == unit), "money")
        fields |= {"unit": measure, "currency": unit if measure == "money" else None}
        fields |= {} if measure == entry.unit else {"quantity": None}
    return fields


def _listing_choices(draft: Draft, listing: Listing, on_change: Change) -> None:
    """A box for each holding that the search found on several exchanges."""

    def choose(at: int, symbol: str) -> None:
        on_change(replace(draft, rows={**draft.rows, at: {**draft.rows.get(at, {}), "symbol": symbol}}))

    offers = [(at, e) for at, e in enumerate(listing.entries) if len(_CANDIDATES.get().get(e.name, ())) > 1]
    if not offers:
        return
    with (
        st.expander("Choose other listings", expanded=len(offers) <= MAX_LISTING_CHOICES),
        st.container(horizontal=True),
    ):
        for at, entry in offers:
            labels = {
                each.symbol: f"{each.symbol} · {each.exchange}" for each in _CANDIDATES.get()[entry.name]
            }
            st.selectbox(
                plain(entry.description or entry.name),
                list(labels),
                format_func=labels.__getitem__,
                width=230,
                **bound(
                    f"list:listing:{at}",
                    entry.symbol if entry.symbol in labels else None,
                    partial(choose, at),
                ),
            )
