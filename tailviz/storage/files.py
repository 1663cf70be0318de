"""Reading and writing whole files, with errors that a user can act on."""

import os
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from tailviz.errors import TailVizError

MAX_BYTES = 1_000_000_000


def read_whole(path: str | Path) -> bytes:
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise TailVizError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(content) > MAX_BYTES:
        raise TailVizError(f"{path} is over {MAX_BYTES // 10**6:,} MB, too large for a saved analysis.")
    return content


def check_writable(path: str | Path, inputs: Iterable[str | Path] = ()) -> Path:
    """The file that `path` leads to. Commands ask before long work, so that none is lost."""
    target = Path(path).expanduser().resolve()
    if target.exists() and not target.is_file():
        raise TailVizError(f"Cannot write {path}: it is not an ordinary file. Give the name of a file.")
    if any(Path(other).expanduser().resolve() == target for other in inputs):
        raise TailVizError(
            f"Cannot write {path}: this command also uses it for something else. Choose another name."
        )
    if not target.parent.is_dir():
        raise TailVizError(f"Cannot write {path}: its folder does not exist. Create it, or choose another.")
    return target


def write_atomically(path: str | Path, text: str) -> None:
    """Afterwards `path` holds all of `text`, or exactly what it held before."""
    target = check_writable(path)
    draft = target.with_name(f".tailviz-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise TailVizError(
            f"Cannot write {path}: {error.strerror}. Nothing was changed. Choose another place."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
