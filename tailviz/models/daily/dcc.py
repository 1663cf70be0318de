"""Engle's dynamic conditional correlation (DCC) with a Student t.

It is the field's standard model of moving correlations, and the baseline for the daily model.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from tailviz.arrays import Floats, Integers
from tailviz.models import inputs
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.models.daily import state
from tailviz.models.daily.dcc_fitting import Dynamics, fit_dynamics
from tailviz.models.daily.linear_forecasts import LinearForecasts
from tailviz.models.daily.violations import joint_scores
from tailviz.models.elliptical.corners import standard_quantile, t_tail_dependence
from tailviz.models.elliptical.model import radial_log_density
from tailviz.models.elliptical.student_t import StudentT
from tailviz.models.options import FitOptions
from tailviz.models.paper.fitting import refuse_twins
from tailviz.models.path import DailyForecasts, Violations

STATE_VERSION = 1
# Straight lines between these correlations misplace λ by under 1e-5.
_RHOS = -np.cos(np.linspace(0, np.pi, 1001))


class DccT(StudentT):
    """A Student t whose correlations follow the recursion Q_t = (1 − a − b) Q̄ + a e e′ + b Q_t−1.

    e is the day before's residuals, Q̄ the long-run target, and a and b are fitted weights. A day's
    correlations are Q_t scaled to have ones on its diagonal.

    A fit is the distribution of the day after its training days, and `follow` gives that of any other day.
    """

    _dynamics: Dynamics | None = None

    @classmethod
    def _on_day(cls, root: Floats, df: float, names: tuple[str, ...]) -> Self:
        """One day's t, with the covariance `root` times its transpose."""
        return cls(np.zeros(len(root)), root @ root.T * (1 - 2 / df), df, names)

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        days, count = values.shape
        (inputs.require_full_rank if days > count else refuse_twins)(values, names)
        dynamics, df, notes = fit_dynamics(values)
        model = cls._on_day(next(dynamics.roots(values, np.array([days]), count))[0], df, names)
        model._dynamics, model.findings = dynamics, notes
        return model

    def follow(self, residuals: Floats) -> DailyForecasts:
        if self._dynamics is None:
            return DailyForecasts(self, residuals)
        return DccForecasts(
            self, inputs.followed_table(residuals, self.names, self._dynamics.train_days), self._dynamics
        )

    @property
    def parameter_count(self) -> int:
        return len(self.names) + self._pair_count + 3

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        if not (dynamics := self._dynamics):
            return super().parameter_tables()
        values = {
            "a, weight of the last day": dynamics.a,
            "b, weight of the last correlations": dynamics.b,
            "Shrinkage of the target": dynamics.shrinkage,
        }
        return super().parameter_tables() | {"Dynamics": pd.DataFrame({"Value": values})}

    def to_state(self) -> dict[str, Any]:
        dynamics = self._dynamics and state.plain(self._dynamics)
        return {"version": STATE_VERSION, **super().to_state(), "dynamics": dynamics}

    @classmethod
    def from_state(cls, saved: Mapping[str, Any]) -> Self:
        with state.reading(saved, STATE_VERSION):
            model = super().from_state(saved)
            if part := saved["dynamics"]:
                a, b, shrinkage = state.array(
                    [part["a"], part["b"], part["shrinkage"]], 3, above=-1e-300
                ).tolist()
                if a + b >= 1 or shrinkage > 1 or model.df <= 2:
                    raise ValueError("its weights are out of range")
                days = int(state.array(part["train_days"], above=inputs.MIN_FIT_DAYS - 1))
                model._dynamics = Dynamics(
                    days, state.array(part["units"], len(model.names), above=0), a, b, shrinkage
                )
            return model


class DccForecasts(LinearForecasts):
    """The DCC-t model on each of a run of days.

    A t pair's corners depend on its correlation alone, so λ and the violations need no draws.
    """

    def __init__(self, model: DccT, residuals: Floats, dynamics: Dynamics) -> None:
        usual = np.asarray(np.linalg.cholesky(model.scale / (1 - 2 / model.df)), dtype=float)
        super().__init__(model, residuals, usual, math.sqrt(special.polygamma(1, model.df / 2)) / 2)
        self._dynamics, self._df = dynamics, model.df

    def log_densities(self, days: range) -> Floats:
        distances, log_volumes = self._dynamics.distances(self.residuals, self._outcome_days(days))
        share, count = 1 - 2 / self._df, len(self._usual)
        return (
            radial_log_density(distances / share, count, self._df) - log_volumes - count * math.log(share) / 2
        )

    def violations(self, days: range, pairs: Integers, tau: float, corner: str) -> Violations:
        violations, signs = Violations.none(len(pairs), len(self._outcome_days(days))), corner_signs(corner)
        rhos, scores = joint_scores(self._df, inputs.probability(tau, "tau"))
        edges = standard_quantile(self._df, special.ndtr(scores)) * math.sqrt(1 - 2 / self._df)
        each_day = (day for block in self._pair_correlations(days, pairs, corner) for day in block)
        for place, correlations in enumerate(each_day):
            outcomes = self.residuals[days[place]] / self._dynamics.units
            milder = np.maximum(-signs[0] * outcomes[pairs[:, 0]], -signs[1] * outcomes[pairs[:, 1]])
            hits = milder < np.interp(correlations.min(initial=1), rhos, edges)
            hits[hits] = milder[hits] < np.interp(correlations[hits], rhos, edges)
            violations.mark(place, hits)
        return violations

    def _tail_dependences(
        self, days: range, pairs: Integers, tau: float, corner: str, effort: int = 1
    ) -> Floats:
        table = t_tail_dependence(_RHOS, self._df, tau)
        blocks = self._pair_correlations(days, pairs, corner)
        return np.concatenate(
            [np.empty((0, len(pairs))), *(np.interp(block, _RHOS, table) for block in blocks)]
        )

    def _pair_correlations(self, days: range, pairs: Integers, corner: str) -> Iterator[Floats]:
        """The pairs' correlations in blocks, a row a day; negated for a corner with opposite sides."""
        count, sign = int(pairs.max(initial=0)) + 1, math.prod(corner_signs(corner))
        cells = pairs[:, 0] * count + pairs[:, 1]
        for block in self._dynamics.correlations(self.residuals, self._checked(days), count):
            yield sign * block.reshape(len(block), -1).take(cells, axis=1)

    def _roots(self, days: Integers, count: int) -> Iterator[Floats]:
        return self._dynamics.roots(self.residuals, days, count)

    def _with_root(self, root: Floats) -> Model:
        return DccT._on_day(root, self._df, self.model.names)

    def _shocks(self, scores: Floats) -> Floats:
        return scores[1:] * self._scales(scores[0]).astype(scores.dtype)

    def _shock_draws(self, n: int, seed: int) -> Floats:
        return self._with_root(np.eye(len(self._usual))).sample(n, seed)

    def _scores_at(self, factor: int, values: Floats, shock_scores: Floats) -> Floats:
        return values / self._scales(shock_scores)

    def _blend_quantile(self, blend: Floats, tau: float) -> float:
        return float(standard_quantile(self._df, np.array(tau))) * math.sqrt(1 - 2 / self._df)

    def _scales(self, shock_scores: Floats) -> Floats:
        """The factor W that turns normals into a t of variance 1, at each of W's normal scores."""
        chances = special.ndtr(-shock_scores.astype(float).clip(-8, 8))
        return np.sqrt((self._df / 2 - 1) / special.gammaincinv(self._df / 2, chances))
