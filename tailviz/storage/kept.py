"""The record that a browser keeps: the work, with every uploaded file and no fits.

The files are large and seldom change, so they are written apart. The browser adds them as the last member.
"""

from collections.abc import Sequence
from dataclasses import replace

import msgspec
import pandas as pd

from tailviz.data.sample import sample_quotes
from tailviz.data.tables import Quotes
from tailviz.models.registry import MODELS
from tailviz.notes import verbatim
from tailviz.storage import format as saved
from tailviz.storage.loading import as_damage, loaded_quotes, parsed
from tailviz.storage.rates import loaded_rates, saved_run
from tailviz.storage.saving import as_text, saved_quotes
from tailviz.work import ChosenData, Work
from tailviz.work.files import Files, Upload

# About 40 MB of text, which a browser sends back in seconds: 800 assets over 20 years.
MAX_KEPT_VALUES = 4_000_000


def tables_to_keep(files: Files) -> list[Quotes]:
    """Each file's table, or the joined table if only that fits, as after many updates of one export."""
    if too_large(files.tables) and files.joined is not None and not too_large([files.joined]):
        return [files.joined]
    return files.tables


def too_large(files: Sequence[Quotes]) -> list[Quotes]:
    """The files that do not fit beside the ones before them."""
    room, left_out = MAX_KEPT_VALUES, []
    for file in files:
        if file.values.size > room:
            left_out.append(file)
        else:
            room -= file.values.size
    return left_out


def head_text(work: Work) -> str:
    """The record without its files."""
    data = work.data
    return as_text(
        saved.KeptRecord(
            saved.FORMAT, saved.VERSION, data.selection, work.choices, data.source, list(data.quotes.tickers)
        )
    )


def files_text(files: Files) -> str:
    """The record's `files` member."""
    tables = tables_to_keep(files)
    left_out = too_large(tables)
    each = [
        (one.source, saved_quotes(one, tuple(one.values.columns))) for one in tables if one not in left_out
    ]
    notes = list(map(str, files.joined.notes if files.joined else ()))
    rates = list(map(saved_run, files.joined.rates if files.joined else ()))
    return msgspec.json.encode(saved.SavedFiles(each, notes, rates)).decode()


def kept_work(text: str) -> Work:
    """The work in a whole record. Yahoo's prices are only named: `ChosenData.fetched` downloads them."""
    record = parsed(text.encode(), saved.KeptRecord)
    stored = record.files or saved.SavedFiles([], [])
    with as_damage():
        rates = loaded_rates(stored.rates)
        uploads = [Upload.of(replace(loaded_quotes(data, name), rates=rates)) for name, data in stored.each]
        files = Files.of(uploads, tuple(map(verbatim, stored.notes)), record.selection.rules)
    if record.source == "yahoo":
        data = ChosenData.on_yahoo(record.tickers, record.selection)
    elif record.source == "sample":
        data = ChosenData(sample_quotes(), record.selection)
    elif files.joined is not None:
        data = ChosenData(files.joined, record.selection)
    else:
        problem = "Its file was too large to keep. Add it again on the Data page."
        data = ChosenData(Quotes(pd.DataFrame(), "no file"), record.selection, problem)
    # A model that this release lacks would stop every page.
    known_models = tuple(name for name in record.choices.picked_models if name in MODELS)
    return Work(data=data, files=files, **vars(replace(record.choices, picked_models=known_models)))
