"""The visitor's portfolio and questions. All but the compared portfolios travel in the address."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar
from urllib.parse import quote, unquote

import streamlit as st

from tailviz.data.indices import usual_holdings
from tailviz.data.listing import typed_share, typed_value
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.models.scenario import Scenario
from tailviz.notes.holdings import HoldingsNote
from tailviz.risk.portfolio import DEFAULT_VALUE, Portfolio
from tailviz.risk.questions import DEFAULT_ONE_IN, Dates, Hedge, Horizon, Limits, RiskQuestion, Stress
from tailviz.ui import results, scenario_state, state, url
from tailviz.ui.controls import TAUS, chosen
from tailviz.ui.text import tell

Choice = TypeVar("Choice")

# Longer addresses are cut off by some servers and mail programs.
MAX_LINKED_WEIGHTS = 1500
# What a link says in place of too many weights.
UNLISTED = "unlisted"
_PORTFOLIO, _RESTING, _STRESS, _COMPARED = (
    f"portfolio:{each}" for each in ("own", "resting", "stress", "compared")
)


def question() -> RiskQuestion:
    """Every choice, as far as it suits the loaded assets."""
    names = results.analysis().forecaster.assets
    kept = {name: _within(each, names) for name, each in compared().items()}
    return RiskQuestion(
        portfolio(names)[0],
        stress=stress(names),
        tau=chosen("tau", TAUS, RiskQuestion.tau),
        horizon=_linked(_horizon, days="horizon", fall="drawdown"),
        replay=_linked(lambda text: Dates.of(*text.split(",", 1)), text="replay"),
        hedge=_linked(_hedge, share="hedge", short="short"),
        limits=_linked(_limits, cap="max_weight", most="max_turnover"),
        compared=tuple((name, each) for name, each in kept.items() if each),
    )


def adopt(asked: RiskQuestion) -> None:
    """Make these the visitor's choices. τ is every page's, so it is not set here."""
    set_portfolio(asked.portfolio)
    set_stress(asked.stress)
    set_horizon(asked.horizon)
    set_replay(asked.replay)
    set_hedge(asked.hedge)
    set_limits(asked.limits)
    set_compared(dict(asked.compared))


def portfolio(names: Sequence[str]) -> tuple[Portfolio, str | None]:
    """The holdings among `names`, or else equal weights; and a warning if some are missing."""
    if _PORTFOLIO not in st.session_state:
        st.session_state[_PORTFOLIO] = _linked_portfolio(names)
    own: Portfolio | None = st.session_state[_PORTFOLIO]
    if own is None:
        return _usual(names), None
    if (rest := _within(own, names)) is None:
        warning = (
            f"Your portfolio holds {listed(own.weights)}, which this data lacks, so equal weights are shown."
        )
        return _usual(names, own.value), warning
    return rest, None if rest == own else rest.notes[-1]


def resting(names: Sequence[str]) -> Portfolio:
    """The portfolio before the weight sliders moved it."""
    own = st.session_state.get(_RESTING)
    return (own and _within(own, names)) or portfolio(names)[0]


def set_portfolio(own: Portfolio, moved_from: Portfolio | None = None) -> None:
    st.session_state[_PORTFOLIO], st.session_state[_RESTING] = own, moved_from
    packed = url.pack((quote(name, safe=""), weight) for name, weight in own.weights.items()) or ""
    url.remember("weights", packed if len(packed) <= MAX_LINKED_WEIGHTS else UNLISTED)
    url.remember("value", None if own.value == DEFAULT_VALUE else f"{own.value:.15g}")


def stress(names: Sequence[str]) -> Stress:
    """The stress, on the market if its asset is not among `names`."""
    if _STRESS not in st.session_state:
        set_stress(_linked_stress())
    own: Stress = st.session_state[_STRESS]
    if own.asset is not None and own.asset not in names:
        same = [name for name in names if name.casefold() == own.asset.casefold()]
        if len(same) != 1:
            tell(f"This data has no “{own.asset[:40]}” to stress, so the market is stressed.")
        set_stress(own := replace(own, asset=same[0] if len(same) == 1 else None))
    return own


def set_stress(own: Stress) -> None:
    st.session_state[_STRESS] = own
    url.remember("stress", own.asset)
    _remember(one_in=None if own.one_in == DEFAULT_ONE_IN else own.one_in, fall=own.fall)


def set_horizon(own: Horizon | None) -> None:
    _remember(
        horizon=own.days if own else None,
        drawdown=own.drawdown if own and own.drawdown != Horizon.drawdown else None,
    )


def set_replay(own: Dates | None) -> None:
    url.remember(
        "replay", None if own is None else own.crisis.key if own.crisis else f"{own.start},{own.end}"
    )


def set_hedge(own: Hedge | None) -> None:
    _remember(hedge=own.share if own else None, short=1 if own and own.short else None)


def set_limits(own: Limits | None) -> None:
    _remember(max_weight=own.max_weight if own else None, max_turnover=own.max_turnover if own else None)


def compared() -> dict[str, Portfolio]:
    return dict(st.session_state.get(_COMPARED, {}))


def set_compared(portfolios: Mapping[str, Portfolio]) -> None:
    st.session_state[_COMPARED] = dict(portfolios)


def scenario(name: str) -> Scenario:
    """The sliders' position on this model."""
    own = scenario_state.on_sliders()
    return own if own and own.model == name else scenario_state.last_for(name)


