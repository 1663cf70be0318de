"""The long-only weights with the least shortfall on some draws: a linear programme."""

import math
from typing import Any

import numpy as np

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.risk.loss import largest
from tailviz.risk.questions import Limits, invested

TOLERANCE = 1e-9
# A wild draw would spoil the programme's scale. One with a rise this large is in no tail.
MAX_RETURN = 100.0


def least_shortfall(returns: Floats, tau: float, held: Floats, limits: Limits) -> Floats:
    """The weights within `limits` of the `held` ones that have the least mean loss on the worst τ of draws.

    `returns` has a row a draw. The programme starts from the worst draws only, and takes in any others that
    its weights push into the tail until there are none. So the optimum is exact.
    """
    limits.check(held)
    tail = tau * len(returns)
    # Twice the tail of any sensible weights holds most of the optimum's.
    start = 1 / np.maximum(returns[:2000].clip(-1, 1).var(axis=0), 1e-18)
    rows = largest(returns @ -start, 2 * math.ceil(tail))
    while True:
        weights, var = _solve(np.minimum(returns[rows], MAX_RETURN), tail, held, limits)
        losses = returns @ -weights
        missing = np.setdiff1d(np.flatnonzero(losses > var + TOLERANCE), rows, assume_unique=True)
        if not len(missing):
            return weights
        rows = np.concatenate([rows, missing[largest(losses[missing], 2 * math.ceil(tail))]])


def _solve(returns: Floats, tail: float, held: Floats, limits: Limits) -> tuple[Floats, float]:
    """The best weights on these draws, and their VaR. `tail` is the number of draws in the shortfall.

    It solves the dual of Rockafellar and Uryasev's programme, which has only a row an asset, and reads the
    answer from its multipliers. The dual's variables are each draw's share of the tail, and then the prices
    of the budget, the caps and any turnover.
    """
    from scipy import optimize, sparse

    (draws, count), total = returns.shape, invested(held)
    scale, identity, ones = float(np.abs(returns).mean()) or 1.0, sparse.eye_array(count), np.ones((count, 1))
    blocks: Any = [[sparse.coo_array(returns.T / scale), ones, -identity]]
    costs: list[Any] = [np.zeros(draws), [-total], np.full(count, limits.max_weight)]
    bounds: Any = [(0, 1 / tail)] * draws + [(-np.inf, np.inf)] + [(0, np.inf)] * count
    if limits.max_turnover is not None:
        blocks = [
            [*blocks[0], -identity, None],
            *([None, None, None, sign * identity, -ones] for sign in (1, -1)),
        ]
        costs += [held, [2 * limits.max_turnover + TOLERANCE]]
        bounds += [(-np.inf, np.inf)] * count + [(0, np.inf)]
    constraints: Any = sparse.block_array(blocks)
    shares = (np.arange(constraints.shape[1]) < draws)[None].astype(float)
    solution = optimize.linprog(
        np.concatenate(costs),
        constraints,
        np.zeros(constraints.shape[0]),
        shares,
        [1],
        bounds,
        options={"presolve": False},
    )
    if not solution.success:
        raise TailVizError("No weights could be found within these limits. Loosen them a little.")
    weights = np.clip(-solution.ineqlin.marginals[:count], 0, limits.max_weight)
    return np.where(weights > TOLERANCE, weights, 0.0), -scale * float(solution.eqlin.marginals[0])
