"""Downloads kept on disk, one gzipped JSON file a symbol, so that they work offline later.

Version 1: {"version": 1, "symbol": "AAPL", "fetched": ISO time, "dates": [ISO dates], "prices": [numbers]}
Version 2 adds the fields of `History` up to `next_close`, and holds finished days only.
Version 3 adds `payouts`, `late_closes` and `inherited`.
"""

import gzip
import json
import os
import tempfile
import time
import zlib
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Final, Literal
from urllib.parse import quote

import msgspec
import pandas as pd
from platformdirs import user_cache_path

from tailviz.data.yahoo_history import History, Payout, is_rate

VERSION: Final = 3
# Forty years of one symbol take about 110 kB.
MAX_BYTES = 200 * 2**20
ABANDONED_SECONDS = 3600
_DETAILS = (
    "currency",
    "splits",
    "adjusted",
    "skipped",
    "unfinished",
    "next_close",
    "payouts",
    "late_closes",
    "inherited",
)
_Positive = Annotated[float, msgspec.Meta(gt=0)]


class _Record(msgspec.Struct):
    version: Literal[1, 2, 3]
    symbol: str
    fetched: Annotated[datetime, msgspec.Meta(tz=True)]
    dates: list[str]
    prices: list[float]
    currency: str | None = None
    splits: list[tuple[str, _Positive, _Positive]] | None = None
    adjusted: bool = True
    skipped: list[str] = []
    unfinished: str | None = None
    next_close: Annotated[datetime, msgspec.Meta(tz=True)] | None = None
    payouts: list[Payout] | None = None
    late_closes: bool = False
    inherited: int = 0


def folder() -> Path:
    return Path(os.environ.get("TAILVIZ_CACHE_DIR") or user_cache_path("tailviz", appauthor=False)) / "yahoo"


def read(symbol: str) -> History | None:
    """The kept history; None if there is none, or if its file is damaged or of another version."""
    try:
        # The standard parser, as a price of Yahoo's can be infinite.
        record = msgspec.convert(json.loads(gzip.decompress(_path(symbol).read_bytes())), _Record)
        prices = pd.Series(record.prices, pd.to_datetime(record.dates, format="%Y-%m-%d"), dtype=float)
    except (OSError, EOFError, zlib.error, ValueError, msgspec.ValidationError):
        return None
    fetched = record.fetched.astimezone(UTC)
    # Version 1 did not ask whether the last day's session had closed.
    if record.version == 1 and record.dates and record.dates[-1] >= fetched.date().isoformat():
        prices, record.unfinished = prices.iloc[:-1], record.dates[-1]
    if record.version < 3:
        record.late_closes = is_rate(symbol)
    if any(min(payout.price_before, payout.price) <= 0 for payout in record.payouts or ()):
        return None
    ordered = prices.index.is_monotonic_increasing and prices.index.is_unique
    if record.symbol != symbol or prices.empty or not ordered:
        return None
    # The time of last use decides what is evicted.
    with suppress(OSError):
        os.utime(_path(symbol))
    return History(prices, fetched, **{name: getattr(record, name) for name in _DETAILS})


def write(symbol: str, history: History) -> None:
    """Keep a history. A reader sees the old file or the new one, never a part. Raises OSError."""
    record = _Record(
        VERSION,
        symbol,
        history.fetched,
        history.prices.index.to_numpy().astype("datetime64[D]").astype(str).tolist(),
        history.prices.tolist(),
        **{name: getattr(history, name) for name in _DETAILS},
    )
    folder().mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=folder(), prefix="prices-", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(gzip.compress(json.dumps(msgspec.to_builtins(record)).encode(), compresslevel=6))
        Path(name).replace(_path(symbol))
    finally:
        Path(name).unlink(missing_ok=True)
    _evict()


def _path(symbol: str) -> Path:
    # The prefix keeps a symbol such as CON.DE from naming a device on Windows.
    return folder() / f"prices-{quote(symbol, safe='')}.json.gz"


def _evict() -> None:
    """Delete the copies that were used longest ago until the rest fit, and any half-written files."""
    files = []
    for path in folder().glob("prices-*"):
        # Another process may be evicting too.
        with suppress(OSError):
            status = path.stat()
            if path.suffix != ".part":
                files.append((status.st_mtime_ns, status.st_size, path))
            elif time.time() - status.st_mtime > ABANDONED_SECONDS:
                path.unlink()
    total = 0
    for _, size, path in sorted(files, reverse=True):
        total += size
        if total > MAX_BYTES:
            with suppress(OSError):
                path.unlink()
