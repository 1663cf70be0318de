"""The order study: one model's fixed fit, made again with the assets in other orders."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from tailviz.analysis.pipeline import Pipeline
from tailviz.pairs.order import order_table, other_orders


@dataclass(frozen=True)
class OrderStudy:
    """Shows how much of the result of the model called `name` is due to the order of the assets."""

    analysis: Pipeline
    name: str

    @cached_property
    def others(self) -> tuple[Pipeline, ...]:
        """The same analysis in each other order. They share its cache, so finished fits are kept."""
        analysis, data = self.analysis, self.analysis.work.data
        reordered = (
            replace(data.dataset, returns=data.dataset.returns[list(order)])
            for order in other_orders(analysis.assets)
        )
        return tuple(analysis.changing(data=data.with_dataset(each)) for each in reordered)

    @property
    def is_fitted(self) -> bool:
        """Whether `table` has no fit left to make."""
        return all(each.forecaster.finished([self.name], "fixed", None) for each in self.others)

    def table(self, pair: tuple[str, str], corner: str, confidence: float) -> pd.DataFrame:
        """The pair's `order_table` at the analysis's τ. The first row is the user's own order."""
        fits = [each.forecast_of(self.name).fixed for each in (self.analysis, *self.others)]
        return order_table(fits, pair, self.analysis.tau, corner, confidence)
