"""Uploaded files that hold different series under one name, and the two ways to settle that.

Until it is settled both series are kept, and the later one is numbered. Either answer changes the uploads
themselves, so the question is not asked again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from tailviz.data.files.combine import are_one_history, as_series
from tailviz.data.files.series import Series
from tailviz.work.files import Files, Upload


@dataclass(frozen=True)
class Clash:
    """`later` has series that differ from their namesakes in earlier files.

    Attributes:
        earlier: For each such name, the earlier files that disagree with it.
    """

    uploads: tuple[Upload, ...]
    later: Upload
    earlier: dict[str, list[Upload]]

    def replaced(self) -> list[Upload]:
        """The files without the earlier series. A file that had no others is removed."""
        kept = []
        for upload in self.uploads:
            unwanted = [name for name, holders in self.earlier.items() if upload in holders]
            if not unwanted or len(unwanted) < len(upload.assets):
                kept.append(upload.with_names(dict.fromkeys(unwanted)))
        return kept

    def both_kept(self) -> list[Upload]:
        """The files with the later series named as numbered, in any files that update it too."""
        taken = {name for upload in self.uploads for name in upload.assets}
        numbered = {
            name: next(new for n in count(2) if (new := f"{name} ({n})") not in taken)
            for name in self.earlier
        }
        position = self.uploads.index(self.later)
        renamed = (
            upload.with_names(
                {name: new for name, new in numbered.items() if self._follows_later(upload, name)}
            )
            for upload in self.uploads[position:]
        )
        return [*self.uploads[:position], *renamed]

    def _follows_later(self, upload: Upload, name: str) -> bool:
        return name in upload.assets and not _differing(upload, name, [self.later])


def first_clash(files: Files) -> Clash | None:
    """The first file that disagrees with an earlier one, if any does."""
    given = {name for upload in files.uploads for name in upload.assets}
    # Only names that the join had to number are compared, so this costs nothing as a rule.
    joined = () if files.joined is None else files.joined.values.columns
    names = dict.fromkeys(name.rpartition(" (")[0] for name in joined if name not in given)
    for position, upload in enumerate(files.uploads):
        earlier = {
            name: holders
            for name in names
            if name in upload.assets and (holders := _differing(upload, name, files.uploads[:position]))
        }
        if earlier:
            return Clash(files.uploads, upload, earlier)
    return None


def _differing(upload: Upload, name: str, others: Sequence[Upload]) -> list[Upload]:
    series = _series(upload, name)
    return [
        other
        for other in others
        if name in other.assets and not are_one_history(_series(other, name), series)
    ]


def _series(upload: Upload, name: str) -> Series:
    assert upload.quotes is not None
    return as_series(upload.quotes, [name])[0]
