"""What the assets do on a day when one of them, or the market as a whole, crashes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.protocols import StressSampler
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import DEFAULT_ONE_IN, HIDDEN_MARKET, MAX_ONE_IN, Stress, check_tau
from tailviz.risk.simulation import BATCH_CELLS, Outlook, capped, require_portfolio, residual_batches
from tailviz.risk.simulator import Simulator

RAREST = 1 / MAX_ONE_IN
DIRECT_DRAWS = 20_000
# A family that cannot draw stressed days directly draws ordinary days, and the stressed ones are picked out.
WANTED_HITS = 2_000
MIN_HITS = 400
MAX_SEARCH_DRAWS = 2_000_000
MAX_SEARCH_CELLS = 24_000_000
# A family that replays history repeats the same few days, however many are drawn.
MIN_DISTINCT_DAYS = 20


@dataclass(frozen=True, eq=False)
class StressResult:
    """The next day, given that the stress happens.

    Attributes:
        asset: The stressed asset, or `HIDDEN_MARKET`.
        probability: The chance of the stress under the model.
        fall: The smallest fall of the stressed asset that counts, in percent; NaN for the hidden market.
        loss: The portfolio's mean loss. An asset whose price has no finite mean counts up to a doubling.
        loss_error: One standard error of `loss`.
        unbounded_shorts: The shorts without whose cap `loss` would be infinite.
        assets: A row an asset, with its mean "fall" in percent, the position's mean "loss", and its
            "crash_chance": how often it is in its own τ-tail too.
        crash_together: The chance (values) that k (index) or more of the other assets crash.
        holdings_together: The same among the other assets that are held.
        fitted_from, fitted_to: The first and last day that the model was fitted to.
        days: The number of different simulated days behind these figures.
    """

    asset: str
    probability: float
    fall: float
    loss: float
    loss_error: float
    unbounded_shorts: tuple[str, ...]
    assets: pd.DataFrame
    crash_together: "pd.Series[float]"
    holdings_together: "pd.Series[float]"
    fitted_from: pd.Timestamp | None
    fitted_to: pd.Timestamp | None
    days: int


@dataclass(frozen=True, eq=False)
class StressedDays:
    """Draws of some assets given the stress. Weights play no part, so one set serves every portfolio.

    Attributes:
        returns: Simple returns, capped for the assets that are `heavy`.
        distinct: How many different days they hold.
    """

    probability: float
    fall: float
    returns: Floats
    heavy: NDArray[np.bool_]
    distinct: int


def stress_test(
    simulator: Simulator, portfolio: Portfolio, stress: Stress, tau: float = 0.01, everyone: bool = True
) -> StressResult:
    """Simulate the stressed day on fixed draws. An asset crashes when it is in its own τ-tail.

    Without `everyone`, the result leaves out the assets that are neither held nor stressed.
    """
    check_tau(tau)
    model, amounts = simulator.model, portfolio.amounts(simulator.names)
    position = stress.position_in(model)
    is_stressed = simulator.everyone == position
    assets = simulator.everyone if everyone else np.flatnonzero((amounts != 0) | is_stressed)
    days = stressed_days(simulator, stress, assets)
    amounts, names = amounts[assets], np.array(model.names)[assets]
    losses, means = days.returns @ -amounts, days.returns.mean(axis=0)
    crashed = days.returns <= simulator.quantiles(assets, (tau,))

    def together(among: NDArray[np.bool_]) -> "pd.Series[float]":
        counts = np.bincount(crashed[:, among].sum(axis=1), minlength=among.sum() + 1)
        at_least = counts[::-1].cumsum()[::-1][1:] / len(crashed)
        return pd.Series(at_least, index=pd.RangeIndex(1, len(counts), name="k"), dtype=float)

    return StressResult(
        asset=HIDDEN_MARKET if position is None else model.names[position],
        probability=days.probability,
        fall=days.fall,
        loss=float(losses.mean()),
        loss_error=float(losses.std() / math.sqrt(days.distinct)),
        unbounded_shorts=tuple(names[days.heavy & (amounts < 0)].tolist()),
        assets=pd.DataFrame(
            {"fall": -100 * means, "loss": 0 - amounts * means, "crash_chance": crashed.mean(axis=0)},
            index=pd.Index(names.tolist(), name="asset"),
        ),
        crash_together=together(assets != position),
        holdings_together=together((assets != position) & (amounts != 0)),
        fitted_from=model.fitted_from,
        fitted_to=model.fitted_to,
        days=days.distinct,
    )


def stressed_days(simulator: Simulator, stress: Stress, assets: Integers) -> StressedDays:
    """Draw these assets' returns given the stress. A stress that is too rare for the model is refused."""
    model, outlook = simulator.model, simulator.outlook
    require_portfolio(model.family)
    position = stress.position_in(model)

    few_assets, linking = simulator.few_assets(assets), simulator.linking

    def draw() -> tuple[float, float, Floats, int]:
        if position is None:
            level, threshold, fall = 1 / (stress.one_in or DEFAULT_ONE_IN), math.nan, math.nan
        else:
            level, threshold = _condition(model, outlook, stress, position)
            fall = -100 * math.expm1(
                (outlook.mean[position] + outlook.volatility[position] * threshold) / 100
            )
        is_direct = position is not None or linking.has_hidden_market
        residuals = (
            few_assets.given_fall(position, level, _direct_draws(linking))
            if few_assets and is_direct
            else None
        )
        if residuals is None:
            if position is None:
                residuals = _given_market_fall(linking, level)
            else:
                edge = threshold if linking is model else float(linking.quantile(position, [level])[0])
                residuals = _given_asset_fall(linking, position, level, edge)
            residuals = residuals[:, assets] if few_assets else residuals
        return level, fall, residuals, len(np.unique(residuals.sum(axis=1)))

    # The draws of all the assets serve any portfolio, and those of a few serve only these.
    level, fall, residuals, distinct = simulator.kept.remember(
        (stress, few_assets and assets.tobytes()), draw
    )
    if distinct < MIN_DISTINCT_DAYS:
        raise TailVizError(
            f"The {model.family.title} knows only {distinct} such days, too few for an average. "
            "Choose a milder stress, or another model."
        )
    heavy = simulator.unbounded[assets] & (assets != position)
    returns = capped(
        simulator.stressed_returns(residuals if few_assets else residuals[:, assets], assets, level), heavy
    )
    return StressedDays(level, fall, returns, heavy, distinct)


