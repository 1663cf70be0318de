"""The work as a link's parameters, and back.

A link carries the declared fields, the weights, the sliders in use and the view. It cannot carry uploaded
prices, positions, named scenarios or compared portfolios. Any parameter that is no field is part of the view.
"""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from urllib.parse import quote, unquote

from tailviz.arguments import read_number
from tailviz.data.sample import DEFAULT_ASSETS, sample_quotes
from tailviz.data.selection import Selection
from tailviz.errors import TailVizError
from tailviz.fields import fields_of, link_texts, number_text, with_link
from tailviz.models.registry import MODELS, family
from tailviz.models.scenario import CRASH_SHIFT, LINK_SHIFT, Scenario
from tailviz.risk.portfolio import DEFAULT_VALUE, Portfolio
from tailviz.risk.questions import Questions, check_tau
from tailviz.settings import Settings
from tailviz.work.data import ChosenData
from tailviz.work.edits import every_stock, same_weights
from tailviz.work.implied import USUAL_MODEL, implied_model, implied_view, paper_model, unimplied
from tailviz.work.value import Work

Link = Mapping[str, str]

# Longer addresses are cut off by some servers and mail programs.
MAX_LINKED_WEIGHTS = 1500
# What a link says in place of too many weights.
UNLISTED = "unlisted"
MAX_VIEW_PARTS = 60

_SELECTION = {field.parameter for field in fields_of(Selection).values()}
# These name a file's columns, which mean nothing without the file.
_ABOUT_COLUMNS = ("assets", "repair", "quoted_in")
_NAMES = ("tickers", "assets", "market")
_MOVES = ("set", CRASH_SHIFT, LINK_SHIFT, "moments")
_NOT_VIEW = {
    *(field.parameter for owner in (Selection, Settings, Questions) for field in fields_of(owner).values()),
    *("data", "tickers", "models", "model", "weights", "value", "scenario", *_MOVES),
}


def link_of(work: Work) -> dict[str, str]:
    """The parameters that open on this work. Those at their defaults are left out."""
    link = _data_texts(work.data) | link_texts(work.settings) | link_texts(work.questions)
    link |= _portfolio_texts(work) | {"models": ",".join(work.picked_models), "model": work.model or ""}
    if work.sliders and not work.data.problem:
        scenario = work.sliders_on(work.sliders[0].scenario.model)
        link |= {"scenario": scenario.model} | moves_texts(scenario)
    link = {name: text for name, text in (link | dict(work.view)).items() if text}
    return link | unimplied(link)


def chooses_data(link: Link) -> bool:
    """Whether it names prices that need no upload."""
    return "data" not in link and any(map(link.get, ("tickers", *_SELECTION)))


def linked_view(link: Link) -> dict[str, str]:
    named = [(name, text) for name, text in link.items() if name not in _NOT_VIEW and text]
    return implied_view(link, dict(named[:MAX_VIEW_PARTS]))


def linked_data(link: Link, kept: ChosenData | None = None) -> ChosenData:
    """The data that the link chooses, not yet downloaded or checked. If it chooses none, the `kept` data.

    `kept` itself is returned whenever the link means that same data, as after a reload.
    """
    if "data" in link and kept and kept.source == "files":
        # Another tab may have changed the files since, so only what suits any file is taken.
        general = {name: text for name, text in link.items() if name not in (*_ABOUT_COLUMNS, "market")}
        return kept.selecting(with_link(kept.selection, general)[0])
    if not chooses_data(link):
        return kept or ChosenData.example()
    tickers = tuple(filter(None, link.get("tickers", "").split(",")))
    selection, refused = with_link(Selection(None if tickers else DEFAULT_ASSETS), link)
    data = ChosenData.on_yahoo(tickers, selection) if tickers else ChosenData(sample_quotes(), selection)
    if refused:
        return replace(data, problem=str(next(iter(refused.values()))))
    return kept if kept and _means_same_data(data, kept) else data


