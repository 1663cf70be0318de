"""What the lower-triangular and one-factor families share."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.base import Asset, Model, Pairs
from tailviz.models.corners import Signs
from tailviz.models.options import FitOptions
from tailviz.models.paper import adjusting, density, limits, moments, pair, sampling, state, stressed_draws
from tailviz.models.paper.curves import row_quantile
from tailviz.models.paper.fit_notes import fit_notes
from tailviz.models.paper.fitting import Estimate, fit_rows
from tailviz.models.paper.rows import Rows
from tailviz.models.paper.standard_errors import Errors, row_errors, symmetry_tests
from tailviz.models.protocols import Knob
from tailviz.models.registry import family_of


class LatentModel(Model):
    """y_i = μ_i + W · Σ_j σ_ij g(z_j | u_ij, v_ij), over the factors j that the family links to asset i."""

    _tied: ClassVar[bool] = False
    """Whether every link takes its factor's u and v."""
    _has_shock: ClassVar[bool] = False

    _rows: Rows
    _shock: float = 0.0
    _training: Floats | None = None
    """A likelihood fit's data, kept so that standard errors cost nothing until they are asked for."""

    @staticmethod
    @abstractmethod
    def _parents(i: int) -> Sequence[int]:
        """The earlier assets whose shocks asset i feels."""

    @abstractmethod
    def _symbol(self, kind: str, i: int, j: int) -> str:
        """The paper's symbol for the "sigma", "u" or "v" of asset i in factor j."""

    @abstractmethod
    def _tables(self, values: Sequence[Floats], mu: Floats) -> dict[str, pd.DataFrame]:
        """Lay out numbers, which are parameters or their standard errors, as the family's labelled tables.

        `values` has an array for each asset, with a line of σ, u and v for each of its terms.
        """

    @classmethod
    def _from_rows(cls, rows: Rows, names: tuple[str, ...], shock: float = 0.0) -> Self:
        model = cls.__new__(cls)
        model._rows, model.names, model._shock = rows, names, shock
        return model

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        cls._check_data(values, names)
        fit = cls._estimate(values, options, start)
        model = cls._from_rows(fit.rows, names, fit.shock)
        by_likelihood = options.method == "mle" or cls._has_shock or not family_of(cls).uses_options
        model._training = values if by_likelihood else None
        model.findings = fit_notes(fit, names, model._symbol, cls._tied, cls._has_shock, by_likelihood)
        return model

    @classmethod
    def _check_data(cls, values: Floats, names: tuple[str, ...]) -> None:
        inputs.require_full_rank(values, names)

    @classmethod
    def _estimate(cls, values: Floats, options: FitOptions, start: Self | None) -> Estimate:
        return fit_rows(values, cls._parents, options, cls._tied, None if start is None else start._rows)

    def _estimate_errors(self, values: Floats) -> Errors | None:
        return row_errors(self._rows, values, self._tied)

    @cached_property
    def _errors(self) -> Errors | None:
        return None if self._training is None else self._estimate_errors(self._training)

    @property
    def parameter_count(self) -> int:
        return sum(4 + len(row.links) * (1 if self._tied else 3) for row in self._rows) + self._has_shock

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        values = [np.array([term[1:4] for term in row.terms]) for row in self._rows]
        tables = self._tables(values, np.array([row.mu for row in self._rows]))
        errors = self._errors and self._errors.without([name in self.young_assets for name in self.names])
        if self._has_shock:
            shock = {"Value": self._shock} | ({} if errors is None else {"Standard error": errors.shock})
            tables["Common shock"] = pd.DataFrame(shock, index=["s, common shock"])
        if errors is not None:
            for title, table in self._tables([terms[:, :3] for terms in errors.terms], errors.mu).items():
                tables[f"Standard errors: {title}"] = table
            tables["Test of u = v"] = symmetry_tests(self._rows, errors, self.names, self._tied)
        return tables

    def correlation(self) -> Floats:
        return moments.correlation(self._rows, self._shock)

    def pair_correlation(self, i: Asset, j: Asset) -> float:
        return float(moments.correlation(self._pair_rows(i, j), self._shock)[0, 1])

    def _pair_rows(self, i: Asset, j: Asset) -> Rows:
        return self._rows[self.position(i)], self._rows[self.position(j)]

    def latent_values(self, x: inputs.TableLike) -> Floats:
        """The z behind each row of `x`, taking W as 1."""
        centred = density.centre(self._rows, inputs.scoring_table(x, self.names))
        return np.array(density.latent_values(self._rows, centred)).T

    def sample_pair(self, i: Asset, j: Asset, n: int, seed: int = 0) -> Floats:
        inputs.require_draws(n, seed)
        return sampling.sample(self._pair_rows(i, j), self._shock, n, seed)

    def sample_given_fall(self, asset: Asset, level: float, n: int, seed: int = 0) -> Floats | None:
        inputs.require_draws(n, seed)
        pair.require_measurable(inputs.probability(level, "level"))
        return stressed_draws.sample_given_fall(self._rows, self._shock, self.position(asset), level, n, seed)

    def mean_exp_is_finite(self, asset: Asset, scale: float) -> bool:
        terms = [term for term in self._rows[self.position(asset)].terms if term.sigma != 0]
        gaussian = all(math.isinf(term.df) and (term.u if term.sigma > 0 else term.v) == 1 for term in terms)
        return gaussian and self._shock == 0

    def knobs(self, assets: Sequence[int] | None = None) -> tuple[Knob, ...]:
        positions = range(len(self.names)) if assets is None else sorted({self.position(i) for i in assets})
        knobs = [
            adjusting.term_knob(kind, i, term, self._symbol(kind, i, term.factor), self._tied)
            for i in positions
            for term in self._rows[i].terms
            for kind in self._kinds(i, term.factor)
        ]
        return (*knobs, adjusting.shock_knob(self._shock)) if self._has_shock else tuple(knobs)

    def _kinds(self, i: int, j: int) -> tuple[str, ...]:
        """Which parameters of asset i's term in factor j can be set: σ alone, or u and v too."""
        bent = math.isfinite(self._rows[i].own.a)
        return ("sigma", "u", "v") if bent and (i == j or not self._tied) else ("sigma",)

    def _adjusted(self, values: Mapping[str, float], crash_shift: float, keep_moments: bool) -> Self:
        if crash_shift and not self.family.has_crash_links:
            raise TailVizError(
                f"The {self.family.name} model has no crash links. Choose one of the paper's models."
            )
        rows, shock = self._rows, self._shock
        for key, value in values.items():
            if key == adjusting.SHOCK_KEY and self._has_shock:
                shock = adjusting.checked_shock(value)
            else:
                kind, i, j = self._place_of(key)
                rows = adjusting.with_value(rows, kind, i, j, value, self._tied)
        rows = adjusting.with_crash_shift(rows, crash_shift)
        if keep_moments:
            rows = tuple(
                old if (new, shock) == (old, self._shock) else moments.matched(new, shock, old, self._shock)
                for new, old in zip(rows, self._rows, strict=True)
            )
        return self._from_rows(rows, self.names, shock)

    def _place_of(self, key: str) -> tuple[str, int, int]:
        """The kind, asset and factor of a slider's key. A key that this model lacks is refused."""
        kind, i, j = adjusting.parse_key(key)
        if not (0 <= i < len(self.names) and j in (i, *self._parents(i)) and kind in self._kinds(i, j)):
            raise TailVizError(f"This {self.family.name} model has no parameter {key!r}. Reset the sliders.")
        return kind, i, j

    def to_state(self) -> dict[str, Any]:
        return state.dump(self.names, self._rows, self._shock, self._errors)

    @classmethod
    def from_state(cls, saved: Mapping[str, Any], /) -> Self:
        names, rows, shock, errors = state.load(saved, cls._parents)
        model = cls._from_rows(rows, names, shock)
        model._errors = errors
        return model

    def _tail_rows(self, *assets: int) -> Rows:
        """The rows used for these assets' quantiles and corners. A subclass may give simpler equivalents."""
        return tuple(self._rows[i] for i in assets)

    def _quantile(self, i: int, p: Floats) -> Floats:
        return row_quantile(self._tail_rows(i)[0], self._shock, p)

    def _corner_probability(self, i: int, j: int, level: float, signs: Signs) -> float:
        return self._corner(i, j, level, signs)[0]

    def _corner_probability_error(self, i: int, j: int, level: float, signs: Signs) -> float:
        return self._corner(i, j, level, signs)[1]

    def _corner(self, i: int, j: int, level: float, signs: Signs) -> tuple[float, float]:
        first, second = self._tail_rows(i, j)
        return pair.corner_probability(first, second, self._shock, level, signs)

    def _joint_levels(self, pairs: Pairs, tau: float, signs: Signs) -> Floats:
        rows = (self._tail_rows(i, j) for i, j in pairs)
        return np.array([pair.joint_level(first, second, self._shock, tau, signs) for first, second in rows])

    def _limit(self, i: int, j: int, signs: Signs) -> float:
        # The argument needs independent factors, which a common shock undoes.
        return math.nan if self._shock else limits.limit_tail_dependence(self._rows[i], self._rows[j], signs)

    def _sample(self, n: int, seed: int) -> Floats:
        return sampling.sample(self._rows, self._shock, n, seed)

    def _logpdf(self, values: Floats) -> Floats:
        return density.log_density(self._rows, self._shock, values)
