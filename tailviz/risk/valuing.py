"""From a list's rows, each matched with its asset, to their worth and the portfolio that they make."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from tailviz.data.currency.units import Unit
from tailviz.data.files.log import quoted
from tailviz.data.listing import COUNTED, Entry, Listing, in_one_measure, value_of
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.formats import listed, money, share
from tailviz.notes import Note
from tailviz.notes.holdings import HoldingsNote
from tailviz.risk.list_currencies import FAR, price_ratio, units_of
from tailviz.risk.portfolio import DEFAULT_VALUE, Portfolio, given_value
from tailviz.risk.positions import Position, last_day, quote_on

NOTED_LEVERAGE = 5
# A few weeks rarely move a whole portfolio this far, so the list's amounts are then old ones or costs.
NOTED_REVALUATION = 0.15
_UNMODELLED = ("option", "derivative", "bond")


@dataclass(frozen=True)
class Row:
    """A row as it was understood.

    Attributes:
        asset: The asset whose prices it takes, if there is one.
        unit: The currency of its amount, or of the price that values its quantity.
        worth: In the portfolio's currency; or its share of the value, in a list of weights. NaN if unknown.
    """

    entry: Entry
    asset: str | None
    unit: Unit | None
    worth: float

    @property
    def is_held(self) -> bool:
        return self.asset is not None and self.entry.kind in ("holding", "exposure") and self.is_valued

    @property
    def is_cash(self) -> bool:
        return self.entry.kind == "cash" and self.is_valued

    @property
    def is_valued(self) -> bool:
        return math.isfinite(self.worth)

    @property
    def lacks_prices(self) -> bool:
        return self.asset is None and self.entry.kind in ("holding", "exposure")


@dataclass(frozen=True, eq=False)
class ValuedList:
    """A whole list as it was understood, to show before it is used.

    Attributes:
        is_money: Whether the rows' worth is money, and not shares of a value.
        notes: On the reading so far. The portfolio adds what it leaves out.
    """

    listing: Listing
    rows: tuple[Row, ...]
    dataset: Dataset
    is_money: bool
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, listing: Listing, assets: Sequence[str | None], dataset: Dataset) -> "ValuedList":
        """Value each entry of the list. `assets` has each entry's asset, or None where it has no prices."""
        entries, notes = in_one_measure(listing.entries)
        matched = list(zip(entries, assets, strict=True))
        is_money = any(each.unit for each in entries)
        units: list[Unit | None] = [None] * len(entries)
        if is_money:
            units, notes = units_of(matched, dataset, listing)
        rows = [
            Row(entry, asset, unit, _worth(entry, asset, unit, dataset))
            for (entry, asset), unit in zip(matched, units, strict=True)
        ]
        if not dataset.currencies.home:
            rows = _without_foreign_worth(rows)
        return cls(listing, tuple(rows), dataset, is_money, (*_with_currency(listing, rows), *notes))

    @property
    def adds_up(self) -> bool:
        """False where amounts are known to be in different currencies, with no home currency to join them."""
        return bool(self.dataset.currencies.home) or len(_known_currencies(self.rows)) < 2

    @property
    def total(self) -> float:
        """What the rows add up to, with those that are left out of the figures."""
        return math.fsum(self._counted())

    @cached_property
    def whole(self) -> float:
        """What each row is a share of."""
        return (value_of(self._counted() or [0.0]) or 1.0) if self.is_money else 1.0

    @cached_property
    def currency(self) -> str | None:
        """The currency of the rows' worth, where it is known."""
        units = [row.unit for row in self.rows if row.is_held or (row.is_cash and row.unit)]
        known = {unit.currency if unit and not unit.is_guess else None for unit in units}
        return self.dataset.currencies.home or (known.pop() if len(known) == 1 else None)

    def portfolio(self, value: float | str | None = None, usual: float = DEFAULT_VALUE) -> Portfolio:
        """The rows that have prices, and the cash. Each keeps its money when others are left out.

        Without a `value`, it is worth the sum of its money, or else `usual`.
        """
        self._require_holdings()
        notes = list(self.notes)
        if self.is_money:
            notes += self._check_currencies()
            portfolio = replace(Portfolio.of_positions(self._positions()), currency=self.currency)
            portfolio = portfolio.with_currency_warnings(self.dataset)
            notes += self._on_money()
            if value is not None:
                worth, currency = given_value(value, self.dataset, self.currency)
                notes.append(HoldingsNote.RESCALED(value=money(worth, currency)))
                portfolio = portfolio.with_value(round(worth * self._kept_share(), 6), currency)
        else:
            weights, kept = defaultdict[str, float](float), self._kept_share()
            for row in self.rows:
                if row.is_held and row.asset:
                    weights[row.asset] += row.worth / kept
            shared = self.dataset.currencies.common(weights)
            worth, currency = given_value(usual if value is None else value, self.dataset, shared)
            # The example's million is a million in any currency.
            currency = None if value is None and usual == DEFAULT_VALUE else currency
            portfolio = Portfolio(weights, worth if kept == 1 else round(worth * kept, 6), currency=currency)
        notes += [*self._on_names(), *self._on_left_out()]
        if (gross := sum(map(abs, portfolio.weights.values()))) > NOTED_LEVERAGE:
            notes.append((HoldingsNote.BORROWED if self.is_money else HoldingsNote.LEVERAGE)(times=gross))
        return portfolio.noting(*notes)

    @property
    def _is_ledger(self) -> bool:
        """Whether the list is a history of trades, and not of holdings."""
        return any(note.kind is HoldingsNote.TRADES for note in self.notes)

    def _counted(self) -> list[float]:
        """The worth of each row that counts towards the list's total."""
        return [row.worth for row in self.rows if row.entry.kind in COUNTED and row.is_valued]

    def _kept_share(self) -> float:
        """The share of the value that is modelled. Where nothing would be left, the gap stays as cash."""
        counted = (row for row in self.rows if row.entry.kind in COUNTED and row.is_valued)
        rest = 1 - math.fsum(row.worth for row in counted if not (row.is_held or row.is_cash)) / self.whole
        return rest if rest > 0.001 else 1.0

    def _require_holdings(self) -> None:
        for row in self.rows:
            is_counted = row.entry.unit == "quantity" and math.isfinite(row.entry.amount)
            if row.asset and row.entry.kind == "holding" and is_counted and not row.is_valued:
                raise TailVizError(
                    f"The data has returns but no price for {row.asset}, so a quantity has no value. "
                    "List weights or values."
                )
        if any(row.is_held for row in self.rows):
            return
        if names := list(dict.fromkeys(row.entry.name for row in self.rows if row.lacks_prices)):
            raise TailVizError(
                f"None of the holdings ({listed(names)}) has prices in the data, which has "
                f"{listed(self.dataset.names)}. Load their prices first, or use the data's names."
            )
        raise TailVizError(
            "The list holds only cash or what cannot be modelled, such as options. Add a share or a fund."
        )

    def _check_currencies(self) -> list[Note]:
        # Cash that names no currency is in the portfolio's own.
        summed = [row for row in self.rows if row.is_held or (row.is_cash and row.unit)]
        units: dict[str, Unit | None] = {}
        for row in summed:
            name = row.asset or row.entry.name
            is_other = name in units and units[name] != row.unit
            units[f"{name} in row {row.entry.line}" if is_other else name] = row.unit
        return self.dataset.currencies.check_sum(units)

    def _positions(self) -> list[Position]:
        """One position for each asset, and one for the cash in each currency."""
        day, home = last_day(self.dataset), self.dataset.currencies.home
        groups = defaultdict[tuple[str | None, str | None], list[Row]](list)
        for row in self.rows:
            if row.is_held:
                groups[row.asset, None].append(row)
            elif row.is_cash:
                groups[None, row.unit.currency if row.unit and not row.unit.is_guess else None].append(row)
        positions = []
        for (asset, cash_in), rows in groups.items():
            amount, unit = math.fsum(row.worth for row in rows), rows[0].unit
            currency = home or (unit.currency if unit and not unit.is_guess else self.currency)
            if asset is None:
                cash_units = math.fsum(
                    row.entry.amount / (row.unit.per_whole if row.unit else 1) for row in rows
                )
                positions.append(
                    Position(None, amount, day, currency, cash_units if cash_in else None, cash_in=cash_in)
                )
                continue
            counts = [
                row.entry.amount if row.entry.unit == "quantity" else row.entry.quantity for row in rows
            ]
            quantity = None if None in counts else math.fsum(filter(None, counts))
            by_quantity = all(row.entry.unit == "quantity" for row in rows)
            # What was bought and sold again leaves a rounding error.
            if abs(amount) > 1e-9 * max(abs(row.worth) for row in rows):
                quote = quote_on(self.dataset, asset, day)
                positions.append(Position(asset, amount, day, currency, quantity, quote, by_quantity))
        if exposure := math.fsum(
            row.worth for row in self.rows if row.is_held and row.entry.kind == "exposure"
        ):
            positions.append(Position(None, -exposure, day, self.currency))
        return positions

    def _on_money(self) -> Iterable[Note]:
        """Notes on how a list of amounts or quantities was valued."""
        held = [row for row in self.rows if row.is_held]
        if any(row.entry.unit == "quantity" for row in held):
            yield HoldingsNote.QUANTITIES(date=last_day(self.dataset))
        if self.whole == self.total:
            yield HoldingsNote.MONEY(total=money(self.total, self.currency))
        else:
            yield HoldingsNote.GROSS(
                net=money(self.total, self.currency), gross=money(self.whole, self.currency)
            )
        yield from self._on_prices(held)
        if self._is_ledger and (short := [p.asset for p in self._positions() if p.asset and p.amount < 0]):
            yield HoldingsNote.OVERSOLD(assets=short)

    def _on_prices(self, held: Sequence[Row]) -> Iterable[Note]:
        """A warning if the list's prices are unlike the data's, for one holding or for all together."""
        ratios = [
            (row, multiple)
            for row in held
            if (multiple := price_ratio(row.entry, row.asset, row.unit, self.dataset))
        ]
        as_listed = math.fsum(abs(row.worth) for row, _ in ratios)
        at_last = math.fsum(abs(row.worth) / ratio for row, ratio in ratios)
        if far := [row.asset for row, ratio in ratios if not 1 / FAR < ratio < FAR]:
            yield HoldingsNote.FAR_PRICE(assets=list(dict.fromkeys(far)))
        elif abs(at_last - as_listed) > NOTED_REVALUATION * max(at_last, self.whole):
            amounts = {"listed": money(as_listed, self.currency), "last": money(at_last, self.currency)}
            yield HoldingsNote.OTHER_PRICES(**amounts)

    def _on_names(self) -> Iterable[Note]:
        """Notes on the rows that were renamed, joined, or taken as an exposure or as cash."""
        held = [(row.entry, row.asset) for row in self.rows if row.is_held and row.asset]
        named = {
            HoldingsNote.RENAMED: [
                f"{e.name} as {asset}" for e, asset in held if e.name.casefold() != asset.casefold()
            ],
            HoldingsNote.JOINED: [
                asset for asset, count in Counter(asset for _, asset in held).items() if count > 1
            ],
            HoldingsNote.EXPOSURE: [asset for entry, asset in held if entry.kind == "exposure"],
            HoldingsNote.CASH: [row.entry.name for row in self.rows if row.is_cash],
        }
        return [kind(assets=list(dict.fromkeys(names))) for kind, names in named.items() if names]

    def _on_left_out(self) -> Iterable[Note]:
        """Notes on the rows that the portfolio leaves out, by reason."""
        skipped = [row.entry for row in self.rows if row.entry.kind == "skipped"]
        if skipped := [each for each in skipped if math.isfinite(each.amount) and each.amount]:
            lines = [quoted(each.name) if each.name else f"row {each.line}" for each in skipped]
            yield (HoldingsNote.NOT_A_TRADE if self._is_ledger else HoldingsNote.SKIPPED)(lines=lines)
        priced = [row for row in self.rows if row.asset and row.entry.kind == "holding"]
        if blank := {row.asset for row in priced} - {row.asset for row in priced if row.is_valued}:
            yield HoldingsNote.NO_AMOUNT(assets=sorted(map(str, blank)))
        unpriced = [row for row in self.rows if row.lacks_prices and row.entry.amount]
        if unvalued := [row.entry.name for row in unpriced if not row.is_valued]:
            yield HoldingsNote.NO_PRICES_OR_VALUE(assets=list(dict.fromkeys(unvalued)))
        if unmodelled := [row for row in self.rows if row.entry.kind in _UNMODELLED]:
            yield HoldingsNote.NOT_MODELLED(assets=self._with_shares(unmodelled))
        if unpriced := [row for row in unpriced if row.is_valued]:
            together = share(math.fsum(row.worth for row in unpriced) / self.whole)
            yield HoldingsNote.NO_PRICES(assets=self._with_shares(unpriced), share=together)

    def _with_shares(self, rows: Iterable[Row]) -> list[str]:
        """Each name with its share of the list's value, the largest first."""
        shares = defaultdict[str, float](float)
        for row in rows:
            kind = f" {row.entry.kind}" if row.entry.kind in _UNMODELLED and row.asset else ""
            shares[row.entry.name + kind] += row.worth / self.whole
        ranked = sorted(shares.items(), key=lambda pair: 0 if math.isnan(pair[1]) else -abs(pair[1]))
        return [f"{name} ({'share unknown' if math.isnan(part) else share(part)})" for name, part in ranked]


