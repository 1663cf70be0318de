"""Choosing a table's columns by what their numbers do, with the headings as hints.

Quantity × price gives the value, the values give the weights, and the value is the cost plus the gain. A
column that passes these tests is chosen in any language, and one that fails them loses to one that passes.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tailviz.arrays import Floats
from tailviz.data.currency.units import Unit
from tailviz.data.files.holdings import words
from tailviz.data.files.holdings.tables import Table
from tailviz.data.files.numbers import parse_numbers
from tailviz.data.files.sheets import as_shown
from tailviz.data.files.vocabulary import asset_heading_rank

# The tests look at this many rows and numeric columns.
_SAMPLE_ROWS, _SAMPLE_COLUMNS = 60, 24
# Anything larger is a code, such as the CUSIP 38259E508, and no amount.
_HUGE = 1e30
# A price may be in pence, or in percent of a bond's face value.
PRICE_SCALES = (1.0, 0.01)
# A quantity may carry its side, as in "200 S".
_WITH_SIDE = re.compile(r"(?i)([\d.,' ]*\d) ?\(?(?:l|long|(s|short))\)?")


@dataclass(frozen=True)
class Known:
    """What the loaded data says of a name in a list.

    Attributes:
        has_prices: Whether it names an asset.
        last_price: That asset's last price as quoted; NaN without one.
    """

    has_prices: Callable[[str], bool]
    last_price: Callable[[str], float] = lambda _: np.nan


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table of holdings.

    `numbers` has NaN for a cell that is no number. `beside` holds currency codes from a neighbouring column.
    """

    position: int
    title: str
    cells: list[str]
    numbers: Floats
    beside: list[str] | None = None

    @cached_property
    def heading(self) -> words.Heading:
        return words.heading_of(self.title)

    @cached_property
    def is_numeric(self) -> bool:
        count = int(np.isfinite(self.numbers).sum())
        return count > 0 and 2 * count >= sum(map(bool, self.cells))

    @cached_property
    def holds_currencies(self) -> bool:
        # A capital P is a put, unless the heading says that it is pence.
        cells = ["?" if cell == "P" and self.heading.role != "currency" else cell for cell in self.cells]
        codes = [len(cell) <= 5 and Unit.parse(cell) is not None for cell in cells if cell]
        return 2 * sum(codes) > len(codes)

    def currency(self, row: int) -> str | None:
        """The currency that this column itself gives for a cell."""
        beside = self.beside and Unit.parse(self.beside[row])
        in_cell = words.currency_in(self.cells[row])
        stated = beside.code if beside else self.heading.currency
        return in_cell if in_cell and (in_cell != "$" or not stated) else stated


class _Factors(NamedTuple):
    """Two columns that multiply to a third on this `share` of the rows."""

    share: float
    quantity: Column
    price: Column


@dataclass(frozen=True, eq=False)
class Layout:
    """A table's columns, and the one that plays each role.

    Attributes:
        roles: Of "name", "value", "weight", "quantity", "price", "multiplier", "currency" and "side", those
            that the table has.
        is_ledger: Whether its rows are trades, whose prices and amounts are those of the past.
        multiplies: Whether quantity × price gave the value on most rows.
    """

    table: Table
    columns: list[Column]
    roles: Mapping[str, Column]
    is_ledger: bool
    multiplies: bool

    def numbers(self, role: str) -> Floats:
        """The column with this role, or else under a heading of this role; all NaN without one."""
        column = self.roles.get(role)
        if role in ("rate", "notional"):
            column = next((each for each in self.columns if each.heading.role == role), None)
        return np.full(len(self.table.lines), np.nan) if column is None else column.numbers


