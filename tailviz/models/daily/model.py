"""The daily model: the paper's σ matrix moves every day while its tails stay."""

import zlib
from collections.abc import Mapping
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from tailviz.arrays import Floats
from tailviz.models import inputs
from tailviz.models.daily import state
from tailviz.models.daily.day import DayModel
from tailviz.models.daily.links import Links
from tailviz.models.daily.path import DailyPath
from tailviz.models.daily.recipe import Covariances, Days, Recipe
from tailviz.models.daily.scales import has_moved
from tailviz.models.daily.shocks import Shocks, fit_shocks
from tailviz.models.options import FitOptions
from tailviz.models.paper import density
from tailviz.models.paper.adjusting import checked_shock
from tailviz.models.paper.fit_notes import fit_notes
from tailviz.models.paper.fitting import refuse_twins
from tailviz.models.paper.lower_triangular import TITLES
from tailviz.models.path import Path
from tailviz.notes.fits import FitNote

# With fewer days, the defaults weigh about as much as the data.
FEW_DAYS = 500
# More still days than chance gives.
NOTED_STILL_SHARE = 0.002
# u and v may be 1, but no less.
_BELOW_ONE = np.nextafter(1, 0)


class Daily(DayModel):
    """e_t = L_t x_t, with x_jt = μ_j + W_t σ_j g(z_jt | u_j, v_j) and L_t made from earlier days.

    A fit is the distribution of the day after its training days, and `follow` gives that of any other day.
    Such a day, or a model whose sliders were moved, is one distribution and follows nothing.
    """

    _law: Shocks | None = None
    _root: Floats
    """L, which is there with the law of x until a slider unties the links from it."""
    _recipe: Recipe | None = None
    _trained: tuple[int, Days] | None = None
    """The fit's own pass over its training days, by their hash, which spares a path another."""

    @classmethod
    def _on_day(cls, root: Floats, law: Shocks, names: tuple[str, ...]) -> Self:
        model = cls._from_links(Links.of(root, law), names)
        model._root, model._law = root, law
        return model

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        days, count = values.shape
        (inputs.require_full_rank if days > count else refuse_twins)(values, names)
        run = Covariances.fit(values)
        shocks = run.training.shocks[run.recipe.head :]
        moved = has_moved(shocks)
        fit = fit_shocks(shocks[moved])
        model = cls._on_day(next(run.roots(np.array([days]), count))[0], Shocks.of(fit), names)
        model._recipe, model._trained = run.recipe, (_checksum(values), run.training)
        model.findings = fit_notes(fit, names, model._symbol, tied=True, has_shock=True, by_likelihood=True)
        if 1 - moved.mean() > NOTED_STILL_SHARE:
            model.findings += (FitNote.STILL_DAYS(count=int((~moved).sum())),)
        if days < FEW_DAYS:
            model.findings += (FitNote.DEFAULT_WEIGHTS(count=days),)
        return model

    def follow(self, residuals: Floats) -> Path:
        if self._recipe is None or self._law is None:
            return Path(self, residuals)
        days = self._recipe.train_days
        values = inputs.followed_table(residuals, self.names, days)
        known = self._trained[1] if self._trained and self._trained[0] == _checksum(values[:days]) else None
        day = partial(self._on_day, law=self._law, names=self.names)
        return DailyPath(self, values, Covariances(self._recipe, values, known), self._law, self._root, day)

    @property
    def parameter_count(self) -> int:
        """x's own, the mix and the scales' slopes. As in a DCC, the means of earlier days are not counted."""
        shapes = Recipe.shapes(len(self.names))
        return 4 * len(self.names) + shapes["mix"][0] + int(np.prod(shapes["slopes"]))

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        names, law = list(self.names), self._law
        matrices = zip(TITLES, (self.sigma, self.u, self.v), strict=True)
        tables = {
            title: pd.DataFrame(np.where(np.tri(len(names)), matrix, np.nan), names, names)
            for title, matrix in list(matrices)[: 1 if law else None]
        }
        each = {"μ, location": self.mu}
        if law:
            each |= {"u, rally tail of its shock": law.u, "v, crash tail of its shock": law.v}
        tables["Each asset"] = pd.DataFrame(each, names)
        tables["Common shock"] = pd.DataFrame({"Value": self._shock}, index=["s, common shock"])
        return tables | (self._recipe.tables() if self._recipe else {})

    def to_state(self) -> dict[str, Any]:
        saved = {"version": state.VERSION, "names": list(self.names)}
        if self._law is None:
            matrices = {kind: state.lower(getattr(self._links, kind)) for kind in ("sigma", "u", "v")}
            return saved | {"links": {"mu": self.mu.tolist(), **matrices, "shock": self._shock}}
        recipe = self._recipe and state.plain(self._recipe)
        return saved | {"root": state.lower(self._root), "shocks": state.plain(self._law), "recipe": recipe}

    @classmethod
    def from_state(cls, saved: Mapping[str, Any], /) -> Self:
        with state.reading(saved):
            names = inputs.asset_names(saved["names"], count := len(saved["names"]))
            part = saved.get("links") or saved["shocks"]
            mu, shock = state.array(part["mu"], count), checked_shock(part["shock"])
            if "links" in saved:
                u, v = (state.from_lower(part[kind], count, 1.0) for kind in "uv")
                state.array([u, v], 2, count, count, above=_BELOW_ONE)
                return cls._from_links(Links(mu, state.from_lower(part["sigma"], count), u, v, shock), names)
            u, v = state.array([part["u"], part["v"]], 2, count, above=_BELOW_ONE)
            law = Shocks(mu, state.array(part["sigma"], count, above=0), u, v, shock)
            model = cls._on_day(state.from_lower(saved["root"], count), law, names)
            if recipe := saved["recipe"]:
                arrays = {
                    name: state.array(recipe[name], *shape, above=0 if name in ("units", "mix") else -np.inf)
                    for name, shape in Recipe.shapes(count).items()
                }
                model._recipe = Recipe(
                    int(state.array(recipe["train_days"], above=inputs.MIN_FIT_DAYS - 1)), **arrays
                )
            return model

    def latent_values(self, x: ArrayLike) -> Floats:
        if self._law is None:
            return super().latent_values(x)
        rows = self._law.rows
        centred = density.centre(rows, self._shocks_of(inputs.scoring_table(x, self.names)))
        return np.array(density.latent_values(rows, centred)).T

    def _logpdf(self, values: Floats) -> Floats:
        if self._law is None:
            return super()._logpdf(values)
        return self._law.log_density(self._shocks_of(values)) - np.log(np.diag(self._root)).sum()

    def _shocks_of(self, values: Floats) -> Floats:
        return np.asarray(linalg.solve_triangular(self._root, values.T, lower=True).T, dtype=float)


def _checksum(values: Floats) -> int:
    return zlib.crc32(np.ascontiguousarray(values).data)
