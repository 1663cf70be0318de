"""The user's uploaded files. They stay listed while other data is shown, and no shared cache holds them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING
from uuid import uuid4

from tailviz.data.files.options import GUESS_ALL, ReadOptions, without_flags
from tailviz.data.rules import RULES
from tailviz.data.tables import Quotes
from tailviz.notes import Note, verbatim
from tailviz.notes.files import ROUTINE, FileNote

if TYPE_CHECKING:
    from tailviz.data.files.reading import Reading


@dataclass(frozen=True, eq=False)
class Upload:
    """One file.

    Attributes:
        quotes: None while it cannot be read.
        reading, content, options: How it was read. One that came back from the browser has only its quotes.
        label: The name that the visitor gave to it, or to its only asset.
        new_names: Other names for some of its assets, or None for those that a later file replaced.
    """

    name: str
    quotes: Quotes | None
    reading: "Reading | None" = None
    content: bytes = b""
    options: ReadOptions = GUESS_ALL
    label: str | None = None
    new_names: tuple[tuple[str, str | None], ...] = ()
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
        again = replace(self, quotes=quotes, reading=reading, options=options, new_names=())
        again = again.renamed(self.label) if self.label else again
        # A correction can turn the file into other assets, and must not leave it with none.
        new_names = dict(self.new_names)
        return (
            again.with_names(new_names) if any(new_names.get(name, name) for name in again.assets) else again
        )

    def renamed(self, label: str) -> "Upload":
        """With another name for its only asset, or else for itself."""
        if len(self.assets) == 1:
            named = self.with_names({self.assets[0]: label})
            return named if self.new_names else replace(named, label=label, new_names=())
        quotes = self.quotes and replace(self.quotes, source=label)
        reading = self.reading and replace(self.reading, name=label)
        return replace(self, name=label, quotes=quotes, reading=reading, label=label)

    def with_names(self, new_names: Mapping[str, str | None]) -> "Upload":
        """With these assets renamed, or left out where the new name is None."""
        quotes, reading = self.quotes, self.reading
        if quotes is None or not new_names:
            return self
        names = {old: new for old in self.assets if (new := new_names.get(old, old))}
        quotes = replace(
            quotes,
            values=quotes.values[list(names)].dropna(how="all").rename(columns=names),
            return_columns=frozenset(names[old] for old in quotes.return_columns if old in names),
            currencies={names[old]: code for old, code in quotes.currencies.items() if old in names},
            wrong_payouts=tuple(
                payout._replace(asset=names[payout.asset])
                for payout in quotes.wrong_payouts
                if payout.asset in names
            ),
        )
        if reading:
            series = [replace(one, name=names[one.name]) for one in reading.series if one.name in names]
            reading = replace(reading, series=series)
        # Kept by the names that the file itself has, so that they apply when it is read again.
        earlier = {old: new and new_names.get(new, new) for old, new in self.new_names}
        return replace(
            self, quotes=quotes, reading=reading, new_names=tuple({**new_names, **earlier}.items())
        )


@dataclass(frozen=True)
class Files:
    """The listed files. `joined` holds all that could be read, as one table."""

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
    """With notes that name no command-line flags, and whose kind says whether they are warnings."""

    def worded(note: Note) -> Note:
        kind = dict(note.facts)["note"].kind if note.kind is FileNote.OF_FILES else note.kind
        text = without_flags(str(note))
        is_routine = kind in ROUTINE or not isinstance(note.kind, FileNote)
        return verbatim(text) if is_routine else FileNote.WARNING(text=text)

    return replace(quotes, notes=tuple(map(worded, quotes.notes)))
