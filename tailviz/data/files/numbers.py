"""Columns of numbers, with the decimal mark decided from all their cells."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailviz.arrays import Floats
from tailviz.data.files.grid import Mask, as_mask, distinct, matches
from tailviz.data.files.vocabulary import CURRENCIES

_COMMON_MISSING = pa.array(["", "null", "NA", "N/A", "#N/A", "."])
_MISSING = (
    r"(?i)^(|[-.–—?]+|null|nan|nat|none|nil|n\.?[/ ]?[ad]\.?|<na>|\\n|missing|"
    r"k\.a\.|#n/?[avdb]\b.*|#н/д|\p{Sc} ?-)$"
)
_UNIT = rf"(?i:(?:us|hk|nt|[acrs])?\p{{Sc}}|{CURRENCIES}|kr\.?|zł|kč|fr\.|rs\.?|руб\.?|円|元|원|%)"
_EXPONENT = r"[eE][-+]?\d{1,3}"
_GROUP_GAP = "[ '’]"
# 1,234,567 and India's 12,34,567.
_FORMS = {
    mark: (
        rf"^[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:{group}|{_GROUP_GAP})\d{{2,3}})*(?:{group}|{_GROUP_GAP})\d{{3}})"
        rf"(?:{decimal}\d*)?|{decimal}\d+)(?:{_EXPONENT})?$"
    )
    for mark, decimal, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}
_SCIENTIFIC = rf"^[-+]?\d+\.\d+{_EXPONENT}$"
_MAYBE_THOUSANDS = r"^[-+]?[1-9]\d{0,2}\.\d{3}$"
_GLANCE = 20


@dataclass(frozen=True)
class Numbers:
    """A column read in both ways: with a decimal point, and with a decimal comma.

    Attributes:
        point, comma: The values, with NaN where a cell is missing or makes no sense with that mark.
        missing: The cells that are empty or say so, such as #N/A.
        percent_signs: How many of the numbers have one.
    """

    point: Floats
    comma: Floats
    missing: Mask
    percent_signs: int = 0

    @property
    def readable(self) -> Mask:
        return ~(np.isnan(self.point) & np.isnan(self.comma))

    @property
    def is_numeric(self) -> bool:
        return bool(2 * self.readable.sum() > (~self.missing).sum())

    def votes(self) -> tuple[int, int]:
        """How many cells make sense only with a decimal point, and how many only with a comma."""
        no_point, no_comma = np.isnan(self.point), np.isnan(self.comma)
        return int((no_comma & ~no_point).sum()), int((no_point & ~no_comma).sum())

    def evident_mark(self) -> str | None:
        """The decimal mark that this column's own cells show, or None if they fit both."""
        points, commas = self.votes()
        if points or commas:
            return "point" if points >= commas else "comma"
        # 998 beside 1.002 is a price that crossed a thousand.
        point_spread, comma_spread = _spread(self.point), _spread(self.comma)
        if abs(point_spread - comma_spread) > 1:
            return "point" if point_spread < comma_spread else "comma"
        return None

    def under(self, mark: str, strictly: bool = False) -> Floats:
        """The values. A cell that makes sense only under the other mark is read so, unless `strictly`."""
        first, second = (self.point, self.comma) if mark == "point" else (self.comma, self.point)
        return first if strictly else np.where(np.isnan(first), second, first)


def parse_numbers(cells: pa.Array, mark: str | None = None) -> Numbers:
    """Read the cells under both decimal marks. A known `mark` only spares the other's quick attempt."""
    if mark != "comma" and (plain := _parse_plain(cells)):
        return plain
    # An exponent reads the same under either mark only after a point, so it takes the long way.
    if mark != "point" and not matches(cells, "[.eE]").any():
        swapped = _parse_plain(pc.replace_substring(cells, ",", "."))
        if swapped:
            return Numbers(swapped.comma, swapped.point, swapped.missing)
    unique, codes = distinct(cells)
    bare = _without_ornaments(unique)
    is_scientific = matches(bare, _SCIENTIFIC)
    point = _cast(pc.replace_substring_regex(bare, "[, '’]", ""), matches(bare, _FORMS["point"]))
    with_point = pc.replace_substring(pc.replace_substring_regex(bare, "[. '’]", ""), ",", ".")
    comma = np.where(is_scientific, point, _cast(with_point, matches(bare, _FORMS["comma"]) & ~is_scientific))
    percent_signs = int((matches(unique, "[%％]") & matches(unique, r"\d"))[codes].sum())
    return Numbers(point[codes], comma[codes], matches(unique, _MISSING)[codes], percent_signs)


def has_numbers(row: list[str]) -> Mask:
    return parse_numbers(pa.array(row, pa.string())).readable


def _parse_plain(cells: pa.Array) -> Numbers | None:
    """Read a column that a program wrote with decimal points, in one cast. None for any other."""
    missing = pc.is_in(cells, _COMMON_MISSING)
    present = pc.if_else(missing, None, cells) if missing.true_count else cells
    try:
        values = present.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    absent = np.isnan(values)
    values = np.where(np.isinf(values), np.nan, values)
    glance = present.drop_null()[:_GLANCE].to_pylist()
    if any("." in cell and not re.search(f"{_MAYBE_THOUSANDS}|{_SCIENTIFIC}", cell) for cell in glance):
        return Numbers(values, np.broadcast_to(np.nan, len(values)), absent)
    return None if matches(cells, _MAYBE_THOUSANDS).any() else Numbers(values, values, absent)


def _without_ornaments(cells: pa.Array) -> pa.Array:
    """Strip units and put the sign in front: "($1,200)", "1 200,5 €", "−3%" and "12-"."""
    if not matches(cells, r"[^\d.,-]|-$").any():
        return cells
    if not as_mask(pc.string_is_ascii(cells)).all():
        cells = pc.replace_substring_regex(pc.utf8_normalize(cells, "NFKC"), "[−–]", "-")
    for pattern, replacement in (
        (rf"^([-+(]?) ?{_UNIT} ?", r"\1"),
        (rf" ?(?:{_UNIT}|p)(\)?)$", r"\1"),
        (r"^\( ?([^-+]*?) ?\)$|^([^-+]*\d) ?-$|^- (.*)$", r"-\1\2\3"),
    ):
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    return cells


def _cast(cells: pa.Array, valid: Mask) -> Floats:
    values = pc.if_else(pa.array(valid), cells, None).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.isinf(values), np.nan, values)


def _spread(values: Floats) -> float:
    """How many powers of ten the values cover."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.ptp(np.log10(sizes))) if len(sizes) else 0.0
