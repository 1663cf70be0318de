"""From quotes to aligned returns: choose, check, align, and only then take differences."""

import pandas as pd

from tailviz.data.alignment import shared_levels, week_ends
from tailviz.data.cleaning import clean_levels
from tailviz.data.closed_days import copied_prices
from tailviz.data.findings import Flag, iso
from tailviz.data.periods import find_period, period_of, usual_gap
from tailviz.data.relations import closing_time_findings, redundant_assets
from tailviz.data.selection import Selection
from tailviz.data.sufficiency import crowding_notes
from tailviz.data.tables import Dataset, Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes import Note, Remedy
from tailviz.notes.data import DataNote

__all__ = ["Selection", "prepare"]


def prepare(quotes: Quotes, selection: Selection | None = None, *, keep_redundant: bool = False) -> Dataset:
    """The percent log returns of the selected assets, on the dates that they all share.

    Args:
        quotes: Prices, returns or a mix.
        selection: Assets, dates and remedies; None takes everything as it is.
        keep_redundant: Keep constant series and exact twins, which can be printed but not fitted.
    """
    selection = selection or Selection()
    names = selection.names(list(quotes.values.columns))
    chosen = quotes.values[list(names)].dropna(how="all")
    levels, findings, flags = _levels(_within_dates(chosen, selection), quotes, selection)
    if empty := list(levels.columns[levels.isna().all()]):
        levels = _without(levels, empty, selection, "has no usable price in these dates")
        findings.append(DataNote.NO_PRICES(assets=empty))
    returns, found = _aligned_returns(levels, chosen, quotes, selection)
    redundant, on_redundant = redundant_assets(returns)
    if redundant and not keep_redundant:
        levels = _without(levels, redundant, selection, "is constant")
        # The dates that only they lacked come back.
        returns, found = _aligned_returns(levels, chosen, quotes, selection)
    findings += on_redundant + found
    if returns.columns[0] != names[0]:
        findings.append(DataNote.OTHER_MARKET(market=returns.columns[0], wanted=names[0]))
    period, on_period = find_period(pd.DatetimeIndex(returns.index), selection.period)
    findings += on_period
    if period == period_of(usual_gap(returns.index)) == "day":
        findings += closing_time_findings(returns.drop(columns=redundant, errors="ignore"))
    findings += _currency_notes(list(returns.columns), quotes)
    findings += crowding_notes(len(returns), returns.shape[1])
    return Dataset(returns, quotes.source, period, (*quotes.notes, *findings), tuple(flags))


def _currency_notes(names: list[str], quotes: Quotes) -> list[Note]:
    groups: dict[str, list[str]] = {}
    for name in names:
        if name in quotes.currencies:
            groups.setdefault(quotes.currencies[name], []).append(name)
    parts = [DataNote.CURRENCY(currency=currency, assets=assets) for currency, assets in groups.items()]
    return [DataNote.CURRENCIES(groups=parts)] if len(parts) > 1 else []


def _levels(
    values: pd.DataFrame, quotes: Quotes, selection: Selection
) -> tuple[pd.DataFrame, list[Note], list[Flag]]:
    copied = copied_prices(values, quotes.return_columns)
    closed, repairs = copied.any(axis=1), selection.spelled_repairs(list(values.columns))
    facts = {"count": int(closed.sum()), "dates": [iso(day) for day in values.index[closed]]}
    if selection.keep_copied or selection.rules == 1 or not closed.any():
        levels, findings, flags = clean_levels(values, quotes, repairs)
        return levels, [DataNote.COPIED_KEPT(**facts), *findings] if closed.any() else findings, flags
    # The rows go only once they are levels, so that given returns compound over them.
    levels, findings, flags = clean_levels(values.mask(copied), quotes, repairs)
    return (
        levels[~closed],
        [DataNote.COPIED(Remedy("Keep these days", keep_copied=True), **facts), *findings],
        flags,
    )


def _within_dates(values: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    if values.empty:
        raise TailVizError(f"There are no prices for {listed(values.columns)}. Choose other assets.")
    days = values.index.to_numpy().astype("datetime64[D]").astype(str)
    inside = values[(days >= (selection.start or days[0])) & (days <= (selection.end or days[-1]))]
    if inside.empty:
        raise TailVizError(
            f"There are no prices from {selection.start or 'the start'} to {selection.end or 'the end'}. "
            f"The data runs from {days[0]} to {days[-1]}: choose dates within that."
        )
    return inside


def _without(levels: pd.DataFrame, names: list[str], selection: Selection, reason: str) -> pd.DataFrame:
    if len(names) == levels.shape[1]:
        raise TailVizError(f"Every asset ({listed(names)}) {reason}. Choose other assets or dates.")
    if selection.market is not None and levels.columns[0] in names:
        raise TailVizError(
            f"The market, {levels.columns[0]}, {reason}. Choose another market or other dates."
        )
    return levels.drop(columns=names)


def _aligned_returns(
    levels: pd.DataFrame, chosen: pd.DataFrame, quotes: Quotes, selection: Selection
) -> tuple[pd.DataFrame, list[Note]]:
    shared, findings = shared_levels(levels)
    period, dates = selection.period, len(shared)
    if period == "week":
        shared = week_ends(shared)
    returns = shared.diff()
    given = chosen.loc[: shared.index[0], list(shared.columns)].dropna(how="all")
    is_as_given = period == "day" or (len(shared) == dates > 1 and selection.rules > 1)
    # Given returns need no earlier price, so their first row counts.
    if (
        is_as_given
        and set(shared.columns) <= quotes.return_columns
        and _spans_the_same_days(given, selection.rules)
    ):
        returns.iloc[0] = given.iloc[-1]
    else:
        returns = returns.iloc[1:]
    if returns.empty:
        raise TailVizError(
            f"A return needs prices on two {period}s, and the assets share only {iso(shared.index[0])}. "
            "Use a longer range of dates, or leave out the asset with the shortest history."
        )
    return returns.rename_axis(index="Date", columns=None), findings


def _spans_the_same_days(given: pd.DataFrame, rules: int) -> bool:
    """Whether no asset skipped the date before the last row. One that had not started did not skip it."""
    earlier = given.iloc[:-1].notna()
    skipped = ~earlier.tail(1).all()
    return not (skipped if rules == 1 else skipped & earlier.any()).any()
