"""One day's lower-triangular model as matrices, which stay practical where n² / 2 `Term`s would not."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from tailviz.arrays import Floats, Integers
from tailviz.models.daily.cloud import CHUNK_CELLS
from tailviz.models.daily.shocks import Shocks
from tailviz.models.options import DEFAULT_A
from tailviz.models.paper import moments
from tailviz.models.paper.rows import Row, Rows, Term

# A longer row keeps its largest terms in a tail integral, and the many small ones become one normal term.
MAX_WHOLE_ROW = 25
KEPT_TERMS = 12
SHARED_LUMP, OWN_LUMP = -2, -3


@dataclass(frozen=True, eq=False)
class _Columns:
    """The distinct g(z_j | u, v), in the order of their factors, and each asset's loading on each."""

    factors: Integers
    law: Shocks
    loadings: Floats
    means: Floats
    products: sparse.csr_array
    """Their covariances at W = 1, which are zero between factors."""


@dataclass(frozen=True, eq=False)
class Links:
    """y_i = μ_i + W Σ_j σ_ij g(z_j | u_ij, v_ij). Indexing gives an asset's `Row`, made when asked for."""

    mu: Floats
    sigma: Floats
    u: Floats
    v: Floats
    shock: float

    @classmethod
    def of(cls, root: Floats, law: Shocks) -> "Links":
        """`root` times x."""
        u, v = (np.broadcast_to(tail, root.shape) for tail in (law.u, law.v))
        return cls(root @ law.mu, root * law.sigma, u, v, law.shock)

    def __len__(self) -> int:
        return len(self.mu)

    def __getitem__(self, i: int) -> Row:
        return Row(float(self.mu[i]), self._terms(i, np.arange(i + 1)))

    @cached_property
    def columns(self) -> _Columns:
        count = len(self)
        places, tails, starts = np.zeros((count, count), dtype=np.int64), [], [0]
        for j in range(count):
            distinct, inverse = np.unique(self.u[j:, j] + 1j * self.v[j:, j], return_inverse=True)
            places[j:, j] = starts[-1] + inverse
            tails.append(distinct)
            starts.append(starts[-1] + len(distinct))
        both, lower = np.concatenate(tails), np.tril_indices(count)
        loadings = np.zeros((count, len(both)))
        loadings[lower[0], places[lower]] = self.sigma[lower]
        terms = [Term(0, 1.0, each.real, each.imag, DEFAULT_A, math.inf) for each in both]
        found = [moments.term_moments(terms[start:end]) for start, end in pairwise(starts)]
        return _Columns(
            np.repeat(np.arange(count), np.diff(starts)),
            Shocks(np.zeros(len(both)), np.ones(len(both)), both.real, both.imag, self.shock),
            loadings,
            np.concatenate([means for means, _ in found]),
            sparse.csr_array(sparse.block_diag([raw - np.outer(means, means) for means, raw in found])),
        )

    def bent(self, scores: Floats) -> Floats:
        """W times each column, from the scores of W and of every factor, with a column a draw."""
        return self.columns.law.at(scores[np.append(0, self.columns.factors + 1)])

    def draws(self, assets: list[int] | slice, scores: Floats) -> Floats:
        """A row a draw, from a row of scores a draw."""
        return self.mu[assets] + self.bent(scores.T).T @ self.columns.loadings[assets].T

    def sample(self, assets: list[int] | slice, n: int, seed: int) -> Floats:
        rng, step = np.random.default_rng(seed), max(1, CHUNK_CELLS // len(self))
        found = np.empty((n, len(self.mu[assets])))
        for start in range(0, n, step):
            scores = rng.standard_normal((min(step, n - start), len(self) + 1))
            found[start : start + step] = self.draws(assets, scores)
        return found

    def covariance(self, assets: list[int] | slice) -> Floats:
        loadings, square = self.columns.loadings[assets], math.exp(2 * self.shock**2)
        means = loadings @ self.columns.means
        spread = loadings @ (self.columns.products @ loadings.T)
        return square * spread + (square - math.exp(self.shock**2)) * np.outer(means, means)

    def matched(self, target: "Links") -> "Links":
        """Each asset shifted and scaled to the target's mean and variance."""
        (centre, spread), (wanted_centre, wanted_spread) = self._moments(), target._moments()
        scale = wanted_spread / spread
        return replace(self, mu=wanted_centre + scale * (self.mu - centre), sigma=self.sigma * scale[:, None])

    def short_rows(self, *assets: int) -> Rows:
        """The rows of one asset or of two rising ones, with long rows' small terms lumped.

        The lumps keep both means, both variances and the covariance.
        """
        if assets[-1] < MAX_WHOLE_ROW:
            return tuple(self[i] for i in assets)
        means, spreads = zip(*map(self.term_moments, assets), strict=True)
        kept = np.unique(
            np.concatenate([[0, *assets], *(np.argsort(-abs(each))[:KEPT_TERMS] for each in spreads)])
        )
        small = np.delete(np.array(spreads), kept, axis=1)
        shared = float(np.linalg.norm(small[0]))
        rows = []
        for i, mean, spread in zip(assets, means, small, strict=True):
            along = float(spread @ small[0]) / shared if shared else 0.0
            apart = math.sqrt(max(spread @ spread - along**2, 0)) if i != assets[0] else 0.0
            *links, own = self._terms(i, kept[kept <= i])
            links[1:1] = [Term(SHARED_LUMP, along, 1, 1, math.inf, math.inf)] if shared else []
            links += [Term(OWN_LUMP, apart, 1, 1, math.inf, math.inf)] if apart else []
            shift = math.exp(self.shock**2 / 2) * np.delete(mean, kept).sum()
            rows.append(Row(float(self.mu[i] + shift), (*links, own)))
        return tuple(rows)

    def term_moments(self, i: int) -> tuple[Floats, Floats]:
        """The mean of each of an asset's terms, and its standard deviation with its loading's sign."""
        columns = self.columns
        means, spreads = columns.loadings[i] * [columns.means, np.sqrt(columns.products.diagonal())]
        firsts = np.searchsorted(columns.factors, np.arange(len(self)))
        return np.add.reduceat(means, firsts), np.add.reduceat(spreads, firsts)

    def _terms(self, i: int, factors: Integers) -> tuple[Term, ...]:
        entries = zip(
            *(each.tolist() for each in (factors, *(m[i, factors] for m in (self.sigma, self.u, self.v)))),
            strict=True,
        )
        return tuple(Term(j, sigma, u, v, DEFAULT_A, math.inf) for j, sigma, u, v in entries)

    def _moments(self) -> tuple[Floats, Floats]:
        columns, square = self.columns, math.exp(2 * self.shock**2)
        means = columns.loadings @ columns.means
        variances = square * (columns.loadings**2 @ columns.products.diagonal())
        variances += (square - math.exp(self.shock**2)) * means**2
        return self.mu + math.exp(self.shock**2 / 2) * means, np.sqrt(variances)
