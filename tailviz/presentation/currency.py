"""What the page, the report and the command say about exchange rates."""

import math

from tailviz.data.findings import iso
from tailviz.data.tables import Dataset
from tailviz.formats import counted, listed, share
from tailviz.risk.exchange_rates import ExchangeRateRisk, exchange_rate_risk
from tailviz.risk.portfolio import Portfolio

# The share is a mean of few days, so a smaller one is not told from nothing.
NEGLIGIBLE_SHARE = 0.02


def exchange_rate_sentence(portfolio: Portfolio, dataset: Dataset) -> str | None:
    """The exchange rates' part in the portfolio's risk. None if nothing that it holds was converted."""
    if (risk := exchange_rate_risk(portfolio, dataset)) is None:
        return None
    held = listed((f"{share(weight)} in {currency}" for currency, weight in risk.exposure.items()), 4)
    if math.isnan(risk.share):
        return (
            f"The figures include exchange rates ({held}), but too few real {dataset.period}s had a loss to "
            "measure their part."
        )
    days = counted(risk.worst_days, f"worst {dataset.period}")
    return (
        f"With {held}, exchange rates {_part(risk)}. On its {days} since {iso(risk.since)} the portfolio "
        f"lost {share(risk.loss)} on average, and would have "
        f"{'lost' if risk.local_loss >= 0 else 'gained'} {share(abs(risk.local_loss))} at unchanged rates."
    )


def _part(risk: ExchangeRateRisk) -> str:
    if abs(risk.share) < NEGLIGIBLE_SHARE:
        return "make next to none of the risk"
    if risk.share < 0:
        return f"lower the risk by about {1 - risk.loss / risk.local_loss:.0%}"
    return f"make about {risk.share:.0%} of the risk" if risk.share < 1 else "make all of the risk"
