"""Try well-known funds that the user does not hold as hedges, without touching their own analysis.

Assets that are added to a fit move its figures. So the funds get a small analysis of their own, in which the
whole portfolio is one asset, and only relative changes in the shortfall are taken from it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.protection import crash_records, crisis_losses
from tailviz.data.crises import CRISES
from tailviz.data.findings import iso
from tailviz.data.prepare import prepare
from tailviz.data.selection import Selection
from tailviz.data.tables import Dataset, Quotes
from tailviz.errors import TailVizError
from tailviz.notes import Note
from tailviz.pairs.hedges import CrashRecord
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import CURRENT, Hedge, Questions
from tailviz.work import ChosenData, Work

# Yahoo's symbols, and what each fund holds.
COMMON_HEDGES = {"TLT": "long US Treasuries", "IEF": "7–10 year US Treasuries", "GLD": "gold"}


@dataclass(frozen=True, eq=False)
class TriedHedges:
    """What moving `size` of the portfolio into each fund would do.

    Attributes:
        changes: By fund, the change in the next day's shortfall as a share of it, the most helpful first.
        records: What each fund really did on the portfolio's worst days.
        crises: The loss in each past crisis (a column) as a share of the value, with a row for the portfolio
            as it is and one a fund. It is NaN where the fund did not exist.
        notes: Why a fund is missing, and what was converted.
    """

    size: float
    changes: "pd.Series[float]"
    records: Mapping[str, CrashRecord]
    crises: pd.DataFrame
    notes: tuple[Note, ...]


def try_hedges(asked: Decisions, funds: Quotes, size: float) -> TriedHedges:
    dataset, tau = _beside_the_portfolio(asked, funds), asked.analysis.question.tau
    if CURRENT not in dataset.names or len(dataset.names) < 2:
        raise TailVizError("These funds share too few dates with your holdings. Load more recent prices.")
    work = Work(
        data=ChosenData.of_returns(dataset),
        settings=asked.analysis.settings,
        questions=Questions(tau=tau),
        portfolio=Portfolio({CURRENT: 1}),
    )
    beside = Decisions(replace(asked.analysis, work=work, model_names=(asked.model,)), asked.model)
    ranked = beside.hedges(Hedge(size))
    changes = ranked.table["shortfall_change"].drop(CURRENT) / abs(ranked.shortfall)
    as_held = crisis_losses(asked, {CURRENT: asked.portfolio})[0].loc[CURRENT]
    losses = {CURRENT: as_held}
    for fund in changes.index:
        levels = dataset.levels[fund].dropna()
        moves = pd.Series({each.key: levels.asof(each.end) - levels.asof(each.start) for each in CRISES})
        losses[fund] = (1 - size) * as_held - size * np.expm1(moves[as_held.index] / 100)
    notes = (*funds.notes, *dataset.left_out.values())
    return TriedHedges(size, changes, crash_records(beside), pd.DataFrame(losses).T, notes)


def _beside_the_portfolio(asked: Decisions, funds: Quotes) -> Dataset:
    """The portfolio's returns with its weights restored daily, and the funds' in the same currency."""
    dataset, held = asked.analysis.dataset, asked.portfolio
    moves = np.expm1(dataset.levels[list(held.weights)].dropna().diff().fillna(0) / 100)
    growth = 1 + moves @ pd.Series(held.weights)
    if growth.min() <= 0:
        raise TailVizError(
            f"These weights would have lost everything on {iso(growth.idxmin())}. Borrow less, and try again."
        )
    prices = pd.concat([growth.cumprod().rename(CURRENT), funds.values], axis=1, sort=True)
    currency = held.currency or dataset.currency
    currencies = {**funds.currencies, CURRENT: currency} if currency else {}
    selection = Selection(
        # A young holding makes the portfolio young, and must not cut the funds' history.
        start=iso((dataset.levels if dataset.young.keys() & held.weights else growth).index[0]),
        end=iso(growth.index[-1]),
        period="week" if dataset.period == "week" else "day",
        extend=True,
        currency=currency,
    )
    return prepare(Quotes(prices, funds.source, splits_adjusted=True, currencies=currencies), selection)