def _within(own: Portfolio, names: Sequence[str]) -> Portfolio | None:
    """Without the holdings that the data lacks. They stay in the session, and return with their prices."""
    known = set(names)
    if not (missing := [name for name in own.weights if name not in known]):
        return own
    rest = {name: weight for name, weight in own.weights.items() if name in known}
    note = str(HoldingsNote.NO_LONGER_IN_DATA(assets=missing))
    return Portfolio(rest, own.value, (*own.notes, note)) if rest else None


def _remember(**numbers: float | None) -> None:
    for name, number in numbers.items():
        url.remember(name, None if number is None else f"{number:.12g}")


def _linked(make: Callable[..., Choice], **parameters: str) -> Choice | None:
    """`make` of the texts that the address has under these names; None if it has none, or none that work."""
    texts = {argument: text for argument, name in parameters.items() if (text := url.recall(name))}
    try:
        return make(**texts) if texts else None
    except TailVizError as error:
        tell(f"The link's {listed(parameters[each] for each in texts)} is left out. {error}")
        _remember(**dict.fromkeys(parameters.values()))
        return None


def _horizon(days: str = str(Horizon.days), fall: str = str(Horizon.drawdown)) -> Horizon:
    return Horizon(int(days) if days.isdecimal() else days, url.to_number(fall))  # type: ignore[arg-type]


def _hedge(share: str = str(Hedge.share), short: str = "") -> Hedge:
    return Hedge(typed_share(share), short == "1")


def _limits(cap: str = "1", most: str | None = None) -> Limits:
    return Limits(typed_share(cap), None if most is None else typed_share(most))


def _linked_portfolio(names: Sequence[str]) -> Portfolio | None:
    packed, value = url.recall("weights"), url.recall("value")
    if packed is None and value is None:
        return None
    try:
        if packed == UNLISTED:
            raise TailVizError("It had too many holdings for a link. Ask for the saved analysis.")
        weights = {unquote(name): weight for name, weight in url.unpack(packed).items()}
        worth = typed_value(value or DEFAULT_VALUE)
        with suppress(TailVizError):
            return results.analysis().universe.typed(weights, value)
        # Holdings that this data lacks are kept.
        return Portfolio(weights or _usual(names).weights, worth)
    except TailVizError as error:
        tell(f"The link's portfolio cannot be used, so equal weights are shown. {error}")
        _remember(weights=None, value=None)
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
