"""An analysis's risk figures, and the record that says how far to trust them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from tailviz.forecasting.chains import Fit
from tailviz.notes import Note
from tailviz.risk.backtest import VarBacktest
from tailviz.risk.what_if import Answer, WhatIf
from tailviz.scoring.coverage import PASSES

if TYPE_CHECKING:
    from tailviz.analysis.pipeline import Pipeline


@dataclass(frozen=True, eq=False)
class Record:
    """One model's backtests of the portfolio's VaR and of pairs' joint falls, or why it has none."""

    var: VarBacktest | None
    rejections: int
    pair_count: int
    pairs_failed: bool
    failure: str | None

    @property
    def var_failed(self) -> bool:
        return self.var is not None and self.var.verdict != PASSES

    @property
    def shortfall_failed(self) -> bool:
        return self.var is not None and self.var.shortfall_verdict != PASSES


@dataclass(frozen=True, eq=False)
class Assessment:
    """The risk figures that the command and the report show.

    Attributes:
        analysis: The one that was asked, less the models that have no figures.
        answers: By registry name.
        what_ifs: By scenario name.
        notes: On the fits behind the figures, and on models that were left out.
    """

    analysis: "Pipeline"
    answers: Mapping[str, Answer]
    what_ifs: Mapping[str, WhatIf]
    notes: tuple[Note, ...]

    @property
    def fit(self) -> Fit:
        """The latest fit of the model in force. The other models' fits cover the same days."""
        return self.analysis.forecast_of().latest

    @cached_property
    def records(self) -> dict[str, Record]:
        # All models at once can share a pool, and each record then finds its part done.
        self.analysis.tested()
        return {name: self.analysis.record(name) for name in self.answers}

    @property
    def var_tests(self) -> dict[str, VarBacktest]:
        return {name: record.var for name, record in self.records.items() if record.var}
