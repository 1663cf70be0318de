"""Standard errors of likelihood fits, and the test of u = v.

Rows are fitted in turn, so each inherits the errors of the z that it was given. Stacking all rows' score
equations into one sandwich estimate allows for that. The residuals are taken as data: the error of the
GARCH step is left out.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tailviz.arrays import Floats
from tailviz.models.paper.fit_notes import on_bound
from tailviz.models.paper.fitting import link_rates
from tailviz.models.paper.row_likelihood import RowLikelihood, pack
from tailviz.models.paper.rows import Row, Rows


class Errors(NamedTuple):
    """The standard errors of a fit. NaN marks a parameter that has none, such as one on a bound.

    `terms` has an array for each asset. It has a line for each term, with the errors of σ, u, v and u − v.
    """

    mu: Floats
    terms: Sequence[Floats]
    shock: float = math.nan

    def without(self, is_young: Sequence[bool]) -> "Errors":
        """A copy with NaN for the young assets, whose estimated days would otherwise count as evidence."""
        kept = np.where(is_young, np.nan, 1.0)
        terms = [each * factor for each, factor in zip(self.terms, kept, strict=True)]
        return Errors(self.mu * kept, terms, self.shock)


def row_errors(rows: Rows, values: Floats, tied: bool) -> Errors:
    """Sandwich standard errors for rows that were fitted to `values` one after another."""
    latent = np.empty(values.T.shape)
    linked = {term.factor for row in rows for term in row.links}
    # For each row that others feel: dz/dtheta, dz/dz_parent and each day's influence on its parameters.
    earlier: dict[int, tuple[Floats, Floats, Floats]] = {}
    covariances = []
    for i, row in enumerate(rows):
        parents = [term.factor for term in row.links]
        point = RowLikelihood(pack(row), values[:, i], latent[parents], row.own.a, row.own.df)
        latent[i] = point.z
        curvature = point.derivatives()[1]
        scores = point.scores()[0]
        scores -= scores.mean(axis=1, keepdims=True)
        # Going backwards gathers each earlier z's direct effect and its effect through the z after it.
        by_z = {j: point.scores_by_parent(link) for link, j in enumerate(parents)}
        for link, j in reversed(list(enumerate(parents))):
            z_jacobian, z_by_parent, influence = earlier[j]
            sensitivity = by_z[j] @ z_jacobian.T
            if tied:
                sensitivity[:, -2:] -= curvature[:, 2 + 3 * link : 4 + 3 * link]
            scores += sensitivity @ influence
            for term, slope in zip(rows[j].links, z_by_parent, strict=True):
                by_z[term.factor] += by_z[j] * slope
        fixed = link_rates(len(parents)) if tied else []
        inverse = invert_information(curvature, bounded_places(row), fixed)
        influence = inverse @ scores
        covariances.append(influence @ influence.T)
        if i in linked:
            earlier[i] = point.z_jacobian(), point.z_by_parent(), influence
    return collect_errors(rows, covariances)


def bounded_places(row: Row) -> list[int]:
    """Where the u and v that sit on a bound stand in the row's parameter vector."""
    tails = [value for term in row.terms for value in (term.u, term.v)]
    return [place for place, value in zip(link_rates(len(row.terms)), tails, strict=True) if on_bound(value)]


def invert_information(information: Floats, bounded: list[int], fixed: list[int]) -> Floats:
    """Invert an information matrix over its free parameters. The `fixed` ones get zeros.

    Parameters on a bound (`bounded`) count as free if the matrix can then be inverted, since holding them
    would understate the others' errors. If it cannot be inverted either way, the result is NaN.
    """
    inverse = np.zeros(information.shape)
    for held in (fixed, fixed + bounded):
        free = np.setdiff1d(np.arange(len(information)), held)
        try:
            root = np.linalg.inv(np.linalg.cholesky(information[np.ix_(free, free)]))
        except np.linalg.LinAlgError:
            continue
        inverse[np.ix_(free, free)] = root.T @ root
        return inverse
    return np.full(information.shape, np.nan)


def collect_errors(rows: Rows, covariances: Sequence[Floats], shock: float = math.nan) -> Errors:
    """Convert each row's covariance matrix, which is in the packed parameters, to errors of σ, u and v."""
    tables = []
    for row, covariance in zip(rows, covariances, strict=True):
        table = np.empty((len(row.terms), 4))
        for line, term in enumerate(row.terms):
            block = covariance[1 + 3 * line : 4 + 3 * line, 1 + 3 * line : 4 + 3 * line]
            sigma = term.sigma if term is row.own else 1.0
            slopes = np.array([[sigma, 0, 0], [0, term.u, 0], [0, 0, -term.v], [0, term.u, term.v]])
            table[line] = np.sqrt(np.maximum(((slopes @ block) * slopes).sum(axis=1), 0))
            if (table[line, 1:3] == 0).any():
                table[line, 3] = np.nan
            table[line, 1:3][[on_bound(term.u), on_bound(term.v)]] = np.nan
        tables.append(np.where(table > 0, table, np.nan))
    return Errors(np.sqrt([covariance[0, 0] for covariance in covariances]), tables, shock)


def symmetry_tests(rows: Rows, errors: Errors, names: Sequence[str], tied: bool) -> pd.DataFrame:
    """Wald tests of u = v, for each asset's own shock and its link to the first asset."""
    columns = {}
    for title, line in [("Own shock", -1)] + ([] if tied or len(rows) == 1 else [("Market link", 0)]):
        gaps = np.array([row.terms[line].u - row.terms[line].v for row in rows])
        spreads = np.array([terms[line, 3] for terms in errors.terms])
        if line == 0:
            gaps[0] = spreads[0] = np.nan
        columns[f"{title}: u − v"] = gaps
        columns[f"{title}: standard error"] = spreads
        columns[f"{title}: p-value"] = 2 * ndtr(-np.abs(gaps / spreads))
    return pd.DataFrame(columns, index=list(names))
