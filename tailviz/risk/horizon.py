"""Losses over several days, from paths on which the weights are bought once and then held."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.progress import Progress
from tailviz.risk.loss import MIN_TAIL_DRAWS, LossRisk, draw_count, tail_of
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import Horizon
from tailviz.risk.simulation import batches
from tailviz.risk.simulator import Simulator

# The number of paths falls with the number of assets. It is the same for every horizon, so they agree.
PATH_CELLS = 300_000
DEFAULT_PATHS = (20_000, 100_000)
# Draws times assets in a table that is handed over whole: 0.8 GB.
MAX_SIMULATED_CELLS = 100_000_000
FAN_LEVELS = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
# From the third day on, volatility's own randomness leaves even a normal model's prices without a mean.
LAST_BOUNDED_DAY = 2


@dataclass(frozen=True, eq=False)
class PathSummary:
    """What the simulated paths show of the portfolio's value on the way to the horizon.

    Attributes:
        fan: The portfolio's value, a row a day from 0 and a column for each of `FAN_LEVELS`.
        drawdown_chance: The share of paths that close `horizon.drawdown` percent or more below their peak.
    """

    horizon: Horizon
    fan: pd.DataFrame
    drawdown_chance: float


def horizon_risk(
    simulator: Simulator,
    portfolio: Portfolio,
    tau: float,
    horizon: Horizon,
    draws: int | None = None,
    progress: Progress | None = None,
) -> tuple[LossRisk, PathSummary]:
    """The tail of the loss at the horizon's last close, and a summary of the paths that lead there."""
    count, amounts = len(simulator.names), portfolio.amounts(simulator.names)
    usual = max(math.ceil(MIN_TAIL_DRAWS / tau), int(np.clip(PATH_CELLS // count, *DEFAULT_PATHS)))
    draws, held = draw_count(count, tau, usual if draws is None else draws), np.flatnonzero(amounts)
    sizes_and_seeds, fans, drawdown_counts = list(batches(count, draws)), list[Floats](), list[int]()

    def ends() -> Iterator[Floats]:
        """Each batch's returns at the last close. Its values and drawdowns are recorded on the way."""
        for number, (size, seed) in enumerate(sizes_and_seeds):
            values = np.full((horizon.days + 1, size), portfolio.value)
            for day, returns in enumerate(simulator.walk(held, horizon.days, size, seed), start=1):
                values[day] += returns @ amounts[held]
                if progress:
                    progress(
                        number * horizon.days + day, len(sizes_and_seeds) * horizon.days, "Simulating paths"
                    )
            floor = np.maximum.accumulate(values) * (1 - horizon.drawdown / 100)
            drawdown_counts.append(int((values <= floor).any(axis=0).sum()))
            if number * size < DEFAULT_PATHS[1]:
                fans.append(values)
            yield returns

    heavy = simulator.unbounded[held] | (horizon.days > LAST_BOUNDED_DAY)
    risk = tail_of(ends(), [simulator.names[i] for i in held], heavy, portfolio, tau, draws)
    fan = pd.DataFrame(np.quantile(np.hstack(fans), FAN_LEVELS, axis=1).T, columns=FAN_LEVELS)
    return risk, PathSummary(horizon, fan.rename_axis("day"), sum(drawdown_counts) / draws)


def simulated_returns(simulator: Simulator, draws: int, days: int, seed: int) -> Floats:
    """Every asset's simple return over `days`, a row a draw."""
    if not all(isinstance(each, Integral) for each in (draws, seed)) or draws < 1 or seed < 0:
        raise TailVizError(
            f"draws must be a whole number from 1, and seed one from 0; got {draws!r} and {seed!r}."
        )
    if draws > (most := MAX_SIMULATED_CELLS // len(simulator.names)):
        raise TailVizError(
            f"{draws:,} draws would not fit in memory. Ask for at most {most:,}, and for more with "
            "another seed."
        )
    if days == 1:
        return np.concatenate(list(simulator.returns(int(draws), simulator.everyone, int(seed))))
    plan = batches(len(simulator.names), int(draws), int(seed))
    return np.concatenate([at_end(simulator.walk(simulator.everyone, days, *batch)) for batch in plan])


def at_end(days: Iterator[Floats]) -> Floats:
    """The last day's returns of a `Simulator.walk`."""
    return deque(days, maxlen=1)[0]
