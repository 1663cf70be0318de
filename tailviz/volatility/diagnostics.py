"""Did the filter work? Its residuals should have no memory left, in their level or in their size."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from tailviz.arrays import Floats
from tailviz.volatility.filtering import Filtered

LJUNG_BOX_LAGS = 10
EXTREME_RESIDUAL = 4.0


@dataclass(frozen=True)
class Summary:
    """One asset's volatility, and the tail that filtering leaves, over all its real days.

    Attributes:
        lowest, highest: The range of its volatility, which was highest on the day `peak`.
        extreme_falls: How many residuals lie below −`EXTREME_RESIDUAL`.
        normal_falls: How many a normal distribution would expect there.
    """

    lowest: float
    highest: float
    peak: pd.Timestamp
    extreme_falls: int
    normal_falls: float


def summarise(filtered: Filtered, asset: str) -> Summary:
    volatility, residuals = filtered.volatility[asset].dropna(), filtered.residuals[asset].dropna()
    return Summary(
        lowest=float(volatility.min()),
        highest=float(volatility.max()),
        peak=volatility.index[int(volatility.argmax())],
        extreme_falls=int((residuals < -EXTREME_RESIDUAL).sum()),
        normal_falls=len(residuals) * float(ndtr(-EXTREME_RESIDUAL)),
    )


def persistence(parameters: pd.DataFrame) -> "pd.Series[float]":
    """The share of a rise in variance that is expected to last into the next day."""
    return parameters["alpha"] + parameters["gamma"] / 2 + parameters["beta"]


def residual_checks(residuals: pd.DataFrame) -> pd.DataFrame:
    """A row an asset: mean, std, skew, excess kurtosis, and Ljung–Box p-values of levels and of squares."""
    values = residuals.to_numpy()
    return pd.DataFrame(
        {
            "mean": residuals.mean(),
            "std": residuals.std(),
            "skew": residuals.skew(),
            "kurtosis": residuals.kurt(),
            "p_levels": _ljung_box(values),
            "p_squares": _ljung_box(values**2),
        }
    )


def autocorrelations(values: Floats, lags: int) -> Floats:
    """A row for each lag from 1 to `lags`, for all columns of `values` at once. Leading NaN are skipped."""
    centred = np.nan_to_num(values - np.nanmean(values, axis=0))
    products = np.array(
        [np.einsum("ij,ij->j", centred[lag:], centred[: len(centred) - lag]) for lag in range(lags + 1)]
    )
    return products[1:] / np.maximum(products[0], np.finfo(float).tiny)


def chance_band(days: int) -> float:
    """The size that 95% of the autocorrelations of pure noise stay below."""
    return 1.96 / math.sqrt(days)


def _ljung_box(values: Floats) -> Floats:
    """Ljung and Box's p-value for each column. A small one means that the column has autocorrelation."""
    days = np.isfinite(values).sum(axis=0)
    weights = days * (days + 2) / (days - np.arange(1, LJUNG_BOX_LAGS + 1)[:, None])
    return chdtrc(LJUNG_BOX_LAGS, (weights * autocorrelations(values, LJUNG_BOX_LAGS) ** 2).sum(axis=0))
