"""Which assets and dates to use, and which remedies to apply."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from difflib import get_close_matches

from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes import Remedy

PERIODS = ("day", "week")


@dataclass(frozen=True)
class Selection:
    """What to take from some quotes. `Selection(**asdict(selection))` survives a trip through JSON.

    Attributes:
        assets: Their names, in the order to model them; None takes all.
        market: The asset to put first; None keeps the order.
        start: The first price date, as YYYY-MM-DD, included.
        end: The last price date, included.
        period: "day" or "week", the span of one return.
        repairs: Flagged faults to repair: ASSET@DATE for one, or ASSET for all of that asset's.
    """

    assets: tuple[str, ...] | None = None
    market: str | None = None
    start: str | None = None
    end: str | None = None
    period: str = "day"
    repairs: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        start, end = date_range(self.start, self.end)
        object.__setattr__(self, "start", start)
        object.__setattr__(self, "end", end)
        object.__setattr__(self, "repairs", tuple(self.repairs))
        if self.assets is not None:
            object.__setattr__(self, "assets", tuple(self.assets))
        if self.period not in PERIODS:
            raise TailVizError(f"The period must be 'day' or 'week'; got {self.period!r}.")

    def names(self, available: Sequence[str]) -> tuple[str, ...]:
        """The chosen assets as `available` spells them, with the market first."""
        chosen = tuple(available) if self.assets is None else find_assets(self.assets, available)
        market = () if self.market is None else find_assets([self.market], available)
        if not market + chosen:
            raise TailVizError("No asset is chosen. Choose at least one.")
        return tuple(dict.fromkeys(market + chosen))

    def remedied(self, remedy: Remedy, available: Sequence[str]) -> "Selection":
        """This selection after a remedy."""
        changed = replace(
            self,
            repairs=tuple(dict.fromkeys(self.repairs + remedy.repairs)),
            period="week" if remedy.weekly else self.period,
        )
        if not remedy.drop:
            return changed
        dropped = find_assets(remedy.drop, available)
        kept = tuple(name for name in self.names(available) if name not in dropped)
        return replace(changed, assets=kept, market=None)


def date_range(start: str | date | None, end: str | date | None) -> tuple[str | None, str | None]:
    """Both ends as YYYY-MM-DD, once checked."""
    first, last = _iso_date(start, "start"), _iso_date(end, "end")
    if first and last and first > last:
        raise TailVizError(f"The start date, {first}, is after the end date, {last}. Swap them.")
    return first, last


def _iso_date(value: str | date | None, which: str) -> str | None:
    if value is None:
        return None
    try:
        return date.fromisoformat(value.isoformat()[:10] if isinstance(value, date) else value).isoformat()
    except (TypeError, ValueError):
        raise TailVizError(
            f"The {which} date must be a real date written as YYYY-MM-DD, such as 2020-01-31; got {value!r}."
        ) from None


def find_assets(wanted: Iterable[str], available: Sequence[str]) -> tuple[str, ...]:
    """The names as `available` spells them. Letter case matters only where two names differ by it alone."""
    exact = set(available)
    spellings: dict[str, list[str]] = {}
    for name in available:
        spellings.setdefault(name.casefold(), []).append(name)
    found = []
    for name in wanted:
        matches = [name] if name in exact else spellings.get(name.casefold(), [])
        if len(matches) != 1:
            close = get_close_matches(name.casefold(), spellings, n=1)
            hint = f" Did you mean {spellings[close[0]][0]}?" if close else ""
            raise TailVizError(
                f"There is no asset {name!r} in the data.{hint} Choose from: {listed(available, 25)}."
            )
        found.append(matches[0])
    return tuple(found)
