"""How a model did on the test days, which says how far to trust its risk figures."""

from dataclasses import dataclass

from tailviz.risk.backtest import VarBacktest
from tailviz.scoring.coverage import PASSES


@dataclass(frozen=True, eq=False)
class Record:
    """One model's backtests.

    Attributes:
        var: The test of the portfolio's value at risk.
        rejections, pair_count: How many pairs failed the test of joint falls, and how many were tested.
        pairs_failed: Whether more failed than chance would give.
        failure: Why a test could not be run.
    """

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
