"""One question's answer, as the Portfolio page, the command and the report all show it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from tailviz.presentation.charts.style import Figure
from tailviz.presentation.tables import ReportTable


@dataclass(frozen=True)
class Section:
    """A heading, its answer in a sentence, and the evidence, in plain text. A folded one opens on a click."""

    title: str
    answer: str = ""
    figures: Mapping[str, Figure] = field(default_factory=dict)
    tables: Sequence[ReportTable | None] = ()
    notes: Sequence[str] = ()
    folded: bool = False
