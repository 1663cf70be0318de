"""Change the loaded data from a widget. A change can be undone; one that cannot be used is refused."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import streamlit as st

from tailviz.data.files.options import without_flags
from tailviz.data.indices import usual_holdings
from tailviz.data.sample import DEFAULT_ASSETS, sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes import Remedy
from tailviz.ui import state
from tailviz.ui.session import Slot
from tailviz.ui.text import clear_notices, notice, plain
from tailviz.work import ChosenData, Work, edits
from tailviz.work.currency import with_home, with_value_converted
from tailviz.work.files import Files, Upload

_OTHER_CURRENCY = "To choose another, use Currency on Data or Portfolio."
_REFUSAL = Slot("data:refusal", str)


@contextmanager
def refusable() -> Iterator[None]:
    """Keep an error for `show_refusal`: callbacks run before the page is drawn."""
    try:
        yield
    except TailVizError as error:
        _REFUSAL.set(str(error))


def show_refusal() -> None:
    if message := _REFUSAL.take():
        kept = " The data shown is unchanged." if loaded_quotes() is not None else ""
        st.error(plain(without_flags(message) + kept), icon=":material/error:")


def loaded_quotes() -> Quotes | None:
    """None while a link's data has failed and nothing else is loaded."""
    return None if state.work().data.problem else state.quotes()


def use(quotes: Quotes, selection: Selection, what: str, files: Files | None = None) -> None:
    """Show these assets, with an index among them as the market. `what` completes "Undo …"."""
    work = state.work()
    edit_data(what, edits.with_assets(replace(work, files=files or work.files), quotes, selection))


def return_to(data: ChosenData, what: str) -> None:
    """Show data that was shown before, with the choices that the user made for it then."""
    edit_data(what, edits.with_assets(state.work(), data.quotes, data.selection, left_as=data))


def use_files(uploads: Sequence[Upload], what: str) -> None:
    """Make these the listed files, and show them. They stay listed even if they cannot be used together."""
    work = state.work()
    if (files := replace(work.files, uploads=tuple(uploads))).tables == work.files.tables:
        edit_data(what, replace(work, files=files))
        return
    files, was_file = Files.of(uploads), work.data.source == "files" and not work.data.problem
    try:
        if (quotes := files.joined) is not None:
            use(quotes, edits.carried_selection(work.data, quotes) if was_file else Selection(), what, files)
        elif was_file:
            use(sample_quotes(), Selection(DEFAULT_ASSETS), what, files)
        else:
            edit_data(what, replace(work, files=files))
    except TailVizError:
        edit_data(what, replace(work, files=files))
        raise


def rename_files(uploads: Sequence[Upload], what: str) -> None:
    """Weights, scenarios and repairs follow an asset to its new name."""
    old, files = state.work().files.joined, Files.of(uploads)
    work = replace(state.work(), files=files)
    # The list may have grown since its prices were loaded, as when another tab added a file.
    shows_files = work.data.source == "files" and not work.data.problem
    if shows_files and old is not None and (new := files.joined) is not None:
        if old.values.shape[1] == new.values.shape[1]:
            work = edits.renamed(work, new, dict(zip(old.values.columns, new.values.columns, strict=True)))
        else:
            # It was joined to a series of its old name, and is an asset of its own now.
            work = replace(work, data=ChosenData(new, edits.carried_selection(work.data, new)).checked())
    edit_data(what, work)


def select(**changes: Any) -> None:
    """Change these fields of the selection."""
    with refusable():
        _reselect(replace(state.selection(), **{"market": None} | changes))


def apply_remedy(remedy: Remedy) -> None:
    with refusable():
        selection = state.selection().remedied(remedy, state.work().data.available)
        _reselect(with_home(state.quotes(), selection, remedy.currency) if remedy.currency else selection)


def edit_data(what: str, changed: Work) -> None:
    """Make the edit, and say which holdings or scenarios do not follow the new assets."""
    before = state.work()
    clear_notices()
    state.edit(what, with_value_converted(before, changed))
    if before.data.problem or changed.data == before.data:
        return
    home = changed.data.selection.currency
    if home and not before.data.selection.currency and changed.data.chosen_names != before.data.chosen_names:
        notice(f"Everything is converted to {home}. {_OTHER_CURRENCY}")
    earlier, held = before.data.dataset.names, changed.portfolio.weights if changed.portfolio else {}
    unheld = [name for name in usual_holdings(changed.data.dataset.names) if name not in (*held, *earlier)]
    if unheld and changed.portfolio is before.portfolio and held:
        notice(
            f"Your own weights are kept, so there is none yet for {listed(unheld)}. Edit them on Portfolio."
        )
    for note in edits.set_aside(changed):
        if note not in edits.set_aside(before):
            notice(str(note))


def _reselect(selection: Selection) -> None:
    work, earlier = state.work(), state.selection()
    if selection.assets == earlier.assets and selection.market in (None, earlier.market):
        # Other dates leave the market and the holdings as they are.
        data = work.data.selecting(replace(selection, market=earlier.market)).checked()
        edit_data("the change of data", replace(work, data=data))
    else:
        use(work.data.quotes, selection, "the change of assets")
