"""The user's uploaded files. They stay listed while other data is shown, and no shared cache holds them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING
from uuid import uuid4

from tailviz.data.files.options import GUESS_ALL, ReadOptions, without_flags
from tailviz.data.rules import RULES
from tailviz.data.tables import Quotes
from tailviz.notes import Note, verbatim

if TYPE_CHECKING:
    from tailviz.data.files.reading import Reading


@dataclass(frozen=True, eq=False)
class Upload:
    """One file.

    Attributes:
        quotes: None while it cannot be read.
        reading, content, options: How it was read. One that came back from the browser has only its quotes.
        label: The name that the visitor gave to it, or to its only asset.
    """

    name: str
    quotes: Quotes | None
    reading: "Reading | None" = None
    content: bytes = b""
    options: ReadOptions = GUESS_ALL
    label: str | None = None
    id: str = field(default_factory=lambda: uuid4().hex)

    @classmethod
    def of(cls, quotes: Quotes) -> "Upload":
        return cls(quotes.source, replace(quotes, tickers=()) if quotes.tickers else quotes)

    @property
    def assets(self) -> tuple[str, ...]:
        return () if self.quotes is None else tuple(self.quotes.values.columns)

    def read(self, options: ReadOptions) -> "Upload":
        from tailviz.data.files.reading import quotes_from, read_file

        reading = read_file(self.name, self.content, options)
        quotes = None if reading.problem else _for_pages(quotes_from([reading]))
        again = replace(self, quotes=quotes, reading=reading, options=options)
        return again.renamed(self.label) if self.label else again

    def renamed(self, label: str) -> "Upload":
        """With another name for its only asset, or else for itself."""
        quotes, reading = self.quotes, self.reading
        if quotes is None or len(self.assets) > 1:
            quotes, reading = (
                quotes and replace(quotes, source=label),
                reading and replace(reading, name=label),
            )
            return replace(self, name=label, quotes=quotes, reading=reading, label=label)
        values, returns = quotes.values.set_axis([label], axis=1), {label for _ in quotes.return_columns}
        currencies = dict(zip([label], quotes.currencies.values(), strict=False))
        return replace(
            self,
            quotes=replace(
                quotes,
                values=values,
                return_columns=frozenset(returns),
                currencies=currencies,
            ),
            reading=reading and replace(reading, series=[replace(one, name=label) for one in reading.series]),
            label=label,
        )


@dataclass(frozen=True)
class Files:
    """`joined` has the files that could be read, as one table."""

    uploads: tuple[Upload, ...] = ()
    joined: Quotes | None = None

    @classmethod
    def of(
        cls, uploads: Sequence[Upload], notes: tuple[Note, ...] | None = None, rules: int = RULES
    ) -> "Files":
        """`notes` are those of the files joined, where they are known already."""
        if len(tables := cls(tuple(uploads)).tables) < 2:
            return cls(tuple(uploads), next(iter(tables), None))
        from tailviz.data.files.reading import joined_quotes, quotes_from

        readings = [upload.reading for upload in uploads if upload.quotes and upload.reading]
        quotes = quotes_from(readings) if len(readings) == len(tables) else joined_quotes(tables, rules)
        return cls(tuple(uploads), _for_pages(quotes) if notes is None else replace(quotes, notes=notes))

    def joined_with(self, other: "Files") -> "Files":
        """With the files that only `other` has. Two are the same if their names and sizes are."""
        if not self.uploads:
            return other
        known = {(table.source, table.values.shape) for table in self.tables}
        new = [Upload.of(each) for each in other.tables if (each.source, each.values.shape) not in known]
        return Files.of((*self.uploads, *new)) if new else self

    @property
    def tables(self) -> list[Quotes]:
        return [upload.quotes for upload in self.uploads if upload.quotes is not None]


def _for_pages(quotes: Quotes) -> Quotes:
    return replace(quotes, notes=tuple(verbatim(without_flags(str(note))) for note in quotes.notes))
