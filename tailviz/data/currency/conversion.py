"""The step of `prepare` that puts every price in the home currency."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tailviz.data.currency.amounts import Currencies, by_code, by_currency, group_notes
from tailviz.data.currency.rates import RateHistory, RateRun
from tailviz.data.currency.sources import RateBook
from tailviz.data.currency.units import Origin, Unit, is_price, pair_named
from tailviz.data.findings import iso
from tailviz.data.selection import OTHER_ASSETS, Selection, find_assets
from tailviz.data.tables import PriceHistory, Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes import Note, Remedy
from tailviz.notes.currency import CurrencyNote


def asset_units(quotes: Quotes, selection: Selection) -> dict[str, Unit]:
    """What each asset is quoted in, where that is known or can be guessed.

    The user's word comes first, then the data's, then the list of holdings', then the ticker's ending.
    """
    names = list(quotes.values.columns)
    given, listed_in = dict(selection.quoted_in), dict(selection.listed_in)
    others = given.pop(OTHER_ASSETS, None)
    chosen = dict(zip(find_assets(given, names), given.values(), strict=True))
    from_yahoo = set(quotes.tickers)
    units = {}
    for name in names:
        guess = Unit.from_ending(name)
        if name in chosen:
            units[name] = Unit(chosen[name], Origin.USER)
        elif not is_price(name):
            continue
        elif (stated := quotes.currencies.get(name)) and not _was_guessed(stated, guess, selection):
            code = (Unit.parse(stated) or Unit(stated)).code
            units[name] = Unit(code, Origin.YAHOO if name in from_yahoo else Origin.DATA)
        # A list in pounds does not say whether the data's prices are in pounds or pence.
        elif name in listed_in and not (guess and guess.per_whole > 1 and guess.currency == listed_in[name]):
            units[name] = Unit(listed_in[name], Origin.LIST)
        elif unit := guess or (others and Unit(others, Origin.USER)):
            units[name] = unit
    return units


def default_home(quotes: Quotes, selection: Selection, also: Iterable[str] = ()) -> str | None:
    """The home currency that pages start from: None unless known currencies differ, and else the commonest.

    `also` has the units of further amounts, such as a list's. A tie goes to the earlier asset.
    """
    units = asset_units(quotes, selection)
    chosen = [units.get(name) for name in selection.names(list(quotes.values.columns))]
    known = [unit.currency for unit in (*chosen, *map(Unit, also)) if unit and not unit.is_guess]
    return max(known, key=known.count) if len(set(known)) > 1 else None


def has_rates(quotes: Quotes, selection: Selection) -> bool:
    """Whether every chosen asset's currency has a rate to the home currency on some of the chosen dates."""
    days = pd.DatetimeIndex(quotes.values.loc[selection.start : selection.end].index)
    if selection.currency is None or days.empty:
        return False
    book, names = _rate_book(quotes, selection, days[-1]), selection.names(list(quotes.values.columns))
    foreign = Currencies(selection.currency, asset_units(quotes, selection)).foreign(names)
    try:
        return all(book(currency, selection.currency).on(days).notna().any() for currency in foreign)
    except TailVizError:
        return False


def converted(history: PriceHistory, quotes: Quotes, selection: Selection) -> PriceHistory:
    """The history in whole units of the home currency, without the days that lack a rate.

    If the selection has no home currency, only minor units are divided out.
    """
    home, days = selection.currency, pd.DatetimeIndex(history.levels.index)
    units = asset_units(quotes, selection)
    currencies = Currencies(home, units, days[-1], _rate_book(quotes, selection, days[-1]))
    divisors = [units[name].per_whole if name in units else 1 for name in history.prices.columns]
    history = replace(history, prices=history.prices.div(divisors), currencies=currencies)
    priced_assets = history.levels.columns[history.levels.notna().any()]
    if home is None or not (foreign := currencies.foreign(priced_assets)):
        return history

    histories = {currency: currencies.rates(currency, home) for currency in foreign}
    rates = pd.DataFrame({currency: each.on(days) for currency, each in histories.items()})
    needed = pd.DataFrame(
        {code: history.levels[names].notna().any(axis=1) for code, names in foreign.items()}
    )
    missing = needed & rates.isna()
    kept = ~missing.any(axis=1)
    # A currency that has no rate at all is the cause, and the others only lose their days to it.
    for currency in sorted(foreign, key=lambda code: (needed[code] & ~missing[code]).any()):
        if not (needed[currency] & kept).any():
            raise TailVizError(_no_overlap(currency, home, foreign[currency], histories[currency]))

    levels, prices, rates = history.levels[kept].copy(), history.prices[kept].copy(), rates[kept]
    for currency, names in foreign.items():
        for name in names:
            if name in prices:
                prices[name] *= rates[currency]
                levels[name] += 100 * np.log(rates[currency])
            else:
                levels[name] += 100 * np.log(rates[currency] / _opening_rate(levels[name], rates[currency]))
    used = {currency: days[needed[currency] & kept] for currency in foreign}
    notes = _on_rates_used(home, foreign, histories, used)
    for currency, each in histories.items():
        notes += [*each.notes, *_on_missing(currency, each, days[missing[currency]])]
    return replace(history, levels=levels, prices=prices, findings=(*history.findings, *_merged(notes)))


