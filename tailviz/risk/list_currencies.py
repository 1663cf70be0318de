"""Which currency each amount of a list is in, where the list does not say.

A value over its quantity is a price, and the data's own price shows what that one is counted in.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean, median

from tailviz.data.currency.units import Unit
from tailviz.data.listing import Entry, Listing
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.notes import Note
from tailviz.notes.holdings import HoldingsNote
from tailviz.risk.positions import last_day, quote_on

# The list and the data may be of different days, but prices further apart than this factor are not the same.
FAR = 4.0
_DOLLARS = {"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN"}
# A list's exchange rate may be some days older or newer than the data's.
_SAME_RATE = 0.02
_USUAL_FOR_ACCOUNTS = ("USD", "EUR", "GBP", "CHF", "CAD", "AUD", "JPY", "SEK", "NOK", "DKK")
_Matched = tuple[Entry, str | None]


def units_of(
    rows: Sequence[_Matched], dataset: Dataset, listing: Listing
) -> tuple[list[Unit | None], list[Note]]:
    """Work out the currency of each row's amount or price, with notes on what was assumed.

    Each row is an entry of the list and its asset. A currency that the row states comes first. Otherwise the
    evidence is the list's own exchange rates, then how its prices compare with the data's, and then a
    currency that all the rows or all their assets share. A unit of None means the portfolio's own currency.
    """
    currencies = dataset.currencies
    asset_units = [unit for _, asset in rows if asset and (unit := currencies.of(asset))]
    asset_currencies = {unit.currency for unit in asset_units}
    dollar = (
        next(iter(asset_currencies)) if len(asset_currencies) == 1 and asset_currencies <= _DOLLARS else "USD"
    )
    # Where several dollars are in play, the prices tell which one a bare $ is.
    if len({*asset_currencies, currencies.home} & _DOLLARS) > 1 and any(a and e.quantity for e, a in rows):
        dollar = ""
    codes = [dollar if entry.currency == "$" else entry.currency for entry, _ in rows]
    stated = [Unit(code) if code else None for code in codes]
    unstated = [row for row, unit in zip(rows, stated, strict=True) if not unit and row[0].unit == "money"]
    priced = [
        (entry, asset) for entry, asset in unstated if asset and _gap(entry, asset, None, dataset) < math.inf
    ]

    common: Unit | None = None
    if len({unit.currency for unit in stated if unit}) == 1 and not priced:
        common = Unit(next(unit.currency for unit in stated if unit))
    # What the user types is in the home currency, while a broker counts in that of the account.
    elif len(asset_currencies) == 1 and (listing.headings or not currencies.home):
        common = replace(asset_units[0], code=asset_units[0].currency)
    as_quoted = bool(priced) and (len(asset_currencies) == 1 or not listing.in_one_currency)
    if as_quoted:
        gap = fmean(_gap(entry, asset, None, dataset) for entry, asset in priced)
        # Without a home currency there are no rates to try, and so only a wide gap shows another currency.
        gaps = {
            code: fmean(_gap(entry, asset, code, dataset) for entry, asset in priced)
            for code in (sorted({*asset_currencies, currencies.home}) if currencies.home else ())
        }
        nearest = min(gaps, key=gaps.__getitem__, default=None)
        if nearest and gaps[nearest] < gap / 2 - 0.005:
            as_quoted, common = False, Unit(nearest)

    converted = [(entry, asset) for entry, asset in unstated if entry.rate]
    if account := _account_currency(converted, dataset):
        as_quoted, common = False, Unit(account)
    elif converted:
        as_quoted = False

    def unit_of(entry: Entry, asset: str | None, stated_unit: Unit | None) -> Unit | None:
        if stated_unit:
            return stated_unit
        if asset and entry.unit == "quantity":
            unit = currencies.of(asset)
            is_told = entry.quoted_in and (unit is None or unit.currency == Unit(entry.quoted_in).currency)
            # Only the data's own unit can say that its prices are in pence.
            is_minor = unit is not None and unit.per_whole > 1
            return Unit(entry.quoted_in or "") if is_told and not is_minor and not currencies.home else unit
        if asset and as_quoted and entry.quantity:
            return _quoted_unit(entry, asset, dataset)
        return common

    units = [unit_of(*row, stated_unit) for row, stated_unit in zip(rows, stated, strict=True)]
    notes = []
    if account:
        notes.append(HoldingsNote.TAKEN_IN(currency=account))
    elif converted and (currencies.home or len(asset_currencies) < 2):
        notes.append(HoldingsNote.UNKNOWN_RATE())
    elif any(asset for _, asset in unstated) and currencies.home and asset_currencies - {currencies.home}:
        is_guess = listing.headings and not priced and not any(stated)
        kind = HoldingsNote.GUESSED_IN if is_guess else HoldingsNote.TAKEN_IN
        taken = kind(currency=common.currency if common else currencies.home)
        notes.append(HoldingsNote.TAKEN_AS_QUOTED() if as_quoted and len(asset_currencies) > 1 else taken)
    return units, notes


def _account_currency(converted: Sequence[_Matched], dataset: Dataset) -> str | None:
    """The currency whose exchange rates turn these rows' quantity × price into their values, if one does."""
    currencies, rates = dataset.currencies, []
    for entry, asset in converted:
        unit = Unit(entry.quoted_in) if entry.quoted_in else currencies.of(asset or "")
        if unit and entry.rate:
            rates.append((unit.currency, entry.rate))

    def gap(code: str) -> float:
        with suppress(TailVizError):
            ratios = [rate / currencies.convert(1.0, quoted, code) for quoted, rate in rates]
            # A price may be in pence.
            return median(min(abs(math.log(each)), abs(math.log(100 * each))) for each in ratios)
        return math.inf

    # The home currency goes first, so that a list in it needs no other rates.
    for codes in ([currencies.home] if currencies.home else [], _USUAL_FOR_ACCOUNTS):
        if rates and codes and gap(nearest := min(codes, key=gap)) < _SAME_RATE:
            return nearest
    return None