def with_linked_choices(work: Work, link: Link, page: str) -> tuple[Work, list[str]]:
    """`work` under the link's choices, and a sentence on each part of the link that had to be left out.

    What the link leaves open stays as it is in `work`, except that the view is the link's alone.
    """
    settings, on_settings = with_link(work.settings, link)
    questions, on_questions = with_link(work.questions, link)
    problems = [
        f"The link's {name}, “{link[name][:40]}”, is left out. {cause}"
        for name, cause in (on_settings | on_questions).items()
    ]
    try:
        check_tau(questions.tau)
    except TailVizError as error:
        problems.append(f"The link's tau is left out. {error}")
        questions = replace(questions, tau=work.questions.tau)
    work = replace(work, settings=settings, questions=questions, view=linked_view(link))
    work = _with_models(work, link, page, problems)
    if not work.data.problem:
        work = _with_sliders(_with_stressed_asset(work), link, problems)
    try:
        return _with_portfolio(work, link), problems
    except TailVizError as error:
        return work, [*problems, f"The link's portfolio cannot be used, so it is left out. {error}"]


def pack(values: Iterable[tuple[str, float]]) -> str:
    """Named numbers, such as sliders' positions, as text: "v_2_1:3,s:0.25"."""
    return ",".join(f"{key}:{value:.12g}" for key, value in values)


def unpack(text: str | None) -> dict[str, float]:
    """The numbers in `pack`'s text. One that cannot be read is NaN, which is in no slider's range."""
    parts = (part.partition(":") for part in (text or "").split(",") if part)
    return {key: _number(value) for key, _, value in parts}


def moves_texts(scenario: Scenario, prefix: str = "") -> dict[str, str]:
    """A scenario's moves as parameters whose names start with `prefix`. A default is an empty text."""
    shifts = (number_text(each) if each else "" for each in (scenario.crash_shift, scenario.link_shift))
    texts = (pack(scenario.values), *shifts, "" if scenario.keep_moments else "free")
    return {prefix + name: text for name, text in zip(_MOVES, texts, strict=True)}


def linked_moves(link: Link, model: str, prefix: str = "") -> Scenario:
    """The scenario that `moves_texts` wrote. Only a fit can tell whether its sliders can make these moves."""
    shifts = {key: _number(text) for key in (CRASH_SHIFT, LINK_SHIFT) if (text := link.get(prefix + key))}
    scenario = Scenario(model, keep_moments=link.get(f"{prefix}moments") != "free")
    for key, value in (unpack(link.get(f"{prefix}set")) | shifts).items():
        scenario = scenario.setting(key, value)
    return scenario


def _number(text: str) -> float:
    try:
        return read_number(text, "")
    except TailVizError:
        return math.nan


def _means_same_data(linked: ChosenData, kept: ChosenData) -> bool:
    """The letter case of names does not count, and a link without a market means its first asset."""
    if linked.selection.market is None and kept.selection.assets:
        assets = dict.fromkeys(filter(None, (kept.selection.market, *kept.selection.assets)))
        kept = replace(kept, selection=replace(kept.selection, assets=tuple(assets), market=None))

    def texts(data: ChosenData) -> dict[str, str]:
        return {key: text.casefold() if key in _NAMES else text for key, text in _data_texts(data).items()}

    return texts(linked) == texts(kept)


def _data_texts(data: ChosenData) -> dict[str, str]:
    texts, tickers = link_texts(data.selection), data.quotes.tickers
    if data.source == "files":
        return {"data": "file"} | {name: text for name, text in texts.items() if name not in _ABOUT_COLUMNS}
    assets = data.selection.assets or tickers or tuple(data.available)
    texts |= {"assets": "" if assets == (tickers or DEFAULT_ASSETS) else ",".join(assets)}
    return {name: text for name, text in ({"tickers": ",".join(tickers)} | texts).items() if text}


def _portfolio_texts(work: Work) -> dict[str, str]:
    portfolio, data = work.portfolio, work.data
    is_market_named = data.selection.market is not None and not data.problem
    if portfolio is None:
        if not is_market_named:
            return {}
        # With a market and no weights, a link would mean that every stock is held.
        portfolio = Portfolio.equal(data.dataset.names)
    weights = pack((quote(name, safe=""), weight) for name, weight in portfolio.weights.items())
    if len(weights) > MAX_LINKED_WEIGHTS:
        weights = "" if not data.problem and same_weights(portfolio, _usual_portfolio(data)) else UNLISTED
    value = "" if portfolio.value == DEFAULT_VALUE else number_text(portfolio.value)
    return {"weights": weights, "value": value}


