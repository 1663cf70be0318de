"""The steps from returns to answers, strung together once. Pages, commands and the report all take these."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, Self

from tailviz.analysis.assessment import Record
from tailviz.cache import Cache
from tailviz.data.selection import Selection
from tailviz.data.tables import Dataset, Quotes
from tailviz.errors import TailVizError
from tailviz.forecasting.chains import Fit
from tailviz.forecasting.forecast import Forecast
from tailviz.forecasting.forecaster import Fitted, Forecaster
from tailviz.forecasting.windows import Schedule
from tailviz.models.registry import USUAL, family
from tailviz.models.scenario import Scenario, check_scenario_names
from tailviz.notes import Note, verbatim
from tailviz.notes.fits import ForecastNote
from tailviz.pairs.history import MarketFall, market_fall
from tailviz.pairs.linkage import Linkage, measure_linkage
from tailviz.progress import Progress
from tailviz.risk.backtest import VarBacktest, VarTest
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import RiskQuestion, check_tau
from tailviz.scoring.backtest import Backtest, CoverageTest, ModelResult
from tailviz.scoring.kupiec import beyond_chance
from tailviz.settings import Settings

Occasion = Schedule | Literal["eve"]
"""What fits are for: a schedule, or the forecast on the eve of the question's replay."""


@dataclass(frozen=True, eq=False, repr=False)
class FitSteps:
    """What was chosen. Nothing is computed until it is asked for, and nothing twice.

    Attributes:
        dataset: The returns that `selection` takes from `quotes`.
        question: The portfolio, the stress and τ.
        scenarios: What-ifs by the user's own names.
        sliders: The what-if that the dashboard's sliders show.
        focus: The model in force, if the user chose one.
        left_out: Why a model or scenario that was asked for is missing.
        cache: Shared by the variants of one analysis. It holds a loaded file's fits.
    """

    dataset: Dataset
    settings: Settings
    model_names: tuple[str, ...]
    question: RiskQuestion
    quotes: Quotes | None = None
    selection: Selection = field(default_factory=Selection)
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    sliders: Scenario | None = None
    focus: str | None = None
    left_out: tuple[Note, ...] = ()
    cache: Cache = field(default_factory=Cache)
    progress: Progress | None = None

    @classmethod
    def of(cls, dataset: Dataset, settings: Settings, model_names: Sequence[str] = ()) -> Self:
        """An analysis of these returns that holds equal weights."""
        portfolio = Portfolio.equal(Forecaster(dataset, settings, Cache()).assets)
        names = dict.fromkeys(family(name).name for name in model_names)
        return cls(dataset, settings, tuple(names), RiskQuestion(portfolio))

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
        wishes = (self.focus, USUAL, *(name for name in usable if family(name).has_knobs), usable[0])
        return next(name for name in wishes if name and name in usable)

    def only(self, names: Sequence[str]) -> Self:
        """The same with just these models, and the scenarios that move them."""
        return replace(
            self,
            model_names=tuple(names),
            scenarios={name: each for name, each in self.scenarios.items() if each.model in names},
            sliders=self.sliders if self.sliders and self.sliders.model in names else None,
            focus=self.focus if self.focus in names else None,
        )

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
        return replace(self, dataset=replace(self.dataset, returns=self.dataset.returns.loc[:day]))

    def fitted(self) -> Self:
        """With the fixed split fitted, and less the models that cannot be."""
        return self.without(self.forecaster.fit(self.model_names, "fixed").failures)

    def with_every_fit(self) -> tuple[Self, dict[Occasion, Fitted]]:
        """`fitted`, and all the fits that its figures use."""
        usable = self.fitted()
        schedules: list[Schedule] = ["fixed", "latest"]
        if self.forecaster.windows("backtest") != self.forecaster.windows("fixed"):
            schedules.append("backtest")
        found: dict[Occasion, Fitted] = {}
        for schedule in schedules:
            # Where no filter suits these days, there is no figure to keep a fit for.
            with suppress(TailVizError):
                found[schedule] = self.forecaster.fit(usable.model_names, schedule)
        if self.question.replay:
            with suppress(TailVizError):
                eve = usable.until(self.question.replay.start)
                found["eve"] = eve.forecaster.fit([usable.model_in_force], "latest")
        return usable, found

    def checked(self) -> Self:
        """Itself, once its question and scenarios are known to suit its assets and models."""
        check_tau(self.question.tau)
        check_scenario_names(self.scenarios)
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

    def linkage(self, name: str | None = None) -> Linkage:
        """How often every pair crashes together under a model: next, through time, and as counted."""
        forecast, tau = self.forecast_of(name), self.question.tau
        key = self._subject, forecast.name, tau, Linkage
        if (found := self.cache.get(key)) is None:
            self.cache.put(key, found := measure_linkage(forecast, tau), 2 * found.shares.nbytes)
        return found

    def market_fall(self, asset: str, name: str | None = None) -> MarketFall:
        """Losses when the first asset crashes: every other's on the next day, and `asset`'s through time."""
        forecast, tau = self.forecast_of(name), self.question.tau
        key = self._subject, forecast.name, tau, asset, MarketFall
        return self.cache.remember(key, partial(market_fall, forecast, asset, tau))

    def tested(self, corner: str = "down") -> Backtest:
        """Forecast every test day from earlier days only, with each model, and keep the score."""
        test, period = CoverageTest(self.question.tau, corner), self.dataset.period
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
        done = self.forecaster.finished(self.model_names, "backtest", CoverageTest(self.question.tau, corner))
        if not done:
            return None
        found = replace(self.only(done), progress=None).tested(corner)
        rest = {
            name: str(ForecastNote.CANCELLED(model=name)) for name in self.model_names if name not in done
        }
        return replace(found, failures={**found.failures, **rest})

    def tested_scenario(self, scenario: Scenario, corner: str = "down") -> ModelResult:
        """The record of the fixed fit, moved by hand. The mover saw the test days, so it is no forecast."""
        fixed, test = self.forecast_of(scenario.model).fixed, CoverageTest(self.question.tau, corner)
        moved = Fit(fixed.filtered, scenario.apply(fixed.model))
        score = self.cache.remember((self._subject, scenario, test), lambda: test(moved))
        return ModelResult((moved,), (score,), test)

    def var_tested(self) -> tuple[dict[str, VarBacktest], Mapping[str, str]]:
        """The record of the portfolio's VaR under each model that worked, and why each other failed."""
        test = VarTest(self.question.portfolio, self.question.tau)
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

        return self.cache.remember((self._subject, name, self.question.portfolio, self.question.tau), test)

    @property
    def _subject(self) -> tuple[str, Settings]:
        return self.dataset.fingerprint, self.settings
