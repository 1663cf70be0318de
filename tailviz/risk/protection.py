"""The question of what a moderate change to a portfolio would protect it most."""

from dataclasses import dataclass
from numbers import Real

from tailviz.errors import TailVizError


@dataclass(frozen=True)
class Protection:
    """Compare cash, a hedge and new weights, where each may move at most `size` of the portfolio's value."""

    size: float = 0.2

    def __post_init__(self) -> None:
        if not isinstance(self.size, Real) or not 0 < self.size < 1:
            raise TailVizError(
                f"The share to move must be above 0 and below 1, such as 0.2; got {self.size!r}."
            )