def _usual_portfolio(data: ChosenData) -> Portfolio:
    """What a link without weights holds. If it names no market, the first asset is not held."""
    return (every_stock if data.selection.market else Portfolio.equal)(data.dataset.names)


def _with_portfolio(work: Work, link: Link) -> Work:
    packed, value, held = link.get("weights"), link.get("value"), work.portfolio
    implies_weights = held is None and link.get("market") and work.data.selection.market
    if not (packed or value or implies_weights):
        return work
    if packed == UNLISTED and held is None:
        raise TailVizError("It had too many holdings for a link. Ask for the saved analysis.")
    if packed and packed != UNLISTED:
        linked = _typed_portfolio(work.data, {unquote(k): v for k, v in unpack(packed).items()}, value)
        # The kept portfolio is the link's own after a reload, and knows more: its positions and its notes.
        if held is None or not same_weights(held, linked):
            return work.holding(linked if value or held is None else linked.with_value(held.value))
    if held is None:
        if work.data.problem:
            return work
        work = work.holding(held := _usual_portfolio(work.data))
    if value and not math.isclose(worth := read_number(value, "value"), held.value):
        return work.holding(held.with_value(worth))
    return work


def _typed_portfolio(data: ChosenData, weights: Mapping[str, float], value: str | None) -> Portfolio:
    """Weights as a user may type them. Holdings that the data lacks are kept."""
    from tailviz.risk.holdings import Universe

    if not (set(weights) <= set(data.available) and math.fsum(map(abs, weights.values())) < 90):
        with suppress(TailVizError):
            return Universe(data.chosen_names, data.dataset).typed(weights, value)
    return Portfolio(weights, read_number(value, "value") if value else DEFAULT_VALUE)


def _with_models(work: Work, link: Link, page: str, problems: list[str]) -> Work:
    if asked := [name for name in link.get("models", "").lower().replace(" ", "").split(",") if name]:
        if unknown := ", ".join(name for name in asked if name not in MODELS):
            problems.append(f"The link names a model that does not exist, so it is left out: {unknown[:60]}")
        work = replace(work, picked_models=tuple(dict.fromkeys(name for name in asked if name in MODELS)))
    asset_count = 2 if work.data.problem else len(work.data.chosen_names)
    name, unusable = implied_model(link, page, asset_count)
    problems += [
        f"The link's model, “{each[:40]}”, cannot be used here, so another is shown." for each in unusable
    ]
    return work if name is None else replace(work, model=None if name == USUAL_MODEL else name)


def _with_stressed_asset(work: Work) -> Work:
    """With the stressed asset spelled as the data spells it."""
    stress = work.questions.stress
    alike = [name for name in work.data.available if name.casefold() == (stress.asset or "").casefold()]
    return work.asking(stress=replace(stress, asset=alike[0])) if len(alike) == 1 else work


def _with_sliders(work: Work, link: Link, problems: list[str]) -> Work:
    if not any(map(link.get, ("scenario", *_MOVES))):
        return work
    names = work.data.dataset.names
    in_force = work.model if work.model and family(work.model).has_joint_sample else "daily"
    is_link_shift_alone = not any(link.get(name) for name in _MOVES if name != LINK_SHIFT)
    model = link.get("scenario", "").lower() or (in_force if is_link_shift_alone else paper_model(len(names)))
    if model not in MODELS or not family(model).has_knobs or family(model).unavailable(len(names)):
        problems.append(
            f"The link's model, “{str(model)[:40]}”, has no sliders for this data. The fit is shown."
        )
        return work
    scenario = linked_moves(link, model)
    moves = {**dict(scenario.values), CRASH_SHIFT: scenario.crash_shift, LINK_SHIFT: scenario.link_shift}
    for key in (key for key, value in moves.items() if not math.isfinite(value)):
        problems.append(f"No slider here can take the link's value for {key[:80]}, so it is left out.")
        scenario = scenario.setting(key, None)
    kept = work.sliders[0].scenario.model if work.sliders else None
    if kept == model and moves_texts(work.sliders_on(model)) == moves_texts(scenario):
        return work
    return work.with_sliders(scenario)
