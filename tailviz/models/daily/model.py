"""The daily model: the paper's σ matrix moves every day while its tails stay."""

import zlib
from collections.abc import Mapping
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import linalg

from tailviz.arrays import Floats
from tailviz.models import inputs
from tailviz.models.daily import likelihood, state, stored
from tailviz.models.daily.day import DayModel
from tailviz.models.daily.forecasts import HiddenMarketForecasts
from tailviz.models.daily.links import Links
from tailviz.models.daily.recipe import Covariances, Days, Recipe
from tailviz.models.daily.shock_fitting import fit_shocks
from tailviz.models.daily.shocks import Shocks
from tailviz.models.options import FitOptions
from tailviz.models.paper.fit_notes import fit_notes
from tailviz.models.paper.fitting import Estimate, refuse_twins
from tailviz.models.paper.lower_triangular import TITLES
from tailviz.models.path import DailyForecasts
from tailviz.notes import Note
from tailviz.notes.fits import FitNote

# With fewer days, the defaults weigh about as much as the data.
FEW_DAYS = 500
# A larger share of days on which nothing moved than chance gives.
NOTED_STILL_SHARE = 0.002
MARKET_NAME = "Hidden market"


class Daily(DayModel):
    """e_t = b_t F_t + C_t x_t, where F is the hidden market's shock and x holds the assets' own.

    Each shock is μ + W σ g(z | u, v), and the loadings L_t = [b_t, C_t] are made from earlier days. A fit is
    the distribution of the day after its training days, and `follow` gives that of any other day. Such a
    day, or a model whose sliders were moved, is one distribution and follows nothing.
    """

    _law: Shocks | None = None
    """The law of the shocks; None once a slider has given links tails of their own."""
    _root: Floats
    """L, where there is a `_law`."""
    _recipe: Recipe | None = None
    _trained: tuple[int, Days] | None = None
    """The training days' checksum and the fit's pass over them, so that `follow` need not repeat it."""

    @classmethod
    def _on_day(cls, root: Floats, law: Shocks, names: tuple[str, ...]) -> Self:
        model = cls._from_links(Links.of(root, law), names)
        model._root, model._law = root, law
        return model

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        days, count = values.shape
        (inputs.require_full_rank if days > count else refuse_twins)(values, names)
        covariances = Covariances.fit(values)
        training, head = covariances.training, covariances.recipe.head
        moved = training.has_moved[head:]
        law = fit_shocks(training.values[head:][moved], training.exposures[head:][moved])
        model = cls._on_day(next(covariances.roots(np.array([days]), count))[0], law, names)
        model._recipe, model._trained = covariances.recipe, (_checksum(values), training)
        model.findings = model._notes_on_bounds(law)
        if 1 - moved.mean() > NOTED_STILL_SHARE:
            model.findings += (FitNote.STILL_DAYS(count=int((~moved).sum())),)
        if days < FEW_DAYS:
            model.findings += (FitNote.DEFAULT_WEIGHTS(count=days),)
        return model

    def _notes_on_bounds(self, law: Shocks) -> tuple[Note, ...]:
        def symbol(kind: str, factor: int, _: int) -> str:
            return self._symbol(kind, factor - 1, factor) if factor else kind

        owners = ("the hidden market", *self.names)
        return fit_notes(Estimate(law.rows, (), law.shock), owners, symbol, True, True, by_likelihood=True)

    def follow(self, residuals: Floats) -> DailyForecasts:
        if self._recipe is None or self._law is None:
            return DailyForecasts(self, residuals)
        days = self._recipe.train_days
        values = inputs.followed_table(residuals, self.names, days)
        training = (
            self._trained[1] if self._trained and self._trained[0] == _checksum(values[:days]) else None
        )
        day = partial(self._on_day, law=self._law, names=self.names)
        return HiddenMarketForecasts(
            self, values, Covariances(self._recipe, values, training), self._law, self._root, day
        )

    @property
    def parameter_count(self) -> int:
        """Four a shock, s, the mix, the scales' slopes and the market's weights.

        As in a DCC, the means of earlier days are not counted.
        """
        count, shapes = len(self.names), Recipe.shapes(len(self.names))
        market = 4 + count if self.has_hidden_market else 0
        return 4 * count + market + shapes["mix"][0] + int(np.prod(shapes["slopes"]))

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        names, law, first = list(self.names), self._law, self._links.own_factor(0)
        # A fit's links all have their shock's u and v, which the tables of the shocks show.
        matrices = [self.sigma] if law else [self.sigma, self.u, self.v]
        tables = {}
        if self.has_hidden_market:
            titles = ("σ, everyday link", "u, rally link", "v, crash link")
            links = {title: matrix[:, 0] for title, matrix in zip(titles, matrices, strict=False)}
            if self._recipe:
                links["Weight in the market"] = self._recipe.direction / np.abs(self._recipe.direction).sum()
            tables["Links to the hidden market"] = pd.DataFrame(links, names)
            tails = ["u, rally tail of its shock", "v, crash tail of its shock"]
            tables[MARKET_NAME] = pd.DataFrame({"Value": self._links.market}, tails)
        for title, matrix in zip(TITLES, matrices, strict=False):
            tables[title] = pd.DataFrame(
                np.where(np.tri(len(names)), matrix[:, first:], np.nan), names, names
            )
        by_asset = {"μ, location": self.mu}
        if law:
            by_asset |= {
                "u, rally tail of its shock": law.u[first:],
                "v, crash tail of its shock": law.v[first:],
            }
        tables["Each asset"] = pd.DataFrame(by_asset, names)
        tables["Common shock"] = pd.DataFrame({"Value": self._shock}, index=["s, common shock"])
        return tables | (self._recipe.tables() if self._recipe else {})

    def to_state(self) -> dict[str, Any]:
        saved = {"version": stored.VERSION, "names": list(self.names)}
        if self._law is None:
            return saved | {"links": stored.dump_links(self._links)}
        recipe = self._recipe and state.plain(self._recipe)
        return saved | {"root": state.lower(self._root), "shocks": state.plain(self._law), "recipe": recipe}

    @classmethod
    def from_state(cls, saved: Mapping[str, Any], /) -> Self:
        with state.reading(saved, stored.VERSION):
            saved = stored.upgraded(saved)
            names = inputs.asset_names(saved["names"], count := len(saved["names"]))
            if "links" in saved:
                return cls._from_links(stored.load_links(saved["links"], count), names)
            law = stored.load_shocks(saved["shocks"], count)
            model = cls._on_day(state.from_lower(saved["root"], count, len(law)), law, names)
            if saved["recipe"]:
                model._recipe = stored.load_recipe(saved["recipe"], count, model.has_hidden_market)
            return model

    def _logpdf(self, values: Floats) -> Floats:
        if self._law is None:
            return super()._logpdf(values)
        market, own_root = np.split(self._root, [self._links.own_factor(0)], axis=1)
        columns = np.column_stack([market.sum(axis=1), values.T])
        solved = np.asarray(linalg.solve_triangular(own_root, columns, lower=True), dtype=float).T
        exposures = np.broadcast_to(solved[0], values.shape)
        return likelihood.log_density(self._law, solved[1:], exposures) - np.log(np.diag(own_root)).sum()


def _checksum(values: Floats) -> int:
    return zlib.crc32(np.ascontiguousarray(values).data)
