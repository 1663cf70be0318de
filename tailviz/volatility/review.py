"""Say which fitted filters deserve doubt. An optimiser reports success on nonsense too."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.data.findings import Finding, iso, leave_out
from tailviz.formats import listed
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
# Even prices quoted in eighths moved on two days out of three.
MAX_STILL_SHARE = 0.4
# One trading year.
FEW_DAYS = 250


def review_fits(
    models: Sequence[Garch], returns: Floats, train: pd.DataFrame, kind: str, span: str
) -> list[Finding]:
    """One note for each kind of doubt, from the training days alone: their `returns` and residuals."""
    failed, integrated, implausible = [], [], {}
    assets = zip(map(str, train.columns), models, returns.T, train.to_numpy().T, strict=True)
    for name, model, own, residuals in assets:
        if is_stand_in(model):
            failed.append(name)
            continue
        if model.persistence > UNIT_PERSISTENCE:
            integrated.append(name)
        if symptom := _symptom(model, own, residuals, train.index):
            implausible[name] = f"{name} ({symptom})"
    fit, findings = f"The {FILTER_LABELS[kind]} fit {span}", []
    if failed:
        text = (
            f"{fit} failed, or let volatility collapse to zero, for {listed(failed)}; repeated prices are "
            "the usual cause. Fixed parameters (α = 0.05, β = 0.9, ν = 5) stand in. "
            "Check the prices or leave the asset out."
        )
        findings.append(Finding(text, (leave_out(failed),)))
    if implausible:
        text = (
            f"{fit} converged and is kept, but looks implausible for {listed(implausible.values())}. "
            "Check the prices or leave the asset out."
        )
        findings.append(Finding(text, (leave_out(list(implausible)),)))
    if integrated:
        bound = "α + γ/2 + β = 1" if kind == "gjr" else "α + β = 1"
        text = (
            f"{fit} is on the bound {bound} for {listed(integrated)}: volatility has no long-run level. "
            "The fit is kept, as one-day forecasts do not need one."
        )
        findings.append(Finding(text))
    if len(train) < FEW_DAYS:
        findings.append(Finding(f"{fit} rests on only {len(train)} returns, so it is rough. Use more dates."))
    return findings


def _symptom(model: Garch, returns: Floats, residuals: Floats, days: pd.Index) -> str | None:
    worst = int(np.abs(residuals).argmax())
    if abs(residuals[worst]) > MAX_RESIDUAL:
        day = iso(days[worst]) if isinstance(days, pd.DatetimeIndex) else f"row {worst + 1}"
        return f"a residual of {residuals[worst]:,.0f} standard deviations on {day}"
    if model.nu < MIN_NU + 0.01:
        return f"ν on its bound of {MIN_NU}"
    if abs(model.phi) > MAX_PHI:
        return f"each return repeats {model.phi:.0%} of the last"
    if (still := (returns == 0).mean()) > MAX_STILL_SHARE:
        return f"{still:.0%} of its returns are zero"
    if not SPREAD_RANGE[0] < residuals.std() < SPREAD_RANGE[1]:
        return f"residuals with a standard deviation of {residuals.std():.2g}, not 1"
    return None
