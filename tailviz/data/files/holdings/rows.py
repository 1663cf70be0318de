"""What each row of a table is, taken by itself: a holding, cash, an option or a total, and how large."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tailviz.data.currency.units import Unit
from tailviz.data.files.holdings import words
from tailviz.data.files.holdings.columns import PRICE_SCALES, Column, Known, Layout, proportional
from tailviz.data.files.holdings.exchanges import ending_of
from tailviz.data.files.vocabulary import is_date_heading
from tailviz.data.listing import Entry, Measure, RowKind

# How far quantity × price may lie from the value, through rounding, a later price or accrued interest.
_PRODUCT_TOLERANCE, _BOND_TOLERANCE = 0.02, 0.08
_SHARES_AN_OPTION = 100
# Percentages with their total and some leverage add up to no more than this.
_MOST_IN_PERCENT = 220
# A future's code may be a share's ticker too, as CL and ES are. It is that asset only at about its price.
_SAME_PRICE = 0.25
# A day of this century. Some lists give a share a maturity in the year 9999.
_COMING_DAY = re.compile(r"\b20\d\d|\w[-/. ]\d\d$(?<!\d\.\d\d)|\d\.\d\d\.\d\d$")


class Rows:
    """Reads a table's rows under a layout.

    Attributes:
        source: The role of the column that gives the amounts.
        are_purchases: Whether the prices are those of the days on which the rows were bought.
        cash_flows: The column whose sign alone tells sales from purchases, if there is one.
        mismatched: The rows read so far whose quantity × price is not their value.
        converted: Those whose value is evidently in another currency than their price.
    """

    def __init__(self, layout: Layout, known: Known) -> None:
        self.layout, self.known = layout, known
        self.mismatched: list[str] = []
        self.converted: list[str] = []
        self._unconverted: set[str | None] = set()
        roles = ("value", "weight", "quantity", "price", "multiplier", "rate", "notional")
        self._numbers = {role: layout.numbers(role).tolist() for role in roles}
        self._name = layout.roles["name"]
        self._texts = [each for each in layout.columns if not each.is_numeric and each is not self._name]
        self._labels = [each for each in self._texts if each.heading.role in ("symbol", "description")]
        self._classes = [each for each in self._texts if self._tells_classes(each)]
        self._strikes = [each for each in layout.columns if each.heading.role == "strike"]
        self._expiries = [each for each in layout.columns if each.heading.role == "expiry"]
        self.source = self._source()
        self.are_purchases = _lists_purchases(layout)
        is_dated = layout.is_ledger or self.are_purchases
        self.cash_flows = _cash_flows(layout) if is_dated and "side" not in layout.roles else None
        self._has_one_rate = _has_one_rate(layout)
        self._measure = self._measure_of(layout.roles[self.source])

    def entries(self) -> Iterator[Entry]:
        section = ""
        for row, line in enumerate(self.layout.table.lines):
            filled = [cell for cell in line.cells if cell]
            if len(filled) == 1 and words.section_side(filled[0]):
                section = words.section_side(filled[0])
                continue
            name, description = self._names(row)
            kind = self._kind(row, name, description)
            entry = Entry(name, math.nan, kind=kind, description=description, line=line.number)
            entry = self._sized(row, entry)
            if name or not math.isnan(entry.amount):
                yield self._placed(row, self._signed(row, entry, "" if kind == "cash" else section))
            section = "" if kind == "total" else section

    @property
    def base_currency(self) -> str | None:
        """Where some values were converted, the currency of those that did not need it."""
        return next(iter(self._unconverted)) if len(self._unconverted) == 1 else None

    def _source(self) -> str:
        """The role that gives the amounts. Quantities at their prices beat weights that they agree with."""
        roles = self.layout.roles
        if "value" in roles or "weight" not in roles:
            return "value" if "value" in roles else "quantity"
        priced = self.layout.numbers("quantity") * self.layout.numbers("price")
        is_whole = np.isfinite(priced).sum() >= np.isfinite(roles["weight"].numbers).sum() - 1
        return "quantity" if is_whole and proportional(priced, roles["weight"].numbers) else "weight"

    def _measure_of(self, column: Column) -> Measure:
        """What a column's amounts count: percent, money, a quantity, or "" if only the list can tell."""
        gross = float(np.nansum(np.abs(column.numbers)))
        # A spreadsheet stores the 25% that it shows as 0.25. With their total, such shares add up to 2.
        most_in_shares = 2.1 if re.search("(?i)%|percent|pct", column.title) else 5
        if any("%" in cell for cell in column.cells) or (self.source == "weight" and gross > most_in_shares):
            return "percent"
        if self.source != "value":
            return "quantity" if self.source == "quantity" else ""
        is_vague = column.heading.role == "amount" and not self.layout.multiplies and not column.currency(0)
        return "" if is_vague and gross <= _MOST_IN_PERCENT else "money"

    def _tells_classes(self, column: Column) -> bool:
        """Whether a column gives each row's class of asset, such as option or bond.

        One in which most rows say "Cash" gives the kind of account instead.
        """
        classes = [words.class_of(cell) for cell in column.cells if cell]
        is_label = column.heading.role in ("symbol", "description") and "type" not in column.title.casefold()
        return any(classes) and not is_label and 2 * classes.count("cash") <= len(classes)

    def _names(self, row: int) -> tuple[str, str]:
        """The row's ticker, or the best that it has instead; and its description."""
        labels = [each.cells[row] for each in self._labels]
        name = self._name.cells[row]
        if not self.known.has_prices(name):
            name = next(filter(self.known.has_prices, labels), name)
        texts = [each.cells[row] for each in self._texts if not each.holds_currencies]
        if not name:
            name = next(filter(words.is_total, texts), "") or next(filter(None, labels), "")
            name = name or next(filter(words.is_cash, texts), "")
        titled = [each.cells[row] for each in self._labels if each.heading.role == "description"]
        untitled = [
            each.cells[row] for each in self._texts if not each.heading.role and " " in each.cells[row]
        ]
        return name, next((text for text in titled or untitled if text and text != name), "")

    def _kind(self, row: int, name: str, description: str) -> RowKind:
        """What a row is, such as a holding, cash, an option, a bond or a total."""
        classes = {words.class_of(each.cells[row]) for each in self._classes}
        is_known, price = self.known.has_prices(name), self._numbers["price"][row]
        # SUM is a ticker too. A total may add up the prices, but its row then does not multiply out.
        product, value = self._numbers["quantity"][row] * price, self._numbers["value"][row]
        is_priced = abs(product - value) < _PRODUCT_TOLERANCE * abs(value) or (name == "SUM" and product > 0)
        if not is_known and words.is_total(name) and (not is_priced or name.casefold() == "total"):
            return "total"
        if "closed" in classes and not self.layout.is_ledger:
            return "skipped"
        has_strike = any(each.cells[row] and each.numbers[row] != 0 for each in self._strikes)
        if "option" in classes or has_strike or words.is_option("" if is_known else name, description):
            return "option"
        if "future" in classes:
            is_same = abs(price / self.known.last_price(name) - 1) < _SAME_PRICE
            return "exposure" if is_same else "derivative"
        if "derivative" in classes:
            return "derivative"
        at_par = math.isnan(price) or abs(price - 1) < 0.005
        if is_known:
            is_cash = words.is_cash(name) and (words.is_cash(description) or "cash" in classes)
        else:
            # America's money-market funds have tickers that end in XX. Deposits are listed at a price of 1.
            is_unit = price == 1 or self._numbers["quantity"][row] == self._numbers["value"][row] > 1
            is_deposit = is_unit and not re.fullmatch(r"[A-Z]{1,5}(\.\w+)?", name)
            is_fund = is_deposit or (at_par and re.fullmatch(r"[A-Z]{3}XX\**", name))
            is_called_cash = words.is_cash(description) or "cash" in classes
            is_cash = (
                words.is_cash(name)
                or bool(is_fund)
                or (is_called_cash and (at_par or "money" in description.lower()))
            )
        if is_cash:
            return "cash"
        # What expires is not the share under whose ticker it stands, unless it has that share's price.
        expiry = next((each for each in self._expiries if _COMING_DAY.search(each.cells[row])), None)
        has_own_price = abs(price / self.known.last_price(name) - 1) < _PRODUCT_TOLERANCE
        if expiry and not has_own_price and "ETF" not in description.upper():
            return "option" if "expir" in expiry.title.casefold() else "bond"
        # A bond may be listed under its issuer's ticker, whose prices are those of the share.
        is_bond = words.has_coupon(description or name) or any(
            each.cells[row] == "PRN" for each in self._classes
        )
        if is_known:
            is_own = abs(price / self.known.last_price(name) - 1) < 0.1 or not re.fullmatch(
                "[A-Z]{1,5}", name
            )
            return "bond" if is_bond and not is_own and "ETF" not in description.upper() else "holding"
        is_bond = is_bond or ("bond" in classes and not re.fullmatch(r"[A-Z.]{1,7}", name))
        return "bond" if is_bond and "ETF" not in description.upper() else "holding"

    def _sized(self, row: int, entry: Entry) -> Entry:
        """The entry with its amount: the stated one, or else quantity × price, or else the bare quantity."""
        roles, numbers = self.layout.roles, {role: each[row] for role, each in self._numbers.items()}
        quantity, price = numbers["quantity"], numbers["price"]
        usual = _SHARES_AN_OPTION if entry.kind == "option" else 1
        count = quantity * (numbers["multiplier"] if numbers["multiplier"] > 0 else usual)
        if self.source == "weight" or self._measure in ("percent", ""):
            return replace(entry, amount=numbers[self.source], unit=self._measure)
        if self.are_purchases and entry.kind == "holding" and math.isfinite(count):
            return replace(entry, amount=count, unit="quantity")
        is_contract = entry.kind in ("exposure", "derivative")
        amount = numbers["value"] * roles["value"].heading.scale if "value" in roles else math.nan
        if is_contract and math.isfinite(notional := numbers["notional"]):
            amount, currency = notional, self._currency(row, "value")
        elif math.isfinite(amount) and not (is_contract and math.isfinite(count * price)):
            before = len(self.converted)
            currency = self._value_currency(row, entry, abs(amount), abs(quantity), abs(count * price))
            if len(self.converted) > before:
                entry = replace(entry, rate=abs(amount / (count * price)))
            amount = -abs(amount) if quantity < 0 else amount
        elif math.isfinite(count * price):
            in_percent = "%" in roles["price"].cells[row] or (entry.kind == "bond" and 20 < price < 200)
            amount, currency = count * price / (100 if in_percent else 1), self._currency(row, "price")
        elif entry.kind == "cash":
            amount, currency = quantity, self._currency(row, "quantity")
        else:
            return replace(entry, amount=quantity if entry.kind == "option" else count, unit="quantity")
        if entry.kind == "cash" and not currency:
            currency = words.currency_in(entry.name) if self.source != "value" else None
        count = quantity if entry.kind in ("option", "derivative") else count
        held = count if math.isfinite(count) and count and entry.kind != "cash" else None
        return replace(entry, amount=amount, unit="money", currency=currency, quantity=held)

    def _currency(self, row: int, role: str) -> str | None:
        """What the column with this role says of a cell's currency; or else what the row says."""
        from_column = self.layout.roles[role].currency(row) if role in self.layout.roles else None
        general = self.layout.roles.get("currency")
        unit = Unit.parse(general.cells[row]) if general else None
        return unit.code if unit and from_column in (None, "$") else from_column

    def _value_currency(
        self, row: int, entry: Entry, value: float, quantity: float, product: float
    ) -> str | None:
        """The currency of a stated value. The row's own counts only if quantity × price gives it."""
        column, of_price = self.layout.roles["value"], self._currency(row, "price")
        stated, rate = column.currency(row), self._numbers["rate"][row]
        currency = stated if column.heading.is_base else self._currency(row, "value")
        if not (product > 0 and value > 0) or entry.kind in ("cash", "total"):
            return currency and (currency if stated else Unit(currency).currency)
        tolerance = _BOND_TOLERANCE if entry.kind == "bond" else _PRODUCT_TOLERANCE
        # A price is rounded to its cents, and a value perhaps to its thousands.
        slack = tolerance * value + 0.005 * quantity + column.heading.scale
        for scale in (*PRICE_SCALES, *([_SHARES_AN_OPTION] if entry.kind == "option" else [])):
            if abs(product * scale - value) <= slack:
                currency = currency or (None if column.heading.is_base else of_price)
                currency = currency and (currency if scale == 1 else Unit(currency).currency)
                self._unconverted.add(currency)
                return currency
        by_rate = any(
            abs(product * s * r - value) <= slack for s in PRICE_SCALES for r in (rate, 1 / (rate or 1))
        )
        is_foreign = of_price != stated and (stated or self._has_several_currencies())
        if by_rate or is_foreign or (self._has_one_rate and not stated):
            self.converted.append(entry.name)
            return stated
        self.mismatched.append(entry.name)
        return currency

    def _has_several_currencies(self) -> bool:
        column = self.layout.roles.get("currency")
        return bool(column and len(set(column.cells) - {""}) > 1)

    def _signed(self, row: int, entry: Entry, section: str) -> Entry:
        """The entry with a negative amount if it is a short, a sale or a loan.

        In a list of trades, a row that is neither a purchase nor a sale is skipped.
        """
        if entry.kind == "cash" and words.is_loan(entry.name):
            return replace(entry, amount=-abs(entry.amount))
        column = self.layout.roles.get("side")
        side = words.side_of(column.cells[row]) if column else section
        if self.cash_flows and self.cash_flows.numbers[row] > 0 and entry.kind != "cash":
            side = "sell"
        if column and self.layout.is_ledger and column.cells[row] and not side and entry.kind != "cash":
            return replace(entry, kind="skipped")
        if side in ("short", "sell") or (
            side == "buy" and entry.unit == "money" and (entry.quantity or 0) > 0
        ):
            entry = replace(entry, amount=abs(entry.amount) * (1 if side == "buy" else -1))
        return replace(entry, quantity=entry.quantity and math.copysign(entry.quantity, entry.amount))

    def _placed(self, row: int, entry: Entry) -> Entry:
        """The entry with what its row says of where the asset is listed: its currency, ISIN and ending."""
        quoted = [
            each.cells[row]
            for each in self._texts
            if each.heading.role == "currency" and each.heading.is_quoted
        ]
        price_currency = self.layout.roles["price"].currency(row) if "price" in self.layout.roles else None
        # Beside values in the account's currency, the local values show what each asset is quoted in.
        local = [
            each.currency(row) or ""
            for each in self.layout.columns
            if each.heading.role == "value" and not each.heading.currency and not each.heading.is_past
            if each.position != self.layout.roles.get("value", each).position
        ]
        unit = next(filter(None, map(Unit.parse, [price_currency or "", *quoted, *local])), None)
        code = unit.code if unit and "$" not in (price_currency, *local) else self._currency(row, "price")
        code = None if code == "$" else code
        isin = next((cell for cell in self.layout.table.lines[row].cells if words.ISIN.fullmatch(cell)), "")
        exchange = next((each.cells[row] for each in self._texts if each.heading.role == "exchange"), "")
        return replace(entry, quoted_in=code, isin=isin, ending=ending_of(exchange, code, isin))


