"""The visitor's portfolio and stress. Both also travel in the address."""

from collections.abc import Sequence
from dataclasses import replace
from urllib.parse import quote, unquote

import streamlit as st

from tailviz.data.indices import usual_holdings
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.models.scenario import Scenario
from tailviz.risk.portfolio import DEFAULT_VALUE, Portfolio
from tailviz.risk.stress import DEFAULT_ONE_IN, Stress
from tailviz.ui import results, scenario_state, state, url
from tailviz.ui.text import tell

# Longer addresses are cut off by some servers and mail programs.
MAX_LINKED_WEIGHTS = 1500
_NOT_IN_LINK = "unlisted"
_PORTFOLIO, _STRESS = "portfolio:held", "portfolio:stress"


def portfolio(names: Sequence[str]) -> tuple[Portfolio, str | None]:
    """The holdings, or equal weights while none are given; and a warning if given ones do not fit `names`."""
    if _PORTFOLIO not in st.session_state:
        st.session_state[_PORTFOLIO] = _linked_portfolio(names)
    own: Portfolio | None = st.session_state[_PORTFOLIO]
    if own is None:
        return _usual(names), None
    if missing := [name for name in own.weights if name not in names]:
        warning = (
            f"Your portfolio holds {listed(missing)}, which this data lacks, so equal weights are shown."
        )
        return _usual(names, own.value), warning
    return own, None


def set_portfolio(own: Portfolio) -> None:
    st.session_state[_PORTFOLIO] = own
    packed = url.pack((quote(name, safe=""), weight) for name, weight in own.weights.items()) or ""
    url.remember("weights", packed if len(packed) <= MAX_LINKED_WEIGHTS else _NOT_IN_LINK)
    url.remember("value", None if own.value == DEFAULT_VALUE else f"{own.value:.15g}")


def stress(names: Sequence[str]) -> Stress:
    """The stress, on the market if its asset is not among `names`."""
    if _STRESS not in st.session_state:
        set_stress(_linked_stress())
    own: Stress = st.session_state[_STRESS]
    if own.asset is not None and own.asset not in names:
        tell(f"This data has no “{own.asset[:40]}” to stress, so the market is stressed.")
        set_stress(own := replace(own, asset=None))
    return own


def set_stress(own: Stress) -> None:
    st.session_state[_STRESS] = own
    url.remember("stress", own.asset)
    url.remember("one_in", None if own.one_in in (None, DEFAULT_ONE_IN) else f"{own.one_in:.12g}")
    url.remember("fall", None if own.fall is None else f"{own.fall:.12g}")


def scenario(name: str) -> Scenario:
    """The sliders' position on this model."""
    own = scenario_state.on_sliders()
    return own if own and own.model == name else scenario_state.last_for(name)


def _linked_portfolio(names: Sequence[str]) -> Portfolio | None:
    packed, value = url.recall("weights"), url.recall("value")
    if packed is None and value is None:
        return None
    try:
        if packed == _NOT_IN_LINK:
            raise TailVizError("It had too many holdings for a link. Ask for the saved analysis.")
        weights = {unquote(name): weight for name, weight in url.unpack(packed).items()}
        return Portfolio(weights or _usual(names).weights, url.to_number(value or str(DEFAULT_VALUE)))
    except TailVizError as error:
        tell(f"The link's portfolio cannot be used, so equal weights are shown. {error}")
        for name in ("weights", "value"):
            url.remember(name, None)
        return None


def _linked_stress() -> Stress:
    one_in, fall = (
        None if text is None else url.to_number(text) for text in map(url.recall, ("one_in", "fall"))
    )
    try:
        return Stress(url.recall("stress"), one_in, fall)
    except TailVizError as error:
        tell(f"The link's stress cannot be used, so the usual one is shown. {error}")
        return Stress()


def own_portfolio() -> Portfolio | None:
    """As it was given, with any holdings that the loaded assets lack."""
    portfolio(results.analysis().forecaster.assets)
    return st.session_state[_PORTFOLIO]


def every_stock(names: Sequence[str], value: float = DEFAULT_VALUE) -> Portfolio:
    held = usual_holdings(names)
    return Portfolio(dict.fromkeys(held, 1 / len(held)), value)


def _usual(names: Sequence[str], value: float = DEFAULT_VALUE) -> Portfolio:
    """A link that names no market keeps its released meaning: the first asset is not held."""
    return (every_stock if state.selection().market else Portfolio.equal)(names, value)
