"""Christoffersen's test that violations do not come in runs, for any number of pairs."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from tailviz.arrays import Floats


def independence_p_values(blocks: Iterable[NDArray[np.bool_]]) -> Floats:
    """A p-value for each row of each block, where a row marks one pair's violations day by day.

    The test sees only how often each state follows each, so arch is asked once for each such pattern.
    """
    by_pattern: dict[tuple[int, ...], float] = {}
    p_values = []
    for hits in blocks:
        repeats = np.count_nonzero(hits[:, 1:] & hits[:, :-1], axis=1)
        patterns = np.column_stack([np.count_nonzero(hits, axis=1), repeats, hits[:, 0], hits[:, -1]])
        for row, pattern in enumerate(map(tuple, patterns.tolist())):
            if pattern not in by_pattern:
                by_pattern[pattern] = _p_value(hits[row])
            p_values.append(by_pattern[pattern])
    return np.array(p_values, dtype=float)


def _p_value(hits: NDArray[np.bool_]) -> float:
    from arch.univariate.backtest import christoffersen_independence

    if len(hits) < 2:
        return float("nan")
    # arch wants returns and a VaR: a loss of 2 breaks a VaR of 1.
    return float(christoffersen_independence(np.where(hits, -2.0, 0.0).ravel(), np.ones(len(hits))).pval)