def price_ratio(entry: Entry, asset: str | None, unit: Unit | None, dataset: Dataset) -> float | None:
    """The list's price, which is its amount in `unit` over its quantity, as a multiple of the data's last."""
    if asset is None or asset not in dataset.last_prices or not entry.quantity or not entry.amount:
        return None
    currencies = dataset.currencies
    quoted = currencies.of(asset) or (Unit(entry.quoted_in) if entry.quoted_in else None)
    # Without a home currency there is no rate at which to compare two currencies.
    if not currencies.home and (quoted and quoted.currency) != (unit and unit.currency):
        return None
    price = currencies.convert(abs(entry.amount / entry.quantity), unit)
    return price / float(dataset.last_prices[asset])


def _quoted_unit(entry: Entry, asset: str, dataset: Dataset) -> Unit | None:
    """The asset's own currency: its minor unit only where the list's price is nearer to that."""
    unit, quote = dataset.currencies.of(asset), quote_on(dataset, asset, last_day(dataset))
    if unit is None or (quote and entry.quantity and entry.amount / entry.quantity > quote / 10):
        return unit
    return replace(unit, code=unit.currency)


def _gap(entry: Entry, asset: str, currency: str | None, dataset: Dataset) -> float:
    """How far the list's price is from the data's, as the size of their log ratio; infinite if unknown.

    The list's price is taken to be in `currency`, or with None in the currency that the asset is quoted in.
    """
    if not entry.quantity or not entry.amount or asset not in dataset.last_prices:
        return math.inf
    unit = Unit(currency) if currency else _quoted_unit(entry, asset, dataset)
    price = dataset.currencies.convert(abs(entry.amount / entry.quantity), unit)
    return abs(math.log(price / dataset.last_prices[asset]))
