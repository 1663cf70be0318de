"""Say which fitted filters deserve doubt. An optimiser reports success on nonsense too."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.data.findings import iso, leave_out
from tailviz.notes import Note, Remedy
from tailviz.notes.fits import FilterNote
from tailviz.settings import FILTER_LABELS
from tailviz.volatility.accruing import is_accruing
from tailviz.volatility.estimation import MIN_NU, is_stand_in
from tailviz.volatility.recursion import Garch
from tailviz.volatility.thin_trading import is_thin

UNIT_PERSISTENCE = 1 - 1e-4
# Traded prices have almost no memory in their mean.
MAX_PHI = 0.5
# The worst days of real stocks, takeovers and frauds among them, are about 30 standard deviations.
MAX_RESIDUAL = 50.0
# Residuals should have a standard deviation of 1.
SPREAD_RANGE = (0.5, 2.0)
# One trading year.
FEW_DAYS = 250


def review_fits(
    models: Sequence[Garch], returns: Floats, train: pd.DataFrame, kind: str, span: str
) -> list[Note]:
    """One note for each kind of doubt, from the training days alone: their `returns` and residuals."""
    failed, integrated, accruing, implausible, thin = [], [], [], {}, {}
    assets = zip(map(str, train.columns), models, returns.T, train.to_numpy().T, strict=True)
    for name, model, asset_returns, residuals in assets:
        if is_thin(model):
            thin[name] = FilterNote.STILL(asset=name, share=(asset_returns == 0).mean())
            continue
        if is_accruing(model):
            accruing.append(name)
            continue
        if is_stand_in(model):
            failed.append(name)
            continue
        if model.persistence > UNIT_PERSISTENCE:
            integrated.append(name)
        if symptom := _symptom(name, model, residuals, train.index):
            implausible[name] = symptom
    fit, findings = {"filter": FILTER_LABELS[kind], "span": span}, []
    if thin:
        remedies = leave_out(list(thin)), Remedy("Use weekly returns", weekly=True)
        findings.append(FilterNote.THIN(*remedies, assets=list(thin.values()), span=span))
    if accruing:
        findings.append(FilterNote.ACCRUING(assets=accruing, span=span))
    if failed:
        findings.append(FilterNote.FAILED(leave_out(failed), assets=failed, **fit))
    if implausible:
        symptoms = list(implausible.values())
        findings.append(FilterNote.IMPLAUSIBLE(leave_out(list(implausible)), symptoms=symptoms, **fit))
    if integrated:
        persistence = "α + γ/2 + β" if kind == "gjr" else "α + β"
        findings.append(FilterNote.INTEGRATED(assets=integrated, persistence=persistence, **fit))
    if len(train) < FEW_DAYS:
        findings.append(FilterNote.FEW_DAYS(days=len(train), **fit))
    return findings


def _symptom(asset: str, model: Garch, residuals: Floats, days: pd.Index) -> Note | None:
    """The first sign, if there is one, that a converged fit cannot be right."""
    worst = int(np.nanargmax(np.abs(residuals)))
    if abs(residuals[worst]) > MAX_RESIDUAL:
        day = iso(days[worst]) if isinstance(days, pd.DatetimeIndex) else f"row {worst + 1}"
        return FilterNote.WILD_RESIDUAL(asset=asset, size=residuals[worst], day=day)
    if model.nu < MIN_NU + 0.01:
        return FilterNote.NO_VARIANCE(asset=asset, bound=MIN_NU)
    if abs(model.phi) > MAX_PHI:
        return FilterNote.REPEATING(asset=asset, share=model.phi)
    if not SPREAD_RANGE[0] < (spread := np.nanstd(residuals)) < SPREAD_RANGE[1]:
        return FilterNote.WRONG_SPREAD(asset=asset, spread=spread)
    return None
