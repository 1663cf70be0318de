"""Two markets with one correlation and different crashes: the picture that opens the dashboard.

It needs only NumPy, so that the first page does not wait for SciPy.
"""

from dataclasses import dataclass

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.paper.transform import g

DAYS = 5000
WORST_DAYS = 50
CORRELATION = 0.5


@dataclass(frozen=True)
class Market:
    """Simulated days of two assets, each with mean 0 and variance 1.

    Attributes:
        edges: For each asset, the move that its `WORST_DAYS` worst days fall below.
        joint_days: How many days are among both assets' worst.
    """

    days: Floats
    edges: tuple[float, float]
    joint_days: int


def market(crash_link: float) -> Market:
    """A pair whose shared shock has this v. At 1 it is normal; its correlation is always `CORRELATION`."""
    shock, own_shock = np.random.default_rng(0).standard_normal((2, DAYS))
    shared = _standard(g(shock, 1.0, crash_link))
    own_shock = _standard(own_shock - shared * np.mean(own_shock * shared))
    days = np.column_stack([shared, CORRELATION * shared + np.sqrt(1 - CORRELATION**2) * own_shock])
    first, second = edges = np.sort(days, axis=0)[WORST_DAYS - 1 : WORST_DAYS + 1].mean(axis=0)
    return Market(days, (float(first), float(second)), int((days < edges).all(axis=1).sum()))


def _standard(values: Floats) -> Floats:
    return (values - values.mean()) / values.std()
