"""Sums over earlier days whose weights fade, and the matrices made of them, a block of days at a time."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import lapack

from tailviz.arrays import Floats, Integers

# A block's matrices hold about this many numbers, so memory does not grow with the days.
BLOCK_CELLS = 1_000_000
# Inside a block the work grows with the square of its days.
MAX_BLOCK_DAYS = 64
FEW_ROWS = 6
# Larger than any day's squared distance, which keeps a bordered matrix positive definite.
_BORDER = 1e200


def fading_sums(values: Floats, keep: float, start: Floats | float = 0.0) -> Floats:
    """Row t is keep^t · start + Σ_{s<t} keep^(t−1−s) · values[s]. The last row follows the last value."""
    terms = np.concatenate([np.broadcast_to(start, (1, *values.shape[1:])), values])
    # A bidiagonal solve, as scipy.signal takes a second to import.
    bands = np.full((2, len(terms)), -keep)
    return lapack.dtbtrs(bands, terms.reshape(len(terms), -1), uplo="L", diag="U")[0].reshape(terms.shape)


def product_sums(
    values: Floats, keeps: Floats, shares: Floats, days: Integers, head: int = 0
) -> Iterator[tuple[Integers, Floats]]:
    """Blocks of the rising `days`, each with a matrix a day: Σ_k shares[t, k] · S_k(t).

    S_k(t) sums the outer products of the rows before t, and keeps the share `keeps[k]` of itself each day.
    It starts from the sum over the first `head` rows.
    """
    count = values.shape[1]
    width = min(MAX_BLOCK_DAYS, max(1, BLOCK_CELLS // count**2))
    sums, now = np.tile(values[:head].T @ values[:head], (len(keeps), 1, 1)), 0
    for block in np.split(days, np.flatnonzero(np.diff(days // width)) + 1) if len(days) else ():
        passed = values[now : block[0]]
        for total, keep in zip(sums, keeps, strict=True):
            total *= keep ** len(passed)
            total += (passed.T * keep ** np.arange(len(passed))[::-1]) @ passed
        now = block[0]
        recent = values[now : block[-1]]
        faded = shares[block] * keeps ** (block - now)[:, None]
        matrices = (faded @ sums.reshape(len(keeps), -1)).reshape(-1, count, count)
        if len(recent):
            ages = (block - now - 1)[:, None] - np.arange(len(recent))
            weights = (shares[block] @ keeps[:, None] ** np.arange(len(recent)))[
                np.arange(len(block))[:, None], np.maximum(ages, 0)
            ]
            matrices += (recent.T * (weights * (ages >= 0))[:, None]) @ recent
        yield block, matrices


def diagonals(matrices: Floats) -> Floats:
    """A view of each matrix's diagonal, which can be written to."""
    return np.einsum("...ii->...i", matrices)


def unit_diagonal(matrices: Floats) -> Floats:
    """Scale covariance matrices to correlation matrices, in place."""
    scales = diagonals(matrices) ** -0.5
    matrices *= scales[:, :, None]
    matrices *= scales[:, None]
    return matrices


def inverted(matrices: Floats) -> tuple[Floats, float]:
    """The inverses of positive definite matrices, and the sum of their log determinants.

    NumPy's inverse cannot use their symmetry, and takes three times as long on all but the smallest.
    """
    roots = np.asarray(np.linalg.cholesky(matrices), dtype=float)
    log_determinant = 2 * float(np.log(diagonals(roots)).sum())
    if matrices.shape[-1] <= FEW_ROWS:
        return np.asarray(np.linalg.inv(matrices), dtype=float), log_determinant
    for root in roots:
        lapack.dtrtri(root.T, lower=0, overwrite_c=1)
    return roots.transpose(0, 2, 1) @ roots, log_determinant


def whiten(matrices: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """Each matrix's Cholesky factor K, and K⁻¹ times each of its `rows`, indexed by matrix, row and asset.

    A matrix bordered by the rows gives both at once, and NumPy has no triangular solver for stacks.
    """
    days, extra, count = rows.shape
    bordered = np.empty((days, count + extra, count + extra))
    bordered[:, :count, :count], bordered[:, count:, count:] = matrices, _BORDER * np.eye(extra)
    bordered[:, count:, :count], bordered[:, :count, count:] = rows, rows.transpose(0, 2, 1)
    roots = np.asarray(np.linalg.cholesky(bordered), dtype=float)
    return roots[:, :count, :count], roots[:, count:, :count]
