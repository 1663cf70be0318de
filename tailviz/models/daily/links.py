"""One day's lower-triangular model as matrices, which stay practical where n² / 2 `Term`s would not."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from tailviz.arrays import Floats, Integers
from tailviz.models.daily.cloud import CHUNK_CELLS
from tailviz.models.daily.shocks import Shocks
from tailviz.models.paper import moments
from tailviz.models.paper.rows import Row, Rows, Term

# A longer row keeps its largest terms in a tail integral, and the many small ones become one normal term.
MAX_WHOLE_ROW = 25
KEPT_TERMS = 12
# The factors of those normal terms: the one that a pair shares, and the one that only its second asset has.
SHARED_LUMP, OWN_LUMP = -2, -3


@dataclass(frozen=True, eq=False)
class _DistinctTerms:
    """The distinct g(z_j | u, v) of a model, in the order of their factors. A fit has one for each factor.

    Attributes:
        factors: Each term's j.
        law: Each term's tails, with μ = 0 and σ = 1.
        loadings: Each asset's loading on each term.
        means: The terms' means where W is 1.
        covariances: Their covariances there, which are zero between factors.
    """

    factors: Integers
    law: Shocks
    loadings: Floats
    means: Floats
    covariances: sparse.csr_array


@dataclass(frozen=True, eq=False)
class Links:
    """y_i = μ_i + W Σ_j σ_ij g(z_j | u_ij, v_ij). Indexing gives an asset's `Row`, made when asked for.

    The matrices have a row an asset and a column a factor. The factors are the hidden market, if there is
    one, and then each asset's own shock.

    Attributes:
        a: g's constant A for each factor.
        shock: s, the standard deviation of log W.
        market: The hidden market's own u and v, which say when it has crashed; None without one.
    """

    mu: Floats
    sigma: Floats
    u: Floats
    v: Floats
    a: Floats
    shock: float
    market: tuple[float, float] | None

    @classmethod
    def of(cls, root: Floats, law: Shocks) -> "Links":
        """The model of `root` times the shocks."""
        u, v = (np.broadcast_to(tail, root.shape) for tail in (law.u, law.v))
        market = (float(law.u[0]), float(law.v[0])) if len(law) > len(root) else None
        return cls(root @ law.mu, root * law.sigma, u, v, law.a, law.shock, market)

    def __len__(self) -> int:
        return len(self.mu)

    def __getitem__(self, i: int) -> Row:
        return Row(float(self.mu[i]), self._terms(i, np.arange(self.own_factor(i) + 1)))

    def own_factor(self, i: int) -> int:
        """The column of asset i's own shock."""
        return i + (self.market is not None)

    def felt(self, with_own: bool = True) -> NDArray[np.bool_]:
        """Which factors each asset feels: the hidden market, earlier assets' shocks, and its own."""
        return np.tri(len(self), len(self.a), self.own_factor(0) - (not with_own), dtype=bool)

    @cached_property
    def distinct(self) -> _DistinctTerms:
        felt, places, tails, starts = self.felt(), np.zeros(self.sigma.shape, dtype=np.int64), [], [0]
        for j, rows in enumerate(felt.T):
            unique, inverse = np.unique(self.u[rows, j] + 1j * self.v[rows, j], return_inverse=True)
            places[rows, j] = starts[-1] + inverse
            tails.append(unique)
            starts.append(starts[-1] + len(unique))
        both, factors = np.concatenate(tails), np.repeat(np.arange(len(self.a)), np.diff(starts))
        loadings = np.zeros((len(self), len(both)))
        loadings[felt.nonzero()[0], places[felt]] = self.sigma[felt]
        law = Shocks(
            np.zeros(len(both)), np.ones(len(both)), both.real, both.imag, self.a[factors], self.shock
        )
        terms = [row.own for row in law.rows]
        by_factor = [moments.term_moments(terms[start:end]) for start, end in pairwise(starts)]
        return _DistinctTerms(
            factors,
            law,
            loadings,
            np.concatenate([means for means, _ in by_factor]),
            sparse.csr_array(sparse.block_diag([raw - np.outer(means, means) for means, raw in by_factor])),
        )

    def bent(self, scores: Floats) -> Floats:
        """W times each distinct term, from the scores of W and of every factor, with a column a draw."""
        return self.distinct.law.at(scores[np.append(0, self.distinct.factors + 1)])

    def draws(self, assets: list[int] | slice, scores: Floats) -> Floats:
        """A row a draw, from a row of scores a draw: W's and then every factor's."""
        return self.mu[assets] + self.bent(scores.T).T @ self.distinct.loadings[assets].T

    def sample(self, assets: list[int] | slice, n: int, seed: int) -> Floats:
        rng, step = np.random.default_rng(seed), max(1, CHUNK_CELLS // len(self))
        draws = np.empty((n, len(self.mu[assets])))
        for start in range(0, n, step):
            scores = rng.standard_normal((min(step, n - start), len(self.a) + 1))
            draws[start : start + step] = self.draws(assets, scores)
        return draws

    def covariance(self, assets: list[int] | slice) -> Floats:
        """The covariance matrix of these assets' residuals."""
        loadings, square = self.distinct.loadings[assets], math.exp(2 * self.shock**2)
        means = loadings @ self.distinct.means
        spread = loadings @ (self.distinct.covariances @ loadings.T)
        return square * spread + (square - math.exp(self.shock**2)) * np.outer(means, means)

    def matched(self, target: "Links") -> "Links":
        """Each asset shifted and scaled to the target's mean and variance."""
        (centre, spread), (wanted_centre, wanted_spread) = self._moments(), target._moments()
        scale = wanted_spread / spread
        return replace(self, mu=wanted_centre + scale * (self.mu - centre), sigma=self.sigma * scale[:, None])

    def short_rows(self, *assets: int) -> Rows:
        """The rows of one asset, or of two in order, with a long row's small terms lumped into normal ones.

        The lumps keep both means, both variances and the covariance.
        """
        if assets[-1] < MAX_WHOLE_ROW:
            return tuple(self[i] for i in assets)
        means, spreads = zip(*map(self.term_moments, assets), strict=True)
        largest = [np.argsort(-abs(each))[:KEPT_TERMS] for each in spreads]
        kept = np.unique(np.concatenate([[0, *map(self.own_factor, assets)], *largest]))
        small = np.delete(np.array(spreads), kept, axis=1)
        shared = float(np.linalg.norm(small[0]))
        rows = []
        for i, mean, spread in zip(assets, means, small, strict=True):
            along = float(spread @ small[0]) / shared if shared else 0.0
            apart = math.sqrt(max(spread @ spread - along**2, 0)) if i != assets[0] else 0.0
            *links, own = self._terms(i, kept[kept <= self.own_factor(i)])
            links[1:1] = [Term(SHARED_LUMP, along, 1, 1, math.inf, math.inf)] if shared else []
            links += [Term(OWN_LUMP, apart, 1, 1, math.inf, math.inf)] if apart else []
            shift = math.exp(self.shock**2 / 2) * np.delete(mean, kept).sum()
            rows.append(Row(float(self.mu[i] + shift), (*links, own)))
        return tuple(rows)

    def term_moments(self, i: int) -> tuple[Floats, Floats]:
        """The mean of each of an asset's terms, and its standard deviation with its loading's sign."""
        terms = self.distinct
        means, spreads = terms.loadings[i] * [terms.means, np.sqrt(terms.covariances.diagonal())]
        firsts = np.searchsorted(terms.factors, np.arange(len(self.a)))
        return np.add.reduceat(means, firsts), np.add.reduceat(spreads, firsts)

    def _terms(self, i: int, factors: Integers) -> tuple[Term, ...]:
        columns = (factors, *(each[factors] for each in (self.sigma[i], self.u[i], self.v[i], self.a)))
        entries = zip(*(each.tolist() for each in columns), strict=True)
        return tuple(Term(j, sigma, u, v, a, math.inf) for j, sigma, u, v, a in entries)

    def _moments(self) -> tuple[Floats, Floats]:
        """Each asset's mean and standard deviation."""
        terms, square = self.distinct, math.exp(2 * self.shock**2)
        means = terms.loadings @ terms.means
        variances = square * (terms.loadings**2 @ terms.covariances.diagonal())
        variances += (square - math.exp(self.shock**2)) * means**2
        return self.mu + math.exp(self.shock**2 / 2) * means, np.sqrt(variances)