def _condition(model: Model, outlook: Outlook, stress: Stress, position: int) -> tuple[float, float]:
    """The stress's probability, and the stressed asset's residual at which it begins."""
    from scipy.optimize import brentq

    def quantile(level: float) -> float:
        return float(model.quantile(position, [level])[0])

    if stress.fall is None:
        level = 1 / (stress.one_in or DEFAULT_ONE_IN)
        # Margins that are taken from the data end at its worst day.
        if quantile(level / 10) >= quantile(level):
            raise TailVizError(
                f"The {model.family.title} knows no fall beyond its training days, and they are too "
                f"few for one in {1 / level:,.0f}. Choose a milder stress, or another model."
            )
        return level, quantile(level)
    threshold = outlook.residual(position, -stress.fall / 100)
    if quantile(RAREST) > threshold:
        raise TailVizError(
            f"At the forecast volatility the {model.family.title} gives a {stress.fall:g}% fall of "
            f"{model.names[position]} less than one chance in a billion, so it cannot say what else happens. "
            "Choose a smaller fall, or a model with heavier tails."
        )
    if quantile(1 - RAREST) <= threshold:
        return 1 - RAREST, threshold
    log_level = brentq(
        lambda x: quantile(math.exp(x)) - threshold, math.log(RAREST), math.log1p(-RAREST), xtol=1e-6
    )
    return math.exp(log_level), threshold


def _given_asset_fall(model: Model, position: int, level: float, threshold: float) -> Floats:
    """Residuals, a row a draw, given that one asset's is at or below `threshold`, its `level` quantile."""
    wanted = _direct_draws(model)
    direct = model.sample_given_fall(position, level, wanted) if isinstance(model, StressSampler) else None
    if direct is not None:
        return direct
    return np.concatenate([batch[batch[:, position] <= threshold] for batch in _ordinary_days(model, level)])


def _given_market_fall(model: Model, level: float) -> Floats:
    """Residuals given that the hidden market is below its `level` quantile.

    In a model without a factor for the market, the mean of all the assets' residuals stands for it.
    """
    if model.has_hidden_market:
        return model.sample_given_market_fall(level, _direct_draws(model))
    batches = _ordinary_days(model, level)
    return np.concatenate(
        [batch[np.argsort(batch.mean(axis=1))[: round(level * len(batch))]] for batch in batches]
    )


def _direct_draws(model: Model) -> int:
    """How many stressed days to draw, from a model that can draw them directly."""
    return min(DIRECT_DRAWS, max(WANTED_HITS, BATCH_CELLS // len(model.names)))


def _ordinary_days(model: Model, level: float) -> Iterator[Floats]:
    """Batches of draws, with enough of them to pick out an event of chance `level`."""
    count = len(model.names)
    most = min(MAX_SEARCH_DRAWS, MAX_SEARCH_CELLS // count)
    if most * level < MIN_HITS:
        raise TailVizError(
            f"The {model.family.title} gives this stress one chance in {1 / level:,.0f}, which is too "
            f"rare to simulate with {count} assets. Choose a milder stress, fewer assets or another model."
        )
    return residual_batches(model, min(most, math.ceil(WANTED_HITS / level)))
