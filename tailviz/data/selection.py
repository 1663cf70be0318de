"""Which assets and dates to use, and which remedies to apply."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from difflib import get_close_matches

from tailviz.data.currency.units import home_code, pair_named, unit_code
from tailviz.data.files.date_spelling import spell_date
from tailviz.data.rules import RULES
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes import Remedy
from tailviz.notes.files import DateNote
from tailviz.options import Day, option

PERIODS = ("day", "week")
# In `quoted_in`, this name stands for every asset whose currency is neither stated nor guessed.
OTHER_ASSETS = "*"


@dataclass(frozen=True)
class Selection:
    """What to take from some quotes.

    Attributes:
        rules: The version of the rules that make the returns. A saved analysis keeps its own.
        listed_in: The currencies that a list of holdings gave its assets. They serve where the data has none.
    """

    assets: tuple[str, ...] | None = option(
        None, "The assets to use, in this order. By default, all of them.", metavar="ASSET"
    )
    market: str | None = option(None, "The asset to put first. By default the order stays.", metavar="ASSET")
    start: Day | None = option(None, "The first price date, month or year, as in 2021-03-01.", metavar="DATE")
    end: Day | None = option(None, "The last price date, month or year, included.", metavar="DATE")
    period: str = option(
        "day", "Weekly returns, for markets that close at different hours.", switch=("weekly", "week")
    )
    repairs: tuple[str, ...] = option(
        (),
        "Repair a flagged fault, or all of an asset's faults.",
        name="repair",
        metavar="ASSET[@DATE]",
    )
    keep_copied: bool = option(
        False,
        "Keep the days on which a closed market's prices were copied forward.",
        linked_as=("copied", "keep"),
    )
    rules: int = RULES
    extend: bool = option(
        False,
        "Keep the older assets' whole history, and let each fit estimate a younger asset's missing past. "
        "An asset that is too young for that, or whose prices have stopped, is left out.",
    )
    currency: str | None = option(
        None, "Convert all prices to this currency. By default nothing is converted.", metavar="CODE"
    )
    quoted_in: tuple[tuple[str, str], ...] = option(
        (),
        "The currency of an asset's prices, as in SHEL.L=GBp. *=USD gives it for all that have none.",
        metavar="NAME=CODE",
    )
    listed_in: tuple[tuple[str, str], ...] = ()
    yahoo_rates: bool = option(
        False, "Ask Yahoo for exchange rates that the ECB's table lacks. Prices from Yahoo imply this."
    )

    def __post_init__(self) -> None:
        start, end = date_range(self.start, self.end)
        object.__setattr__(self, "start", start)
        object.__setattr__(self, "end", end)
        object.__setattr__(self, "repairs", tuple(map(str, self.repairs)))
        object.__setattr__(self, "quoted_in", _units_by_asset(self.quoted_in))
        object.__setattr__(self, "listed_in", _units_by_asset(self.listed_in))
        if self.currency is not None:
            object.__setattr__(self, "currency", home_code(self.currency))
        if self.assets is not None:
            object.__setattr__(self, "assets", tuple(map(str, self.assets)))
        if self.market is not None:
            object.__setattr__(self, "market", str(self.market))
        if not 1 <= self.rules <= RULES:
            raise TailVizError(f"The rules for reading data must be from 1 to {RULES}; got {self.rules}.")
        if self.period not in PERIODS:
            raise TailVizError(f"The period must be 'day' or 'week'; got {self.period!r}.")

    def names(self, available: Sequence[str]) -> tuple[str, ...]:
        """The chosen assets as `available` spells them, with the market first.

        With a home currency, a column such as EURUSD is an exchange rate, and an asset only if it is chosen.
        """
        if self.assets is None:
            chosen = tuple(name for name in available if not (self.currency and pair_named(name)))
        else:
            chosen = find_assets(self.assets, available)
        market = () if self.market is None else find_assets([self.market], available)
        if not market + chosen:
            raise TailVizError("No asset is chosen. Choose at least one.")
        return tuple(dict.fromkeys(market + chosen))

    def with_units_of(self, names: Sequence[str]) -> "Selection":
        """Without the currencies that it gives to assets other than these."""
        wanted = {OTHER_ASSETS, *(name.casefold() for name in names)}
        quoted_in, listed_in = (
            tuple(pair for pair in pairs if pair[0].casefold() in wanted)
            for pairs in (self.quoted_in, self.listed_in)
        )
        return replace(self, quoted_in=quoted_in, listed_in=listed_in)

    def spelled_repairs(self, available: Sequence[str]) -> tuple[str, ...]:
        """The repairs as flags spell them, whatever their letter case and form of date."""

        def spelled(repair: str) -> str:
            with suppress(TailVizError):
                return find_assets([repair], available)[0]
            with suppress(TailVizError):
                name, _, day = repair.rpartition("@")
                return f"{find_assets([name], available)[0]}@{iso_date(day, 'start')}"
            return repair

        return self.repairs if self.rules == 1 else tuple(map(spelled, self.repairs))

    def remedied(self, remedy: Remedy, available: Sequence[str]) -> "Selection":
        """This selection after a remedy."""
        changed = replace(
            self,
            repairs=tuple(dict.fromkeys(self.repairs + remedy.repairs)),
            period="week" if remedy.weekly else self.period,
            keep_copied=self.keep_copied or remedy.keep_copied,
            extend=self.extend if remedy.extend is None else remedy.extend,
            currency=remedy.currency or self.currency,
        )
        if not remedy.drop:
            return changed
        dropped = find_assets(remedy.drop, available)
        kept = tuple(name for name in self.names(available) if name not in dropped)
        return replace(changed, assets=kept, market=None)


def _units_by_asset(pairs: Iterable[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
    """Each asset once, with the last code that it was given in its usual spelling."""
    return tuple({str(name): unit_code(code, f"The currency of {name}") for name, code in pairs}.items())


def date_range(start: str | int | date | None, end: str | int | date | None) -> tuple[str | None, str | None]:
    """Both ends as YYYY-MM-DD, once checked."""
    first, last = iso_date(start, "start"), iso_date(end, "end")
    if first and last and first > last:
        raise TailVizError(f"The start date, {first}, is after the end date, {last}. Swap them.")
    return first, last


def iso_date(value: str | int | date | None, which: str) -> str | None:
    """A year, month or quarter gives its first day for the "start", and otherwise its last."""
    if value is None:
        return None
    text = value.isoformat()[:10] if isinstance(value, date) else str(value).strip()
    if re.fullmatch("[0-9]{4}", text):
        text += "-01-01" if which == "start" else "-12-31"
    with suppress(ValueError):
        return date.fromisoformat(text).isoformat()
    spelling = spell_date(text)
    days = [date.fromordinal(day) for day in sorted(set(spelling.days) - {0})] if spelling else []
    if not spelling or len(days) > 1 or spelling.oddity is DateNote.SHORT_MONTHS:
        doubt = f", which could be {days[0]} or {days[1]}" if len(days) > 1 else ""
        raise TailVizError(
            f"The {which} date must be a real date, best written as YYYY-MM-DD, such as 2020-01-31; "
            f"got {value!r}{doubt}."
        )
    day = days[0]
    if which == "start" and spelling.oddity in (DateNote.MONTHS, DateNote.QUARTERS):
        day = day.replace(month=day.month - 2 * (spelling.oddity is DateNote.QUARTERS), day=1)
    return day.isoformat()


def find_assets(wanted: Iterable[str], available: Sequence[str]) -> tuple[str, ...]:
    """The names as `available` spells them. Letter case matters only where two names differ by it alone."""
    exact = set(available)
    spellings: dict[str, list[str]] = {}
    for name in available:
        spellings.setdefault(name.casefold(), []).append(name)
    spelled = []
    for name in map(str, wanted):
        matches = [name] if name in exact else spellings.get(name.casefold(), [])
        if len(matches) != 1:
            close = get_close_matches(name.casefold(), spellings, n=1)
            hint = f" Did you mean {spellings[close[0]][0]}?" if close else ""
            raise TailVizError(
                f"There is no asset {name!r} in the data.{hint} Choose from: {listed(available, 25)}."
            )
        spelled.append(matches[0])
    return tuple(spelled)


def split_names(words: Iterable[str], available: Sequence[str]) -> tuple[str, ...]:
    """Names from words that may hold several. A name with a comma of its own stays whole."""
    names: list[str] = []
    for word in words:
        whole = word in available or word.rpartition("@")[0] in available
        names += [word] if whole else filter(None, map(str.strip, word.split(",")))
    return tuple(names)
