"""The fitted filter's parameters, and whether it did its job."""

import pandas as pd
import streamlit as st

from tailviz.data.tables import Dataset
from tailviz.formats import number, p_value
from tailviz.presentation.charts.history import memory_chart
from tailviz.settings import FILTER_LABELS
from tailviz.ui.text import chart, table
from tailviz.volatility import Filtered
from tailviz.volatility.diagnostics import (
    LJUNG_BOX_LAGS,
    autocorrelations,
    chance_band,
    persistence,
    residual_checks,
)

MEMORY_LAGS = 30
SIGNIFICANCE = 0.05
_PARAMETER_LABELS = {
    "mu": "μ, drift (%)",
    "phi": "φ, carry-over",
    "omega": "ω, base variance",
    "alpha": "α, reaction",
    "gamma": "γ, extra after falls",
    "beta": "β, memory",
    "nu": "ν, degrees of freedom",
}
_CHECK_LABELS = {
    "mean": "Mean",
    "std": "Std. dev.",
    "skew": "Skew",
    "kurtosis": "Excess kurtosis",
    "p_levels": "p, direction",
    "p_squares": "p, size",
}
_VERDICTS = {
    (False, False): "None found",
    (True, False): "In direction",
    (False, True): "In size",
    (True, True): "In both",
}


def parameters_section(dataset: Dataset, filtered: Filtered, kind: str) -> None:
    st.subheader(f"{FILTER_LABELS[kind]} parameters", anchor=False)
    st.caption(
        "Each asset has its own AR(1) mean and volatility, with Student-t shocks. Persistence near 1 means "
        "that a turbulent spell fades slowly; a small ν means heavy tails."
    )
    shown = filtered.parameters.assign(Persistence=persistence(filtered.parameters))
    shown[f"Next {dataset.period}'s volatility (%)"] = filtered.next_volatility
    if kind != "gjr":
        shown = shown.drop(columns="gamma")
    formats = {_PARAMETER_LABELS["nu"]: lambda nu: number(nu, 1), shown.columns[-1]: number}
    table(shown.rename(columns=_PARAMETER_LABELS).rename_axis("Asset"), "GARCH parameters", formats)


def diagnostics_section(dataset: Dataset, filtered: Filtered) -> None:
    st.subheader("Did the filter work?", anchor=False)
    st.caption(
        f"Training residuals should have mean 0, standard deviation 1 and no memory. A p-value below "
        f"{SIGNIFICANCE} (Ljung–Box, {LJUNG_BOX_LAGS} lags, on residuals and on their squares) says that "
        "some is left. Skew and kurtosis are meant to stay: they are what the tail models fit."
    )
    left, right = st.columns([3, 2], gap="medium")
    with left:
        formats = dict.fromkeys(_CHECK_LABELS.values(), number)
        formats_of_tests = {_CHECK_LABELS[test]: p_value for test in ("p_levels", "p_squares")}
        table(_checks(filtered), "Residual checks", {**formats, **formats_of_tests})
    with right:
        asset = st.selectbox("Asset", list(filtered.residuals.columns), label_visibility="collapsed")
        sizes = pd.concat([dataset.returns[asset], filtered.residuals[asset]], axis=1).abs()
        sizes = sizes.iloc[: filtered.train_days].dropna()
        before, after = autocorrelations(sizes.to_numpy(), MEMORY_LAGS).T
        chart(memory_chart(before, after, chance_band(len(sizes)), dataset.period), "data:memory")


def _checks(filtered: Filtered) -> pd.DataFrame:
    checks = residual_checks(filtered.residuals.iloc[: filtered.train_days])
    left = checks[["p_levels", "p_squares"]] < SIGNIFICANCE
    checks["Memory left"] = [_VERDICTS[levels, squares] for levels, squares in left.to_numpy().tolist()]
    return checks.rename(columns=_CHECK_LABELS).rename_axis("Asset")