def layout_of(table: Table, known: Known, chosen: Mapping[str, int | None]) -> Layout | None:
    """Give a table's columns their roles; None if it has no names or no amounts.

    `chosen` has the positions of the columns that the user picked, by role.
    """
    columns = _columns(table)
    fixed = {role: None if at is None or at >= len(columns) else columns[at] for role, at in chosen.items()}
    free = [each for each in columns if each not in fixed.values()]
    if (name := fixed.get("name") or _name_column(free, known)) is None:
        return None
    free = [each for each in free if each is not name]
    side = fixed["side"] if "side" in fixed else _side_column(free)
    sides = set(map(words.side_of, side.cells)) if side else set()
    # Beside an L for long, an S is a short and no sale.
    has_trades = "buy" in sides or ("sell" in sides and "long" not in sides)
    is_ledger = has_trades or any(words.speaks_of_trades(each.title) for each in columns)
    multiplier = fixed["multiplier"] if "multiplier" in fixed else _titled(free, "multiplier")
    numeric = [
        each
        for each in free
        if each.is_numeric and each.heading.role in ("", "value", "price", "quantity", "amount", "notional")
    ]
    last_prices = np.array([known.last_price(cell) for cell in name.cells[:_SAMPLE_ROWS]])
    weight = fixed["weight"] if "weight" in fixed else _titled(free, "weight") or _shares_of_100(numeric)
    numeric = [each for each in numeric if each is not weight][:_SAMPLE_COLUMNS]
    amounts, multiplies = _amount_columns(numeric, free, weight, multiplier, last_prices)
    if is_ledger and "quantity" in amounts:
        amounts = {
            role: each for role, each in amounts.items() if role == "quantity" or each.heading.is_present
        }
    currencies = [each for each in free if each.holds_currencies and each.title and not each.heading.is_past]
    currency = min(currencies, key=lambda each: each.heading.is_quoted, default=None)
    amounts = {role: _net_of_shorts(each, numeric) for role, each in amounts.items()}
    guessed = {"weight": weight, "multiplier": multiplier, "side": side, "currency": currency, **amounts}
    roles = {role: each for role, each in (guessed | fixed | {"name": name}).items() if each}
    if not roles.keys() & {"value", "weight", "quantity"} or not (table.first_line or multiplies):
        return None
    return Layout(table, columns, roles, is_ledger, multiplies)


def _columns(table: Table) -> list[Column]:
    cells = [list(each) for each in zip(*(line.cells for line in table.lines), strict=True)]
    for at, title in enumerate(table.headings):
        if words.heading_of(title).role == "quantity":
            cells[at] = list(map(_with_sign, cells[at]))
    parsed = [parse_numbers(pa.array(each, pa.string())) for each in cells]
    points, commas = np.sum([(0, 0), *(each.votes() for each in parsed if each.is_numeric)], axis=0)
    is_comma = commas > points or (commas == points and table.separator == "semicolon")
    numbers = [each.under("comma" if is_comma else "point") for each in parsed]
    columns = [
        Column(
            at, title, list(map(as_shown, cells[at])), np.where(abs(numbers[at]) < _HUGE, numbers[at], np.nan)
        )
        for at, title in enumerate(table.headings)
    ]
    # An amount may have its currency in the next column. One heading may stand over both.
    for at, (left, right) in enumerate(pairwise(columns[:])):
        if left.title and not right.title and left.holds_currencies and right.is_numeric:
            columns[at] = replace(left, title="")
            columns[at + 1] = replace(right, title=left.title, beside=left.cells)
        is_its_own = not right.title or left.title in right.title or table.headings.count(right.title) > 1
        if left.title and left.is_numeric and right.holds_currencies and is_its_own:
            columns[at] = replace(left, beside=right.cells)
            columns[at + 1] = replace(right, title="")
    return columns


def _with_sign(quantity: str) -> str:
    match = _WITH_SIDE.fullmatch(quantity)
    return f"{'-' if match[2] else ''}{match[1]}" if match else quantity


def _name_column(columns: list[Column], known: Known) -> Column | None:
    """The column that names most assets with prices, or else the one that looks most like tickers."""

    def merit(column: Column) -> tuple[float, ...]:
        cells, rank = set(column.cells) - {""}, asset_heading_rank(column.title)
        is_symbol = column.heading.role == "symbol"
        has_codes = any(words.ISIN.fullmatch(cell) for cell in cells) or "cusip" in column.title.casefold()
        return (
            sum(map(known.has_prices, cells)) if is_symbol or not column.is_numeric else 0,
            is_symbol and not has_codes and "wkn" not in column.title.casefold(),
            is_symbol or column.heading.role == "description",
            not column.is_numeric,
            any(words.ISIN.fullmatch(cell) for cell in cells),
            -(1000 if rank is None else rank),
            sum(cell.isupper() and " " not in cell and len(cell) < 12 for cell in cells),
            len(cells),
        )

    def may_name(column: Column) -> bool:
        role = column.heading.role
        if not any(column.cells) or role in ("currency", "exchange") or column.holds_currencies:
            return role == "symbol" and any(column.cells)
        return role in ("symbol", "description") or not column.is_numeric or column.position == 0

    return max(filter(may_name, columns), key=merit, default=None)


