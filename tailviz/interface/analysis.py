"""`tailviz.Analysis`: from prices to fits, backtests and risk figures, in Python."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import Any, Self

import pandas as pd

from tailviz.analysis.assessment import Assessment
from tailviz.analysis.pipeline import Pipeline
from tailviz.arguments import lenient_methods
from tailviz.data.files import ReadOptions, read_paths
from tailviz.data.files.frames import marked_as_returns, read_frame
from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection, split_names
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError, WrongTypeError, refuse_failures
from tailviz.fields import fields_of, with_values
from tailviz.formats import facts_html, facts_text
from tailviz.interface.portfolio_methods import PortfolioMethods
from tailviz.models.base import Asset, Model
from tailviz.models.registry import family
from tailviz.models.scenario import Scenario
from tailviz.pairs.history import covar_history, tail_history
from tailviz.pairs.reliability import measure_reliability
from tailviz.presentation.risk import headline_with_record
from tailviz.presentation.settings import summary
from tailviz.risk.stress import StressResult
from tailviz.risk.what_if import answer_table, backtest_table
from tailviz.scoring.ranking import ranking_table
from tailviz.settings import Settings
from tailviz.storage.files import read_whole, write_atomically
from tailviz.storage.loading import from_json
from tailviz.storage.saving import to_json
from tailviz.work import ChosenData, Work

Prices = str | Path | Sequence[str | Path] | pd.DataFrame | None


@lenient_methods
class Analysis(PortfolioMethods):
    """Fitted models of some prices, with a portfolio, a stress and scenarios. It never changes.

    Make one with `fit` or `load`. Losses are positive, in the portfolio's currency. The methods' examples
    assume the `analysis` below.

    Example:
        >>> analysis = Analysis.fit(assets=["SP500", "AAPL", "JPM"], models=["t", "one-factor"])
        >>> analysis = analysis.with_portfolio({"AAPL": 0.6, "JPM": 0.4}, value=250_000)
        >>> analysis = analysis.with_scenario("Tighter links", "one-factor", crash_shift=0.5)
        >>> list(analysis.risk().index)
        ['t', 'one-factor', 'Tighter links']
    """

    @classmethod
    def fit(
        cls,
        prices: Prices = None,
        models: Sequence[str] | None = None,
        *,
        assets: Sequence[str] | None = None,
        market: str | None = None,
        start: str | int | date | None = None,
        end: str | int | date | None = None,
        weekly: bool = False,
        repair: Sequence[str] | None = (),
        keep_copied: bool = False,
        extend: bool = False,
        currency: str | None = None,
        quoted_in: Mapping[str, str] | None = None,
        tau: float = 0.01,
        **options: Any,
    ) -> Self:
        """Read the prices, and fit the volatility filter and the models. Read `notes` afterwards.

        Args:
            prices: A file, several files, a DataFrame with dates, or None for the bundled sample.
            models: Their names. By default the paper's, their rivals and "daily".
            assets, market: Which to use, in which order, and which to put first.
            start, end: The first and last price dates, both included.
            weekly: Whether to use weekly returns.
            repair: Flagged faults to mend, as ASSET or ASSET@DATE.
            keep_copied: Whether to keep days on which a closed market's prices were copied forward.
            extend: Whether to keep the older assets' whole history, and estimate a younger one's past.
            currency: The currency to convert all prices to, such as "EUR". By default nothing is converted.
            quoted_in: The currency of each asset's prices, as in {"SHEL.L": "GBp"}.
            tau: How rare a crash, or a loss beyond the value at risk, is.
            options: The commands' other flags, such as window=1000 or date_order="dmy".

        Example:
            >>> Analysis.fit(assets=["SP500", "KO"], models=["t"], start=2020).returns.shape
            (753, 2)
        """
        settings, chosen = (
            {name: options.pop(name) for name in fields_of(owner) if name in options}
            for owner in (Settings, Selection)
        )
        chosen |= {"assets": assets, "market": market, "start": start, "end": end, "weekly": weekly}
        chosen |= {"repair": repair or (), "keep_copied": keep_copied, "extend": extend, "currency": currency}
        chosen["quoted_in"] = quoted_in or ()
        work = Work(
            settings=with_values(Settings(), settings),
            data=ChosenData.typed(_quotes(prices, options), chosen),
            picked_models=tuple(dict.fromkeys(family(name).name for name in split_names(models or (), ()))),
        )
        return cls(Pipeline.of(work.asking(tau=tau)).fitted().checked())

    @classmethod
    def load(cls, path: str | Path, prices: Prices = None, **reading: Any) -> Self:
        """Open a saved analysis, with no refit.

        Args:
            path: The JSON file.
            prices, reading: As in `fit`. They are read only if the file was saved without its data.

        Example:
            >>> analysis.save("analysis.json")
            >>> Analysis.load("analysis.json").returns.equals(analysis.returns)
            True
        """
        remedy = "Pass the same prices to load()."
        return cls(from_json(read_whole(path), lambda: _quotes(prices, reading), remedy))

    def save(self, path: str | Path, *, data: bool = True) -> None:
        """Write versioned JSON with the choices and every fit that the figures use.

        Args:
            path: The file. It is replaced whole or not at all.
            data: With False it holds only a fingerprint of the prices.

        Example:
            >>> analysis.save("light.json", data=False)
        """
        write_atomically(path, to_json(self._pipeline, data))

    @property
    def returns(self) -> pd.DataFrame:
        """Percent log returns, with the market first."""
        return marked_as_returns(self._pipeline.dataset.returns)

    @property
    def train_end(self) -> pd.Timestamp:
        """The last training day. The days after it are test days."""
        return self._pipeline.dataset.returns.index[self._pipeline.forecaster.train_days - 1]

    @property
    def models(self) -> dict[str, Model]:
        """The paper's fixed split: the models of the training days' standardised residuals, by name."""
        return {name: self._pipeline.forecast_of(name).fixed.model for name in self._pipeline.model_names}

    @property
    def notes(self) -> list[str]:
        """What was guessed, dropped or flagged in the data, the filters and `models`."""
        notes = [
            *self._pipeline.left_out,
            *self._pipeline.forecaster.fit(self._pipeline.model_names, "fixed").notes,
        ]
        with suppress(TailVizError):  # The figures that need this filter raise the same error.
            notes += self._pipeline.forecaster.fit((), "latest").notes
        return [
            *self._pipeline.dataset.notes,
            *map(str, notes),
            *map(str, self._pipeline.question.portfolio.findings),
        ]

    def forecast(self, model: str | None = None, *, on: str | date | None = None) -> Model:
        """The model for the day after the last, fitted up to the last. It describes standardised residuals.

        Args:
            model: Its name; by default the model in force.
            on: A date, to get the backtest's model for that day instead.

        Example:
            >>> analysis.forecast().fitted_to.strftime("%Y-%m-%d")
            '2022-12-28'
        """
        forecast = self._pipeline.forecast_of(model)
        return forecast.latest.model if on is None else forecast.on(on)

    def crashes(self, model: str | None = None) -> pd.DataFrame:
        """How often each pair crashes together: a row a pair, the most linked first.

        `a` and `b` are the assets. `now` is λ(τ) on the day after the last, and `usual` its mean over the
        history. Each of the two really had `crashes` crashes, of which they shared `together`, the share
        `counted`. The count is the same for every model.

        Args:
            model: By default the model in force.

        Example:
            >>> list(analysis.crashes().columns)
            ['a', 'b', 'now', 'usual', 'counted', 'together', 'crashes']
        """
        return _dated(self._pipeline.linkage(model).table(), self.forecast(model))

    def reliability(self, model: str | None = None, *, test_only: bool = False) -> pd.DataFrame:
        """How the forecasts of crashing together turned out: a row for each size of forecast.

        Each crash of one asset of a pair is a trial, and `crashes` counts them. `said` is their mean
        forecast, and `happened` the share in which the other asset crashed too, with a 95% band from `low`
        to `high`. Above 40 assets, the pairs are those of 40 evenly spaced ones.

        Args:
            model: By default the model in force.
            test_only: Whether to leave out the days up to `train_end`, which the model saw.

        Example:
            >>> list(analysis.reliability(test_only=True).columns)
            ['said', 'happened', 'low', 'high', 'crashes']
        """
        record = measure_reliability(self._pipeline.forecast_of(model), self._pipeline.tau)
        return (record.on_test_days if test_only else record).table()

    def tail_history(
        self,
        i: Asset | None = None,
        j: Asset | None = None,
        tau: float | None = None,
        corner: str = "down",
        *,
        model: str | None = None,
    ) -> "pd.Series[float]":
        """λ(τ) by date, from the backtest's models. Days up to `train_end` are in sample.

        Args:
            i: The pair's first asset, by name or position. Without `i` and `j`, the average over pairs;
                above 40 assets, over the pairs of 40 evenly spaced ones.
            j: Its second asset.
            tau: How rare a crash is. By default the analysis's.
            corner: "down", "up", "down-up" (`i` falls, `j` rises) or "up-down".
            model: By default the model in force.

        Example:
            >>> analysis = Analysis.fit(assets=["SP500", "AAPL"], models=["daily"], start="2015-01-01")
            >>> history = analysis.tail_history("SP500", "AAPL")
            >>> bool(history["2020-03-16"] > history["2017-06-01"])
            True
        """
        if (i is None) != (j is None):
            raise TailVizError("Give both assets of a pair, or neither for the average over pairs.")
        pair = None if i is None or j is None else (i, j)
        return tail_history(
            self._pipeline.forecast_of(model), pair, self._pipeline.tau if tau is None else tau, corner
        )

    def covar_history(
        self, assets: Sequence[str] | None = None, tau: float | None = None, *, model: str | None = None
    ) -> pd.DataFrame:
        """Each asset's loss by date, given that the market is at or beyond its value at risk.

        `["covar"]` is the loss that the asset then exceeds with probability τ, and `["mean_loss"]` its mean
        loss then. Each has a column an asset, in percent log returns with a fall positive. They come from
        the backtest's models, so days up to `train_end` are in sample.

        Args:
            assets: By default all but the market, which is the first of `returns`.
            tau: The level of both the market's value at risk and the CoVaR. By default the analysis's.
            model: By default the model in force.

        Example:
            >>> analysis = Analysis.fit(assets=["SP500", "JPM"], models=["daily"], start="2015-01-01")
            >>> analysis.covar_history()["covar"]["JPM"].idxmax().strftime("%Y-%m")
            '2020-03'
        """
        level = self._pipeline.tau if tau is None else tau
        return covar_history(
            self._pipeline.forecast_of(model), None if assets is None else tuple(assets), level
        )

    def with_scenario(
        self,
        name: str,
        model: str,
        values: Mapping[str, float] | None = None,
        *,
        crash_shift: float = 0.0,
        keep_moments: bool = True,
        link_shift: float = 0.0,
    ) -> Self:
        """Add a what-if to `risk`, the saved analysis and the report.

        Args:
            name, model: What to call it, and the model that it moves.
            values: Sliders, as in {"v_2_1": 3}.
            crash_shift: Added to every crash link, which also fattens each asset's own tail.
            keep_moments: Whether those two keep each asset's mean and variance.
            link_shift: Added to every crash link, while each asset keeps its whole distribution.

        Example:
            >>> analysis = analysis.with_scenario("Tighter links", "one-factor", link_shift=0.5)
        """
        moves = tuple(sorted((values or {}).items()))
        scenario = Scenario(
            self._pipeline.forecast_of(model).name, moves, crash_shift, keep_moments, link_shift
        )
        work = self._pipeline.work.with_scenario(name, scenario)
        return type(self)(self._pipeline.changing(scenarios=work.scenarios).checked())

    def backtest(self, corner: str = "down") -> pd.DataFrame:
        """A row a model, best first by `crash_score`. `top_set` marks those too close to call.

        Args:
            corner: "down", "up", "down-up" (the earlier asset falls) or "up-down".

        Example:
            >>> best = analysis.backtest().index[0]
        """
        tested = self._pipeline.tested(corner.strip().lower())
        refuse_failures(tested.failures)
        return ranking_table(tested)

    def var_backtest(self) -> pd.DataFrame:
        """A row a model: how often and how far the portfolio lost more than its value at risk on test days.

        Example:
            >>> verdicts = analysis.var_backtest()[["verdict", "shortfall_verdict"]]
        """
        tests, failures = self._pipeline.var_tested()
        refuse_failures(failures)
        return backtest_table(tests)

    def headline(self, name: str | None = None) -> str:
        """The next day's risk in words, with the model's record in its backtest.

        Args:
            name: A model or a scenario; by default the model in force.

        Example:
            >>> "backtest" in analysis.headline()
            True
        """
        scenario = self._scenario(name or self._pipeline.model_in_force)
        return headline_with_record(self._pipeline, scenario.model, self._pipeline.next_day(scenario))

    def risk(self) -> pd.DataFrame:
        """Next-day VaR, shortfall and stress loss with their simulation errors; a row a model or scenario.

        Models that are fitted pair by pair have no row. Where the stress columns are NaN, `stress` says why.

        Example:
            >>> var = analysis.risk().loc["one-factor", "var"]
        """
        refuse_failures(self._pipeline.forecaster.fit(self._pipeline.portfolio_models, "latest").failures)
        figures = Assessment.of(self._pipeline)
        table = answer_table(
            {**figures.answers, **{name: each.after for name, each in figures.what_ifs.items()}}
        )
        return _dated(table, figures.fit.model)

    def contributions(self, name: str) -> pd.DataFrame:
        """Each holding's weight, and its part of the VaR and the shortfall.

        Args:
            name: A model or a scenario.

        Example:
            >>> list(analysis.contributions("one-factor").index)
            ['AAPL', 'JPM']
        """
        scenario = self._scenario(name)
        return _dated(
            self._pipeline.next_day(scenario).risk.contributions.copy(), self.forecast(scenario.model)
        )

    def stress(self, name: str) -> StressResult:
        """The stressed day: see its `loss`, `assets` and `crash_together`.

        Args:
            name: A model or a scenario.

        Example:
            >>> analysis.stress("one-factor").asset
            'SP500'
        """
        figures = self._pipeline.next_day(self._scenario(name), everyone=True)
        if figures.stress is None:
            raise TailVizError(figures.refusal)
        return deepcopy(figures.stress)

    def __repr__(self) -> str:
        return facts_text("Analysis", summary(self._pipeline))

    def _repr_html_(self) -> str:
        return facts_html("TailViz analysis", summary(self._pipeline))

    def _scenario(self, name: str) -> Scenario:
        return self._pipeline.scenarios.get(name) or Scenario(self._pipeline.forecast_of(name).name)


def _dated(table: pd.DataFrame, model: Model) -> pd.DataFrame:
    """The dates go beside the table, whose columns stay numbers."""
    table.attrs.update(fitted_from=model.fitted_from, fitted_to=model.fitted_to)
    return table


def _quotes(prices: Prices, reading: Mapping[str, Any]) -> Quotes:
    if unknown := reading.keys() - {field.name for field in fields(ReadOptions)}:
        raise WrongTypeError(f"There is no argument {min(unknown)!r}. See help(Analysis.fit).")
    options = ReadOptions(**reading)
    if prices is None:
        if reading:
            raise TailVizError(f"{min(reading)} says how to read prices. Pass them, or leave it out.")
        return sample_quotes()
    if isinstance(prices, pd.DataFrame | pd.Series):
        return read_frame(prices, options)
    paths = [prices] if isinstance(prices, str | Path) else prices
    if not isinstance(paths, Sequence) or not all(isinstance(path, str | Path) for path in paths):
        raise WrongTypeError("prices must be a file's path, a list of paths, or a DataFrame with dates.")
    return read_paths(paths, options)