def _with_currency(listing: Listing, rows: Sequence[Row]) -> Iterable[Note]:
    """The list's notes. A wrong total gains its currency, which the list alone may not have told."""
    counted = [row for row in rows if row.entry.kind in COUNTED and math.isfinite(row.entry.amount)]
    codes = {row.unit.code for row in counted if row.unit and not row.unit.is_guess}
    for note in listing.notes:
        if note.kind is HoldingsNote.WRONG_TOTAL and listing.stated_total is not None and len(codes) == 1:
            total, code = math.fsum(row.entry.amount for row in counted), next(iter(codes))
            yield HoldingsNote.WRONG_TOTAL(stated=money(listing.stated_total, code), sum=money(total, code))
        else:
            yield note


def _known_currencies(rows: Iterable[Row]) -> set[str]:
    """The currencies that the holdings and the cash are known to be in, without guesses."""
    summed = (row.unit for row in rows if row.is_held or row.is_cash)
    return {unit.currency for unit in summed if unit and not unit.is_guess}


def _without_foreign_worth(rows: list[Row]) -> list[Row]:
    """A row that is left out and in another currency than the rest has no known share of their value."""
    held_currencies = _known_currencies(rows)
    return [
        replace(row, worth=math.nan)
        if held_currencies
        and row.unit
        and row.unit.currency not in held_currencies
        and not (row.is_held or row.is_cash)
        else row
        for row in rows
    ]


def _worth(entry: Entry, asset: str | None, unit: Unit | None, dataset: Dataset) -> float:
    """An entry's value in the home currency, or its weight. It is NaN for a quantity without a price."""
    if entry.unit != "quantity" or entry.kind == "cash":
        return dataset.currencies.convert(entry.amount, unit) if entry.unit else entry.amount
    if asset is None or entry.kind in _UNMODELLED:
        return math.nan
    return entry.amount * float(dataset.last_prices.get(asset, math.nan))
