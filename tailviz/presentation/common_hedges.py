"""The words, table and chart for well-known funds that were tried as hedges."""

import pandas as pd

from tailviz.analysis.common_hedges import COMMON_HEDGES, TriedHedges
from tailviz.analysis.decisions import Decisions
from tailviz.formats import share
from tailviz.presentation import risk as wording
from tailviz.presentation import tables
from tailviz.presentation.charts.decisions import change_bars
from tailviz.presentation.hedges import CALMER, HEDGE, OTHER_HOURS, kind_of
from tailviz.presentation.protection import NOW, crisis_columns, record_sentence
from tailviz.presentation.section import Section
from tailviz.risk.questions import CURRENT

_ROLES = {HEDGE: "is a hedge", CALMER: "is only a calmer holding", OTHER_HOURS: "closes at other hours"}


def tried_section(asked: Decisions, tried: TriedHedges) -> Section:
    """What each common hedge would do to the shortfall, beside cash and in past crises."""
    size, dataset, best = share(tried.size), asked.analysis.dataset, tried.changes.index[0]
    labels: dict[str, str] = {CURRENT: NOW} | {
        fund: f"{fund}, {COMMON_HEDGES[fund]}" for fund in tried.changes.index
    }
    kinds = pd.Series({fund: kind_of(tried.records[fund]) for fund in tried.changes.index})
    columns: tables.Columns = {
        "Kind": (kinds, str),
        "Change in shortfall (%)": (100 * tried.changes, tables.move),
        **crisis_columns(tried.crises),
    }
    notes = [
        *(record_sentence(tried.records[fund], dataset.period) for fund in tried.changes.index),
        "The funds were fitted beside your portfolio as a whole, so your list and figures are unchanged. "
        "These changes have no backtest. To hold a fund, add its ticker to your holdings.",
        *map(str, tried.notes),
    ]
    if not (asked.portfolio.currency or dataset.currency):
        notes.append("Your prices' currency is not known, so the funds are taken in US dollars.")
    bars = change_bars(100 * tried.changes.rename(labels), "Change in shortfall (%)", "+.1f")
    return Section(
        "Common hedges that you do not hold",
        f"Moving {size} into {labels[best]}, changes the shortfall {wording.when(dataset)} by "
        f"{share(tried.changes[best], signed=True)}, against {share(-tried.size, signed=True)} for cash. It "
        f"{_ROLES.get(kinds[best], 'is no hedge')}.",
        {f"What {size} in each fund does": bars},
        [tables.table_of(f"With {size} in each fund", columns, pd.Series(labels, name="Fund", dtype=str))],
        notes,
    )
