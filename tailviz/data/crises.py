"""Well-known market falls, each from the S&P 500's highest close to its lowest."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Crisis:
    """`key` names it in links and commands."""

    key: str
    label: str
    start: str
    end: str


CRISES = (
    Crisis("1987", "1987 crash", "1987-08-25", "1987-12-04"),
    Crisis("1998", "1998 Russia and LTCM", "1998-07-17", "1998-08-31"),
    Crisis("2000", "2000–02 dot-com bust", "2000-03-24", "2002-10-09"),
    Crisis("2008", "2008 financial crisis", "2007-10-09", "2009-03-09"),
    Crisis("2020", "2020 Covid crash", "2020-02-19", "2020-03-23"),
    Crisis("2022", "2022 rate rises", "2022-01-03", "2022-10-12"),
)


def crises_within(first: date, last: date) -> tuple[Crisis, ...]:
    """Those that prices from `first` to `last` cover from start to end."""
    return tuple(
        each for each in CRISES if f"{first:%Y-%m-%d}" <= each.start and each.end <= f"{last:%Y-%m-%d}"
    )
