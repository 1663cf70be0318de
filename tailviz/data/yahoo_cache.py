"""Downloads kept on disk, one gzipped JSON file a symbol, so that they work offline later.

Version 1: {"version": 1, "symbol": "AAPL", "fetched": ISO time, "dates": [ISO dates], "prices": [numbers]}
"""

import gzip
import json
import os
import tempfile
import time
import zlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import quote

import pandas as pd
from platformdirs import user_cache_path

VERSION = 1
# Forty years of one symbol take about 110 kB.
MAX_BYTES = 200 * 2**20
ABANDONED_SECONDS = 3600


@dataclass(frozen=True, eq=False)
class History:
    """A symbol's whole history of adjusted closes, and when Yahoo gave it."""

    prices: "pd.Series[float]"
    fetched: datetime


def folder() -> Path:
    return Path(os.environ.get("TAILVIZ_CACHE_DIR") or user_cache_path("tailviz", appauthor=False)) / "yahoo"


def read(symbol: str) -> History | None:
    """The kept history; None if there is none, or if its file is damaged or of another version."""
    try:
        record = json.loads(gzip.decompress(_path(symbol).read_bytes()))
        if record["version"] != VERSION or record["symbol"] != symbol:
            return None
        prices = pd.Series(record["prices"], pd.to_datetime(record["dates"], format="%Y-%m-%d"), dtype=float)
        fetched = datetime.fromisoformat(record["fetched"]).astimezone(UTC)
    except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError):
        return None
    if prices.empty or not (prices.index.is_monotonic_increasing and prices.index.is_unique):
        return None
    # The time of last use decides what is evicted.
    with suppress(OSError):
        os.utime(_path(symbol))
    return History(prices, fetched)


def write(symbol: str, history: History) -> None:
    """Keep a history. A reader sees the old file or the new one, never a part. Raises OSError."""
    record = {
        "version": VERSION,
        "symbol": symbol,
        "fetched": history.fetched.isoformat(timespec="seconds"),
        "dates": history.prices.index.to_numpy().astype("datetime64[D]").astype(str).tolist(),
        "prices": history.prices.tolist(),
    }
    folder().mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=folder(), prefix="prices-", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(gzip.compress(json.dumps(record).encode(), compresslevel=6))
        Path(name).replace(_path(symbol))
    finally:
        Path(name).unlink(missing_ok=True)
    _evict()


def _path(symbol: str) -> Path:
    # The prefix keeps a symbol such as CON.DE from naming a device on Windows.
    return folder() / f"prices-{quote(symbol, safe='')}.json.gz"


def _evict() -> None:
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
