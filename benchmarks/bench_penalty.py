"""The evidence for the common-shock fit's penalty: validation inside the training days alone."""

from unittest.mock import patch

import pandas as pd

from benchmarks.bench_forecasts import paper_series
from benchmarks.harness import report
from tailviz.models.paper import shock_fitting
from tailviz.models.paper.shock import LowerTriangularShock
from tailviz.settings import Settings
from tailviz.volatility import filter_returns

SPREADS = {"none": 100.0, "0.4": 0.4, "0.2": 0.2, "0.1": 0.1}
ASSETS = 10
WINDOW, HELD_OUT = 1000, 700


def validation_score(residuals: pd.DataFrame) -> float:
    """The mean log score of each block's last days, after a fit to its first."""
    scores = []
    for start in range(0, len(residuals) - WINDOW - HELD_OUT, WINDOW + HELD_OUT):
        block = residuals.iloc[start : start + WINDOW + HELD_OUT, :ASSETS]
        scores.append(LowerTriangularShock.fit(block[:WINDOW]).logpdf(block[WINDOW:]).mean())
    return sum(scores) / len(scores)


def run() -> None:
    returns = paper_series().returns
    training = filter_returns(returns, Settings().train_days(len(returns))).train
    for name, spread in SPREADS.items():
        with patch.object(shock_fitting, "LINK_TAIL_SPREAD", spread):
            report(f"Penalty {name}", f"validation log score {validation_score(training):.3f}")
