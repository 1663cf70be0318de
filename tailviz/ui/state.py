"""What this visitor has loaded, and how it is to be fitted.

It all lives in the visitor's session. The choice of sample or Yahoo data and the settings also travel in the
address, under the names of the command's flags, so that a link opens on the same numbers.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.options import options_of
from tailviz.settings import Settings
from tailviz.ui import url
from tailviz.ui.text import notice, progress_bar, tell

if TYPE_CHECKING:
    from tailviz.data.selection import Selection
    from tailviz.data.tables import Dataset, Quotes

# The changes that `workspace` can take back.
UNDO = "state:undo"
_LOADED, _SETTINGS = "state:loaded", "state:settings"
_DATA_PARAMETERS = ("data", "market", "tickers", "assets", "start", "end", "period", "repair", "copied")
_FILE_NOT_IN_LINK = (
    "This link was made with an uploaded file, which neither a link nor this browser holds, so the "
    "bundled sample is shown. Upload the file on the Data page."
)


@dataclass
class _Loaded:
    quotes: "Quotes"
    selection: "Selection"

    @cached_property
    def dataset(self) -> "Dataset":
        from tailviz.data.prepare import prepare

        return prepare(self.quotes, self.selection)


def quotes() -> "Quotes":
    return _loaded().quotes


def selection() -> "Selection":
    return _loaded().selection


def chosen_names() -> tuple[str, ...]:
    """The assets that were asked for. Unlike `dataset`, this needs nothing slow on the first page."""
    return selection().names(list(quotes().values.columns))


def dataset() -> "Dataset":
    """The aligned returns. At first they are the link's, or else the sample's SP500, AAPL and JPM."""
    return _loaded().dataset


def load(quotes: "Quotes", selection: "Selection", name_market: bool = False) -> None:
    """Use other data. If it cannot be used, this raises and what was loaded before stays.

    Widgets go through `data.changes`, which can be undone. `name_market` makes the market explicit.
    """
    loaded = _Loaded(quotes, selection)
    if loaded == st.session_state.get(_LOADED):
        loaded = _loaded()
    market = loaded.dataset.names[0]
    if name_market:
        loaded.selection = selection = replace(selection, market=market)
    st.session_state[_LOADED] = loaded
    address = _data_address(quotes, selection)
    for name in _DATA_PARAMETERS:
        url.remember(name, address.get(name) or None)


def source_of(quotes: "Quotes") -> Literal["sample", "yahoo", "files"]:
    from tailviz.data.sample import sample_quotes

    return "yahoo" if quotes.tickers else "sample" if quotes is sample_quotes() else "files"


def link_chooses_data() -> bool:
    return not url.linked("data") and any(map(url.linked, _DATA_PARAMETERS))


def settings() -> Settings:
    if _SETTINGS not in st.session_state:
        set_settings(_linked_settings())
    return st.session_state[_SETTINGS]


def set_settings(settings: Settings) -> None:
    st.session_state[_SETTINGS] = settings
    for name in options_of(Settings):
        value = getattr(settings, name)
        url.remember(name, None if value == getattr(Settings(), name) else str(value))


def sync_url() -> None:
    """Keep a link's data and settings in the address, also on pages that use neither. Loads nothing."""
    for name in (*_DATA_PARAMETERS, *options_of(Settings)):
        url.recall(name)


def _loaded() -> _Loaded:
    if _LOADED not in st.session_state:
        try:
            _open_link()
        except TailVizError as error:
            # Kept, so that no other data stands in and no page repeats a failing download.
            st.session_state[_LOADED] = f"The link's data could not be loaded. {error}"
    loaded: _Loaded | str = st.session_state[_LOADED]
    if isinstance(loaded, str):
        raise TailVizError(loaded)
    return loaded


def _open_link() -> None:
    from tailviz.data.sample import DEFAULT_ASSETS, sample_quotes
    from tailviz.data.selection import Selection

    source, market, tickers, assets, start, end, period, repairs, copied = map(url.recall, _DATA_PARAMETERS)
    chosen = Selection(
        assets=tuple(assets.split(",")) if assets else None if tickers else DEFAULT_ASSETS,
        market=None if source else market or None,
        start=start or None,
        end=end or None,
        period=period or "day",
        repairs=tuple(repairs.split(",")) if repairs else (),
        keep_copied=copied == "keep",
    )
    if tickers:
        from tailviz.data.yahoo import download

        with progress_bar() as progress:
            downloaded = download(tickers, progress=progress)
        try:
            load(downloaded, chosen)
        except TailVizError as error:
            raise TailVizError(" ".join([str(error), *map(str, downloaded.notes)])) from None
        return
    if source:
        notice(_FILE_NOT_IN_LINK)
    if chosen == Selection(DEFAULT_ASSETS) and not source:
        st.session_state[_LOADED] = _Loaded(sample_quotes(), chosen)
    else:
        load(sample_quotes(), chosen)


def _data_address(quotes: "Quotes", selection: "Selection") -> dict[str, str | None]:
    from tailviz.data.sample import DEFAULT_ASSETS

    if source_of(quotes) == "files":
        return {"data": "file", "market": selection.market}
    names = selection.names(list(quotes.values.columns))
    return {
        "market": selection.market,
        "tickers": ",".join(quotes.tickers),
        "assets": None if names == (quotes.tickers or DEFAULT_ASSETS) else ",".join(names),
        "start": selection.start,
        "end": selection.end,
        "period": None if selection.period == "day" else selection.period,
        "repair": ",".join(selection.repairs),
        "copied": "keep" if selection.keep_copied else None,
    }


def _linked_settings() -> Settings:
    linked = Settings()
    for name in options_of(Settings):
        if (text := url.recall(name)) is None:
            continue
        try:
            linked = replace(linked, **{name: text})
        except ValueError:
            tell(f"The link's {name}, “{text[:40]}”, cannot be used, so the default applies.")
    return linked
