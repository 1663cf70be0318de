"""One box for the assets: the visitor's own columns, the sample's names, or any ticker from Yahoo."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import streamlit as st

from tailviz.data.rules import RULES
from tailviz.data.sample import ON_YAHOO, sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.ui import state
from tailviz.ui.data import changes
from tailviz.ui.session import Slot
from tailviz.ui.text import plain, progress_bar
from tailviz.work import edits
from tailviz.work.files import Files, Upload

if TYPE_CHECKING:
    from tailviz.data.lookup import Question

# With more assets than this, "all" is shown as a word and not as a tag for each.
MAX_TAGS = 30
_HELP = (
    "The listed names work offline: your own files' columns, and a sample from 1990 to 2022. Type any other "
    "ticker, such as NVDA, SAP.DE or BTC-USD, and it is downloaded from Yahoo Finance. For a company's name "
    "or an ISIN, you choose among its listings."
)


def ticker_control(key: str, button: str = "Use these", label: str = "Tickers") -> bool:
    """A box and its button. True in the run in which the button was pressed and its assets are loaded.

    The caller then reruns or changes page. `key` is unique on the page; the form's class is `st-key-KEY`.
    """
    quotes, uploaded = changes.loaded_quotes(), state.work().files.joined
    tables = [table for table in (quotes, uploaded, sample_quotes()) if table is not None]
    offered = list(dict.fromkeys(name for table in tables for name in table.values.columns))
    names = () if quotes is None else state.work().data.chosen_names
    is_all = quotes is not None and len(names) == quotes.values.shape[1] > MAX_TAGS
    place = st.container(key=key)
    with (
        place,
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
            placeholder=f"All {len(names):,} assets" if is_all else "Type tickers, names or ISINs",
            help=_HELP,
            wrap=True,
            select_all=False,
        )
        pressed = st.form_submit_button(button, type="primary")
    # What was typed, while some of it waits for a listing to be chosen. Other assets end the wait.
    waiting: Slot[list[str | Question]] = Slot(f"{key}:waiting:{hash(names)}", list)
    with place:
        try:
            if pressed:
                waiting.set([])
                if is_all and not typed:
                    return True
                waiting.set(_use_or_ask(typed, offered, names))
                if not waiting.get():
                    return True
            if waiting.get() and (chosen := _choose_listings(key, waiting.get())):
                use_tickers(chosen)
                waiting.set([])
                return True
        except TailVizError as error:
            st.error(plain(f"{error} The data shown is unchanged."), icon=":material/error:")
    return False


def _use_or_ask(typed: Sequence[str], offered: Sequence[str], shown: Sequence[str]) -> "list[str | Question]":
    """Load the typed assets and give nothing back. If some are companies, give all that was typed instead."""
    from tailviz.data.lookup import look_up

    with st.spinner("Looking up"):
        results = look_up(typed, offered)
    if questions := [result for result in results if not isinstance(result, str)]:
        if unknown := [question for question in questions if not question.listings]:
            texts = listed([f"“{question.text}”" for question in unknown])
            if problem := unknown[0].problem:
                raise TailVizError(f"{problem} No loaded name matches {texts}.")
            raise TailVizError(f"Yahoo finds no listing for {texts}. Try the company's name, or its ticker.")
        return results
    try:
        if (wanted := tuple(map(str, results))) != tuple(shown):
            use_tickers(wanted)
    except TailVizError:
        # A name in capitals, such as TOYOTA, passes for a ticker until its download fails.
        results = look_up(typed, offered, doubt=True)
        questions = [result for result in results if not isinstance(result, str)]
        if not questions or not all(question.listings for question in questions):
            raise
        return results
    return []


def _choose_listings(key: str, typed: "Sequence[str | Question]") -> list[str]:
    """Ask which listing each company means. Gives all the names in the run in which that is confirmed."""
    with st.form(f"{key}:listings"):
        problems = [each.problem for each in typed if not isinstance(each, str) and each.problem]
        if problems:
            st.warning(plain(f"{problems[0]} These loaded names match."), icon=":material/cloud_off:")
        names = [each if isinstance(each, str) else _choose_listing(key, each) for each in typed]
        confirmed = st.form_submit_button("Use the chosen listings", type="primary")
    return list(dict.fromkeys(names)) if confirmed else []


def _choose_listing(key: str, question: "Question") -> str:
    # The exchange is what tells listings apart, so a long name must not push it out of the box.
    labels = {
        listing.symbol: " · ".join(
            filter(None, (listing.symbol, listing.exchange, listing.name, listing.kind))
        )
        for listing in question.listings
    }
    return st.selectbox(
        plain(f"Which listing do you mean by “{question.text}”? ({len(labels)} found)"),
        list(labels),
        format_func=labels.__getitem__,
        key=f"{key}:listing:{question.text}",
    )


def use_tickers(names: Sequence[str]) -> None:
    """Load these assets from the first source that has them: the data shown, files, the sample or Yahoo."""
    if not names:
        raise TailVizError("No ticker is chosen. Choose at least one.")
    shown, files, what = changes.loaded_quotes(), state.work().files, "the change of tickers"
    if shown is not None and all(name in shown.values for name in names):
        changes.use(shown, replace(state.selection(), assets=tuple(names), market=None), what)
        return
    in_files = [name for name in names if files.joined is not None and name in files.joined.values]
    shows_files = shown is not None and state.work().data.source == "files"
    needs_files = in_files == list(names) or any(name not in sample_quotes().values for name in in_files)
    if not (in_files and (shows_files or needs_files)):
        quotes = _public(names, fresh=shown is not None and bool(shown.tickers))
        # Another ticker must not undo the dates, the period and the repairs of those that stay.
        is_on_yahoo = shown is not None and bool(shown.tickers)
        carried = edits.carried_selection(state.work().data, quotes) if is_on_yahoo else Selection()
        # `changes.use` chooses the home currency afresh.
        selection = replace(carried, assets=quotes.tickers or tuple(names), currency=None, yahoo_rates=False)
        changes.use(quotes, selection, what)
        return
    earlier = state.selection() if shows_files else Selection()
    if others := [name for name in names if name not in in_files]:
        # They join the files as one more, which can be removed like any other.
        extra = _public(others, fresh=False)
        as_typed = {ON_YAHOO.get(name, name) if extra.tickers else name: name for name in others}
        upload = Upload.of(extra).with_names(dict.fromkeys(extra.values.columns) | as_typed)
        files, earlier = Files.of((*files.uploads, upload)), replace(earlier, rules=RULES)
    assert files.joined is not None
    changes.use(files.joined, replace(earlier, assets=tuple(names), market=None), what, files)


def _public(names: Sequence[str], fresh: bool) -> Quotes:
    """Quotes from the sample if it has all these assets, and otherwise from Yahoo.

    The sample ends in 2022, so it is not used if the prices must be `fresh`.
    """
    sample = sample_quotes()
    if not fresh and all(name in sample.values for name in names):
        return sample
    from tailviz.data.yahoo import download

    symbols = [ON_YAHOO.get(name, name) for name in names]
    with progress_bar() as progress:
        quotes = download(symbols, progress=progress)
    if missing := [symbol for symbol in quotes.tickers if symbol not in quotes.values]:
        raise TailVizError(" ".join([f"{listed(missing)} could not be loaded.", *map(str, quotes.notes[:1])]))
    return quotes
