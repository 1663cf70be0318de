"""Telling whether some returns are the ones that an analysis was saved with, without keeping them."""

import hashlib
import json

import numpy as np
import pandas as pd
from msgspec import Struct

from tailviz.arrays import Floats
from tailviz.data.tables import Dataset, Quotes

# Logarithms differ in their last bit between machines, so the digest sees rounded returns.
DIGEST_UNIT = 1e-5
# This many sums with fixed random signs give the distance between two series to about an eighth.
SKETCH_SIZE = 32
# In percent a day: Yahoo's adjusted closes change in their seventh digit between requests.
JITTER = 3e-4
MAX_DECIMALS = 6


class Fingerprint(Struct):
    """`fingerprint` is an exact digest. A file without its data adds `calendar` and `sketch`."""

    source: str
    first: str
    last: str
    fingerprint: str
    calendar: str | None = None
    sketch: list[list[float]] | None = None

    @classmethod
    def of(cls, dataset: Dataset, sketched: bool) -> "Fingerprint":
        dates = iso_dates(dataset.returns)
        near = (_digest(dataset, False), _sketch(dataset).round(8).tolist()) if sketched else (None, None)
        return cls(dataset.source, dates[0], dates[-1], _digest(dataset), *near)

    def is_exactly(self, dataset: Dataset) -> bool:
        return _digest(dataset) == self.fingerprint

    def is_nearly(self, dataset: Dataset, quotes: Quotes) -> bool:
        """Whether they differ only by rounding, as after a later dividend has rescaled all the prices."""
        if _digest(dataset, False) != self.calendar or np.shape(self.sketch or ())[1:] != (SKETCH_SIZE,):
            return False
        distances = np.sqrt(((_sketch(dataset) - np.array(self.sketch)) ** 2).mean(axis=1))
        chosen = quotes.values.loc[self.first : self.last]
        rounding = [0 if name in quotes.return_columns else _rounding(chosen[name]) for name in dataset.names]
        return bool((distances <= np.hypot(JITTER, rounding)).all())


def iso_dates(table: pd.DataFrame) -> list[str]:
    return table.index.to_numpy().astype("datetime64[D]").astype(str).tolist()


def _digest(dataset: Dataset, with_values: bool = True) -> str:
    labels = json.dumps([dataset.names, iso_dates(dataset.returns)], separators=(",", ":"))
    digest = hashlib.sha256(labels.encode())
    if with_values:
        digest.update(np.rint(dataset.returns.fillna(0).to_numpy() / DIGEST_UNIT).astype("<i8").tobytes())
    return digest.hexdigest()


def _sketch(dataset: Dataset) -> Floats:
    # Signs from a hash, since NumPy does not promise its random streams for ever.
    days = len(dataset.returns)
    bits = np.unpackbits(
        np.frombuffer(hashlib.shake_128(b"tailviz").digest(days * SKETCH_SIZE // 8), np.uint8)
    )
    return (
        dataset.returns.fillna(0).to_numpy().T @ (2.0 * bits.reshape(days, SKETCH_SIZE) - 1) / np.sqrt(days)
    )


def _rounding(column: "pd.Series[float]") -> float:
    """Twice the usual gap, in percent, between returns from two roundings to these prices' decimals."""
    prices = column[column > 0].to_numpy()
    tick = next((10.0**-n for n in range(MAX_DECIMALS + 1) if (prices.round(n) == prices).all()), 0.0)
    return float(120 * tick * np.sqrt((prices**-2.0).mean()))
