"""Filter a table of returns, asset by asset."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.data.findings import iso
from tailviz.data.sufficiency import (
    MIN_REAL_TRAIN_DAYS,
    MIN_TRAIN_DAYS,
    crowding_notes,
    require_enough_returns,
)
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes import Note
from tailviz.notes.fits import FilterNote
from tailviz.parallel import run_tasks
from tailviz.progress import Progress
from tailviz.settings import FILTER_LABELS, Settings
from tailviz.volatility.accruing import is_accruing, without_rounding
from tailviz.volatility.estimation import fit_garch
from tailviz.volatility.missing_past import with_drawn_past
from tailviz.volatility.recursion import Garch, forecasts
from tailviz.volatility.review import review_fits
from tailviz.volatility.thin_trading import is_thin, spread_out

# A series whose range is below this share of its size is constant but for rounding.
CONSTANT_RANGE = 1e-9


@dataclass(frozen=True, eq=False)
class Filtered:
    """Returns with their changing mean and volatility taken out: return = mean + volatility · residual.

    The residuals, means and volatilities are NaN before a young asset's first return.

    Attributes:
        residuals: Standardised to unit variance, on the returns' own index.
        mean: Each day's expected return given the days before it, in the returns' unit.
        volatility: Each day's standard deviation given the days before it.
        train_days: How many leading rows the parameters were fitted to.
        parameters: A row an asset: mu, phi, omega, alpha, gamma (0 for plain GARCH), beta and nu.
        next_mean: The mean of the day after the last.
        next_volatility: Its volatility.
        findings: Fits that failed, sit on a bound or look implausible, and assets left out.
        thin: For each asset that rarely trades or only accrues, the training residuals for models to learn.
        with_estimates: The residuals with those of each estimated past filled in; None if no asset is young.
    """

    residuals: pd.DataFrame
    mean: pd.DataFrame
    volatility: pd.DataFrame
    train_days: int
    parameters: pd.DataFrame
    next_mean: "pd.Series[float]"
    next_volatility: "pd.Series[float]"
    findings: tuple[Note, ...] = ()
    thin: dict[str, Floats] = field(default_factory=dict)
    with_estimates: pd.DataFrame | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(str, self.findings))

    @property
    def completed(self) -> pd.DataFrame:
        """The residuals that models follow. Estimated days are among them, so never count or show these."""
        return self.residuals if self.with_estimates is None else self.with_estimates

    @property
    def train(self) -> pd.DataFrame:
        """The residuals that models are fitted to, estimated days included."""
        train = self.completed.iloc[: self.train_days]
        for name in self.thin.keys() & set(train.columns):
            train[name] = self.thin[name]
        return train

    @property
    def test(self) -> pd.DataFrame:
        return self.residuals.iloc[self.train_days :]


def filter_returns(
    returns: pd.DataFrame,
    train_days: int,
    kind: str = "garch",
    *,
    progress: Progress | None = None,
    jobs: int | None = None,
    skip_failures: bool = False,
) -> Filtered:
    """Fit each column on its first `train_days` rows, and run the fit forward over all rows.

    Args:
        returns: A row a day and a column an asset, in any unit. A column's leading NaN are a missing past,
            which is estimated from the training rows of the older assets.
        train_days: The rows that the fit may see.
        kind: "garch", or "gjr" to let falls raise volatility more than rises.
        progress: Told as each asset is fitted.
        jobs: The most processes to use.
        skip_failures: Leave out, with a note, an asset that cannot be filtered. The first asset is the
            market, and is never left out.
    """
    _check_request(returns, train_days, kind)
    problems = _unfit_assets(returns, train_days)
    if problems and (not skip_failures or returns.columns[0] in problems):
        raise TailVizError(
            f"No volatility filter can be fitted: {listed(problems.values())}. "
            "Leave such assets out, or choose other dates."
        )
    usable = returns.drop(columns=list(problems))
    fits = run_tasks(
        partial(fit_garch, asymmetric=kind == "gjr"),
        np.ascontiguousarray(with_drawn_past(usable, train_days).to_numpy(dtype=float)[:train_days].T),
        jobs=jobs,
        progress=progress,
        what=f"Fitting {FILTER_LABELS[kind]}",
    )
    filtered = apply_filter(usable, train_days, pd.DataFrame(fits, index=usable.columns), kind)
    if not problems:
        return filtered
    note = FilterNote.LEFT_OUT(problems=list(problems.values()))
    return replace(filtered, findings=(note, *filtered.findings))


def apply_filter(
    returns: pd.DataFrame, train_days: int, parameters: pd.DataFrame, kind: str = "garch"
) -> Filtered:
    """Run stored `parameters`, as `Filtered` holds them, over the assets that they name."""
    _check_request(returns, train_days, kind)
    models = _stored_models(parameters, returns.columns)
    names = parameters.index
    is_real = returns[names].notna().to_numpy()
    values = with_drawn_past(returns[names], train_days).to_numpy(dtype=float)
    paths = [
        forecasts(model, np.ascontiguousarray(column), train_days)
        for model, column in zip(models, values.T, strict=True)
    ]
    mean, volatility = (np.array(part).T for part in zip(*paths, strict=True))
    table = partial(pd.DataFrame, index=returns.index, columns=names)
    residuals = table((values - mean[:-1]) / volatility[:-1])

    def real(part: pd.DataFrame) -> pd.DataFrame:
        return part if is_real.all() else part.where(is_real)

    findings = review_fits(
        models, values[:train_days], real(residuals).iloc[:train_days], kind, _span(returns, train_days)
    )
    if len(names) < len(returns):
        findings += crowding_notes(train_days, len(names))
    return Filtered(
        residuals=real(residuals),
        mean=real(table(mean[:-1])),
        volatility=real(table(volatility[:-1])),
        train_days=train_days,
        parameters=pd.DataFrame(models, index=names),
        next_mean=pd.Series(mean[-1], index=names),
        next_volatility=pd.Series(volatility[-1], index=names),
        findings=tuple(findings),
        thin={
            name: (spread_out if is_thin(model) else without_rounding)(
                residuals[name].to_numpy()[:train_days], train, str(name)
            )
            for name, model, train in zip(names, models, values[:train_days].T, strict=True)
            if is_thin(model) or is_accruing(model)
        },
        with_estimates=None if is_real.all() else residuals,
    )


def usable_assets(returns: pd.DataFrame, train_days: int) -> tuple[str, ...]:
    """The assets that `skip_failures` keeps."""
    problems = _unfit_assets(returns, train_days) if train_days > 1 else {}
    return tuple(name for name in returns.columns if name not in problems or name == returns.columns[0])


def _check_request(returns: pd.DataFrame, train_days: int, kind: str) -> None:
    usual = Settings(volatility=kind)
    total = len(returns)
    if returns.columns.empty or returns.columns.has_duplicates:
        raise TailVizError("The returns need one column an asset, each with a name of its own.")
    if train_days > total:
        raise TailVizError(f"The training part asks for {train_days:,} returns, but there are {total:,}.")
    if train_days < MIN_TRAIN_DAYS:
        if train_days == usual.train_days(total):
            require_enough_returns(total, usual.train_share)
        raise TailVizError(
            f"Too few returns: the training part has {train_days:,}, and a fit needs "
            f"{MIN_TRAIN_DAYS}. Use more dates, a larger training share or a longer window."
        )


def _unfit_assets(returns: pd.DataFrame, train_days: int) -> dict[str, str]:
    """The assets that no filter can be fitted to, each with the reason."""
    problems = {}
    for name, column in zip(returns.columns, returns.to_numpy(dtype=float).T, strict=True):
        first = int(np.isnan(column).argmin())
        train = column[first:train_days]
        if not np.isfinite(column[first:]).all() or len(train) < MIN_REAL_TRAIN_DAYS:
            problems[name] = f"{name} has missing or infinite returns"
        elif np.ptp(train) <= CONSTANT_RANGE * np.abs(train).max():
            problems[name] = f"{name} is constant {_span(returns, train_days)}"
    return problems


def _stored_models(parameters: pd.DataFrame, assets: pd.Index) -> list[Garch]:
    """Each asset's `Garch` from a stored table, refusing other assets and impossible parameters."""
    if (
        parameters.empty
        or not set(Garch._fields) <= set(parameters)
        or not set(parameters.index) <= set(assets)
    ):
        raise TailVizError("The stored filter does not belong to these assets. Fit it again.")
    models = [Garch(*row) for row in parameters[list(Garch._fields)].to_numpy(dtype=float).tolist()]
    for name, model in zip(parameters.index, models, strict=True):
        if not (
            np.isfinite(model).all() and model.omega > 0 and -1e-6 < model.beta < 1 + 1e-6 and model.nu > 2
        ):
            raise TailVizError(f"The stored filter for {name} has impossible parameters. Fit it again.")
    return models


def _span(returns: pd.DataFrame, train_days: int) -> str:
    if not isinstance(returns.index, pd.DatetimeIndex):
        return f"in the first {train_days:,} rows"
    return f"from {iso(returns.index[0])} to {iso(returns.index[train_days - 1])}"
