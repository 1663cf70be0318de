"""How far the prices reached when the user last looked. The browser keeps this beside the work."""

from dataclasses import dataclass
from datetime import date

from tailviz.data.findings import iso
from tailviz.work.data import ChosenData


@dataclass(frozen=True)
class Visit:
    """The days are the last ones of the data, as YYYY-MM-DD.

    Attributes:
        source, assets: Which data was shown.
        seen: Its last day.
        before: Its last day before newer prices last came in; None if none have.
    """

    source: str
    assets: tuple[str, ...]
    seen: str
    before: str | None = None

    def __post_init__(self) -> None:
        for day in filter(None, (self.seen, self.before)):
            date.fromisoformat(day)

    @classmethod
    def of(cls, data: ChosenData, earlier: "Visit | None") -> "Visit":
        """What a look at `data` makes of the `earlier` visit. Other data starts afresh."""
        # An end date that the user chose is no news about the prices.
        if earlier and data.selection.end:
            return earlier
        names, day = data.dataset.names, iso(data.dataset.returns.index[-1])
        if earlier is None or earlier.source != data.source or not set(names) & set(earlier.assets):
            return cls(data.source, names, day)
        before = earlier.seen if day > earlier.seen else earlier.before if day == earlier.seen else None
        return cls(data.source, names, day, before)
