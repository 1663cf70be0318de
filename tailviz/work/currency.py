"""The home currency that a page chooses when it loads data, and what a change of it does."""

from collections.abc import Iterable
from dataclasses import replace

from tailviz.data.currency.conversion import asset_units, default_home, has_rates
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.risk.portfolio import DEFAULT_VALUE
from tailviz.work.data import ChosenData
from tailviz.work.value import Work


def in_one_currency(
    earlier: ChosenData, quotes: Quotes, selection: Selection, also: Iterable[str] = ()
) -> Selection:
    """`selection` with a home currency, if it needs one and there are rates for it.

    A home currency that it has already stays. One that the user chose for the `earlier` data serves again.
    Otherwise prices are converted only if known currencies differ, to the commonest of them.

    Args:
        also: The currencies of further amounts, such as the cash in a list of holdings.
    """
    selection = selection.with_units_of(list(quotes.values.columns))
    if selection.currency:
        return with_home(quotes, selection, selection.currency)
    default, before = default_home(quotes, selection, also), earlier.selection.currency
    units = asset_units(quotes, selection)
    is_known = any(name in units for name in selection.names(list(quotes.values.columns)))
    keeps = default or (is_known and _was_chosen(earlier))
    for home in filter(None, (before if keeps else None, default)):
        if has_rates(quotes, converting := with_home(quotes, selection, home)):
            return converting
    return selection


def with_home(quotes: Quotes, selection: Selection, home: str | None) -> Selection:
    """`selection` in this home currency, with leave to ask Yahoo for missing rates.

    Prices from Yahoo imply that leave, so it is not written into their link.
    """
    return replace(selection, currency=home, yahoo_rates=home is not None and not quotes.tickers)


def with_value_converted(before: Work, changed: Work) -> Work:
    """`changed` with its portfolio's value in its home currency, if that is new, as a link must give it.

    The example's million stays a million in any currency.
    """
    home, portfolio = changed.data.selection.currency, changed.portfolio
    if home in (None, before.data.selection.currency) or before.data.problem or portfolio is None:
        return changed
    if not (portfolio.positions or portfolio.currency):
        if portfolio.value == DEFAULT_VALUE:
            return changed
        portfolio = portfolio.revalued(before.data.dataset)
    return replace(changed, portfolio=portfolio.revalued(changed.data.dataset))


def _was_chosen(data: ChosenData) -> bool:
    """Whether its home currency is the user's own, and not a page's default."""
    home = data.selection.currency
    return home is not None and not data.problem and home != default_home(data.quotes, data.selection)
