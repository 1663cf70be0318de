"""The public methods about a portfolio: what is held, and what to do about its risk."""

from copy import deepcopy
from datetime import date
from pathlib import Path
from typing import Any, Self

import pandas as pd

from tailviz.analysis.decisions import Decisions, Replay
from tailviz.analysis.importing import Draft, with_listed_currencies
from tailviz.analysis.pipeline import Pipeline
from tailviz.arguments import lenient_methods, read_path
from tailviz.data.files import read_bytes
from tailviz.data.selection import find_assets
from tailviz.errors import WrongTypeError
from tailviz.formats import has_row_names
from tailviz.models.scenario import Scenario
from tailviz.options import Percent, Share
from tailviz.risk.holdings import Weights
from tailviz.risk.horizon import simulated_returns
from tailviz.risk.horizon_backtest import HorizonBacktest
from tailviz.risk.questions import Dates, Hedge, Horizon, Limits, Stress
from tailviz.risk.what_if import answer_table


@lenient_methods
class PortfolioMethods:
    """Part of `tailviz.Analysis`. Every `model` is one of its models' names; by default, the one in force.

    The examples assume `analysis = Analysis.fit(assets=["SP500", "AAPL", "JPM"])`.
    """

    def __init__(self, pipeline: Pipeline) -> None:
        if not isinstance(pipeline, Pipeline):
            raise WrongTypeError("Make an analysis with Analysis.fit(prices) or Analysis.load(path).")
        self._pipeline = pipeline

    def with_portfolio(self, weights: Weights, value: float | str | None = None) -> Self:
        """Hold these weights. A short is negative, and what is left of 1 is cash.

        Args:
            weights: Shares by name, text such as "AAPL=60 JPM=40", or a list in the assets' order, with or
                without the market. Numbers that add up to about 100 are percent, and large ones are money.
            value: What the portfolio is worth. By default the sum of the money, or else 1,000,000.

        Example:
            >>> analysis = analysis.with_portfolio({"AAPL": 0.6, "JPM": 0.4}, value=250_000)
        """
        return self._checked(portfolio=self._pipeline.universe.typed(weights, value))

    def with_holdings(self, holdings: str | Path | pd.DataFrame, value: float | str | None = None) -> Self:
        """Hold a broker's or a fund's list. `notes` names the holdings that have no prices and are left out.

        Args:
            holdings: A file, a table, or text of several lines: tickers beside a weight, value or quantity.
            value: As in `with_portfolio`.

        Example:
            >>> analysis = analysis.with_holdings("Ticker,Quantity\\nAAPL,100\\nJPM,50")
        """
        if isinstance(holdings, pd.DataFrame | pd.Series):
            name, data = "the table", holdings.to_csv(index=has_row_names(pd.DataFrame(holdings))).encode()
        elif isinstance(holdings, str) and "\n" in holdings:
            name, data = "the text", holdings.encode()
        else:
            path = Path(read_path(holdings, "holdings"))
            name, data = path.name, read_bytes(path)
        pipeline, chosen = self._pipeline, self._pipeline.work.data
        if chosen.selection.currency and not chosen.saved_fits:
            listing = Draft(name, data).listing(chosen.quotes)
            selection = with_listed_currencies(chosen.selection, listing, chosen.quotes)
            pipeline = pipeline.changing(data=chosen.selecting(selection).checked())
        return type(self)(pipeline)._checked(portfolio=pipeline.universe.listed(name, data, value))

    def with_stress(
        self, asset: str | None = None, *, one_in: float | None = None, fall: Percent | None = None
    ) -> Self:
        """Choose the bad day that the stress figures assume.

        Args:
            asset: The one that falls; by default the market.
            one_in: It has its worst day in so many; 100 by default.
            fall: Or it falls at least this many percent.

        Example:
            >>> analysis = analysis.with_stress("AAPL", fall=8)
        """
        return type(self)(
            self._pipeline.asking(stress=Stress()).given(stress=asset, one_in=one_in, fall=fall).checked()
        )

    def with_comparison(self, name: str, weights: Weights, value: float | str | None = None) -> Self:
        """Keep another portfolio for `compare`, the saved analysis and the report.

        Args:
            name: What to call it.
            weights, value: As in `with_portfolio`, but shares are of this portfolio's value by default.

        Example:
            >>> analysis = analysis.with_comparison("All in Apple", {"AAPL": 1})
        """
        other = self._pipeline.universe.typed(weights, value, self._pipeline.question.portfolio.value)
        return self._checked(compared=self._pipeline.work.comparing(name, other).compared)

    def with_questions(
        self,
        *,
        horizon: int | None = None,
        drawdown: Percent | None = None,
        replay: str | int | tuple[str | date, str | date] | None = None,
        hedge: Share | None = None,
        short: bool | None = None,
        max_weight: Share | None = None,
        max_turnover: Share | None = None,
        **further: Any,
    ) -> Self:
        """Add further questions to the saved analysis and the report. Those that are not given stay.

        Args:
            horizon, drawdown: As in `horizon_risk`.
            replay: A crisis's name or two dates, as in `replay`.
            hedge, short: The share and the side, as in `hedges`.
            max_weight, max_turnover: As in `least_shortfall`. A `max_weight` of 1 asks with no limit.
            further: Any other question that `tailviz risk` has a flag for, under that flag's name.

        Example:
            >>> analysis = analysis.with_questions(horizon=10, replay="2020", hedge=0.1, max_weight=0.6)
        """
        typed = {"horizon": horizon, "drawdown": drawdown, "replay": replay, "hedge": hedge, "short": short}
        typed |= {"max_weight": max_weight, "max_turnover": max_turnover, **further}
        return type(self)(self._pipeline.given(**typed))

    def compare(self, *, model: str | None = None) -> pd.DataFrame:
        """The columns of `risk`, with a row for this portfolio and for each `with_comparison`.

        Example:
            >>> table = analysis.with_comparison("All in Apple", {"AAPL": 1}).compare()
        """
        return answer_table(Decisions.of(self._pipeline, model).compared())

    def simulate(
        self, draws: int = 50_000, horizon: int = 1, seed: int = 0, *, model: str | None = None
    ) -> pd.DataFrame:
        """Simple returns from the last close: a row a draw and a column an asset.

        Args:
            draws: How many rows.
            horizon: Over how many days, from 1 to 60. Each path moves its own volatility.
            seed: The same seed gives the same draws.

        Example:
            >>> analysis.simulate(1000, horizon=10).shape
            (1000, 3)
        """
        days, simulator = (
            Horizon(horizon).days,
            self._pipeline.simulator(Scenario(self._pipeline.forecast_of(model).name)),
        )
        return pd.DataFrame(simulated_returns(simulator, draws, days, seed), columns=list(simulator.names))

    def horizon_risk(
        self, horizon: int = 10, drawdown: Percent = 10, *, model: str | None = None
    ) -> "pd.Series[float]":
        """The `var`, `shortfall` and `drawdown_chance` of buying the weights now and holding them.

        Args:
            horizon: Days, from 1 to 60.
            drawdown: A fall, in percent, from the highest value so far.

        Example:
            >>> chance = analysis.horizon_risk(20, drawdown=15)["drawdown_chance"]
        """
        answer = Decisions.of(self._pipeline, model).ahead(Horizon(horizon, drawdown))
        assert answer.paths is not None
        figures = answer_table({"": answer}).iloc[0].filter(regex="^(?!stress)").rename(horizon)
        figures["drawdown_chance"] = answer.paths.drawdown_chance
        return figures

    def fan(self, horizon: int = 10, *, model: str | None = None) -> pd.DataFrame:
        """Quantiles of the portfolio's value: a row a day up to `horizon`, and a column a probability.

        Example:
            >>> floor = analysis.fan(10)[0.01]
        """
        paths = Decisions.of(self._pipeline, model).ahead(Horizon(horizon)).paths
        assert paths is not None
        return paths.fan.copy()

    def horizon_backtest(self, horizon: int = 10, *, model: str | None = None) -> HorizonBacktest:
        """The VaR's `violations`, `expected` count and `verdict` on test `periods` of `horizon` days each.

        Example:
            >>> verdict = analysis.horizon_backtest(10).verdict
        """
        return deepcopy(Decisions.of(self._pipeline, model).horizon_record(Horizon(horizon).days))

    def replay(
        self, start: str | int | date, end: str | date | None = None, *, model: str | None = None
    ) -> Replay:
        """Buy at one real close and hold: see `loss`, `path`, `worst_day`, `parts` and `eve`.

        Args:
            start: The first date, or a crisis: "1987", "1998", "2000", "2008", "2020" or "2022".
            end: The last date.

        Example:
            >>> loss = analysis.replay("2020-02-19", "2020-03-23").loss
        """
        return deepcopy(Decisions.of(self._pipeline, model).replay(Dates.of(start, end)))

    def hedges(self, share: Share = 0.1, *, short: bool = False, model: str | None = None) -> pd.DataFrame:
        """A row an asset, best first: the next day's `shortfall` and `stress_loss`, and its `best_share`.

        Args:
            share: How much of the portfolio moves into the asset.
            short: Keep the portfolio and sell that much short. Where `unbounded` is true, figures are capped.

        Example:
            >>> best = analysis.hedges(0.2).index[0]
        """
        return Decisions.of(self._pipeline, model).hedges(Hedge(share, short)).table.copy()

    def with_hedge(self, asset: str, share: Share = 0.1, *, short: bool = False) -> Self:
        """Apply a row of `hedges`, with the same arguments.

        Example:
            >>> analysis = analysis.with_hedge("SP500", 0.3, short=True)
        """
        (name,) = find_assets([asset], self._pipeline.dataset.names)
        return self._checked(portfolio=Hedge(share, short).applied(self._pipeline.question.portfolio, name))

    def least_shortfall(
        self, max_weight: Share = 1.0, max_turnover: Share | None = None, *, model: str | None = None
    ) -> "pd.Series[float]":
        """The long-only weights of the held assets with the least shortfall on the next day. Cash stays.

        It minimises risk, and knows nothing of returns.

        Args:
            max_weight: The most in one asset.
            max_turnover: The most that may change hands: half the sum of the changes in weight.

        Example:
            >>> safer = analysis.with_portfolio(analysis.least_shortfall(max_weight=0.7))
        """
        return Decisions.of(self._pipeline, model).reweighting(Limits(max_weight, max_turnover)).weights

    def least_shortfall_record(self, max_weight: Share = 1.0, *, model: str | None = None) -> pd.DataFrame:
        """How such weights, equal weights and minimum variance did on the test days: a row each.

        Args:
            max_weight: The most in one asset.

        Example:
            >>> winner = analysis.least_shortfall_record(0.7)["shortfall"].idxmin()
        """
        return Decisions.of(self._pipeline, model).walk_forward(max_weight).table.copy()

    def _checked(self, **changes: Any) -> Self:
        return type(self)(self._pipeline.asking(**changes).checked())
