"""The choices that shape a fit of the paper's models. Other families ignore them."""

import math
from dataclasses import dataclass

from tailviz.errors import TailVizError

METHOD_LABELS = {"mle": "Maximum likelihood", "paper": "The paper's Algorithm 1"}
LEVEL_COUNTS = (99, 21)
DEFAULT_A = 4.0
# The paper's condition on A.
MIN_A = 3.0
# Below 3 degrees of freedom, u^z leaves the range of floating point inside the tails that are measured.
MIN_LATENT_DF = 3.0


@dataclass(frozen=True)
class FitOptions:
    """How to fit.

    Attributes:
        method: "mle" for maximum likelihood, or "paper" for Algorithm 1.
        a: The constant A in g(z) = z (u^z / A + v^−z / A + 1).
        latent_df: Degrees of freedom of a Student-t latent z, or None for a normal one.
        levels: The size of Algorithm 1's quantile grid, 99 or 21.
    """

    method: str = "mle"
    a: float = DEFAULT_A
    latent_df: float | None = None
    levels: int = 99

    def __post_init__(self) -> None:
        if self.method not in METHOD_LABELS:
            raise TailVizError(f"method must be 'mle' or 'paper'; got {self.method!r}.")
        if not MIN_A <= self.a < math.inf:
            raise TailVizError(f"The constant A must be {MIN_A:g} or more; got {self.a}.")
        if self.latent_df is not None and not MIN_LATENT_DF <= self.latent_df < math.inf:
            raise TailVizError(
                f"The latent degrees of freedom must be {MIN_LATENT_DF:g} or more; got {self.latent_df}."
            )
        if self.levels not in LEVEL_COUNTS:
            raise TailVizError(f"levels must be 99 or 21; got {self.levels}.")
