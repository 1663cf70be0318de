"""What has happened to a portfolio since an earlier day, such as that of the user's last visit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailviz.analysis.pipeline import Pipeline
from tailviz.models.path import all_pairs
from tailviz.pairs.linkage import LEAST_CHANGE
from tailviz.pairs.measures import tail_matrix
from tailviz.risk.positions import last_day


@dataclass(frozen=True)
class LinkChange:
    """How often two assets were forecast to crash together, then and now."""

    first: str
    second: str
    then: float
    now: float


@dataclass(frozen=True, eq=False)
class Since:
    """Today's `analysis` against the same work as it stood on `day`, fitted on no later price."""

    analysis: Pipeline
    day: str

    @classmethod
    def last_seen(cls, analysis: Pipeline, seen: str | None) -> "Since | None":
        """From the last day that the user had `seen`; None if the data has no later day.

        Positions that were given after that day count from their own.
        """
        given = analysis.work.portfolio.positions if analysis.work.portfolio else ()
        day = max([seen or "", *(each.day for each in given)])
        dates = analysis.dataset.returns.index
        is_inside = day and dates[0] <= pd.Timestamp(day) and day < last_day(analysis.dataset)
        return cls(analysis, day) if is_inside else None

    @property
    def periods(self) -> int:
        """How many returns have come since."""
        return int((self.analysis.dataset.returns.index > self.day).sum())

    def growth(self) -> float:
        """The portfolio's simple return since. Weights are taken to have been held from that day."""
        portfolio, dataset = self.analysis.question.portfolio, self.analysis.dataset
        if portfolio.positions:
            return portfolio.value / self.analysis.until(self.day).question.portfolio.value - 1
        returns = dataset.returns[dataset.returns.index > self.day]
        return sum(weight * np.expm1(returns[name].sum() / 100) for name, weight in portfolio.weights.items())

    def days(self) -> pd.DataFrame:
        """The "loss" and the "var" of each day since, from the portfolio's VaR backtest.

        Only test days have a VaR, so after a very long absence the earliest days are missing.
        """
        name = self.analysis.model_in_force
        tests, _ = self.analysis.only([name]).var_tested()
        if name not in tests:
            return pd.DataFrame(columns=["loss", "var"])
        return tests[name].days.loc[tests[name].days.index > self.day, ["loss", "var"]]

    def changed_links(self) -> list[LinkChange] | None:
        """The pairs of holdings whose link moved by more than a refit could, the largest change first.

        A lone holding is paired with the other assets. None if there is no pair.
        """
        then, now = (
            each.forecast_of().latest.model for each in (self.analysis.until(self.day), self.analysis)
        )
        shared = [name for name in now.names if name in then.names]
        held = [name for name in shared if name in self.analysis.question.portfolio.weights]
        if len(names := held if len(held) > 1 else shared) < 2:
            return None
        before, after = (
            pd.DataFrame(tail_matrix(model, self.analysis.tau, "down"), model.names, model.names)
            .loc[names, names]
            .to_numpy()
            for model in (then, now)
        )
        changes = [
            LinkChange(names[i], names[j], float(before[i, j]), float(after[i, j]))
            for i, j in all_pairs(len(names)).tolist()
            if abs(after[i, j] - before[i, j]) >= LEAST_CHANGE and {names[i], names[j]} & set(held)
        ]
        return sorted(changes, key=lambda each: -abs(each.now - each.then))