def _lists_purchases(layout: Layout) -> bool:
    """Whether each row has a date of its own and only one price, which nothing calls today's."""
    priced = [layout.roles[role] for role in ("price", "value") if role in layout.roles]
    numeric = [each for each in layout.columns if each.is_numeric and "date" not in each.title.casefold()]
    if layout.is_ledger or not priced or "quantity" not in layout.roles or "weight" in layout.roles:
        return False
    if any(each.heading.is_present for each in priced) or any(each.heading.is_past for each in numeric):
        return False
    for column in layout.columns:
        if is_date_heading(column.title) or (column.heading.is_past and "date" in column.title.casefold()):
            days = list(filter(None, column.cells))
            if len(set(days)) > max(1, len(days) / 2):
                return True
    return False


def _cash_flows(layout: Layout) -> Column | None:
    """The column that is quantity × price with both signs, though no quantity is negative.

    It is signed so that a sale is positive, since a whole history buys more shares than it sells.
    """
    quantities = layout.numbers("quantity")
    if np.any(quantities < 0):
        return None
    prices = [each.numbers for each in layout.columns if each.heading.role == "price"]
    for column in layout.columns:
        for price in prices or [layout.numbers("price")]:
            product, flows = quantities * price, column.numbers
            fits = np.abs(np.abs(flows) - product) < _PRODUCT_TOLERANCE * product
            if 2 * fits.sum() > np.isfinite(product).sum() and flows[fits].min() < 0 < flows[fits].max():
                return replace(
                    column, numbers=flows * (-1 if quantities[fits] @ np.sign(flows[fits]) > 0 else 1)
                )
    return None


def _has_one_rate(layout: Layout) -> bool:
    """Whether every value is the same multiple of its quantity × price, as after a change of currency."""
    with np.errstate(all="ignore"):
        rates = np.abs(layout.numbers("value") / (layout.numbers("quantity") * layout.numbers("price")))
    rates = rates[np.isfinite(rates) & (rates > 0) & (layout.numbers("price") != 1)]
    return len(rates) > 1 and bool(rates.max() < 1.005 * rates.min())
