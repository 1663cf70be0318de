"""From quotes to returns in one chain: choose assets, mend faults, convert the currency, align the dates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailviz.data.alignment import late_starters, shared_levels, week_ends
from tailviz.data.cleaning import clean_levels
from tailviz.data.closed_days import copied_prices, copied_prices_by_age
from tailviz.data.currency.conversion import converted, currency_notes
from tailviz.data.findings import iso
from tailviz.data.lifetimes import estimated_past_notes, stopped_assets, too_young_assets
from tailviz.data.periods import find_period, period_of, usual_gap
from tailviz.data.relations import closing_time_findings, redundant_assets
from tailviz.data.selection import Selection
from tailviz.data.sufficiency import MIN_REAL_PRICES, crowding_notes
from tailviz.data.tables import Dataset, PriceHistory, Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes import Note, Remedy
from tailviz.notes.data import DataNote

__all__ = ["Selection", "prepare"]


def prepare(quotes: Quotes, selection: Selection | None = None, *, keep_redundant: bool = False) -> Dataset:
    """The percent log returns of the selected assets, on the dates that they share.

    Args:
        quotes: Prices, returns or a mix.
        selection: Assets, dates and remedies; None takes everything as it is.
        keep_redundant: Keep constant series and exact twins, which can be printed but not fitted.
    """
    selection = selection or Selection()
    names = selection.names(list(quotes.values.columns))
    values = _within_dates(quotes.values[list(names)].dropna(how="all"), selection)
    stopped = stopped_assets(values, quotes.return_columns) if selection.extend else {}

    history = _mended(values.drop(columns=list(stopped)).dropna(how="all"), quotes, selection)
    history = converted(history, quotes, selection)
    dataset = _aligned(history, quotes, selection, keep_redundant)

    findings = list(quotes.notes)
    if stopped:
        findings.append(DataNote.STOPPED(assets=list(stopped.values()), last=iso(dataset.returns.index[-1])))
    findings += [*dataset.findings, *currency_notes(dataset.names, history.currencies, quotes)]
    if dataset.names[0] != names[0]:
        findings.append(DataNote.OTHER_MARKET(market=dataset.names[0], wanted=names[0]))
    return replace(dataset, findings=tuple(findings), left_out={**stopped, **dataset.left_out})


def _mended(values: pd.DataFrame, quotes: Quotes, selection: Selection) -> PriceHistory:
    """The levels after the chosen repairs, and without the days on which a closed market was filled in."""
    find_copied = copied_prices_by_age if selection.extend else copied_prices
    copied = find_copied(values, quotes.return_columns)
    closed, repairs = copied.any(axis=1), selection.spelled_repairs(list(values.columns))
    facts = {"count": int(closed.sum()), "dates": [iso(day) for day in values.index[closed]]}
    extend, rules = selection.extend, selection.rules
    if selection.keep_copied or rules == 1 or not closed.any():
        levels, findings, flags = clean_levels(values, quotes, repairs, extend, rules)
        on_closed_days = [DataNote.COPIED_KEPT(**facts)] if closed.any() else []
    else:
        levels, findings, flags = clean_levels(values.mask(copied), quotes, repairs, extend, rules)
        # The rows go only once they are levels, so that given returns compound over them.
        levels = levels[~closed]
        on_closed_days = [DataNote.COPIED(Remedy("Keep these days", keep_copied=True), **facts)]
    prices = values.loc[levels.index].where(levels.notna())
    prices = prices.drop(columns=list(quotes.return_columns), errors="ignore")
    return PriceHistory(levels, prices, findings=(*on_closed_days, *findings), flags=tuple(flags))


def _aligned(history: PriceHistory, quotes: Quotes, selection: Selection, keep_redundant: bool) -> Dataset:
    """The returns between shared dates, without the assets that no model can use."""
    levels, findings = history.levels, list(history.findings)
    if empty := list(levels.columns[levels.isna().all()]):
        levels = _without(levels, empty, selection, "has no usable price in these dates")
        findings.append(DataNote.NO_PRICES(assets=empty))
    if selection.extend:
        levels = _with_opening_levels(levels, quotes)
    is_converted = bool(history.currencies.foreign(levels.columns))
    # Whenever an asset is left out, the dates that only it lacked come back.
    returns, on_dates = _aligned_returns(levels, quotes, selection, is_converted)
    if too_young := too_young_assets(returns):
        levels = levels.drop(columns=list(too_young))
        returns, on_dates = _aligned_returns(levels, quotes, selection, is_converted)
    redundant, on_redundant = redundant_assets(_oldest_first(returns, selection).dropna())
    if redundant and not keep_redundant:
        levels = _without(levels, redundant, selection, "is constant")
        returns, on_dates = _aligned_returns(levels, quotes, selection, is_converted)
    period, on_period = find_period(pd.DatetimeIndex(returns.index), selection.period)
    if too_young:
        findings.append(
            DataNote.TOO_YOUNG(assets=list(too_young.values()), needed=MIN_REAL_PRICES, period=period)
        )
    findings += on_redundant + estimated_past_notes(returns, levels, period) + on_dates + on_period
    if period == period_of(usual_gap(returns.index)) == "day":
        findings += closing_time_findings(returns.drop(columns=redundant, errors="ignore"))
    findings += crowding_notes(len(returns), returns.shape[1])
    history = replace(history, levels=levels)
    return Dataset(returns, quotes.source, period, tuple(findings), history.flags, history, too_young)


def _with_opening_levels(levels: pd.DataFrame, quotes: Quotes) -> pd.DataFrame:
    """A late starter that was given as returns stood at 0 on the date before, so its first return counts."""
    levels = levels.copy()
    for name in quotes.return_columns.intersection(late_starters(levels.notna())):
        levels.loc[levels.index[int(levels[name].notna().argmax()) - 1], name] = 0.0
    return levels


def _oldest_first(returns: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """Of two twins the later column is left out. It should be the younger, unless that is the market."""
    missing = np.array(returns.isna().sum())
    if selection.market is not None:
        missing[0] = 0
    return returns.iloc[:, np.argsort(missing, kind="stable")]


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
    levels: pd.DataFrame, quotes: Quotes, selection: Selection, is_converted: bool
) -> tuple[pd.DataFrame, list[Note]]:
    """The returns between the dates that all the assets share, with notes on the dates that were lost."""
    shared, findings = shared_levels(levels, selection.extend)
    period, dates = selection.period, len(shared)
    if period == "week":
        shared = week_ends(shared)
    returns = shared.diff()
    oldest = list(shared.columns[shared.iloc[0].notna()])
    given = quotes.values.loc[: shared.index[0], oldest].dropna(how="all")
    is_as_given = period == "day" or (len(shared) == dates > 1 and selection.rules > 1)
    # Given returns need no earlier price, so their first row counts, unless it needs an earlier rate.
    needs_no_price = set(oldest) <= quotes.return_columns and not is_converted
    if is_as_given and needs_no_price and _spans_the_same_days(given, selection.rules):
        returns.iloc[0] = given.iloc[-1].reindex(returns.columns)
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
