"""A file's cells as text, held in Arrow so that whole columns are worked on at once."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from tailviz.arrays import Integers
from tailviz.data.files import limits

Mask = NDArray[np.bool_]
_Item = TypeVar("_Item")

_BATCH_ROWS = 500
_PADDING = " \t\r\n\x00\x1a\u00a0\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
# Spreadsheets keep 007 as text by writing '007 or ="007".
_TEXT_GUARD = r"""^(?:="(.*)"|'(.*?)'?)$"""


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not empty. They may differ in length.

    Attributes:
        cells: Every row's cells, end to end, and then one empty cell that stands for any absent one.
        starts: Where each row begins in `cells`.
        lengths: How many cells each row has.
        numbers: Each row's number as an editor or a spreadsheet shows it.
        separator: What separated the cells, if the file was text.
        ends_abruptly: The text has no final line break, so it may have been cut off.
    """

    cells: pa.Array
    starts: Integers
    lengths: Integers
    numbers: Integers
    separator: str | None = None
    ends_abruptly: bool = False

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, Sequence[str]]]) -> "Grid":
        """From (row number, cells) pairs."""
        numbers = array("q")

        def cells() -> Iterator[Sequence[str]]:
            for number, row in rows:
                numbers.append(number)
                yield row

        chunks, lengths = _gather(pa.array(batch, pa.list_(pa.string())) for batch in _batches(cells()))
        return cls._build(chunks, lengths, np.array(numbers, dtype=np.int64))

    @classmethod
    def from_unquoted(cls, lines: Iterable[str], delimiter: str) -> "Grid":
        """Split text that has no quotation marks. This is fast, since every delimiter ends a cell."""
        chunks, lengths = _gather(pc.split_pattern(pa.array(batch), delimiter) for batch in _batches(lines))
        return cls._build(chunks, lengths, np.arange(1, len(lengths) + 1))

    @classmethod
    def from_columns(cls, columns: Sequence[pa.Array], numbers: Integers) -> "Grid":
        height, width = len(numbers), len(columns)
        limits.check_shape(height, width, height * width)
        by_row = (np.arange(height)[:, None] + height * np.arange(width)).ravel()
        return cls._build([pa.concat_arrays(list(columns)).take(by_row)], np.full(height, width), numbers)

    @classmethod
    def _build(cls, chunks: list[pa.Array], lengths: Integers, numbers: Integers) -> "Grid":
        cells = pc.utf8_trim(pa.concat_arrays([*chunks, pa.array([""])]), _PADDING)
        if any(pc.any(pc.starts_with(cells, mark)).as_py() for mark in ("'", '="')):
            cells = pc.replace_substring_regex(cells, _TEXT_GUARD, r"\1\2")
        ends = np.cumsum(lengths)
        filled = np.flatnonzero(is_filled(cells))
        kept = np.searchsorted(filled, ends) > np.searchsorted(filled, ends - lengths)
        return cls(cells, (ends - lengths)[kept], lengths[kept], numbers[kept])

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def width(self) -> int:
        return int(self.lengths.max(initial=0))

    def row(self, position: int, width: int = 0) -> list[str]:
        """A row's cells, padded with empty ones to at least `width`."""
        cells = self.cells.slice(self.starts[position], self.lengths[position]).to_pylist()
        return cells + [""] * (width - len(cells))

    def column(self, position: int, rows: Integers | slice = slice(None)) -> pa.Array:
        absent = len(self.cells) - 1
        return self.cells.take(np.where(position < self.lengths[rows], self.starts[rows] + position, absent))

    def select(self, columns: Iterable[int]) -> "Grid":
        return Grid.from_columns([self.column(position) for position in columns], self.numbers)

    def with_column(self, position: int, cells: pa.Array) -> "Grid":
        reached = position < self.lengths
        is_replaced = np.zeros(len(self.cells), dtype=bool)
        is_replaced[self.starts[reached] + position] = True
        return replace(self, cells=pc.replace_with_mask(self.cells, is_replaced, cells.filter(reached)))

    def transposed(self, first_row: int) -> "Grid":
        rows = [pa.array(self.row(position, self.width)) for position in range(first_row, len(self))]
        return Grid.from_columns(rows, np.arange(1, self.width + 1))


def _batches(items: Iterable[_Item]) -> Iterator[list[_Item]]:
    """A few hundred at a time, so that few Python strings are alive at once."""
    source = iter(items)
    while batch := list(islice(source, _BATCH_ROWS)):
        yield batch


def _gather(batches: Iterable[pa.ListArray]) -> tuple[list[pa.Array], Integers]:
    """The cells and the lengths of the rows, stopping as soon as a limit is passed."""
    chunks, lengths, rows, cells = [], [np.empty(0, np.int64)], 0, 0
    for batch in batches:
        chunks.append(batch.flatten())
        lengths.append(batch.value_lengths().to_numpy())
        rows, cells = rows + len(batch), cells + len(chunks[-1])
        limits.check_shape(rows, int(lengths[-1].max()), cells)
    return chunks, np.concatenate(lengths)


def as_mask(truths: pa.Array) -> Mask:
    return truths.to_numpy(zero_copy_only=False)


def is_filled(cells: pa.Array) -> Mask:
    return as_mask(pc.not_equal(cells, ""))


def filled_down(cells: pa.Array) -> pa.Array:
    """Each empty cell takes the text above it, as under a merged cell or in a pivot table."""
    return cells.take(np.maximum.accumulate(np.where(is_filled(cells), np.arange(len(cells)), 0)))


def matches(cells: pa.Array, pattern: str) -> Mask:
    return as_mask(pc.match_substring_regex(cells, pattern))


def distinct(cells: pa.Array) -> tuple[pa.Array, Integers]:
    """The distinct cells in order of appearance, and each cell's position among them."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary, encoded.indices.to_numpy().astype(np.int64)
