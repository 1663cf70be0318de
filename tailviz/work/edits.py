"""The edits of the data that other parts of the work must follow."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tailviz.data.currency.units import pair_named
from tailviz.data.findings import iso
from tailviz.data.indices import market_among, usual_holdings
from tailviz.data.rules import RULES
from tailviz.data.sample import ON_YAHOO, sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.notes import Note
from tailviz.notes.data import DataNote
from tailviz.notes.holdings import HoldingsNote
from tailviz.notes.work import WorkNote
from tailviz.risk.portfolio import DEFAULT_VALUE, Portfolio
from tailviz.risk.positions import last_day, quote_on
from tailviz.risk.questions import HIDDEN_MARKET, Stress
from tailviz.work.currency import in_one_currency
from tailviz.work.data import ChosenData
from tailviz.work.value import Work

_VIEW_PARTS_NAMING_ASSETS = ("first", "second", "find", "loser", "sliders_for")


def with_assets(
    work: Work,
    quotes: Quotes,
    selection: Selection,
    also_in: Iterable[str] = (),
    left_as: ChosenData | None = None,
) -> Work:
    """The work on other assets, as a page chooses them. If they cannot be used, this raises.

    A page makes better choices than a command's defaults: an index is the market, a young asset does not
    cut the history, different currencies become one, and every stock is held until the user sets weights.
    They are written into the work, so links and saved files carry them.

    Args:
        also_in: The currencies of amounts that belong to no asset, such as the cash in a list of holdings.
        left_as: These prices as the user left them, if they come back from a look at others.
    """
    selection = in_one_currency(work.data, quotes, selection, also_in)
    earlier = () if work.data.problem else work.data.dataset.names
    names = selection.names(list(quotes.values.columns))
    # A market that the user preferred to an index stays.
    preferred = earlier[0] if earlier and market_among(earlier) not in (None, earlier[0]) else None
    market = selection.market or (preferred if preferred in names else market_among(names) or names[0])
    ordered = replace(selection, assets=tuple(dict.fromkeys((market, *names))), market=None)
    ordered = replace(ordered, extend=_should_extend(left_as or work.data, quotes, names))
    data = ChosenData(quotes, ordered).with_market_named()
    work = work.asking(stress=_usual_stress(work.questions.stress, earlier, data.dataset.names))
    changed = replace(work, data=data)
    if (work.data.source, data.source) == ("sample", "yahoo"):
        changed = _with_choices_renamed(changed, ON_YAHOO)
    elif (work.data.source, data.source) == ("yahoo", "sample"):
        changed = _with_choices_renamed(changed, {symbol: name for name, symbol in ON_YAHOO.items()})
    if work.data.source == "sample" and data.source != "sample":
        changed = redated(changed)
    if has_own_weights(work):
        return changed
    value = work.portfolio.value if work.portfolio else DEFAULT_VALUE
    return changed.holding(every_stock(data.dataset.names, value))


def redated(work: Work) -> Work:
    """For work that has just left the sample: its positions as they were listed, dated on the new last day.

    A list that was loaded on the sample is of the day of its loading, and not of the sample's end years
    before. Moving its amounts from there would add all those years' gains.
    """
    dataset, sample_end = work.data.dataset, iso(sample_quotes().values.index[-1])
    day = last_day(dataset)

    def dated(portfolio: Portfolio) -> Portfolio:
        is_in_data = any(name in dataset.names for name in portfolio.weights)
        if not is_in_data or any(each.day > min(day, sample_end) for each in portfolio.positions):
            return portfolio
        positions = tuple(
            replace(each, day=day, quote=quote_on(dataset, each.asset, day) if each.asset else None)
            for each in portfolio.positions
        )
        on_old_prices = HoldingsNote.ON_SAMPLE, HoldingsNote.NOT_FETCHED
        return replace(portfolio, positions=positions).without(*on_old_prices)

    return _with_each_portfolio(work, dated)


def _with_each_portfolio(work: Work, change: Callable[[Portfolio], Portfolio]) -> Work:
    return replace(
        work,
        portfolio=work.portfolio and change(work.portfolio),
        resting_portfolio=work.resting_portfolio and change(work.resting_portfolio),
        compared=tuple((name, change(each)) for name, each in work.compared),
    )


def _usual_stress(stress: Stress, earlier: Sequence[str], names: Sequence[str]) -> Stress:
    """Without an index no stock is the market, so a stress that names no asset moves to the hidden market."""
    needs_hidden, needed_hidden = (len(each) > 1 and not market_among(each) for each in (names, earlier))
    if needs_hidden and stress.asset is None and stress.fall is None:
        return replace(stress, asset=HIDDEN_MARKET)
    if needed_hidden and not needs_hidden and stress.asset == HIDDEN_MARKET:
        return replace(stress, asset=None)
    return stress


def _should_extend(before: ChosenData, quotes: Quotes, names: Sequence[str]) -> bool:
    """Whether to estimate a young asset's past, so that it does not shorten the others' history.

    Pages do so unless the user has turned it off for one of these assets. The sample has no young asset.
    """
    if quotes is sample_quotes():
        return False
    if before.problem or before.selection.extend:
        return True
    cuts = (
        note for note in before.dataset.findings if note.kind in (DataNote.STARTS_LATE, DataNote.ENDS_EARLY)
    )
    return not any(name in names for note in cuts for name in dict(note.facts)["assets"])


def every_stock(names: Sequence[str], value: float = DEFAULT_VALUE) -> Portfolio:
    """Equal weights of all the assets but the indices."""
    held = usual_holdings(names)
    return Portfolio(dict.fromkeys(held, 1 / len(held)), value)


def has_own_weights(work: Work) -> bool:
    """Whether the user set the weights. Equal ones are no such choice, so they follow the assets."""
    if work.portfolio is None or work.portfolio.positions or work.data.problem:
        return work.portfolio is not None
    names = work.data.dataset.names
    return not any(same_weights(work.portfolio, usual(names)) for usual in (every_stock, Portfolio.equal))


def same_weights(first: Portfolio, second: Portfolio) -> bool:
    """Whether they differ by no more than a link's rounding."""
    return first.weights.keys() == second.weights.keys() and all(
        abs(weight - second.weights[name]) < 1e-10 for name, weight in first.weights.items()
    )