def currency_notes(names: Sequence[str], currencies: Currencies, quotes: Quotes) -> list[Note]:
    """What is mixed, guessed or not known about the currencies of the assets that are modelled."""
    units = {name: currencies.of(name) for name in names}
    guesses = {name: unit for name, unit in units.items() if unit and unit.is_guess}
    guessed = []
    if guesses:
        guessed = [CurrencyNote.GUESSED(groups=group_notes(by_code(guesses)))]
    if currencies.home is None:
        if len(groups := by_currency(units)) < 2:
            return []
        commonest = max(groups, key=lambda currency: len(groups[currency]))
        convert = Remedy(f"Convert to {commonest}", currency=commonest)
        return [CurrencyNote.MIXED(convert, groups=group_notes(groups)), *guessed]
    notes = guessed
    if unknown := [name for name, unit in units.items() if unit is None and is_price(name)]:
        notes.append(CurrencyNote.UNKNOWN(assets=unknown, home=currencies.home))
    if rates := [name for name in quotes.values.columns if pair_named(name) and name not in names]:
        notes.append(CurrencyNote.RATE_COLUMNS(columns=rates))
    return notes


def _rate_book(quotes: Quotes, selection: Selection, last_day: pd.Timestamp) -> RateBook:
    return RateBook(quotes, last_day, may_download=selection.yahoo_rates or bool(quotes.tickers))


def _was_guessed(stated: str, guess: Unit | None, selection: Selection) -> bool:
    """Data that was saved under older rules holds guesses as if they were stated, and pence as pounds."""
    return selection.rules < 3 and guess is not None and guess.currency == stated


def _opening_rate(levels: "pd.Series[float]", rates: "pd.Series[float]") -> float:
    """The rate on the date before an asset's first given return, where its level stood at 0."""
    return float(rates.bfill().iloc[max(int(levels.notna().argmax()) - 1, 0)])


def _no_overlap(currency: str, home: str, assets: list[str], history: RateHistory) -> str:
    first, last = history.values.index[[0, -1]]
    return (
        f"No price of {listed(assets)} can be converted: the rates from {currency} to {home} run from "
        f"{iso(first)} to {iso(last)}, and miss the dates that can be used. {history.remedy}"
    )


def _on_rates_used(
    home: str,
    foreign: Mapping[str, list[str]],
    histories: Mapping[str, RateHistory],
    used: Mapping[str, pd.DatetimeIndex],
) -> list[Note]:
    """Which sources served each currency on the days `used`, and on which of them a rate was carried."""
    served: dict[tuple[Note, ...], list[str]] = {}
    carried, at_the_end = set[pd.Timestamp](), []
    for currency, history in histories.items():
        days, last = used[currency], history.values.index[-1]
        served.setdefault(_sources(history, days), []).append(currency)
        carried.update(days[days < last].difference(history.values.index))
        if days[-1] > last:
            at_the_end.append(CurrencyNote.CARRIED_TO_END(currencies=[currency], date=iso(last)))
    by_source = [CurrencyNote.SERVED(currencies=codes, sources=runs) for runs, codes in served.items()]
    notes = [CurrencyNote.CONVERTED(home=home, groups=group_notes(foreign), served=by_source)]
    if carried:
        notes.append(CurrencyNote.CARRIED(count=len(carried), dates=sorted(map(iso, carried), reverse=True)))
    return notes + at_the_end


def _sources(history: RateHistory, days: pd.DatetimeIndex) -> tuple[Note, ...]:
    """The sources that served on these days, each later one with the day on which it took over."""
    starts = pd.DatetimeIndex([run.values.index[0] for run in history.runs])
    serving = np.unique(starts.searchsorted(days, side="right") - 1)
    notes, previous = list[Note](), None
    for position in serving.tolist():
        source = _source(history.runs[position])
        if source != previous:
            notes.append(CurrencyNote.FROM(source=source, date=iso(starts[position])) if notes else source)
        previous = source
    return tuple(notes)


def _source(run: RateRun) -> Note:
    if run.source == "column":
        return CurrencyNote.COLUMN(columns=list(run.columns))
    return CurrencyNote.ECB() if run.source == "ECB" else CurrencyNote.YAHOO()


def _on_missing(currency: str, history: RateHistory, missing: pd.DatetimeIndex) -> Iterator[Note]:
    first, last = history.values.index[[0, -1]]
    if count := int((missing < first).sum()):
        yield CurrencyNote.BEFORE_RATES(currencies=[currency], date=iso(first), count=count)
    if len(gap := missing[(missing > first) & (missing < last)]):
        facts = {"count": len(gap), "first": iso(gap[0]), "last": iso(gap[-1])}
        yield CurrencyNote.GAP_IN_RATES(currencies=[currency], **facts)
    if count := int((missing > last).sum()):
        yield CurrencyNote.AFTER_RATES(
            currencies=[currency], date=iso(last), count=count, remedy=history.remedy
        )


def _merged(notes: Iterable[Note]) -> list[Note]:
    """One note for all the currencies whose notes differ in nothing else."""
    alike: dict[Note, list[str]] = {}
    for note in notes:
        facts = dict(note.facts)
        codes = facts.pop("currencies", ())
        alike.setdefault(note.kind(*note.remedies, **facts), []).extend(codes)
    return [
        note.kind(**dict(note.facts), currencies=codes) if codes else note for note, codes in alike.items()
    ]
