"""The verdicts on the paper's own tickers and dates, as recorded from one run.

Those prices cannot be shipped, so the run cannot be repeated on every installation.
`scripts/record_verdicts.py` writes the record, and a test checks it against the reference prices.
"""

from functools import cache
from importlib.resources import files

import msgspec

from tailviz.paper.verdicts import Verdict

RECORD = files("tailviz.paper") / "recorded.json"


@cache
def recorded_verdicts() -> tuple[Verdict, ...]:
    return msgspec.json.decode(RECORD.read_bytes(), type=tuple[Verdict, ...])
