"""The interface that every model family shares.

A model is an immutable joint distribution of standardised residuals, a column an asset. A family implements
the abstract members, and any of the interfaces in `protocols`. The public members here check their arguments
and then call members with a leading underscore, which can therefore trust their positions and signs.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailviz.arguments import lenient_methods
from tailviz.arrays import Floats
from tailviz.blas import one_blas_thread
from tailviz.errors import TailVizError
from tailviz.formats import facts_html, facts_text, listed
from tailviz.models import inputs
from tailviz.models.corners import Signs, corner_signs, solve_joint_level
from tailviz.models.options import DEFAULT_A, FitOptions
from tailviz.models.protocols import Density, Sampler, Sliders
from tailviz.models.registry import Family, family_of
from tailviz.notes import Note

Asset = int | str
Pairs = Sequence[tuple[int, int]]

RANK_CORRELATION_DRAWS = 40_000


@dataclass(frozen=True)
class JointThresholds:
    """Where the coverage test's corner begins, one entry a pair.

    Attributes:
        level: τ*, the tail probability of each asset at which the corner has probability τ.
        first: The first asset's threshold.
        second: The second asset's threshold.
    """

    level: Floats
    first: Floats
    second: Floats


@lenient_methods
class Model(ABC):
    """A joint distribution of several assets' standardised residuals.

    The examples assume the `model` that `LowerTriangular`'s own example makes.
    """

    _stored: ClassVar[Mapping[str, str]]
    """The constructor's arguments that a saved analysis holds, each with the attribute that has it."""

    names: tuple[str, ...]
    findings: tuple[Note, ...] = ()
    fitted_from: pd.Timestamp | None = None
    """The first day that it was fitted to, where it came from an analysis."""
    fitted_to: pd.Timestamp | None = None
    young_assets: tuple[str, ...] = ()
    """The assets whose training days were partly estimated."""

    def __init_subclass__(cls) -> None:
        lenient_methods(cls)

    def __repr__(self) -> str:
        return facts_text(self.family.title, dict(self._facts()))

    def _repr_html_(self) -> str:
        return facts_html(self.family.title, dict(self._facts()))

    def _facts(self) -> Iterator[tuple[str, str]]:
        yield "About", self.family.summary
        yield "Assets", listed(self.names)
        yield "Parameters", f"{self.parameter_count:,}, in parameter_tables()"
        if self.fitted_from is not None:
            yield "Fitted on", f"{self.fitted_from:%Y-%m-%d} to {self.fitted_to:%Y-%m-%d}"
        if self.findings:
            yield "Notes", " ".join(self.notes)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about the fit, such as a parameter on a bound."""
        return tuple(map(str, self.findings))

    @property
    def family(self) -> Family:
        return family_of(type(self))

    @classmethod
    def fit(
        cls,
        x: inputs.TableLike,
        method: str = "mle",
        *,
        a: float = DEFAULT_A,
        latent_df: float | None = None,
        levels: int = 99,
    ) -> Self:
        """A model of `x`, a row a day and a column an asset. No volatility filter is applied.

        Args:
            method: For the paper's models, "mle" or "paper" (Algorithm 1).
            a, latent_df: Their constant A, and the degrees of freedom of a Student-t z.
            levels: The size of Algorithm 1's quantile grid, 99 or 21.

        Example:
            >>> fitted = model.fit(model.sample(2000), method="paper")
        """
        return cls.fit_with(x, FitOptions(method=method, constant_a=a, latent_df=latent_df, levels=levels))

    @classmethod
    def fit_with(cls, x: inputs.TableLike, options: FitOptions, start: "Model | None" = None) -> Self:
        """Fit with the options in one object. `start`, a fit to similar data, may speed the search."""
        values, names = inputs.training_table(x)
        if reason := family_of(cls).unavailable(len(names)):
            raise TailVizError(reason)
        usable = isinstance(start, cls) and start.names == names
        with one_blas_thread:
            return cls._fit(values, names, options, start if usable else None)  # type: ignore[arg-type]

    def position(self, asset: Asset) -> int:
        """An asset's position from 0, given that or its name."""
        if isinstance(asset, str) and asset in self.names:
            return self.names.index(asset)
        if isinstance(asset, int | np.integer) and 0 <= asset < len(self.names):
            return int(asset)
        alike = [at for at, name in enumerate(self.names) if name.casefold() == str(asset).casefold()]
        if len(alike) == 1:
            return alike[0]
        known = ", ".join(self.names[:8]) + (", …" if len(self.names) > 8 else "")
        raise TailVizError(
            f"There is no asset {asset!r}. Give a position below {len(self.names)} or a name: {known}."
        )

    def quantile(self, asset: Asset, p: ArrayLike) -> Floats:
        """The quantiles of `asset`, a name or a position from 0, at the probabilities `p`.

        Example:
            >>> model.quantile(0, [0.01, 0.5]).round(1)
            array([-4.4,  0. ])
        """
        levels = inputs.finite_array(p, "p")
        if ((levels <= 0) | (levels >= 1)).any():
            raise TailVizError(f"p must be between 0 and 1; got {p!r}.")
        return self._quantile(self.position(asset), levels)

    def tail_dependence(self, i: Asset, j: Asset, tau: float, corner: str = "down") -> float:
        """λ(τ) = P(both assets are in their τ-tails) / τ.

        Args:
            i, j: Names, or positions from 0.
            tau: The probability of each tail.
            corner: "down", "up", "down-up" (i falls, j rises) or "up-down".

        Example:
            >>> round(model.tail_dependence(0, 1, 0.001), 2)
            0.87
        """
        first, second, signs = self.position(i), self.position(j), corner_signs(corner)
        tau = inputs.probability(tau, "tau")
        if first == second:
            return 1.0 if signs[0] == signs[1] else max(0.0, 2 - 1 / tau)
        return min(1.0, max(0.0, self._corner_probability(first, second, tau, signs) / tau))

    def tail_dependence_error(self, i: Asset, j: Asset, tau: float, corner: str = "down") -> float:
        """The standard error of `tail_dependence`, with the same arguments; 0 where it is integrated.

        Example:
            >>> model.tail_dependence_error(0, 1, 0.001)
            0.0
        """
        first, second, signs = self.position(i), self.position(j), corner_signs(corner)
        tau = inputs.probability(tau, "tau")
        return 0.0 if first == second else self._corner_probability_error(first, second, tau, signs) / tau

    def tail_dependence_matrix(self, tau: float, corner: str = "down") -> Floats:
        """`tail_dependence` at `tau` in `corner` for every pair, with the row's asset first.

        Example:
            >>> model.tail_dependence_matrix(0.01).shape
            (2, 2)
        """
        signs = corner_signs(corner)
        mirrored = signs[0] == signs[1]
        matrix = np.empty((len(self.names), len(self.names)))
        for i, j in np.ndindex(matrix.shape):
            matrix[i, j] = matrix[j, i] if mirrored and j < i else self.tail_dependence(i, j, tau, corner)
        return matrix

    def limit_tail_dependence(self, i: Asset, j: Asset, corner: str = "down") -> float:
        """The limit of `tail_dependence` of `i` and `j` in `corner` as τ → 0; NaN where it is not known.

        Example:
            >>> model.limit_tail_dependence(0, 1)
            1.0
        """
        first, second, signs = self.position(i), self.position(j), corner_signs(corner)
        return float(signs[0] == signs[1]) if first == second else self._limit(first, second, signs)

    def joint_thresholds(self, pairs: Pairs, tau: float, corner: str = "down") -> JointThresholds:
        """Each pair's corner for the coverage test: both tails have the level τ*, and it has the chance τ."""
        signs = corner_signs(corner)
        levels = self._joint_levels(pairs, inputs.probability(tau, "tau"), signs)
        positions = np.array(pairs, dtype=int).reshape(-1, 2)
        edges = np.empty(positions.shape)
        for side, sign in enumerate(signs):
            for asset in np.unique(positions[:, side]):
                rows = positions[:, side] == asset
                edges[rows, side] = self._quantile(int(asset), levels[rows] if sign < 0 else 1 - levels[rows])
        return JointThresholds(levels, edges[:, 0], edges[:, 1])

    def sample(self, n: int, seed: int = 0) -> Floats:
        """`n` draws, a row each. A `seed` gives the same underlying draws whatever the parameters.

        Example:
            >>> model.sample(1000, seed=1).shape
            (1000, 2)
        """
        inputs.require_draws(n, seed)
        if not isinstance(self, Sampler):
            raise TailVizError(f"The {self.family.name} model is fitted pair by pair. Use another model.")
        return self._sample(n, seed)

    def sample_pair(self, i: Asset, j: Asset, n: int, seed: int = 0) -> Floats:
        """`n` draws of two assets. Families that are fitted pair by pair offer this too."""
        return self.sample(n, seed)[:, [self.position(i), self.position(j)]]

    @property
    def has_hidden_market(self) -> bool:
        """Whether the market is a factor of its own, which is never observed, and not the first asset."""
        return False

    def require_hidden_market(self) -> None:
        if not self.has_hidden_market:
            raise TailVizError(
                f"This {self.family.title} has no hidden market. Name an asset, or fit the daily model."
            )

    def sample_given_market_fall(self, level: float, n: int, seed: int = 0) -> Floats:
        """`n` draws, a row each, given that the hidden market is below its `level` quantile."""
        self.require_hidden_market()
        inputs.require_draws(n, seed)
        return self._sample_given_market_fall(inputs.probability(level, "level"), n, seed)

    def logpdf(self, x: inputs.TableLike) -> Floats:
        """The log density of each row of `x`, which has a column an asset.

        Example:
            >>> score = model.logpdf(model.sample(100)).mean()
        """
        if not isinstance(self, Density):
            raise TailVizError(f"The {self.family.name} model has no joint density. Use another model.")
        return self._logpdf(inputs.scoring_table(x, self.names))

    def pair_correlation(self, i: Asset, j: Asset) -> float:
        """One entry of `correlation`. Large models override it, to avoid computing the whole matrix."""
        return float(self.correlation()[self.position(i), self.position(j)])

    def rank_correlation(self) -> Floats:
        """The n × n Spearman correlations on fixed draws, good to about 0.005. They always exist.

        Example:
            >>> spearman = model.rank_correlation()[0, 1]
        """
        ranks = self.sample(RANK_CORRELATION_DRAWS).argsort(axis=0).argsort(axis=0)
        return np.atleast_2d(np.corrcoef(ranks, rowvar=False))

    def adjusted(
        self, values: Mapping[str, float], *, crash_shift: float = 0.0, keep_moments: bool = True
    ) -> Self:
        """A copy with its sliders moved.

        Args:
            values: Parameters by key: "sigma", "u" or "v", then the asset and the factor, from 1; or "s".
            crash_shift: Then added to every crash link.
            keep_moments: Whether each changed asset is scaled back to its mean and variance.

        Example:
            >>> round(model.adjusted({"v_2_1": 1.5}).tail_dependence(0, 1, 0.001), 2)
            0.04
        """
        if not isinstance(self, Sliders):
            raise TailVizError(
                f"The {self.family.name} model has no sliders. Choose one of the paper's models."
            )
        moved = self._adjusted(values, crash_shift, keep_moments)
        moved.fitted_from, moved.fitted_to = self.fitted_from, self.fitted_to
        return moved

    @abstractmethod
    def correlation(self) -> Floats:
        """The n × n Pearson correlations; NaN where they do not exist.

        Example:
            >>> float(model.correlation()[0, 1].round(2))
            0.57
        """

    @abstractmethod
    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        """The parameters as labelled tables, by title, with standard errors where the fit has them.

        Example:
            >>> sigma, *others = model.parameter_tables().values()
        """

    @property
    @abstractmethod
    def parameter_count(self) -> int:
        """The number of fitted parameters."""

    def to_state(self) -> dict[str, Any]:
        """Plain JSON values from which `from_state` rebuilds the model. Saved analyses hold these."""
        values = {key: np.asarray(attrgetter(path)(self)).tolist() for key, path in self._stored.items()}
        return {"names": list(self.names), **values}

    @classmethod
    def from_state(cls, state: Mapping[str, Any], /) -> Self:
        return cls(**{key: state[key] for key in ("names", *cls._stored)})

    @classmethod
    @abstractmethod
    def _fit(
        cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None
    ) -> Self: ...

    @abstractmethod
    def _quantile(self, i: int, p: Floats) -> Floats: ...

    @abstractmethod
    def _corner_probability(self, i: int, j: int, level: float, signs: Signs) -> float:
        """P(i and j are both in their tails of probability `level`), for i ≠ j in either order."""

    def _corner_probability_error(self, i: int, j: int, level: float, signs: Signs) -> float:
        return 0.0

    def _sample_given_market_fall(self, level: float, n: int, seed: int) -> Floats:
        raise NotImplementedError

    def _limit(self, i: int, j: int, signs: Signs) -> float:
        """The limit of λ(τ) as τ → 0, for i ≠ j. It is NaN unless the family knows it."""
        return float("nan")

    def _joint_levels(self, pairs: Pairs, tau: float, signs: Signs) -> Floats:
        """τ* for each pair: the level of both tails at which their corner has the probability `tau`."""

        def level_of(i: int, j: int) -> float:
            return solve_joint_level(lambda level: self._corner_probability(i, j, level, signs), tau)

        return np.array([level_of(i, j) for i, j in pairs])


def sample_correlation(pair: Floats, by_rank: bool) -> float:
    """Pearson's or Spearman's correlation of two columns without ties."""
    values = pair.argsort(axis=0).argsort(axis=0) if by_rank else pair
    return float(np.corrcoef(values, rowvar=False)[0, 1])