def set_aside(work: Work) -> list[Note]:
    """A note on each scenario, slider move or stress that does not apply to the chosen assets.

    They stay in the work, and apply again once their assets are chosen.
    """
    names, notes = work.data.dataset.names, []
    for name, placed in work.scenarios.items():
        if reason := placed.carried(names)[1]:
            notes.append(WorkNote.SCENARIO_SET_ASIDE(name=name, reason=reason))
    if work.sliders and work.sliders[0].scenario.moved and (reason := work.sliders[0].carried(names)[1]):
        notes.append(WorkNote.MOVE_SET_ASIDE(reason=reason))
    if (stressed := work.questions.stress.asset) not in (None, HIDDEN_MARKET, *names):
        notes.append(WorkNote.STRESS_NOT_IN_DATA(asset=str(stressed)[:40]))
    return notes


def renamed(work: Work, quotes: Quotes, new_names: Mapping[str, str]) -> Work:
    """The same work on `quotes`, in which some assets have new names."""

    def new(name: Any) -> Any:
        return new_names.get(name, name)

    def repair(text: str) -> str:
        name, at, day = text.rpartition("@")
        return f"{new(name)}@{day}" if at and text not in new_names else new(text)

    chosen = work.data.selection
    selection = replace(
        chosen,
        assets=chosen.assets and tuple(map(new, chosen.assets)),
        market=new(chosen.market),
        repairs=tuple(map(repair, chosen.repairs)),
        quoted_in=tuple((new(name), code) for name, code in chosen.quoted_in),
        listed_in=tuple((new(name), code) for name, code in chosen.listed_in),
    )
    return replace(_with_choices_renamed(work, new_names), data=ChosenData(quotes, selection).checked())


def _with_choices_renamed(work: Work, new_names: Mapping[str, str]) -> Work:
    """With the new names in its holdings, scenarios, stress and view. Its data stays as it is."""

    def new(name: Any) -> Any:
        return new_names.get(name, name)

    stress = work.questions.stress
    shown_assets = {part: new(name) for part, name in work.view.items() if part in _VIEW_PARTS_NAMING_ASSETS}
    work = work.asking(stress=replace(stress, asset=new(stress.asset))).showing(**shown_assets)
    return replace(
        _with_each_portfolio(work, lambda portfolio: portfolio.renamed(new)),
        scenarios={
            name: replace(each, assets=tuple(map(new, each.assets))) for name, each in work.scenarios.items()
        },
        sliders=tuple(replace(each, assets=tuple(map(new, each.assets))) for each in work.sliders),
    )


def carried_selection(data: ChosenData, quotes: Quotes) -> Selection:
    """After a file is added or removed: the chosen assets that are still in `quotes`, and the new ones."""
    selection = data.selection
    kept = [name for name in data.chosen_names if name in quotes.values]
    added = [name for name in quotes.values.columns if name not in data.quotes.values]
    if not kept:
        return Selection(tuple(added) or None)
    repairs = (each for each in selection.repairs if each in kept or each.rpartition("@")[0] in kept)
    selection = selection.with_units_of(kept)
    added = [name for name in added if not (selection.currency and pair_named(name))]
    return replace(selection, assets=(*kept, *added), market=None, repairs=tuple(repairs), rules=RULES)
