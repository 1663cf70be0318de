"""Change the loaded data from a widget. A change can be undone; one that cannot be used is refused.

The work is imported late, so that the first page starts without SciPy.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import streamlit as st

from tailviz.data.files.options import without_flags
from tailviz.data.indices import market_among
from tailviz.data.sample import DEFAULT_ASSETS, sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes import Remedy
from tailviz.ui import state
from tailviz.ui.data import library
from tailviz.ui.text import notice, plain

_REFUSAL = "data:refusal"


@contextmanager
def refusable() -> Iterator[None]:
    """Keep an error for `show_refusal`: callbacks run before the page is drawn."""
    try:
        yield
    except TailVizError as error:
        st.session_state[_REFUSAL] = str(error)


def show_refusal() -> None:
    if message := st.session_state.pop(_REFUSAL, None):
        kept = " The data shown is unchanged." if loaded_quotes() is not None else ""
        st.error(plain(without_flags(message) + kept), icon=":material/error:")


def loaded_quotes() -> Quotes | None:
    """None while a link's data has failed and nothing else is loaded."""
    try:
        return state.quotes()
    except TailVizError:
        return None


def use(quotes: Quotes, selection: Selection, what: str, files: library.Files | None = None) -> None:
    """Show these assets, with an index among them as the market. `what` completes "Undo …"."""
    from tailviz.ui import workspace

    with workspace.undoable(what):
        _use(quotes, selection)
        if files is not None:
            library.set_files(files)


def use_files(uploads: Sequence[library.Upload], what: str) -> None:
    """Make these the listed files, and show them. They stay listed even if they cannot be used together."""
    from tailviz.ui import workspace

    files, shown = replace(library.files(), uploads=tuple(uploads)), loaded_quotes()
    was_file = shown is not None and state.source_of(shown) == "files"
    with workspace.undoable(what):
        if files.tables == library.files().tables:
            library.set_files(files)
            return
        library.set_files(library.Files.of(uploads))
        if (quotes := library.files().joined) is None:
            if was_file:
                _use(sample_quotes(), Selection(DEFAULT_ASSETS))
        elif shown is not None and was_file:
            _use(quotes, _carried_over(state.selection(), shown, quotes))
        else:
            _use(quotes, Selection())


def rename_files(uploads: Sequence[library.Upload], what: str) -> None:
    """Weights, scenarios and repairs follow an asset to its new name."""
    from tailviz.ui import workspace

    files, old = library.Files.of(uploads), library.files().joined
    with workspace.undoable(what):
        work = replace(workspace.current(), files=files)
        if old is work.quotes and files.joined is not None:
            before, after = old.values.columns, files.joined.values.columns
            if len(before) != len(after):
                # It was joined to a series of its old name, and is an asset of its own now.
                work = replace(work, selection=_carried_over(work.selection, old, files.joined))
            else:
                work = workspace.renamed(work, dict(zip(before, after, strict=True)))
            work = replace(work, quotes=files.joined)
        workspace.adopt(work)


def select(**changes: Any) -> None:
    with refusable():
        _reselect(replace(state.selection(), **{"market": None} | changes))


def apply_remedy(remedy: Remedy) -> None:
    with refusable():
        _reselect(state.selection().remedied(remedy, list(state.quotes().values.columns)))


def _reselect(selection: Selection) -> None:
    from tailviz.ui import workspace

    quotes, earlier = state.quotes(), state.selection()
    with workspace.undoable("the change of data"):
        if selection.assets == earlier.assets and selection.market in (None, earlier.market):
            # Other dates leave the market and the holdings as they are.
            state.load(quotes, replace(selection, market=earlier.market))
        else:
            _use(quotes, selection)


def _use(quotes: Quotes, selection: Selection) -> None:
    from tailviz.ui import scenario_state, workspace

    earlier = () if loaded_quotes() is None else state.dataset().names
    is_own, was_aside = (workspace.has_own_weights(), scenario_state.set_aside()) if earlier else (False, [])
    names = selection.names(list(quotes.values.columns))
    # A market that was chosen over an index was meant, and stays.
    meant = earlier[0] if earlier and market_among(earlier) not in (None, earlier[0]) else None
    market = selection.market or (meant if meant in names else None) or market_among(names) or names[0]
    ordered = tuple(dict.fromkeys((market, *names)))
    state.load(quotes, replace(selection, assets=ordered, market=None), name_market=True)
    if not is_own:
        workspace.hold_every_stock()
    elif unheld := [name for name in workspace.unheld() if name not in earlier]:
        notice(
            f"Your own weights are kept, so there is none yet for {listed(unheld)}. Edit them on Portfolio."
        )
    for sentence in scenario_state.set_aside():
        if sentence not in was_aside:
            notice(sentence)


def _carried_over(selection: Selection, old: Quotes, new: Quotes) -> Selection:
    """The chosen assets that are still there, and the new ones."""
    chosen = [name for name in selection.names(list(old.values.columns)) if name in new.values]
    added = [name for name in new.values.columns if name not in old.values]
    if not chosen:
        return Selection(tuple(added) or None)
    repairs = (each for each in selection.repairs if each in chosen or each.rpartition("@")[0] in chosen)
    return replace(selection, assets=(*chosen, *added), market=None, repairs=tuple(repairs))
