"""Fitting a model one asset at a time, by maximum likelihood or by the paper's Algorithm 1."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models.inputs import TWIN_TOLERANCE
from tailviz.models.options import FitOptions
from tailviz.models.paper import algorithm1
from tailviz.models.paper.density import own_shock
from tailviz.models.paper.newton import maximise
from tailviz.models.paper.row_likelihood import RowLikelihood, pack, parameter_bounds, unpack
from tailviz.models.paper.rows import Row, Rows, Term
from tailviz.models.paper.transform import g

Parents = Callable[[int], Sequence[int]]

# Where searches start: near what daily residuals give, or nearly unbent when z is heavy-tailed itself.
START_TAIL = 1.6
START_TAIL_FOR_T = 1.02
# For a t whose degrees of freedom are fitted: above 2 it has a variance, and above 200 it is a normal.
DF_BOUNDS = (2.05, 200.0)


class Estimate(NamedTuple):
    """The result of a fit.

    `unconverged` has the positions of the assets whose search failed, and `degrees_on_bound` of those whose
    degrees of freedom stopped at a bound.
    """

    rows: Rows
    unconverged: tuple[int, ...]
    shock: float = 0.0
    degrees_on_bound: tuple[int, ...] = ()


def standardise(values: Floats) -> tuple[Floats, list[float], list[float]]:
    """Centre and scale each asset, so that no fit depends on the unit of the data.

    Gives the scaled values with one asset to a row, and each asset's median and mean absolute deviation.
    """
    centres = np.median(values, axis=0)
    spreads = np.abs(values - centres).mean(axis=0)
    return np.ascontiguousarray(((values - centres) / spreads).T), centres.tolist(), spreads.tolist()


def refuse_twins(values: Floats, names: Sequence[str]) -> None:
    """Refuse a copy of the market, which has no shock of its own."""
    centred = values - values.mean(axis=0)
    centred /= np.linalg.norm(centred, axis=0)
    own_shares = np.linalg.norm(centred - np.outer(centred[:, 0], centred[:, 0] @ centred), axis=0)
    for name, share in zip(names[1:], own_shares[1:], strict=True):
        if share < TWIN_TOLERANCE:
            raise TailVizError(f"{name} is a copy of the market, {names[0]}. Leave it out.")


def fit_rows(
    values: Floats, parents: Parents, options: FitOptions, tied: bool, start: Rows | None
) -> Estimate:
    """Fit each asset in turn, given the shocks recovered from the assets before it.

    `parents(i)` lists the assets that asset i is linked to. With `tied`, every link takes its factor's u and
    v. `start` is an earlier fit, from which a search begins if that is better than the first guess.
    """
    columns, centres, spreads = standardise(values)
    latent = np.empty(columns.shape)
    rows: list[Row] = []
    unconverged = []
    for i, (y, centre, spread) in enumerate(zip(columns, centres, spreads, strict=True)):
        linked = latent[list(parents(i))]
        guess = _first_guess(y, linked, [rows[j].own for j in parents(i)], i, options, tied)
        if options.method == "paper":
            # The paper's moment equations use y as it is, so its level goes back in.
            row, converged = algorithm1.fit_row(y + centre / spread, linked, guess, options.levels, tied)
            row = row.scaled(1.0, -centre / spread)
        else:
            earlier = None if start is None or tied else start[i].scaled(1 / spread, -centre / spread)
            row, converged = _maximise_likelihood(y, linked, guess, earlier, tied)
        latent[i] = own_shock(row, y - row.mu, latent)
        rows.append(row.scaled(spread, centre))
        if not converged:
            unconverged.append(i)
    return Estimate(tuple(rows), tuple(unconverged))


def _first_guess(
    y: Floats, linked: Floats, factors: list[Term], position: int, options: FitOptions, tied: bool
) -> Row:
    """A row to start a search from: usual values for u and v, and the σ that least squares then gives.

    `linked` holds the parents' shocks and `factors` their own terms. The links start at those terms' u and v,
    except in an untied fit by Algorithm 1.
    """
    df = options.latent_df or math.inf
    tail = START_TAIL if math.isinf(df) else START_TAIL_FOR_T
    own = Term(position, 1.0, tail, tail, options.constant_a, df)
    follow = tied or options.method == "mle"
    links = [(factor if follow else own)._replace(factor=factor.factor, sigma=1.0) for factor in factors]
    design = np.array([np.ones(len(y)), *(term.at(z) for term, z in zip(links, linked, strict=True))])
    mu, *loadings = coefficients = np.linalg.lstsq(design @ design.T, design @ y)[0].tolist()
    # The mean size of g(z) is close to its value at 0.85.
    sigma = float(
        np.abs(y - np.array(coefficients) @ design).mean() / g(0.85, tail, tail, options.constant_a)
    )
    terms = (term._replace(sigma=loading) for term, loading in zip(links, loadings, strict=True))
    return Row(mu, (*terms, own._replace(sigma=max(sigma, 1e-12))))


def _maximise_likelihood(
    y: Floats, linked: Floats, guess: Row, earlier: Row | None, tied: bool
) -> tuple[Row, bool]:
    """Fit one asset's row, from the likelier of `guess` and `earlier`. Also says if the search converged."""

    def objective(theta: Floats) -> RowLikelihood:
        return RowLikelihood(theta, y, linked, guess.own.a, guess.own.df)

    start = pack(guess)
    low, high = parameter_bounds(len(guess.terms))
    if tied:
        fixed = link_rates(len(guess.links))
        low[fixed] = high[fixed] = start[fixed]
    if earlier is not None:
        with np.errstate(all="ignore"):
            start = max(start, np.clip(pack(earlier), low, high), key=lambda theta: objective(theta).value)
    theta, converged = maximise(objective, start, (low, high), scale=len(y))
    row = unpack(theta, guess)
    if tied:
        # Exactly the factors' values, not their round trip through logarithms.
        links = (tie._replace(sigma=term.sigma) for tie, term in zip(guess.links, row.links, strict=True))
        row = Row(row.mu, (*links, row.own))
    return row, converged


def link_rates(link_count: int) -> list[int]:
    """The positions of the links' log u and −log v in a row's parameter vector (see `row_likelihood`)."""
    return [3 * link + offset for link in range(link_count) for offset in (2, 3)]
