"""One number for every pair of assets, and an order that puts similar assets side by side."""

from functools import lru_cache

import numpy as np
import pandas as pd

from tailviz.arrays import Floats, Integers
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.models.elliptical.corners import normal_tail_dependence
from tailviz.scoring.backtest import ModelResult


@lru_cache(maxsize=12)
def tail_matrix(model: Model, tau: float, corner: str) -> Floats:
    """λ(τ) with the row's asset first, and NaN on the diagonal."""
    matrix = np.array(model.tail_dependence_matrix(tau, corner))
    np.fill_diagonal(matrix, np.nan)
    matrix.flags.writeable = False
    return matrix


@lru_cache(maxsize=4)
def matching_correlation(model: Model) -> tuple[Floats, bool]:
    """The correlations of the normal to compare with, and whether they had to be matched by rank."""
    correlation = model.correlation()
    if not np.isnan(correlation).any():
        return correlation, False
    return 2 * np.sin(np.pi / 6 * model.rank_correlation()), True


@lru_cache(maxsize=4)
def normal_matrix(model: Model, tau: float, corner: str) -> Floats:
    """λ(τ) of a normal with the model's correlations."""
    first, second = corner_signs(corner)
    upper = np.triu_indices(len(model.names), 1)
    matrix = np.full((len(model.names),) * 2, np.nan)
    rho = np.clip(first * second * matching_correlation(model)[0][upper], -1, 1)
    matrix[upper] = matrix.T[upper] = normal_tail_dependence(rho, tau)
    matrix.flags.writeable = False
    return matrix


def excess_matrix(model: Model, tau: float, corner: str) -> Floats:
    """How much of λ(τ) correlation does not explain."""
    return tail_matrix(model, tau, corner) - normal_matrix(model, tau, corner)


def asymmetry_matrix(model: Model, tau: float) -> Floats:
    """λ(τ) for falls less λ(τ) for rises."""
    return tail_matrix(model, tau, "down") - tail_matrix(model, tau, "up")


def mirrored_corner(corner: str) -> str:
    """The same corner, seen with the two assets swapped."""
    return "-".join(reversed(corner.split("-")))


def violation_matrix(result: ModelResult, mirrored: ModelResult) -> Floats:
    """Counts with the row's asset first. `mirrored` is the same model's result in the mirrored corner."""
    matrix = np.full((len(result.names),) * 2, np.nan)
    first, second = result.positions.T
    matrix[first, second], matrix[second, first] = result.violations, mirrored.violations
    return matrix


def cluster_order(shares: Floats) -> Integers:
    """Positions in the order of an average-linkage tree on 1 − `shares`, such as λ."""
    from scipy.cluster.hierarchy import leaves_list, linkage

    if len(shares) < 3:
        return np.arange(len(shares))
    distances = 1 - np.maximum(shares, shares.T)[np.triu_indices(len(shares), 1)]
    return leaves_list(linkage(distances, "average")).astype(np.int64)


def closest_partners(tails: Floats, asset: int, count: int) -> Integers:
    """`asset`, then the `count` assets that share its extremes most, strongest first."""
    by_strength = np.argsort(-tails[asset], kind="stable")
    return np.r_[asset, by_strength[by_strength != asset][:count]]


def strongest_pairs(
    model: Model, tau: float, corner: str, count: int, asset: int | None = None
) -> pd.DataFrame:
    """The `count` pairs with the highest λ(τ), of all pairs or of those that begin with `asset`.

    The columns are the positions i and j, the names a and b, tail_dependence, normal and correlation.
    """
    tails = tail_matrix(model, tau, corner)
    first, second = np.nonzero(~np.eye(len(tails), dtype=bool))
    if asset is not None:
        first, second = first[first == asset], second[first == asset]
    elif mirrored_corner(corner) == corner:
        first, second = first[first < second], second[first < second]
    top = np.argsort(-tails[first, second], kind="stable")[:count]
    first, second, names = first[top], second[top], np.array(model.names, dtype=object)
    return pd.DataFrame(
        {
            "i": first,
            "j": second,
            "a": names[first],
            "b": names[second],
            "tail_dependence": tails[first, second],
            "normal": normal_matrix(model, tau, corner)[first, second],
            "correlation": matching_correlation(model)[0][first, second],
        }
    )
