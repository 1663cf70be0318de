"""Notes on how weights and lists of holdings were read.

Saved files hold these by their names and facts, so rename neither. The wording is free to change.
"""

from tailviz.notes import Kind


class HoldingsNote(Kind):
    PERCENT = "The weights add up to {total:g}, so they are read as percent."
    MONEY = "The amounts are read as money, and add up to {total}."
    GROSS = (
        "The longs and shorts add up to only {net}, so the weights are shares of their gross size, {gross}."
    )
    MOVED = "The positions were worth {value} on {day}, and have moved with their prices since."
    RESCALED = "Their proportions are applied to the value of {value}."
    LEVERAGE = (
        "The positions come to {times:.3g} times the portfolio's value. If percent was meant, write 25% "
        "for a quarter."
    )
    COLUMNS = "Holdings are read from the columns {names} and {amounts}."
    QUANTITIES = "Quantities are valued at the last prices in the data, of {date}."
    IN_ORDER = "The weights are given in order to {assets}."
    CASH = "Counted as cash, which neither gains nor loses: {assets}."
    RENAMED = "Taken as the same asset: {assets}."
    JOINED = "Listed more than once, and added up: {assets}."
    SKIPPED = "Skipped, as they name no holding: {lines:3}."
    NO_AMOUNT = "Left out, with no amount beside them: {assets}."
    NO_PRICES = (
        "Left out, with no prices in the data: {assets:20}; together {share} of the value. The figures are "
        "for the rest, worth {value}."
    )
    NO_PRICES_OR_VALUE = (
        "Left out, with no prices in the data, so their share of the value is unknown: {assets:20}."
    )
    NO_LONGER_IN_DATA = "This data lacks {assets}, so that part counts as cash. The other weights are kept."
    ADDED = "Added to the loaded assets: {assets}."


# These change the answer, so they stand beside it.
WARNINGS = frozenset(
    {
        HoldingsNote.LEVERAGE,
        HoldingsNote.NO_AMOUNT,
        HoldingsNote.NO_PRICES,
        HoldingsNote.NO_PRICES_OR_VALUE,
        HoldingsNote.NO_LONGER_IN_DATA,
    }
)
