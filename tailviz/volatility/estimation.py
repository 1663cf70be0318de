"""Fit one asset's filter by maximum likelihood.

The likelihood and its bounds are arch's. An exact gradient reaches arch's optimum several times faster than
arch's numerical one, so arch itself is asked only for a second opinion on a doubtful fit.
"""

import math
import warnings
from typing import Any

import numpy as np
from scipy.optimize import minimize

from tailviz.arrays import Floats
from tailviz.volatility.accruing import accruing_filter
from tailviz.volatility.recursion import Garch, backcast, forecasts, loss_and_gradient
from tailviz.volatility.thin_trading import thin_filter

# A t has a variance only above 2 degrees of freedom, and is a normal long before 500.
MIN_NU, MAX_NU = 2.05, 500.0
# In units of the squared mean absolute return.
MIN_OMEGA, MAX_OMEGA = 1e-8, 20.0
# Repeated prices let the likelihood grow without limit as volatility goes to zero. Sound fits stay far
# above this share of the mean absolute return.
COLLAPSED_VOLATILITY = 0.02
# Nor is a sound fit wrong by this many standard deviations on more than this share of its own days.
SURPRISE, MAX_SURPRISE_SHARE = 10.0, 0.02
MAX_ITERATIONS = 200

# Where daily stock returns usually end up, and the two places where those with little clustering do.
_USUAL = Garch(mu=0.0, phi=0.0, omega=0.04, alpha=0.08, gamma=0.0, beta=0.9, nu=5.5)
_FORGETFUL = Garch(mu=0.0, phi=0.0, omega=1.0, alpha=0.15, gamma=0.0, beta=0.35, nu=5.5)
_DRIFTING = Garch(mu=0.0, phi=0.0, omega=0.002, alpha=0.005, gamma=0.0, beta=0.992, nu=5.5)
_STAND_IN = Garch(mu=0.0, phi=0.0, omega=0.05, alpha=0.05, gamma=0.0, beta=0.9, nu=5.0)
# The search runs on (μ, φ, √ω, α, α + γ, β, 1/ν) divided by these, which evens out the curvature.
_STEPS = np.array([1.0, 1.0, 0.5, 0.3, 0.3, 0.3, 0.7])


def fit_garch(train: Floats, asymmetric: bool) -> Garch:
    """The best sound fit to returns in any unit, or the stand-in if there is none. `train` must vary."""
    if by_rule := accruing_filter(train) or thin_filter(train):
        return by_rule
    scale = float(np.abs(train - train.mean()).mean())
    returns = train / scale
    start = backcast(returns)

    def search(guess: Garch) -> Garch | None:
        return _if_sound(_maximise(returns, start, guess, asymmetric), returns)

    first = search(_USUAL)
    fits = [fit for fit in (first, *map(search, _other_guesses(first, len(returns)))) if fit]
    if not fits and (second_opinion := _if_sound(_arch_fit(returns, asymmetric), returns)):
        fits = [second_opinion]
    if not fits:
        stand_in = _STAND_IN._replace(mu=float(returns.mean()), omega=_STAND_IN.omega * float(returns.var()))
        return stand_in.scaled(scale)
    return min(fits, key=lambda fit: loss_and_gradient(fit, returns, start)[0]).scaled(scale)


def is_stand_in(model: Garch) -> bool:
    """Whether these are the fixed parameters that replace a failed fit."""
    return model._replace(mu=_STAND_IN.mu, omega=_STAND_IN.omega) == _STAND_IN


def _other_guesses(first: Garch | None, days: int) -> tuple[Garch, ...]:
    """More starts for the search. With few days or weak clustering, the likelihood can have several peaks."""
    if first is None or days < 500 or first.alpha + first.gamma / 2 < 0.05:
        return _FORGETFUL, _DRIFTING
    return (_FORGETFUL,) if days < 1500 else ()


def _if_sound(fit: Garch | None, returns: Floats) -> Garch | None:
    """The fit, unless its volatility collapses or its own training days often surprise it."""
    if fit is None or not np.isfinite(fit).all():
        return None
    mean, volatility = forecasts(fit, returns, len(returns))
    surprises = np.abs(returns - mean[:-1]) > SURPRISE * volatility[:-1]
    collapsed = volatility.min() < COLLAPSED_VOLATILITY or surprises.mean() > MAX_SURPRISE_SHARE
    return None if collapsed else fit


def _maximise(returns: Floats, start: float, guess: Garch, asymmetric: bool) -> Garch | None:
    """The peak of the likelihood that a search from `guess` reaches, or None if the search fails."""
    # `spread` maps the search's coordinates to the seven above. Plain GARCH has six, since its γ is 0.
    free = [0, 1, 2, 3, 4, 5, 6] if asymmetric else [0, 1, 2, 3, 5, 6]
    spread = np.diag(_STEPS)[free]
    if not asymmetric:
        spread[3, 4] = _STEPS[4]

    def model_at(point: Floats) -> Garch:
        mu, phi, root_omega, rises, falls, beta, inverse_nu = (point @ spread).tolist()
        return Garch(mu, phi, root_omega**2, rises, falls - rises, beta, 1 / inverse_nu)

    def objective(point: Floats) -> tuple[float, Floats]:
        model = model_at(point)
        loss, gradient = loss_and_gradient(model, returns, start)
        gradient[2] *= 2 * math.sqrt(model.omega)
        gradient[3] -= gradient[4]
        gradient[6] *= -(model.nu**2)
        return loss, spread @ gradient

    low = np.array([-np.inf, -1, math.sqrt(MIN_OMEGA), 0, 0, 0, 1 / MAX_NU]) / _STEPS
    high = np.array([np.inf, 1, math.sqrt(MAX_OMEGA), 1, 2, 1, 1 / MIN_NU]) / _STEPS
    first = np.array(
        [returns.mean(), 0, math.sqrt(guess.omega), guess.alpha, guess.alpha, guess.beta, 1 / guess.nu]
    )
    persistence = spread @ np.array([0, 0, 0, 0.5, 0.5, 1, 0])
    stationary: Any = {
        "type": "ineq",
        "fun": lambda point: 1 - persistence @ point,
        "jac": lambda _: -persistence,
    }
    with np.errstate(all="ignore"):
        result = minimize(
            objective,
            (first / _STEPS)[free],
            jac=True,
            method="SLSQP",
            bounds=list(zip(low[free], high[free], strict=True)),
            constraints=[stationary],
            options={"ftol": 1e-11, "maxiter": MAX_ITERATIONS},
        )
    return model_at(np.clip(result.x, low[free], high[free])) if result.success else None


def _arch_fit(returns: Floats, asymmetric: bool) -> Garch | None:
    """The arch library's own fit, or None if it fails."""
    from arch import arch_model

    model = arch_model(returns, mean="ar", lags=1, o=int(asymmetric), dist="t", rescale=False)
    with warnings.catch_warnings(action="ignore"):
        try:
            result = model.fit(disp="off", show_warning=False)
        except (ValueError, np.linalg.LinAlgError):
            return None
    values = result.params.tolist()
    if not asymmetric:
        values.insert(4, 0.0)
    return Garch(*values) if result.convergence_flag == 0 else None
