"""All of a visitor's work as one value, which can be put back: by Undo, from a file or from the browser."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields, replace
from typing import Any

import streamlit as st

from tailviz.data.indices import usual_holdings
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.models.scenario import Scenario
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import RiskQuestion
from tailviz.settings import Settings
from tailviz.ui import results, scenario_state, state, url
from tailviz.ui.data import library
from tailviz.ui.portfolio import choices
from tailviz.ui.text import clear_notices

MAX_UNDO = 10


@dataclass(frozen=True)
class Work:
    """`models` is empty and `focus` is None while the usual ones serve."""

    quotes: Quotes
    selection: Selection
    settings: Settings
    models: tuple[str, ...]
    focus: str | None
    question: RiskQuestion
    sliders: Scenario | None
    scenarios: Mapping[str, scenario_state.Placed]
    files: library.Files


def current() -> Work:
    """It takes no fit. The portfolio is the visitor's own, even where these assets lack some of it."""
    results.model_in_force()
    question = replace(choices.question(), compared=tuple(choices.compared().items()))
    return Work(
        state.quotes(),
        state.selection(),
        state.settings(),
        tuple(filter(None, (url.recall("models") or "").split(","))),
        url.recall("model"),
        replace(question, portfolio=choices.own_portfolio() or question.portfolio),
        scenario_state.stored(),
        scenario_state.every_named(),
        library.files(),
    )


def adopt(work: Work) -> None:
    """If its data cannot be used, this raises and nothing changes."""
    state.load(work.quotes, work.selection)
    library.set_files(work.files)
    state.set_settings(work.settings)
    results.choose_models(work.models)
    if work.focus != url.recall("model"):
        results.set_model(work.focus)
    choices.adopt(work.question)
    url.remember("tau", None if work.question.tau == RiskQuestion.tau else str(work.question.tau))
    scenario_state.set_every_named(work.scenarios)
    if work.sliders != scenario_state.stored():
        scenario_state.store(work.sliders)


@contextmanager
def undoable(what: str) -> Iterator[None]:
    """Let the header's Undo take back what is changed inside. `what` completes "Undo …"."""
    before = None
    with suppress(TailVizError):
        # A link's sliders count its own assets, so they are read before those change.
        scenario_state.on_sliders()
        before = current()
    clear_notices()
    try:
        yield
    finally:
        if before is not None and (after := current()) != before:
            changes = [*st.session_state.get(state.UNDO, []), (what, before, after)]
            st.session_state[state.UNDO] = changes[-MAX_UNDO:]


def undo() -> None:
    """Put back the parts that the last change altered. Scenarios that were named since stay."""
    if not st.session_state.get(state.UNDO):
        return
    _, before, after = st.session_state[state.UNDO].pop()
    now, names = current(), [field.name for field in fields(Work)]
    altered: dict[str, Any] = {
        n: getattr(before, n) for n in names if getattr(before, n) != getattr(after, n)
    }
    if "scenarios" in altered:
        since = {name: each for name, each in now.scenarios.items() if name not in after.scenarios}
        altered["scenarios"] = since | altered["scenarios"]
    clear_notices()
    adopt(replace(now, **altered | {"quotes": before.quotes, "selection": before.selection}))


def has_own_weights() -> bool:
    """Whether the visitor set the weights. Equal ones follow the assets."""
    own, names = choices.own_portfolio(), results.analysis().forecaster.assets
    usual = (url.pack(each(names).weights.items()) for each in (choices.every_stock, Portfolio.equal))
    return own is not None and url.pack(own.weights.items()) not in usual


def unheld() -> list[str]:
    """The stocks among the loaded assets that the portfolio gives no weight."""
    held = choices.question().portfolio.weights
    return [name for name in usual_holdings(state.dataset().names) if name not in held]


def hold_every_stock() -> None:
    names = results.analysis().forecaster.assets
    choices.set_portfolio(choices.every_stock(names, choices.portfolio(names)[0].value))
    if url.recall("weights") == choices.UNLISTED:
        # The link's market is enough to give these weights.
        url.remember("weights", None)


def renamed(work: Work, new_names: Mapping[str, str]) -> Work:
    """The same choices, for assets that have other names now."""

    def new(name: Any) -> Any:
        return new_names.get(name, name)

    def repair(text: str) -> str:
        name, at, day = text.rpartition("@")
        return f"{new(name)}@{day}" if at and text not in new_names else new(text)

    def held(portfolio: Portfolio) -> Portfolio:
        return replace(portfolio, weights={new(name): weight for name, weight in portfolio.weights.items()})

    chosen, question = work.selection, work.question
    return replace(
        work,
        selection=replace(
            chosen,
            assets=chosen.assets and tuple(map(new, chosen.assets)),
            market=new(chosen.market),
            repairs=tuple(map(repair, chosen.repairs)),
        ),
        question=replace(
            question,
            portfolio=held(question.portfolio),
            compared=tuple((name, held(each)) for name, each in question.compared),
            stress=replace(question.stress, asset=new(question.stress.asset)),
        ),
        scenarios={name: (each, tuple(map(new, names))) for name, (each, names) in work.scenarios.items()},
    )
