"""The saved analysis, declared once.

Every field here and in the dataclasses that it names is a promise. Change one only with a new `VERSION` and
a step in `migrations.py`. A new field with a default needs no step, but older releases would drop it in
silence, so it needs the new version too.
"""

import hashlib
import json
from typing import Any

import numpy as np
import pandas as pd
from msgspec import Struct

from tailviz.analysis.fit_steps import Occasion
from tailviz.arrays import Floats
from tailviz.data.findings import WrongPayout
from tailviz.data.selection import Selection
from tailviz.forecasting.windows import Window
from tailviz.notes import Note, verbatim
from tailviz.notes.fits import FitNote, ForecastNote
from tailviz.storage.fingerprint import Fingerprint
from tailviz.storage.rates import SavedRates
from tailviz.work import Choices
from tailviz.work.data import Source

FORMAT = "tailviz-analysis"
VERSION = 3
FROM_TRAINING = "the training residuals"


class SavedNote(Struct):
    kind: str
    facts: dict[str, "SavedNote | str | int | float | list[str]"]


class SavedModel(Struct):
    """A fitted model. `state` is what its `to_state` gave.

    A part that `training_parts` can work out again is replaced by `FROM_TRAINING`.
    """

    state: dict[str, Any]
    notes: list[SavedNote | str]


class SavedWindow(Struct):
    """`filter` has the GARCH parameters of each asset, in the order of `assets`."""

    window: Window
    assets: list[str]
    filter: list[dict[str, float]]
    models: dict[str, SavedModel]


class SavedFits(Struct):
    windows: list[SavedWindow]
    skipped: list[SavedNote | str]


class SavedQuotes(Struct):
    """The chosen assets' series. Reading notes stay sentences, as the file that they describe is gone."""

    notes: list[str]
    splits_adjusted: bool
    given_as_returns: list[str]
    dates: list[str]
    series: dict[str, list[float | None]]
    currencies: dict[str, str] = {}
    wrong_payouts: list[WrongPayout] = []


class SavedFiles(Struct):
    """Each loaded file by its name, and the notes on them all when joined.

    `rates` are those of a saved analysis, where its prices are the only file.
    """

    each: list[tuple[str, SavedQuotes]]
    notes: list[str]
    rates: list[SavedRates] = []


class SavedWork(Struct):
    """What a file and a browser's record share: all of the work but its prices."""

    format: str
    version: int
    selection: Selection
    choices: Choices


class SavedAnalysis(SavedWork):
    """`fits` has no "backtest" where that is the fixed split. A fit that is absent is made when needed."""

    models: list[str]
    returns: Fingerprint
    fits_checksum: str
    fits: dict[Occasion, SavedFits]
    data: SavedQuotes | None
    rates: list[SavedRates] = []


class KeptRecord(SavedWork, omit_defaults=True):
    """What a browser keeps. It has no fits, and only names the prices that can be had again."""

    source: Source
    tickers: list[str]
    files: SavedFiles | None = None


def checksum(settings: Any, fits: Any) -> str:
    """A digest of the fits and their settings. It survives indenting, sorted keys and 1.0 written as 1."""
    uniform = json.loads(json.dumps([settings, fits]), parse_int=float)
    return hashlib.sha256(json.dumps(uniform, sort_keys=True).encode()).hexdigest()


def training_parts(train: pd.DataFrame) -> dict[str, Floats]:
    """What empirical models keep of their training residuals. A file needs no copy, and so reveals none."""
    return {"days": train.to_numpy(), "margins": np.sort(train.to_numpy().T)}


def saved_note(note: Note) -> SavedNote | str:
    if not isinstance(note.kind, FitNote | ForecastNote):
        return str(note)
    facts = {key: saved_note(fact) if isinstance(fact, Note) else fact for key, fact in note.facts}
    return SavedNote(note.kind.name, facts)


def loaded_note(saved: SavedNote | str) -> Note:
    if isinstance(saved, str):
        return verbatim(saved)
    facts = {
        key: loaded_note(fact) if isinstance(fact, SavedNote) else fact for key, fact in saved.facts.items()
    }
    note = {**FitNote.__members__, **ForecastNote.__members__}[saved.kind](**facts)
    str(note)  # A missing fact must fail now, as damage, and not on a page.
    return note
