"""From a measured risk to a decision: replays, hedges, least-shortfall weights and comparisons."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from tailviz.analysis.pipeline import Pipeline
from tailviz.data.findings import iso
from tailviz.errors import TailVizError
from tailviz.forecasting.chains import Fit
from tailviz.formats import listed
from tailviz.models.scenario import Scenario
from tailviz.risk.hedges import Hedges, rank_hedges
from tailviz.risk.horizon_backtest import HorizonBacktest, horizon_backtest
from tailviz.risk.least_shortfall import least_shortfall
from tailviz.risk.loss import draw_count
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import MAX_HORIZON, Dates, Hedge, Horizon, Limits
from tailviz.risk.replay import PastHolding, history, replay_levels
from tailviz.risk.simulation import require_portfolio
from tailviz.risk.walk_forward import WalkForward, walk_forward
from tailviz.risk.what_if import Answer

Part = TypeVar("Part")

# Every figure is from the draws of seed 0, so the weights are found on others.
SEARCH_SEED = 1
SEARCH_DRAWS = 50_000


@dataclass(frozen=True, eq=False)
class Eve:
    """The forecast that could have been made on a replay's first day, by a fit that saw nothing later.

    Attributes:
        next_day: Its figures for one day.
        ahead: Its figures for the whole replay, or for as much of it as a horizon can cover.
        dates: The closes that `ahead` covers, the first included.
        loss: What was really lost over them.
    """

    next_day: Answer
    ahead: Answer
    dates: pd.DatetimeIndex
    loss: float


@dataclass(frozen=True, eq=False)
class Replay(PastHolding):
    """What the portfolio really did, beside the forecast of its eve or the reason why there is none."""

    eve: Eve | None
    no_forecast: str | None


@dataclass(frozen=True, eq=False)
class Reweighting:
    """Least-shortfall weights, with the figures before and after on draws that did not choose them."""

    limits: Limits
    held: "pd.Series[float]"
    weights: "pd.Series[float]"
    portfolio: Portfolio
    before: Answer
    after: Answer

    @property
    def turnover(self) -> float:
        return float((self.weights - self.held).abs().sum() / 2)


@dataclass(frozen=True, eq=False)
class Decisions:
    """The further questions about an analysis's portfolio, put to one of its models.

    Attributes:
        draws: The simulated days behind each figure; None for the usual number.
    """

    analysis: Pipeline
    model: str
    draws: int | None = None

    @classmethod
    def of(cls, analysis: Pipeline, model: str | None = None) -> "Decisions":
        return cls(analysis, analysis.forecast_of(model).name)

    @property
    def portfolio(self) -> Portfolio:
        return self.analysis.question.portfolio

    def next_day(self, portfolio: Portfolio | None = None) -> Answer:
        return self.analysis.asking(portfolio=portfolio or self.portfolio).next_day(
            Scenario(self.model), self.draws
        )

    def ahead(self, horizon: Horizon) -> Answer:
        return self.analysis.ahead(Scenario(self.model), horizon, self.draws)

    def compared(self) -> dict[str, Answer]:
        return {name: self.next_day(each) for name, each in self.analysis.question.portfolios.items()}

    def horizon_record(self, days: int) -> HorizonBacktest:
        progress = self.analysis.progress
        return self._remember(("periods", days), lambda: horizon_backtest(*self._past(), days, progress))

    def history(self, dates: Dates) -> PastHolding:
        return history(self.analysis.dataset, self.portfolio, dates)

    def levels(self) -> pd.DataFrame:
        """100·log(price) of the holdings on every date that a replay can use."""
        return replay_levels(self.analysis.dataset, list(self.portfolio.weights))

    def replay(self, dates: Dates) -> Replay:
        past = self.history(dates)
        try:
            return Replay(**vars(past), eve=self._eve(past), no_forecast=None)
        except TailVizError as error:
            return Replay(**vars(past), eve=None, no_forecast=str(error))

    def hedges(self, hedge: Hedge) -> Hedges:
        analysis, question = self.analysis, self.analysis.question

        def rank() -> Hedges:
            simulator = analysis.simulator(Scenario(self.model))
            return rank_hedges(
                simulator, self.portfolio, question.stress, question.tau, hedge, self.draws, analysis.progress
            )

        return self._remember((hedge, question.stress, self.draws), rank)

    def reweighting(self, limits: Limits) -> Reweighting:
        held = pd.Series(self.portfolio.weights, name="weight").rename_axis("asset")
        tau = self.analysis.question.tau
        limits.check(held.to_numpy())

        def search() -> "pd.Series[float]":
            simulator = self.analysis.simulator(Scenario(self.model))
            assets = np.flatnonzero(self.portfolio.amounts(simulator.names))
            in_order = held[[simulator.names[i] for i in assets]]
            draws = simulator.table(
                max(SEARCH_DRAWS, draw_count(len(simulator.names), tau, None)), assets, SEARCH_SEED
            )
            return pd.Series(
                least_shortfall(draws, tau, in_order.to_numpy(), limits), in_order.index, name="weight"
            )

        weights = self._remember(limits, search).reindex(held.index)
        best = self.portfolio.reweighted(dict(weights))
        return Reweighting(limits, held, weights, best, self.next_day(), self.next_day(best))

    def walk_forward(self, max_weight: float) -> WalkForward:
        progress = self.analysis.progress
        return self._remember(("walk", max_weight), lambda: walk_forward(*self._past(), max_weight, progress))

    def _eve(self, past: PastHolding) -> Eve:
        dataset, (first, last) = self.analysis.dataset, past.path.index[[0, -1]]
        known = dataset.returns.loc[:first]
        # With weekly returns, or a day that another asset lacks, the eve is a little before the first close.
        dates = pd.DatetimeIndex(
            dataset.returns.loc[:last].index[max(0, len(known) - 1) :][: MAX_HORIZON + 1]
        )
        if known.empty or len(dates) < 2:
            raise TailVizError(
                f"The loaded returns have no {dataset.period} before these dates, or none within."
            )
        old_enough = dataset.until(iso(first)).names
        if too_young := [name for name in self.portfolio.weights if name not in old_enough]:
            raise TailVizError(f"By then there were too few prices, or none, of {listed(too_young)}.")
        then = Decisions(self.analysis.until(iso(first)), self.model)
        loss = self.history(Dates(iso(dates[0]), iso(dates[-1]))).loss
        return Eve(then.next_day(), then.ahead(Horizon(len(dates) - 1)), dates, loss)

    def _past(self) -> tuple[tuple[Fit, ...], pd.DataFrame, Portfolio, float]:
        """What every test on past days needs: the backtest's fits, the returns, the portfolio and τ."""
        analysis = self.analysis
        fits = analysis.forecast_of(self.model).fits("backtest")
        require_portfolio(fits[0].model.family)
        return fits, analysis.dataset.returns, self.portfolio, analysis.question.tau

    def _remember(self, what: Hashable, find: Callable[[], Part]) -> Part:
        analysis = self.analysis
        subject = analysis.dataset.fingerprint, analysis.settings, self.model, self.portfolio
        return analysis.cache.remember((*subject, analysis.question.tau, what), find)
