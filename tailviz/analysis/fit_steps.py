"""The steps from a user's work to fits and backtests. `Pipeline` adds a portfolio's figures to them."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Literal, Self

from tailviz.analysis.record import Record
from tailviz.cache import Cache
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.forecasting.chains import Fit
from tailviz.forecasting.forecast import Forecast
from tailviz.forecasting.forecaster import Fitted, Forecaster
from tailviz.forecasting.windows import Schedule
from tailviz.models.registry import MODELS, USUAL, default_models, family
from tailviz.models.scenario import Scenario
from tailviz.notes import Note, verbatim
from tailviz.notes.fits import ForecastNote
from tailviz.notes.work import WorkNote
from tailviz.pairs.history import MarketFall, market_fall
from tailviz.pairs.linkage import Linkage, current_linkage, with_history
from tailviz.progress import Progress
from tailviz.risk.backtest import VarBacktest, VarTest
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import HIDDEN_MARKET, RiskQuestion, check_tau
from tailviz.scoring.backtest import Backtest, CoverageTest, ModelResult
from tailviz.scoring.kupiec import beyond_chance
from tailviz.settings import Settings
from tailviz.work import ChosenData, Work
from tailviz.work.edits import every_stock, set_aside

Occasion = Schedule | Literal["eve"]
"""What fits are for: a schedule, or the forecast on the eve of the question's replay."""


