"""What a dataset knows of money: each asset's unit, and how to bring amounts into one currency."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from tailviz.data.currency.rates import RateHistory
from tailviz.data.currency.units import Unit, unit_code
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes import Note
from tailviz.notes.currency import CurrencyNote


def _no_rates(base: str, quote: str) -> RateHistory:
    raise TailVizError(f"These returns came without prices or rates, so {base} cannot be put in {quote}.")


@dataclass(frozen=True, eq=False)
class Currencies:
    """The currencies of one dataset.

    Attributes:
        home: The currency that prices were converted to; None if they are as quoted.
        units: What the prices were quoted in, for each asset of which that is known or guessed.
        last_day: The data's last day, whose rates convert amounts.
        rates: Gives the history of a pair (base, quote), or raises if no source has it.
    """

    home: str | None = None
    units: Mapping[str, Unit] = field(default_factory=dict)
    last_day: pd.Timestamp | None = None
    rates: Callable[[str, str], RateHistory] = field(default=_no_rates, repr=False)

    def of(self, asset: str) -> Unit | None:
        return self.units.get(asset)

    def foreign(self, assets: Iterable[str]) -> dict[str, list[str]]:
        """Those of `assets` that were converted, by the currency that they were quoted in."""
        groups = by_currency({asset: self.of(asset) for asset in assets}) if self.home else {}
        return {currency: names for currency, names in groups.items() if currency != self.home}

    def common(self, assets: Iterable[str]) -> str | None:
        """The currency of amounts in these assets: the home, or else the one that all are known to be in."""
        units = [self.of(asset) for asset in assets]
        currencies = {unit.currency if unit and not unit.is_guess else None for unit in units}
        return self.home or (currencies.pop() if len(currencies) == 1 else None)

    def convert(
        self, amount: float, unit: Unit | str | None, to: str | None = None, on: pd.Timestamp | None = None
    ) -> float:
        """An amount in `unit`, as whole units of the currency `to`, at the rate of the day `on`.

        By default that is the home currency on the data's last day. Without either currency only a minor
        unit is divided out, and an amount whose unit is not known stays as it is.
        """
        if unit is None:
            return amount
        if isinstance(unit, str):
            unit = Unit(unit_code(unit, "A currency"))
        whole, to, day = amount / unit.per_whole, to or self.home, on or self.last_day
        if to is None or to == unit.currency:
            return whole
        history = self.rates(unit.currency, to)
        rate = float(history.on(pd.DatetimeIndex([day])).iloc[0])
        if pd.isna(rate):
            raise TailVizError(
                f"There is no rate from {unit.currency} to {to} for {day:%Y-%m-%d}, so the amounts in "
                f"{unit.currency} have no value. {history.remedy}"
            )
        return whole * rate

    def check_sum(self, units: Mapping[str, Unit | None]) -> list[Note]:
        """The warnings on adding up amounts in these units, which are given by holding.

        Without a home currency, amounts that are known to be in different currencies are refused.
        """
        known = by_currency({name: unit for name, unit in units.items() if unit and not unit.is_guess})
        if self.home is None and len(known) > 1:
            raise TailVizError(
                f"The holdings are in different currencies, which cannot be added up: "
                f"{listed(map(str, group_notes(known)))}. Choose a home currency "
                f"(--currency {next(iter(known))})."
            )
        groups = by_currency(units)
        guesses = {name: unit for name, unit in units.items() if unit and unit.is_guess}
        unknown = [name for name, unit in units.items() if unit is None]
        notes = []
        if self.home is None and len(groups) + bool(unknown) > 1:
            parts = group_notes(groups) + ([CurrencyNote.UNKNOWN_GROUP(assets=unknown)] if unknown else [])
            notes.append(CurrencyNote.MAYBE_MIXED_SUM(groups=parts))
        for code, names in by_code(guesses).items():
            if (unit := Unit(code)).per_whole > 1:
                notes.append(
                    CurrencyNote.GUESSED_MINOR(assets=names, unit=unit_name(code), size=unit.per_whole)
                )
        return notes


def by_currency(units: Mapping[str, Unit | None]) -> dict[str, list[str]]:
    """Names by their currency, in which pence count as pounds. Those without a unit are left out."""
    return by_code({name: Unit(unit.currency) for name, unit in units.items() if unit})


def by_code(units: Mapping[str, Unit]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name, unit in units.items():
        groups.setdefault(unit.code, []).append(name)
    return groups


def group_notes(groups: Mapping[str, list[str]]) -> list[Note]:
    return [CurrencyNote.GROUP(currency=currency, assets=names) for currency, names in groups.items()]


def unit_name(code: str) -> str:
    """A code, with the plain name of a minor unit: "pence (GBp)"."""
    names = {"GBp": "pence", "ZAc": "cents", "USX": "cents", "ILA": "agorot", "KWF": "fils"}
    return f"{names[code]} ({code})" if code in names else code
