"""A vine copula of Student t pairs, fitted by pyvinecopulib, on margins of the paper's form μ + σ g(z).

A vine builds the dependence of many assets from pairs, called edges, in a series of trees. The first tree
links assets directly. Each later tree links two assets given the ones between them.
"""

from collections.abc import Sequence
from functools import cached_property
from math import comb, sqrt
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.base import Asset, Model, Pairs
from tailviz.models.copulas.margins import RankedDays
from tailviz.models.corners import Signs
from tailviz.models.elliptical import corners as elliptical
from tailviz.models.options import FitOptions
from tailviz.models.paper.lower_triangular import LowerTriangular
from tailviz.models.paper.transform import g
from tailviz.notes import Note
from tailviz.notes.fits import FitNote

THREADS = 2
# Enough to put 650 draws in a corner of probability 0.01. They cost less than the fit.
DRAWS = 2**16
# The library's bounds on a pair copula's degrees of freedom.
DF_BOUNDS = (2.0, 50.0)
_MARGIN_COLUMNS = ("μ, location", "σ, own size", "u, own rally tail", "v, own crash tail")
_EDGE = 1e-12


class Vine(Model):
    """A t copula for each edge of a regular vine, whose trees follow the strongest rank correlations.

    Neighbours in the first tree are a plain t copula and are integrated. Other pairs are counted on fixed
    Sobol draws, and their error is that of as many independent draws, which overstates it.

    Args:
        margins: A row an asset: μ, σ, u and v, with the default A.
        structure: pyvinecopulib's R-vine matrix, which counts assets from 1.
        edges: ρ and ν of each edge, tree after tree.
    """

    _stored: ClassVar = {"margins": "margins", "structure": "structure", "edges": "edges"}

    def __init__(
        self,
        margins: ArrayLike,
        structure: ArrayLike,
        edges: ArrayLike,
        names: Sequence[str] | None = None,
        notes: Sequence[Note] = (),
    ) -> None:
        self.margins, self.edges = (
            inputs.finite_array(margins, "margins"),
            inputs.finite_array(edges, "edges"),
        )
        self.structure = inputs.finite_array(structure, "structure").astype(np.uint64)
        count = len(np.atleast_1d(self.margins))
        if reason := self.family.unavailable(count):
            raise TailVizError(reason)
        shapes = self.margins.shape, self.structure.shape, self.edges.shape
        if shapes != ((count, 4), (count, count), (comb(count, 2), 2)):
            raise TailVizError(
                f"margins, structure and edges do not fit {count} assets; got shapes {shapes}."
            )
        self.names, self.findings = inputs.asset_names(names, count), tuple(notes)
        self._margin_models = [LowerTriangular([m], [[s]], [[u]], [[v]]) for m, s, u, v in self.margins]
        self._copula = _assemble(self.structure, self.edges)
        self._neighbours = {
            frozenset(self._edge_assets(0, edge)[:2]): self.edges[edge] for edge in range(count - 1)
        }

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        from pyvinecopulib import FitControlsVinecop, Vinecop, families

        inputs.require_full_rank(values, names)
        margin_models = [
            LowerTriangular.fit(pd.DataFrame({name: x})) for name, x in zip(names, values.T, strict=True)
        ]
        controls = FitControlsVinecop(family_set=[families.student], num_threads=THREADS)
        copula = Vinecop.from_data(_levels(margin_models, values), controls=controls)
        edges = np.array([edge.ravel() for tree in copula.parameters for edge in tree])
        notes = [FitNote.OF_MARGIN(note=note) for margin in margin_models for note in margin.findings]
        for bound, kind in zip(DF_BOUNDS, (FitNote.HEAVY_LINKS, FitNote.GAUSSIAN_LINKS), strict=True):
            if on_bound := int(np.isclose(edges[:, 1], bound, rtol=1e-3).sum()):
                notes.append(kind(bound=bound, count=on_bound, total=len(edges)))
        margins = [
            [margin.mu[0], margin.sigma[0, 0], margin.u[0, 0], margin.v[0, 0]] for margin in margin_models
        ]
        return cls(margins, copula.matrix, edges, names, notes)

    def correlation(self) -> Floats:
        """Pearson correlations on the fixed draws, good to about 0.005."""
        return np.asarray(np.corrcoef(self._values(self._draws), rowvar=False))

    def rank_correlation(self) -> Floats:
        return np.asarray(np.corrcoef(self._draws, rowvar=False))

    def mean_exp_is_finite(self, asset: Asset, scale: float) -> bool:
        return self._margin_models[self.position(asset)].mean_exp_is_finite(0, scale)

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        count, links = len(self.names), []
        for tree in range(count - 1):
            for edge in range(count - 1 - tree):
                first, second, *given = (self.names[i] for i in self._edge_assets(tree, edge))
                links.append(f"{first} & {second}" + (f", given {', '.join(given)}" if given else ""))
        return {
            "Links": pd.DataFrame(self.edges, links, ["ρ, copula correlation", "ν, degrees of freedom"]),
            "Margins": pd.DataFrame(self.margins, list(self.names), list(_MARGIN_COLUMNS)),
        }

    @property
    def parameter_count(self) -> int:
        return self.margins.size + self.edges.size

    def _edge_assets(self, tree: int, edge: int) -> list[int]:
        """The positions of an edge's two assets, then of those that it is conditioned on."""
        column = self.structure[:, edge].tolist()
        return [asset - 1 for asset in (*sorted([column[-1 - edge], column[tree]]), *sorted(column[:tree]))]

    @cached_property
    def _draws(self) -> Floats:
        """Fixed, evenly spread draws of the assets' levels, on which distant pairs are counted."""
        from pyvinecopulib.utils import sobol

        return self._copula.inverse_rosenblatt(sobol(DRAWS, len(self.names), [1]), num_threads=THREADS)

    @cached_property
    def _ranked(self) -> RankedDays:
        return RankedDays(self._draws)

    def _values(self, levels: Floats) -> Floats:
        """Turn draws of levels into residuals."""
        inside = np.clip(levels, _EDGE, 1 - _EDGE)
        return np.column_stack([self._quantile(i, column) for i, column in enumerate(inside.T)])

    def _quantile(self, i: int, p: Floats) -> Floats:
        mu, sigma, u, v = self.margins[i]
        return mu + sigma * g(special.ndtri(p), u, v)

    def _corner_probability(self, i: int, j: int, level: float, signs: Signs) -> float:
        if (edge := self._neighbours.get(frozenset((i, j)))) is None:
            return self._ranked.corner_probability(i, j, level, signs)
        return float(elliptical.corner_probability(signs[0] * signs[1] * edge[0], edge[1], level))

    def _corner_probability_error(self, i: int, j: int, level: float, signs: Signs) -> float:
        if frozenset((i, j)) in self._neighbours:
            return 0.0
        # An empty corner is no proof of zero: it gets the error of one draw.
        return sqrt(max(self._corner_probability(i, j, level, signs), 1 / DRAWS) / DRAWS)

    def _limit(self, i: int, j: int, signs: Signs) -> float:
        if (edge := self._neighbours.get(frozenset((i, j)))) is None:
            return float("nan")
        return elliptical.limit_tail_dependence(signs[0] * signs[1] * edge[0], edge[1])

    def _joint_levels(self, pairs: Pairs, tau: float, signs: Signs) -> Floats:
        levels = np.empty(len(pairs))
        for place, pair in enumerate(pairs):
            solve = (
                super()._joint_levels if frozenset(pair) in self._neighbours else self._ranked.joint_levels
            )
            levels[place] = solve([pair], tau, signs)[0]
        return levels

    def _sample(self, n: int, seed: int) -> Floats:
        uniforms = np.random.default_rng(seed).random((n, len(self.names)))
        if n == 0:
            return uniforms
        return self._values(self._copula.inverse_rosenblatt(np.asfortranarray(uniforms), num_threads=THREADS))

    def _logpdf(self, values: Floats) -> Floats:
        if not len(values):
            return np.empty(0)
        margins = sum(margin.logpdf(x) for margin, x in zip(self._margin_models, values.T, strict=True))
        return margins + self._copula.logpdf(_levels(self._margin_models, values), num_threads=THREADS)


def _levels(margin_models: Sequence[LowerTriangular], values: Floats) -> Floats:
    """Pass each asset's values through its margin, to get the levels that the copula takes."""
    latent = np.hstack([margin.latent_values(x) for margin, x in zip(margin_models, values.T, strict=True)])
    return np.asfortranarray(np.clip(special.ndtr(latent), _EDGE, 1 - _EDGE))


def _assemble(structure: ArrayLike, edges: Floats) -> Any:
    """Build pyvinecopulib's vine from the stored parameters."""
    from pyvinecopulib import Bicop, Vinecop, families

    matrix = np.asfortranarray(structure)
    trees = np.split(edges, np.cumsum(range(len(matrix) - 1, 1, -1), dtype=int))
    try:
        copulas = [[Bicop(families.student, parameters=edge[:, None]) for edge in tree] for tree in trees]
        return Vinecop.from_structure(matrix=matrix, pair_copulas=copulas)
    except RuntimeError as fault:
        raise TailVizError(
            f"These are not the parameters of a Student vine ({fault}). Fit it again."
        ) from None
