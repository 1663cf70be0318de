"""The one reader of people's files, for the upload, the commands and the library.

A file goes through these modules in turn:

1. `containers` unpacks it and tells its kind.
2. `text`, `sheets` or `parquet` turns it into a grid of cells, all held as text.
3. `date_columns` finds the dates, and `table` the headings and the rows that belong to them.
4. `layouts` decides which columns are assets.
5. `series` and `returns` turn those into prices or percent log returns, one value a day.
6. `combine` joins the series of all the files.

Days are ordinals, as `date.toordinal` gives them. Each guess and note goes into a `Log`.
"""

import glob
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from tailviz.data.files import limits
from tailviz.data.files.options import GUESS_ALL, ReadOptions
from tailviz.errors import TailVizError

if TYPE_CHECKING:
    from tailviz.data.tables import Quotes

__all__ = ["ReadOptions", "read_bytes", "read_files", "read_paths"]


def read_files(files: Sequence[tuple[str, bytes]], options: ReadOptions = GUESS_ALL) -> "Quotes":
    """Read prices or returns from (file name, content) pairs.

    The result's notes list every guess and everything that was left out.

    Raises:
        TailVizError: A file is unreadable, ambiguous or beyond the limits. The message names the remedy.
    """
    # Imported here so that `tailviz --help` can list the options without loading pandas.
    from tailviz.data.files.containers import check_unpacked_batch
    from tailviz.data.files.reading import quotes_from, read_file

    limits.check_batch([len(data) for _, data in files])
    check_unpacked_batch(files)
    return quotes_from(read_file(name, data, options) for name, data in files)


def read_paths(paths: Sequence[str | Path], options: ReadOptions = GUESS_ALL) -> "Quotes":
    """Like `read_files`, from the disk. Patterns such as *.csv are expanded, as Windows' shells do not."""
    files: list[tuple[str, bytes]] = []
    for path in (match for given in paths for match in _expanded(Path(given))):
        files.append((path.name, read_bytes(path)))
        limits.check_batch([len(data) for _, data in files])
    return read_files(files, options)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            # A pipe has no size to ask for, so the read itself is bounded.
            return stream.read(limits.FILE_BYTES + 1)
    except IsADirectoryError:
        raise TailVizError(f"{path} is a folder. Name the files in it.") from None
    except OSError as error:
        raise TailVizError(f"Cannot open {path}: {error.strerror}. Check the path.") from None


def _expanded(path: Path) -> list[Path]:
    if not set("*?[") & set(str(path)) or os.path.lexists(path):
        return [path]
    if not (matches := sorted(filter(os.path.isfile, glob.glob(str(path))))):  # noqa: PTH207
        raise TailVizError(f"No file matches {path}. Check the path.")
    return list(map(Path, matches))
