"""The saved analysis that a browser keeps: no fits, and every file that the visitor loaded.

The files are large and seldom change, so they are written apart. The browser adds them as the last member.
"""

from collections.abc import Sequence

import msgspec

from tailviz.data.tables import Quotes
from tailviz.notes import Note, verbatim
from tailviz.storage import format as saved
from tailviz.storage.loading import as_damage, loaded_quotes
from tailviz.storage.saving import saved_quotes

# About 40 MB of text, which a browser sends back in seconds: 800 assets over 20 years.
MAX_KEPT_VALUES = 4_000_000


def too_large(files: Sequence[Quotes]) -> list[Quotes]:
    """The files that do not fit beside the ones before them."""
    room, left_out = MAX_KEPT_VALUES, []
    for file in files:
        if file.values.size > room:
            left_out.append(file)
        else:
            room -= file.values.size
    return left_out


def files_text(files: Sequence[Quotes], notes: Sequence[Note]) -> str:
    """The `files` member. `notes` are those of the files joined."""
    left_out = too_large(files)
    each = [
        (one.source, saved_quotes(one, tuple(one.values.columns))) for one in files if one not in left_out
    ]
    return msgspec.json.encode(saved.SavedFiles(each, list(map(str, notes)))).decode()


def files_of(document: saved.SavedAnalysis) -> tuple[list[Quotes], tuple[Note, ...]]:
    """What `files_text` was given."""
    files = document.files or saved.SavedFiles([], [])
    with as_damage():
        quotes = [loaded_quotes(data, name) for name, data in files.each]
    return quotes, tuple(map(verbatim, files.notes))