def _side_column(columns: list[Column]) -> Column | None:
    """The column that says long or short, or buy or sell. Single letters count only if they fill it."""

    def count(column: Column) -> int:
        cells = [cell for cell in column.cells if cell]
        sides = [cell for cell in cells if words.side_of(cell)]
        if len(sides) < len(cells) or not words.speaks_of_sides(column.title):
            sides = [cell for cell in sides if len(cell) > 1]
        return len(sides) if words.may_hold_sides(column.title) and "class" not in column.title.lower() else 0

    texts = [each for each in columns if not each.is_numeric and each.heading.role != "symbol"]
    return max(filter(count, texts), key=count, default=None)


def _titled(columns: list[Column], role: str) -> Column | None:
    """The best column of numbers whose heading has this role. Today's figures beat past ones."""
    fitting = (each for each in columns if each.heading.role == role and np.isfinite(each.numbers).any())

    def merit(column: Column) -> tuple[bool, ...]:
        return not column.heading.is_past, words.is_total(column.title), column.heading.is_present

    return max(fitting, key=merit, default=None)


def _shares_of_100(columns: list[Column]) -> Column | None:
    """Under an unknown heading, percentages that add up to 100, or to 200 with their total, are weights."""
    for column in sorted(columns, key=lambda each: (each.heading.is_past, not each.heading.is_present)):
        is_percent = "%" in column.title or any("%" in cell for cell in column.cells)
        if is_percent and any(abs(np.nansum(column.numbers) - whole) < 1 for whole in (100, 200)):
            return column
    return None


def _amount_columns(
    numeric: list[Column],
    all_columns: list[Column],
    weight: Column | None,
    multiplier: Column | None,
    last_prices: Floats,
) -> tuple[dict[str, Column], bool]:
    """The columns of values, quantities and prices; and whether they multiply out."""
    products = _products(numeric, multiplier, last_prices)
    costs_plus_gains = _sums([each for each in all_columns if each.is_numeric][:_SAMPLE_COLUMNS])

    def merit(column: Column) -> float:
        heading, factors = column.heading, products.get(column)
        score = {"value": 3.0, "amount": 1.0, "notional": 0.0, "": 0.0}.get(heading.role, -9.0)
        score += heading.is_present * (heading.role == "value") - 9 * heading.is_past
        if factors:
            price = factors.price
            score += 1 + factors.share + _nearness(price, last_prices)
            score += price.heading.is_present - 5 * price.heading.is_past
        elif any(column in (each.quantity, each.price) for each in products.values()):
            score -= 4
        if weight and proportional(column.numbers, weight.numbers):
            score += 3 if heading.role or factors else 0
        return score + 1.5 * (column in costs_plus_gains and score > 0)

    value = max(numeric, key=merit, default=None)
    value = value if value and merit(value) > 0 else None
    if value and value in products:
        _, quantity, price = products[value]
        return {"value": _in_one_currency(value, numeric), "quantity": quantity, "price": price}, True
    rest = [each for each in numeric if each is not value]
    counts = [each.quantity for each in products.values()]
    chosen = {
        "quantity": _titled(rest, "quantity") or next(iter(counts), None),
        "price": _titled([each for each in rest if not each.heading.is_past], "price"),
    }
    # A bare "Amount" beside a quantity may be anything, and beside a price alone it is a quantity.
    if value and value.heading.role == "amount" and not value.heading.currency:
        if chosen["quantity"] and not weight and not chosen["price"]:
            value = None
        elif chosen["price"] and not chosen["quantity"] and not any(map(words.currency_in, value.cells)):
            chosen["quantity"], value = value, None
    return {
        role: each
        for role, each in (chosen | {"value": value and _in_one_currency(value, rest)}).items()
        if each
    }, False


