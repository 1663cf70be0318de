"""The choices that turn returns into forecasts."""

from dataclasses import dataclass, replace

from tailviz.errors import TailVizError
from tailviz.models.options import FitOptions
from tailviz.options import option, options_of

FILTER_LABELS = {"garch": "GARCH", "gjr": "GJR-GARCH"}


@dataclass(frozen=True, kw_only=True)
class Settings(FitOptions):
    """How returns are split, filtered and fitted."""

    volatility: str = option(
        "garch",
        "GJR-GARCH lets falls raise volatility more than rises.",
        label="Volatility filter",
        phrase="{} filter",
        choices=FILTER_LABELS,
    )
    train_share: float = option(
        0.75,
        "The leading share of the returns that trains; the rest are test days.",
        label="Training share",
        phrase="training share {:g}",
    )
    refit_every: int | None = option(
        None,
        "Walk forward: fit the filter and the models again after this many test days, on earlier days only.",
        label="Refit interval",
        phrase="backtests refit after every {:,} returns",
        least=1,
    )
    window: int | None = option(
        None,
        "Fit on only this many of the latest days. A short window forgets old markets, and a long one has "
        "more extremes to learn from.",
        label="Window",
        phrase="fits use the last {:,} returns",
        least=1,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.train_share < 1:
            raise TailVizError(
                f"The training share must be between 0 and 1, such as 0.75; got {self.train_share}."
            )

    @property
    def fit(self) -> FitOptions:
        """The part that a model sees."""
        return FitOptions(**{name: getattr(self, name) for name in options_of(FitOptions)})

    @property
    def fixed_split(self) -> "Settings":
        """The same choices with one fit on all the training days, as in the paper."""
        return replace(self, refit_every=None, window=None)

    def train_days(self, total_days: int) -> int:
        """How many of `total_days` returns come before the first test day."""
        return int(total_days * self.train_share)
