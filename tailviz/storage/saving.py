"""An analysis as JSON text. Every key here is a promise: change one only with a new `VERSION`."""

import hashlib
import json
import math
from typing import Any

import numpy as np
import pandas as pd

from tailviz.analysis.contents import Contents
from tailviz.data.tables import Dataset
from tailviz.models.scenario import Scenario

FORMAT = "tailviz-analysis"
VERSION = 1
FILTER_PARAMETERS = ("mu", "phi", "omega", "alpha", "gamma", "beta", "nu")
# Logarithms differ in their last bit between machines, so the fingerprint sees rounded returns.
FINGERPRINT_UNIT = 1e-5


def to_json(contents: Contents, with_data: bool = True) -> str:
    """The file's text, with a line for each part. Without the data, only its fingerprint is kept."""
    selection, settings, question = contents.selection, contents.settings, contents.question
    assets = selection.names(list(contents.quotes.values.columns))
    fits = _fits(contents)
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "selection": {
            "assets": assets,
            "start": selection.start,
            "end": selection.end,
            "period": selection.period,
            "repairs": selection.repairs,
        },
        "settings": {
            "train_share": settings.train_share,
            "volatility": settings.volatility,
            "refit_every": settings.refit_every,
            "window": settings.window,
            "method": settings.fit.method,
            "constant_a": settings.constant_a,
            "latent_df": settings.fit.latent_df,
            "levels": settings.fit.levels,
        },
        "tau": question.tau,
        "portfolio": {"value": question.portfolio.value, "weights": question.portfolio.weights},
        "stress": {
            "asset": question.stress.asset,
            "one_in": question.stress.one_in,
            "fall": question.stress.fall,
        },
        "scenarios": {name: _scenario(scenario) for name, scenario in contents.scenarios.items()},
        "sliders": _scenario(contents.sliders) if contents.sliders else None,
        "focus": contents.focus,
        "returns": {
            "source": contents.dataset.source,
            "first": _dates(contents.dataset.returns)[0],
            "last": _dates(contents.dataset.returns)[-1],
            "fingerprint": fingerprint(contents.dataset),
        },
    }
    document["fits_checksum"] = checksum(document["settings"], fits)
    document["fits"] = fits
    document["data"] = _data(contents, assets) if with_data else None
    lines = (f'"{key}": {_dumps(part)}' for key, part in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def fingerprint(dataset: Dataset) -> str:
    """A digest of the assets, dates and returns that is the same on every machine."""
    digest = hashlib.sha256(_dumps([dataset.names, _dates(dataset.returns)]).encode())
    digest.update(np.rint(dataset.returns.to_numpy() / FINGERPRINT_UNIT).astype("<i8").tobytes())
    return digest.hexdigest()


def checksum(settings: Any, fits: Any) -> str:
    """A digest of the fits and their settings. It survives indenting, sorted keys and 1.0 written as 1."""
    uniform = json.loads(_dumps([settings, fits]), parse_int=float)
    return hashlib.sha256(json.dumps(uniform, sort_keys=True).encode()).hexdigest()


def _dumps(part: Any) -> str:
    return json.dumps(part, allow_nan=False, separators=(",", ":"), default=np.generic.item)


def _dates(table: pd.DataFrame) -> list[str]:
    return table.index.to_numpy().astype("datetime64[D]").astype(str).tolist()


def _scenario(scenario: Scenario) -> dict[str, Any]:
    return {
        "model": scenario.model,
        "values": dict(scenario.values),
        "crash_shift": scenario.crash_shift,
        "keep_moments": scenario.keep_moments,
    }


def _fits(contents: Contents) -> dict[str, Any]:
    filtered = contents.filtered
    parameters = filtered.parameters[list(FILTER_PARAMETERS)].to_dict(orient="index")
    return {
        "training_days": filtered.train_days,
        "filter": [{"asset": asset, **row} for asset, row in parameters.items()],
        "models": [
            {"name": name, "state": model.to_state() | {"notes": list(model.notes)}}
            for name, model in contents.models.items()
        ],
    }


def _data(contents: Contents, assets: tuple[str, ...]) -> dict[str, Any]:
    """The chosen assets' series. The rest of the user's file stays out of one that may be shared."""
    quotes = contents.quotes
    table = quotes.values[list(assets)].dropna(how="all")
    return {
        "notes": list(map(str, quotes.notes)),
        "splits_adjusted": quotes.splits_adjusted,
        "given_as_returns": [name for name in assets if name in quotes.return_columns],
        "dates": _dates(table),
        "series": {
            name: [value if math.isfinite(value) else None for value in table[name].tolist()]
            for name in assets
        },
    }
