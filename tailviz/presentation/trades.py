"""The trades that a hedge or new weights mean, for the page, the report and the command."""

import math
from functools import partial

from tailviz.data.tables import Dataset
from tailviz.formats import money, number
from tailviz.presentation.tables import Columns, ReportTable, table_of
from tailviz.risk.portfolio import CASH_TOLERANCE, Portfolio
from tailviz.risk.positions import last_day
from tailviz.risk.trades import trades


def trades_table(before: Portfolio, after: Portfolio, dataset: Dataset) -> ReportTable | None:
    """The purchases and sales that turn `before` into `after`; None if the two are the same."""
    if (table := trades(before, after, dataset)).empty:
        return None
    amount = partial(money, currency=before.currency)
    columns: Columns = {
        "Trade": (table["trade"].map(lambda trade: "Buy" if trade > 0 else "Sell"), str),
        "Amount": (table["trade"].abs(), amount),
    }
    notes = ["Costs and taxes are not counted."]
    if table["shares"].notna().any():
        columns["Shares"] = (table["shares"].abs(), _shares)
        notes = [f"At the prices of {last_day(dataset)}, before costs and taxes."]
    columns |= {"Held now": (table["before"], amount), "Held after": (table["after"], amount)}
    if abs(spent := float(table["trade"].sum())) > CASH_TOLERANCE * before.value:
        notes.append(f"Cash {'falls' if spent > 0 else 'rises'} by {amount(abs(spent))}.")
    return table_of("The trades that this means", columns, table.index.rename("Asset"), notes)


def trades_json(before: Portfolio, after: Portfolio, dataset: Dataset) -> dict[str, dict[str, float | None]]:
    """By asset, the "money" and the "shares" to buy. A sale is negative, and unknown shares are None."""
    return {
        str(name): {
            "money": float(row["trade"]),
            "shares": None if math.isnan(row["shares"]) else float(row["shares"]),
        }
        for name, row in trades(before, after, dataset).iterrows()
    }


def _shares(count: float) -> str:
    return number(count, 0 if count >= 100 else 1 if count >= 1 else 3)
