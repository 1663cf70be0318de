"""The choices that turn returns into forecasts."""

from dataclasses import dataclass, field

from tailviz.errors import TailVizError
from tailviz.models.options import FitOptions

FILTER_LABELS = {"garch": "GARCH", "gjr": "GJR-GARCH"}


@dataclass(frozen=True)
class Settings:
    """How returns are split, filtered and fitted.

    Attributes:
        train_share: The leading share of the returns that trains; the rest are test days.
        volatility: "garch", or "gjr" to let falls raise volatility more than rises.
        fit: Options for the paper's models.
        refit_every: Refit the filter and the model after this many test days; None keeps one fit.
        window: Days in each training window; None uses every earlier day.
    """

    train_share: float = 0.75
    volatility: str = "garch"
    fit: FitOptions = field(default_factory=FitOptions)
    refit_every: int | None = None
    window: int | None = None

    def __post_init__(self) -> None:
        if not 0 < self.train_share < 1:
            raise TailVizError(
                f"The training share must be between 0 and 1, such as 0.75; got {self.train_share}."
            )
        if self.volatility not in FILTER_LABELS:
            raise TailVizError(f"The volatility filter must be 'garch' or 'gjr'; got {self.volatility!r}.")
        for what, days in (("refit interval", self.refit_every), ("window", self.window)):
            if days is not None and days < 1:
                raise TailVizError(f"The {what} must be 1 day or more; got {days}.")

    def train_days(self, total_days: int) -> int:
        """How many of `total_days` returns come before the first test day."""
        return int(total_days * self.train_share)
