"""How much of a portfolio's risk comes from exchange rates.

Models see only converted returns, so this is counted on real days. Today's weights are applied to each
recent day, and the loss on the worst of them is set beside the loss on the same days with unchanged rates.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailviz.data.tables import Dataset
from tailviz.risk.portfolio import Portfolio

# About four years of days, whose worst twentieth is fifty days: enough for a mean, and still recent.
RECENT_RETURNS = 1000
WORST_SHARE = 0.05
FEWEST_WORST = 5


@dataclass(frozen=True)
class ExchangeRateRisk:
    """Losses are shares of the portfolio's value, and means over its worst days.

    Attributes:
        exposure: The share of the value that is quoted in each foreign currency, the largest first.
        since: The first day that was counted.
        worst_days: How many days the means cover. With too few for a mean it is 0, and the losses are NaN.
        loss: The loss in the home currency.
        local_loss: The loss on the same days if no exchange rate had moved.
    """

    exposure: Mapping[str, float]
    since: pd.Timestamp
    worst_days: int
    loss: float
    local_loss: float

    @property
    def share(self) -> float:
        """The part of the loss that the rates made. It is negative where they softened it."""
        return 1 - self.local_loss / self.loss if self.loss > 0 else np.nan


def exchange_rate_risk(portfolio: Portfolio, dataset: Dataset) -> ExchangeRateRisk | None:
    """The portfolio's worst recent losses with and without the rates' moves; None if nothing is foreign."""
    currencies, weights = dataset.currencies, pd.Series(portfolio.weights)
    if currencies.home is None or not (foreign := currencies.foreign(portfolio.weights)):
        return None
    returns = dataset.returns[weights.index].iloc[-RECENT_RETURNS - 1 :] / 100
    local = returns.copy()
    for currency, assets in foreign.items():
        rates = currencies.rates(currency, currencies.home).on(pd.DatetimeIndex(returns.index))
        local[assets] = local[assets].sub(np.diff(np.log(rates), prepend=np.nan), axis=0)
    # A young holding has no real return on earlier days.
    local = local.dropna()
    losses, local_losses = (-(each.loc[local.index].pipe(np.expm1) @ weights) for each in (returns, local))
    count = int(WORST_SHARE * len(losses))
    worst = losses.nlargest(count if count >= FEWEST_WORST else 0).index
    exposure = {currency: float(weights[assets].sum()) for currency, assets in foreign.items()}
    return ExchangeRateRisk(
        dict(sorted(exposure.items(), key=lambda item: -abs(item[1]))),
        returns.index[-max(len(local), 1)],
        len(worst),
        float(losses[worst].mean()),
        float(local_losses[worst].mean()),
    )
