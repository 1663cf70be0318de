"""The verdicts on the paper's own tickers and dates. Those prices cannot be shipped, so a run is recorded.

`scripts/record_verdicts.py` writes the record, and a test runs it again.
"""

from functools import cache
from importlib.resources import files

import msgspec

from tailviz.paper.verdicts import Verdict

RECORD = files("tailviz.paper") / "recorded.json"


@cache
def recorded_verdicts() -> tuple[Verdict, ...]:
    return msgspec.json.decode(RECORD.read_bytes(), type=tuple[Verdict, ...])
