"""From quotes to aligned returns: choose, check, align, and only then take differences."""

import pandas as pd

from tailviz.data.alignment import shared_levels, usual_gap, week_ends
from tailviz.data.cleaning import clean_levels
from tailviz.data.findings import iso
from tailviz.data.relations import closing_time_findings, redundant_assets
from tailviz.data.selection import Selection
from tailviz.data.sufficiency import crowding_notes
from tailviz.data.tables import Dataset, Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes import Note
from tailviz.notes.data import DataNote

__all__ = ["Selection", "prepare"]

WEEKLY_GAP_DAYS = (5, 9)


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
    levels, findings, flags = clean_levels(_within_dates(chosen, selection), quotes, selection.repairs)
    if empty := list(levels.columns[levels.isna().all()]):
        levels = _without(levels, empty, selection, "has no usable price in these dates")
        findings.append(DataNote.NO_PRICES(assets=empty))
    returns, found = _aligned_returns(levels, chosen, quotes, selection.period)
    redundant, on_redundant = redundant_assets(returns)
    if redundant and not keep_redundant:
        levels = _without(levels, redundant, selection, "is constant")
        # The dates that only they lacked come back.
        returns, found = _aligned_returns(levels, chosen, quotes, selection.period)
    findings += on_redundant + found
    if returns.columns[0] != names[0]:
        findings.append(DataNote.OTHER_MARKET(market=returns.columns[0], wanted=names[0]))
    period, on_period = _period(returns, selection.period)
    findings += on_period
    if period == "day":
        findings += closing_time_findings(returns.drop(columns=redundant, errors="ignore"))
    findings += crowding_notes(len(returns), returns.shape[1])
    return Dataset(returns, quotes.source, period, (*quotes.notes, *findings), tuple(flags))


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
    levels: pd.DataFrame, chosen: pd.DataFrame, quotes: Quotes, period: str
) -> tuple[pd.DataFrame, list[Note]]:
    shared, findings = shared_levels(levels)
    if period == "week":
        shared = week_ends(shared)
    returns = shared.diff()
    given = chosen.loc[: shared.index[0], list(shared.columns)].dropna(how="all").tail(2)
    # Given returns need no earlier price, so their first row counts if it spans the same days for all.
    if period == "day" and set(shared.columns) <= quotes.return_columns and given.notna().all(axis=None):
        returns.iloc[0] = given.iloc[-1]
    else:
        returns = returns.iloc[1:]
    if returns.empty:
        raise TailVizError(
            f"A return needs prices on two {period}s, and the assets share only {iso(shared.index[0])}. "
            "Use a longer range of dates, or leave out the asset with the shortest history."
        )
    return returns.rename_axis(index="Date", columns=None), findings


def _period(returns: pd.DataFrame, asked: str) -> tuple[str, list[Note]]:
    """The span of one return, which is a week also where the source has one price a week."""
    gap = usual_gap(pd.DatetimeIndex(returns.index))
    if gap > WEEKLY_GAP_DAYS[1]:
        return asked, [DataNote.SPARSE(gap=round(gap), period=asked)]
    if asked == "week":
        return asked, [DataNote.MADE_WEEKLY()]
    if gap >= WEEKLY_GAP_DAYS[0]:
        return "week", [DataNote.WEEKLY()]
    return asked, []
