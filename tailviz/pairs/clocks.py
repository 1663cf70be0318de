"""Assets whose markets close at different hours, so that one crash can fall on two dates."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tailviz.data.relations import leads
from tailviz.data.tables import Dataset
from tailviz.notes.data import DataNote


def on_other_clocks(dataset: Dataset) -> pd.DataFrame:
    """For every two assets, whether they close at different hours. It is never so for weekly returns."""
    followed = _leads(dataset) > 0
    return followed | followed.T


def closing_apart(dataset: Dataset, assets: Iterable[str]) -> list[tuple[str, str]]:
    """The pairs of these assets that close at different hours, the clearest first.

    In each pair, the second asset meets the first one's news a date later, as Tokyo meets New York's.
    """
    names = list(assets)
    strengths = _leads(dataset).loc[names, names].to_numpy()
    places = np.argwhere(strengths)
    return [(names[i], names[j]) for i, j in places[np.argsort(-strengths[*places.T], kind="stable")]]


def _leads(dataset: Dataset) -> pd.DataFrame:
    """How clearly each asset's moves lead another's by a date. It is all 0 unless the data has that note."""
    names = list(dataset.names)
    is_noted = any(note.kind is DataNote.CLOSING_HOURS for note in dataset.findings)
    return pd.DataFrame(leads(dataset.returns) if is_noted else 0.0, names, names)
