"""The daily model in a saved analysis.

Version 1 came before the hidden market. It is read as the fit of today's model that gives the same figures.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tailviz.arrays import Floats
from tailviz.models import inputs
from tailviz.models.daily import state
from tailviz.models.daily.links import Links
from tailviz.models.daily.recipe import Recipe
from tailviz.models.daily.shocks import Shocks
from tailviz.models.options import DEFAULT_A, MIN_A
from tailviz.models.paper.adjusting import checked_shock

VERSION = 2
# JSON has no infinity, and no residual reaches this.
NO_CLIP = 1e100


def dump_links(links: Links) -> dict[str, Any]:
    return state.plain(links) | {kind: state.lower(getattr(links, kind)) for kind in ("sigma", "u", "v")}


def upgraded(saved: Mapping[str, Any]) -> Mapping[str, Any]:
    """A state of any version in today's layout."""
    if saved["version"] == VERSION:
        return saved
    count = len(saved["names"])
    constants = {"a": [DEFAULT_A] * count}
    if "links" in saved:
        return {**saved, "links": {**saved["links"], **constants, "market": None}}
    first_asset = [1.0] + [0.0] * (count - 1)
    settings = {"held_days": 1, "strength": 0.0, "target": first_asset, "signal_clip": NO_CLIP}
    recipe = saved["recipe"] and {**saved["recipe"], **settings}
    return {**saved, "shocks": {**saved["shocks"], **constants}, "recipe": recipe}


def load_links(saved: Mapping[str, Any], count: int) -> Links:
    """Read and check the stored links of a model of `count` assets whose sliders were moved."""
    market = None
    if saved["market"] is not None:
        up, down = _at_least(1, saved["market"], 2).tolist()
        market = up, down
    shape = count, count + (market is not None)
    u, v = _at_least(1, [state.from_lower(saved[kind], *shape, fill=1.0) for kind in "uv"], 2, *shape)
    mu, sigma = state.array(saved["mu"], count), state.from_lower(saved["sigma"], *shape)
    return Links(
        mu, sigma, u, v, _at_least(MIN_A, saved["a"], shape[1]), checked_shock(saved["shock"]), market
    )


def load_shocks(saved: Mapping[str, Any], count: int) -> Shocks:
    size = count + (len(saved["mu"]) > count)
    u, v = _at_least(1, [saved["u"], saved["v"]], 2, size)
    mu, sigma = state.array(saved["mu"], size), state.array(saved["sigma"], size, above=0)
    return Shocks(mu, sigma, u, v, _at_least(MIN_A, saved["a"], size), checked_shock(saved["shock"]))


def load_recipe(saved: Mapping[str, Any], count: int, has_market: bool) -> Recipe:
    arrays = {
        name: state.array(saved[name], *shape, above=0 if name in ("units", "mix") else -np.inf)
        for name, shape in Recipe.shapes(count).items()
    }
    strength = float(_at_least(0, saved["strength"]))
    if bool(strength) != has_market:
        raise ValueError("its parts disagree about the hidden market")
    return Recipe(
        train_days=int(_at_least(inputs.MIN_FIT_DAYS, saved["train_days"])),
        held_days=int(_at_least(1, min(saved["held_days"], saved["train_days"]))),
        strength=strength,
        signal_clip=float(state.array(saved["signal_clip"], above=0)),
        **arrays,
    )


def _at_least(least: float, values: Any, *shape: int) -> Floats:
    return state.array(values, *shape, above=float(np.nextafter(least, -np.inf)))
