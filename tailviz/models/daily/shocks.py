"""The law of the daily model's shocks, x_j = μ_j + W σ_j g(z_j | u_j, v_j), which is the same on all days.

The z_j are independent standard normals, and log W is normal with standard deviation s. Where there is a
hidden market, its shock F is the first, and each asset's own shock follows.
"""

import math
from dataclasses import dataclass

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.options import DEFAULT_A
from tailviz.models.paper.rows import Row, Rows, Term
from tailviz.models.paper.transform import bend

MARKET_A = DEFAULT_A
# A larger A gives a thinner body with later and larger jumps, as a stock has on its earnings days.
OWN_A = 12.0


@dataclass(frozen=True, eq=False)
class Shocks:
    """The parameters of the shocks' law. Each array has an entry a shock, and `shock` is s."""

    mu: Floats
    sigma: Floats
    u: Floats
    v: Floats
    a: Floats
    shock: float

    def __len__(self) -> int:
        return len(self.mu)

    @property
    def rows(self) -> Rows:
        """The shocks as the rows of a paper's model that has no links."""
        entries = np.column_stack([self.mu, self.sigma, self.u, self.v, self.a]).tolist()
        return tuple(
            Row(mu, (Term(j, sigma, u, v, a, math.inf),)) for j, (mu, sigma, u, v, a) in enumerate(entries)
        )

    def at(self, scores: Floats) -> Floats:
        """x from normal scores, a column a draw: W's, then those of as many leading shocks as are wanted."""
        z = scores[1:]
        mu, sigma, up, down, a = (
            each[: len(z), None].astype(z.dtype)
            for each in (self.mu, self.sigma, np.log(self.u), -np.log(self.v), self.a)
        )
        values = bend(z, up, 1.0)
        values += bend(z, down, 1.0)
        values += a
        values *= z
        values *= sigma / a
        values *= np.exp(self.shock * scores[0])
        values += mu
        return values
