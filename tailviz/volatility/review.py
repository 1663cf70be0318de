"""Say which fitted filters deserve doubt. An optimiser reports success on nonsense too."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailviz.data.findings import iso, listed
from tailviz.settings import FILTER_LABELS
from tailviz.volatility.estimation import MIN_NU, is_stand_in
from tailviz.volatility.recursion import Garch

UNIT_PERSISTENCE = 1 - 1e-4
# Traded prices have almost no memory in their mean.
MAX_PHI = 0.5
# The worst days of real stocks, takeovers and frauds among them, are about 30 standard deviations.
MAX_RESIDUAL = 50.0
# Residuals should have a standard deviation of 1.
SPREAD_RANGE = (0.5, 2.0)
# One trading year.
FEW_DAYS = 250


def review_fits(models: Sequence[Garch], train: pd.DataFrame, kind: str, span: str) -> list[str]:
    """One note for each kind of doubt, from the parameters and the training residuals alone."""
    failed, integrated, implausible = [], [], []
    for name, model, residuals in zip(train.columns, models, train.to_numpy().T, strict=True):
        if is_stand_in(model):
            failed.append(str(name))
            continue
        if model.persistence > UNIT_PERSISTENCE:
            integrated.append(str(name))
        worst = int(np.abs(residuals).argmax())
        if abs(residuals[worst]) > MAX_RESIDUAL:
            day = iso(train.index[worst]) if isinstance(train.index, pd.DatetimeIndex) else f"row {worst + 1}"
            implausible.append(f"{name} (a residual of {residuals[worst]:,.0f} on {day})")
        elif model.nu < MIN_NU + 0.01:
            implausible.append(f"{name} (ν on its bound of {MIN_NU})")
        elif abs(model.phi) > MAX_PHI:
            implausible.append(f"{name} (each return repeats {model.phi:.0%} of the last)")
        elif not SPREAD_RANGE[0] < residuals.std() < SPREAD_RANGE[1]:
            implausible.append(
                f"{name} (residuals with a standard deviation of {residuals.std():.2g}, not 1)"
            )
    fit, notes = f"The {FILTER_LABELS[kind]} fit {span}", []
    if failed:
        notes.append(
            f"{fit} failed or let volatility collapse to zero for {listed(failed)}; repeated prices are "
            "the usual cause. Fixed parameters (α = 0.05, β = 0.9, ν = 5) stand in. "
            "Check the prices or leave the asset out."
        )
    if implausible:
        notes.append(
            f"{fit} converged and is kept, but looks implausible for {listed(implausible)}. "
            "Check the prices or leave the asset out."
        )
    if integrated:
        bound = "α + γ/2 + β = 1" if kind == "gjr" else "α + β = 1"
        notes.append(
            f"{fit} is on the bound {bound} for {listed(integrated)}: volatility has no long-run level. "
            "The fit is kept, as one-day forecasts do not need one."
        )
    if len(train) < FEW_DAYS:
        notes.append(
            f"{fit} rests on only {len(train)} returns, so its parameters are rough. More dates help."
        )
    return notes