@dataclass(frozen=True, eq=False, repr=False)
class FitSteps:
    """Answers questions about one `Work`. Nothing is computed until it is asked for, and nothing twice.

    Attributes:
        model_names: The models that it fits and compares.
        left_out: Why a model, a scenario or a stress that was asked for is missing.
        cache: Holds finished fits and figures. Variants of one analysis share it.
    """

    work: Work
    model_names: tuple[str, ...]
    left_out: tuple[Note, ...]
    cache: Cache
    progress: Progress | None = None

    @classmethod
    def of(cls, work: Work, cache: Cache | None = None) -> Self:
        """The analysis of this work. Pages, commands, saved files and Python all get theirs here.

        Its models are the picked or the usual ones, and any that is in force or that a scenario moves.
        """
        count = len(work.data.dataset.names)
        picked = [family(name).name for name in work.picked_models] or default_models(count)
        moved = (each.scenario.model for each in (*work.scenarios.values(), *work.sliders[:1]))
        needed = [
            name for name in (work.model, *moved) if name in MODELS and not MODELS[name].unavailable(count)
        ]
        names = tuple(dict.fromkeys((*picked, *needed)))
        return cls(work, names, tuple(set_aside(work)), work.data.saved_fits or cache or Cache())

    @classmethod
    def of_returns(cls, dataset: Dataset, settings: Settings, model_names: Sequence[str] = ()) -> Self:
        """`of` for returns that are ready as they are, such as simulated ones."""
        data = ChosenData.of_returns(dataset)
        return cls.of(Work(data=data, settings=settings, picked_models=tuple(model_names)))

    @property
    def dataset(self) -> Dataset:
        return self.work.data.dataset

    @property
    def settings(self) -> Settings:
        return self.work.settings

    @property
    def tau(self) -> float:
        return self.work.questions.tau

    @property
    def assets(self) -> tuple[str, ...]:
        """The assets that forecasts cover. Finding them takes no fit."""
        return self.cache.remember((self._subject, "assets"), lambda: self.forecaster.assets)

    @cached_property
    def question(self) -> RiskQuestion:
        """The work's questions and holdings, as far as these assets can take them, at the last prices."""
        work, assets = self.work, self.assets
        asked = vars(work.questions).copy()
        if work.questions.stress.asset not in (HIDDEN_MARKET, *self.dataset.names):
            asked["stress"] = replace(work.questions.stress, asset=None)
        others = ((name, each.within(assets)) for name, each in work.compared)
        compared = tuple((name, each.revalued(self.dataset)) for name, each in others if each)
        return RiskQuestion(self.held(work.portfolio), compared=compared, **asked)

    @cached_property
    def scenarios(self) -> dict[str, Scenario]:
        """The named scenarios that apply to these assets and models."""
        carried = {name: each.carried(self.dataset.names) for name, each in self.work.scenarios.items()}
        return {
            name: scenario
            for name, (scenario, obstacle) in carried.items()
            if obstacle is None and scenario.model in self.model_names
        }

    @property
    def sliders(self) -> Scenario | None:
        """The what-if that the dashboard's sliders show, if it moves one of these models."""
        model = self.work.sliders[0].scenario.model if self.work.sliders else None
        return self.work.sliders_on(model) if model and model in self.model_names else None

    def held(self, portfolio: Portfolio | None) -> Portfolio:
        """What a portfolio holds of these assets, at the last prices. Without any, equal weights stand in."""
        if portfolio is None:
            return Portfolio.equal(self.assets).revalued(self.dataset)
        if (within := portfolio.within(set(self.assets))) is None:
            usual = every_stock if self.work.data.selection.market else Portfolio.equal
            within = usual(self.assets, portfolio.value)
            within = within.noting(WorkNote.NO_HOLDING_IN_DATA(assets=list(portfolio.weights)))
        return within.revalued(self.dataset)

    def changing(self, **changes: Any) -> Self:
        """The same with these fields of its work changed. Its models stay as they are."""
        return replace(self, work=replace(self.work, **changes))

    def asking(self, **changes: Any) -> Self:
        """The same with these fields of its `question` changed."""
        holdings = {name: changes.pop(name) for name in ("portfolio", "compared") if name in changes}
        # The weight sliders' starting point belongs to the old portfolio.
        resting = None if "portfolio" in holdings else self.work.resting_portfolio
        questions = replace(self.work.questions, **changes)
        return self.changing(questions=questions, resting_portfolio=resting, **holdings)

    @property
    def forecaster(self) -> Forecaster:
        return Forecaster(self.dataset, self.settings, self.cache, self.progress)

    @property
    def portfolio_models(self) -> tuple[str, ...]:
        """The models that describe all the assets at once."""
        return tuple(name for name in self.model_names if family(name).has_joint_sample)

    @property
    def model_in_force(self) -> str:
        """The user's choice, or else the daily model, or else one with sliders that describes a portfolio."""
        usable = self.portfolio_models or self.model_names
        wishes = (self.work.model, USUAL, *(name for name in usable if family(name).has_knobs), usable[0])
        return next(name for name in wishes if name and name in usable)

    def only(self, names: Sequence[str]) -> Self:
        """The same with just these models, and the scenarios that move them."""
        return replace(self, model_names=tuple(names))

    def without(self, failures: Mapping[str, str | Note]) -> Self:
        """The same less the models that failed, with a note on each. If all did, that is an error."""
        rest = self.only([name for name in self.model_names if name not in failures])
        if not rest.model_names:
            raise TailVizError(
                " ".join(map(str, failures.values())) or "An analysis needs a model. Choose at least one."
            )
        notes = [verbatim(cause) if isinstance(cause, str) else cause for cause in failures.values()]
        if lost := [name for name in self.scenarios if name not in rest.scenarios]:
            notes.append(ForecastNote.LOST_SCENARIOS(scenarios=lost))
        return replace(rest, left_out=(*self.left_out, *notes))

    def until(self, day: str) -> Self:
        """The same with no return after this date."""
        return self.changing(data=self.work.data.until(day))

    def fitted(self) -> Self:
        """With the fixed split fitted, and less the models that cannot be."""
        return self.without(self.forecaster.fit(self.model_names, "fixed").failures)

    def with_every_fit(self) -> tuple[Self, dict[Occasion, Fitted]]:
        """The analysis that `fitted` gives, and every fit that its figures use, as a saved file needs."""
        usable = self.fitted()
        schedules: list[Schedule] = ["fixed", "latest"]
        if self.forecaster.windows("backtest") != self.forecaster.windows("fixed"):
            schedules.append("backtest")
        fits: dict[Occasion, Fitted] = {}
        for schedule in schedules:
            # Where no filter suits these days, there is no figure to keep a fit for.
            with suppress(TailVizError):
                fits[schedule] = self.forecaster.fit(usable.model_names, schedule)
        if self.work.questions.replay:
            with suppress(TailVizError):
                eve = usable.until(self.work.questions.replay.start)
                fits["eve"] = eve.forecaster.fit([usable.model_in_force], "latest")
        return usable, fits

    def checked(self) -> Self:
        """Itself, once its question and scenarios are known to suit its assets and models."""
        check_tau(self.tau)
        first = self.forecast_of().fixed.model
        for portfolio in self.question.portfolios.values():
            portfolio.amounts(first.names)
        self.question.stress.position_in(first)
        for each in filter(None, [*self.scenarios.values(), self.sliders]):
            model = self.forecast_of(each.model).fixed.model
            model.adjusted(dict(each.values), crash_shift=each.crash_shift)
            if each.link_shift:
                model.adjusted({}, crash_shift=each.link_shift)
        return self

    def forecast_of(self, name: str | None = None) -> Forecast:
        """One of its models, by default the one in force."""
        name = self.model_in_force if name is None else family(name).name
        if name not in self.model_names:
            raise TailVizError(f"This analysis has no {name!r} model. It has: {', '.join(self.model_names)}.")
        return Forecast(self.forecaster, name)

    def linkage_so_far(self, name: str | None = None) -> Linkage:
        """How often pairs crash together, from the latest fit. It has its past once `linkage` has run."""
        forecast = self.forecast_of(name)
        if (linkage := self.cache.get(key := self._linkage_key(forecast.name))) is None:
            self.cache.put(key, linkage := current_linkage(forecast, self.tau), 6 * linkage.shares.nbytes)
        return linkage

    def linkage(self, name: str | None = None) -> Linkage:
        """The same with its history and its record, which need the backtest."""
        forecast, linkage = self.forecast_of(name), self.linkage_so_far(name)
        if linkage.past is None:
            linkage = with_history(linkage, forecast)
            self.cache.put(self._linkage_key(forecast.name), linkage, 2 * linkage.shares.nbytes)
        return linkage

    def market_fall(self, asset: str, hidden: bool = False) -> MarketFall:
        """Each asset's next-day loss if the first asset or the `hidden` market crashes; `asset`'s by date."""
        forecast = self.forecast_of()
        key = self._subject, forecast.name, self.tau, asset, hidden, MarketFall
        return self.cache.remember(key, partial(market_fall, forecast, asset, self.tau, hidden))

    def tested(self, corner: str = "down") -> Backtest:
        """Forecast every test day from earlier days only, with each model, and keep the score."""
        test, period = CoverageTest(self.tau, corner), self.dataset.period
        fitted = self.forecaster.fit(self.model_names, "backtest", test)
        results = {
            name: self.cache.remember((fits, test), partial(ModelResult, fits, fitted.scores[name], test))
            for name, fits in fitted.fits.items()
        }
        notes, window, days = fitted.notes, self.settings.window, fitted.filters.filtered[0].train_days
        if window and window > days:
            notes = (ForecastNote.SHORT_WINDOW(available=days, window=window, period=period), *notes)
        return Backtest(fitted.filters.filtered, results, fitted.failures, test, period, notes)

    def tested_so_far(self, corner: str = "down") -> Backtest | None:
        """After a cancellation, the backtest of the models that were finished, if any."""
        done = self.forecaster.finished(self.model_names, "backtest", CoverageTest(self.tau, corner))
        if not done:
            return None
        backtest = replace(self.only(done), progress=None).tested(corner)
        rest = {
            name: str(ForecastNote.CANCELLED(model=name)) for name in self.model_names if name not in done
        }
        return replace(backtest, failures={**backtest.failures, **rest})

    def tested_scenario(self, scenario: Scenario, corner: str = "down") -> ModelResult:
        """Test the fixed fit under a scenario. The user has seen the test days, so this is no forecast."""
        fixed, test = self.forecast_of(scenario.model).fixed, CoverageTest(self.tau, corner)
        moved = Fit(fixed.filtered, scenario.apply(fixed.model))
        score = self.cache.remember((self._subject, scenario, test), lambda: test(moved))
        return ModelResult((moved,), (score,), test)

    def var_tested(self) -> tuple[dict[str, VarBacktest], Mapping[str, str]]:
        """The record of the portfolio's VaR under each model that worked, and why each other failed."""
        test = VarTest(self.question.portfolio, self.tau)
        fitted = self.forecaster.fit(self.portfolio_models, "backtest", test)
        settled = {
            name: self.cache.remember(
                (self._subject, name, test), partial(test.settled, fits, fitted.scores[name])
            )
            for name, fits in fitted.fits.items()
        }
        return settled, fitted.failures

    def record(self, name: str) -> Record:
        """How a model that can describe a portfolio did on the test days."""

        def test() -> Record:
            pairs, (var_tests, failures) = self.only([name]).tested(), self.only([name]).var_tested()
            failure, result = {**failures, **pairs.failures}.get(name), pairs.results.get(name)
            rejections = int(result.table()["rejected"].sum()) if result else 0
            failed = bool(
                result and beyond_chance(rejections, pairs.pair_count, result.chance_of_rejection(0.95))
            )
            return Record(var_tests.get(name), rejections, pairs.pair_count, failed, failure)

        return self.cache.remember((self._subject, name, self.question.portfolio, self.tau), test)

    def _linkage_key(self, name: str) -> Hashable:
        """A `Linkage` holds its dataset, whose notes may differ between visitors with the same returns."""
        return self._subject, name, self.tau, self.dataset.notes, Linkage

    @property
    def _subject(self) -> tuple[str, Settings]:
        """What every cached figure depends on: the returns and how they are fitted."""
        return self.dataset.fingerprint, self.settings
