"""One box for the assets: the visitor's own columns, the sample's names, or any ticker from Yahoo."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.ui import state
from tailviz.ui.data import changes
from tailviz.ui.text import plain, progress_bar
from tailviz.work.files import Files, Upload

# With more assets than this, "all" is shown as a word and not as a tag for each.
MAX_TAGS = 30
_ON_YAHOO = {"SP500": "^GSPC"}
_HELP = (
    "The listed names work offline: your own files' columns, and a sample from 1990 to 2022. Type any other "
    "ticker as Yahoo Finance spells it, such as NVDA, SAP.DE or BTC-USD, and it is downloaded."
)


def ticker_control(key: str, button: str = "Use these", label: str = "Tickers") -> bool:
    """A box and its button. True in the run in which the button was pressed and its assets are loaded.

    The caller then reruns or changes page. `key` is unique on the page; the form's class is `st-key-KEY`.
    """
    quotes, own = changes.loaded_quotes(), state.work().files.joined
    tables = [table for table in (quotes, own, sample_quotes()) if table is not None]
    offered = list(dict.fromkeys(name for table in tables for name in table.values.columns))
    names = () if quotes is None else state.work().data.chosen_names
    is_all = quotes is not None and len(names) == quotes.values.shape[1] > MAX_TAGS
    with (
        st.container(key=key),
        st.form(f"{key}:form", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        typed = st.multiselect(
            label,
            offered,
            () if is_all else names,
            # A new key puts assets that were chosen elsewhere into the box.
            key=f"{key}:{hash(names)}",
            accept_new_options=True,
            placeholder=f"All {len(names):,} assets" if is_all else "Choose or type tickers",
            help=_HELP,
            wrap=True,
            select_all=False,
        )
        pressed = st.form_submit_button(button, type="primary")
    if not pressed:
        return False
    try:
        if not (is_all and not typed) and (wanted := _spelled(typed, offered)) != names:
            use_tickers(wanted)
    except TailVizError as error:
        st.error(plain(f"{error} The data shown is unchanged."), icon=":material/error:")
        return False
    return True


def use_tickers(names: Sequence[str]) -> None:
    """Take them from the data shown, the visitor's files, the sample or Yahoo: the first that has them."""
    if not names:
        raise TailVizError("No ticker is chosen. Choose at least one.")
    shown, files, what = changes.loaded_quotes(), state.work().files, "the change of tickers"
    if shown is not None and all(name in shown.values for name in names):
        changes.use(shown, replace(state.selection(), assets=tuple(names), market=None), what)
        return
    own = [name for name in names if files.joined is not None and name in files.joined.values]
    is_file = shown is not None and state.work().data.source == "files"
    if not own or not (is_file or own == list(names) or any(n not in sample_quotes().values for n in own)):
        quotes = _public(names, fresh=shown is not None and bool(shown.tickers))
        changes.use(quotes, Selection(quotes.tickers or tuple(names)), what)
        return
    if others := [name for name in names if name not in own]:
        # They join the files as one more, which can be removed like any other.
        extra = _public(others, fresh=False)
        values = extra.values[list(extra.tickers or others)].set_axis(others, axis=1)
        files = Files.of((*files.uploads, Upload.of(replace(extra, values=values))))
    assert files.joined is not None
    earlier = state.selection() if is_file else Selection()
    changes.use(files.joined, replace(earlier, assets=tuple(names), market=None), what, files)


def _public(names: Sequence[str], fresh: bool) -> Quotes:
    """The sample if it has them all. Its prices end in 2022, so it never replaces `fresh` ones."""
    sample = sample_quotes()
    if not fresh and all(name in sample.values for name in names):
        return sample
    from tailviz.data.yahoo import download

    symbols = [_ON_YAHOO.get(name, name) for name in names]
    with progress_bar() as progress:
        quotes = download(symbols, progress=progress)
    if missing := [symbol for symbol in quotes.tickers if symbol not in quotes.values]:
        raise TailVizError(" ".join([f"{listed(missing)} could not be loaded.", *map(str, quotes.notes[:1])]))
    return quotes


def _spelled(typed: Sequence[str], offered: Sequence[str]) -> tuple[str, ...]:
    """Known names as their source spells them. Other text is one or more tickers."""
    known = {name.casefold(): name for name in reversed(offered)}
    names = []
    for text in typed:
        words = [text] if text.casefold() in known else text.replace(",", " ").replace(";", " ").split()
        names += [word if word in offered else known.get(word.casefold(), word.upper()) for word in words]
    return tuple(dict.fromkeys(names))
