"""`tailviz.Analysis`: from prices to fits, backtests and risk figures, in Python."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Self

import pandas as pd

from tailviz.analysis.contents import Contents, fit_contents
from tailviz.analysis.study import study
from tailviz.cache import Parts
from tailviz.data.files import ReadOptions, read_files, read_paths
from tailviz.data.prepare import prepare
from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.forecasting.folds import Fold, fit_folds
from tailviz.formats import listed
from tailviz.models.base import Model
from tailviz.models.registry import default_models
from tailviz.models.scenario import Scenario
from tailviz.risk.backtest import var_backtests
from tailviz.risk.loss import loss_risk
from tailviz.risk.portfolio import DEFAULT_VALUE, Portfolio
from tailviz.risk.simulation import Outlook
from tailviz.risk.stress import Stress, StressResult, stress_test
from tailviz.risk.what_if import answer_table, backtest_table
from tailviz.scoring.backtest import Backtest, backtest
from tailviz.scoring.ranking import ranking_table
from tailviz.settings import Settings
from tailviz.storage.files import read_whole, write_atomically
from tailviz.storage.loading import from_json
from tailviz.storage.saving import to_json

Prices = str | Path | Sequence[str | Path] | pd.DataFrame | None


class Analysis:
    """Fitted models of some prices, with a portfolio, a stress and scenarios. It never changes.

    Make one with `fit` or `load`. Losses are positive, in the portfolio's currency.

    Example:
        >>> analysis = Analysis.fit(assets=["SP500", "AAPL", "JPM"], models=["t", "one-factor"])
        >>> analysis = analysis.with_portfolio({"AAPL": 0.6, "JPM": 0.4}, value=250_000)
        >>> analysis = analysis.with_scenario("Tighter links", "one-factor", crash_shift=0.5)
        >>> list(analysis.risk().index)
        ['t', 'one-factor', 'Tighter links']
    """

    def __init__(self, contents: Contents, parts: Parts | None = None) -> None:
        self._contents = contents
        # Variants of one analysis share their refits.
        self._parts = parts or contents.parts()

    @classmethod
    def fit(
        cls,
        prices: Prices = None,
        models: Sequence[str] | None = None,
        *,
        assets: Sequence[str] | None = None,
        market: str | None = None,
        start: str | None = None,
        end: str | None = None,
        weekly: bool = False,
        repair: Sequence[str] = (),
        method: str = "mle",
        volatility: str = "garch",
        train_share: float = 0.75,
        refit_every: int | None = None,
        window: int | None = None,
        tau: float = 0.01,
        **reading: Any,
    ) -> Self:
        """Fit the volatility filter and the models on the training days.

        `prices` is a file, several files, a DataFrame with dates, or None for the bundled sample. The other
        arguments are the commands' flags of the same names, as are those that correct the `reading`, such
        as values="log-percent" or date_order="dmy". Read `notes` afterwards.
        """
        settings = Settings(
            train_share=train_share,
            volatility=volatility,
            method=method,
            refit_every=refit_every,
            window=window,
        )
        quotes = _quotes(prices, reading)
        selection = Selection(
            _names(assets), market, start, end, "week" if weekly else "day", _names(repair) or ()
        )
        dataset = prepare(quotes, selection)
        names = _names(models) or default_models(len(dataset.names))
        parts = Parts()
        contents = fit_contents(quotes, selection, dataset, settings, names, parts=parts)
        return cls(contents, parts)._asking(tau=tau)

    @classmethod
    def load(cls, path: str | Path, prices: Prices = None, **reading: Any) -> Self:
        """Open a saved analysis. `prices` is read only if the file was saved without its data."""
        return cls(
            from_json(read_whole(path), lambda: _quotes(prices, reading), "Pass the same prices to load().")
        )

    def save(self, path: str | Path, *, data: bool = True) -> None:
        """Write versioned JSON, atomically. With `data=False` it holds only a fingerprint of the prices.

        Copulas and the historical model still hold the standardised training returns.
        """
        write_atomically(path, to_json(self._contents, data))

    @property
    def returns(self) -> pd.DataFrame:
        """Percent log returns, with the market first."""
        return self._contents.dataset.returns.copy()

    @property
    def models(self) -> dict[str, Model]:
        """The models of the training days' standardised residuals, by name."""
        return dict(self._contents.models)

    @property
    def notes(self) -> list[str]:
        """What was guessed, dropped or flagged in the data and the fits."""
        return [*self._contents.dataset.notes, *self._contents.fit_notes()]

    def with_portfolio(self, weights: Mapping[str, float], value: float = DEFAULT_VALUE) -> Self:
        """Hold these shares of `value`. A short is negative, and what is left of 1 is cash."""
        return self._asking(portfolio=Portfolio(weights, value))

    def with_stress(
        self, asset: str | None = None, *, one_in: float | None = None, fall: float | None = None
    ) -> Self:
        """Stress `asset`, or the market, with its worst day in `one_in` (100) or a `fall` in percent."""
        return self._asking(stress=Stress(asset, one_in, fall))

    def with_scenario(
        self,
        name: str,
        model: str,
        values: Mapping[str, float] | None = None,
        *,
        crash_shift: float = 0.0,
        keep_moments: bool = True,
    ) -> Self:
        """Add a what-if: `model` with sliders set, as in {"v_2_1": 3}, and all crash links raised."""
        scenario = Scenario(model, tuple(sorted((values or {}).items())), crash_shift, keep_moments)
        return self._with(scenarios={**self._contents.scenarios, name: scenario})

    def backtest(self, corner: str = "down") -> pd.DataFrame:
        """The models ranked by the joint coverage test and the log score on the test days."""
        tested = self._tested(corner)
        _require_all(tested.failures)
        return ranking_table(tested)

    def var_backtest(self) -> pd.DataFrame:
        """For each model, how often the portfolio lost more than its value at risk on the test days."""
        question, folds = self._contents.question, self._folds(self._contents.portfolio_models())
        return backtest_table(var_backtests(folds, question.portfolio, question.tau))

    def risk(self) -> pd.DataFrame:
        """Next-day VaR, shortfall and stress loss with their simulation errors; a row a model or scenario.

        Models that are fitted pair by pair have no row. Where the stress columns are NaN, `stress` says why.
        """
        found = study(self._contents, self._folds(self._contents.portfolio_models())[-1])
        return answer_table({**found.answers, **{name: each.after for name, each in found.what_ifs.items()}})

    def contributions(self, name: str) -> pd.DataFrame:
        """Each holding's weight, and its part of the VaR and the shortfall, under a model or scenario."""
        question = self._contents.question
        return loss_risk(*self._next_day(name), question.portfolio, question.tau).contributions

    def stress(self, name: str) -> StressResult:
        """The stressed day under a model or scenario: see its `loss`, `assets` and `crash_together`."""
        question = self._contents.question
        return stress_test(*self._next_day(name), question.portfolio, question.stress, question.tau)

    def __repr__(self) -> str:
        return f"<Analysis of {listed(self._contents.dataset.names)}: {', '.join(self._contents.models)}>"

    def _folds(self, names: Iterable[str]) -> tuple[Fold, ...]:
        fitted = fit_folds(self._contents.dataset, list(names), self._contents.settings, parts=self._parts)
        _require_all(fitted.failures)
        return fitted.folds

    def _tested(self, corner: str = "down") -> Backtest:
        held = self._contents
        return backtest(
            held.dataset, list(held.models), held.settings, held.question.tau, corner, parts=self._parts
        )

    def _next_day(self, name: str) -> tuple[Model, Outlook]:
        scenario = self._contents.scenarios.get(name, Scenario(name))
        latest = self._folds([self._contents.model(scenario.model).family.name])[-1]
        return scenario.apply(latest.models[scenario.model]), Outlook.after(latest.filtered)

    def _with(self, **changes: Any) -> Self:
        return type(self)(replace(self._contents, **changes), self._parts)

    def _asking(self, **changes: Any) -> Self:
        return self._with(question=replace(self._contents.question, **changes))


def _quotes(prices: Prices, reading: Mapping[str, Any]) -> Quotes:
    if unknown := reading.keys() - {field.name for field in fields(ReadOptions)}:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    options = ReadOptions(**reading)
    if prices is None:
        if reading:
            raise TailVizError(f"{min(reading)} says how to read prices. Pass them, or leave it out.")
        return sample_quotes()
    if isinstance(prices, pd.DataFrame | pd.Series):
        # As a file, it gets the same reading and the same checks as any other table.
        return replace(read_files([("DataFrame", prices.to_csv().encode())], options), source="A DataFrame")
    paths = [prices] if isinstance(prices, str | Path) else prices
    if not isinstance(paths, Sequence) or not all(isinstance(path, str | Path) for path in paths):
        raise TailVizError("prices must be a file's path, a list of paths, or a DataFrame with dates.")
    return read_paths(paths, options)


def _names(names: Sequence[str] | None) -> tuple[str, ...] | None:
    return None if names is None else (names,) if isinstance(names, str) else tuple(names)


def _require_all(failures: Mapping[str, str]) -> None:
    if failures:
        raise TailVizError(" ".join(failures.values()))