def _products(
    numeric: list[Column], multiplier: Column | None, last_prices: Floats
) -> dict[Column, _Factors]:
    """For each column that is the product of two others on at least half of its rows: quantity and price."""
    sizes = {each: np.abs(each.numbers[:_SAMPLE_ROWS]) for each in numeric}
    times = np.nan_to_num(multiplier.numbers[:_SAMPLE_ROWS], nan=1.0) if multiplier else 1.0
    results = [each for each in numeric if each.heading.role not in ("price", "quantity")]
    factors = [each for each in numeric if each.heading.role not in ("value", "notional")]
    best: dict[Column, tuple[tuple[float, ...], _Factors]] = {}
    for pair in combinations(factors, 2):
        quantity, price = sorted(pair, key=lambda each: _likeness_to_prices(each, last_prices))
        if quantity.heading.role == "price" or price.heading.role == "quantity":
            continue
        product = sizes[quantity] * sizes[price] * times
        for result in (each for each in results if each not in pair):
            stated = sizes[result] * result.heading.scale
            usable = (product > 0) & (stated > 0)
            agrees = np.any([np.abs(product * scale - stated) <= 0.005 * stated for scale in PRICE_SCALES], 0)
            share = (agrees & usable).sum() / max(usable.sum(), 1)
            rank = (share, not price.heading.is_past, bool(quantity.heading.role), bool(price.heading.role))
            if share >= 0.5 and (result not in best or rank > best[result][0]):
                best[result] = rank, _Factors(share, quantity, price)
    return {result: factors for result, (_, factors) in best.items()}


def _likeness_to_prices(column: Column, last_prices: Floats) -> tuple[float, ...]:
    """A key that sorts a column of quantities before a column of prices."""
    numbers = column.numbers[np.isfinite(column.numbers)]
    by_heading = {"price": 1, "quantity": -1, "amount": -1}.get(column.heading.role, column.heading.is_past)
    return by_heading, _nearness(column, last_prices), float(np.mean(numbers % 1 != 0)), column.position


def _nearness(column: Column, last_prices: Floats) -> float:
    """From 1 where the column holds the data's last prices, down to 0 where it is far from them."""
    with np.errstate(all="ignore"):
        gaps = np.abs(np.log(column.numbers[:_SAMPLE_ROWS] / last_prices))
    gaps = gaps[np.isfinite(gaps)]
    return max(0.0, 1 - float(np.median(gaps))) if len(gaps) else 0.0


def _sums(columns: list[Column]) -> set[Column]:
    """The columns that are the sum of two others, as a value is of its cost and its gain."""
    if len(columns) < 3:
        return set()
    numbers = np.array([each.numbers[:_SAMPLE_ROWS] for each in columns])
    sums: set[Column] = set()
    for first, second in combinations(numbers, 2):
        usable = (np.abs(first * second) > 0) & np.isfinite(numbers)
        agrees = usable & (np.abs(numbers - first - second) < 0.02)
        sums.update(columns[at] for at in np.flatnonzero(agrees.sum(axis=1) > usable.sum(axis=1) / 2))
    return sums


def _in_one_currency(value: Column, numeric: list[Column]) -> Column:
    """Where a list gives both local values and values in the account's currency, the latter."""
    if value.heading.currency or value.heading.is_base:
        return value
    converted = [
        each
        for each in numeric
        if (each.heading.currency or each.heading.is_base) and not each.heading.is_past
        if each.heading.role == "value" or (not each.heading.role and np.any(each.numbers == value.numbers))
    ]
    return max(
        converted, key=lambda each: (value.title in each.title, each.heading.is_present), default=value
    )


def _net_of_shorts(column: Column, numeric: list[Column]) -> Column:
    """Net a column such as "Long quantity" against "Short quantity". Long and short term are added."""
    title = column.title.casefold()
    for other in numeric:
        if "long" in title and other.title.casefold() == title.replace("long", "short"):
            has_none = np.isnan(column.numbers) & np.isnan(other.numbers)
            sign = 1 if "term" in title else -1
            net = np.nan_to_num(column.numbers) + sign * np.abs(np.nan_to_num(other.numbers))
            return replace(column, numbers=np.where(has_none, np.nan, net))
    return column


def proportional(values: Floats, weights: Floats) -> bool:
    """Whether the values give the weights, to within a percentage point and their rounding."""
    usable = np.isfinite(values) & np.isfinite(weights)
    values, weights = np.abs(values[usable]), np.abs(weights[usable])
    if len(values) < 2 or not values.sum() or not weights.sum():
        return False
    return bool(np.abs(values / values.sum() - weights / weights.sum()).max() < 0.01)
