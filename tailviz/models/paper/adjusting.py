"""Changing parameters by hand: each parameter's slider, its allowed values, and the changed rows."""

import math
import re

from tailviz.errors import TailVizError
from tailviz.models.paper.rows import Row, Rows, Term
from tailviz.models.protocols import Knob

SHOCK_KEY = "s"
TAIL_RANGE = (1.0, 4.0)
LINK_RANGE = (-2.0, 2.0)
OWN_RANGE = (0.1, 2.0)
SHOCK_RANGE = (0.0, 0.6)
# Beyond these, moments leave the range of floating point or the tables lose their accuracy.
MAX_TAIL_VALUE = 1000.0
MAX_CRASH_SHIFT = 100.0
MAX_SIGMA = 1e50
MAX_SHOCK = 1.0

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_KEY = re.compile(r"(sigma|u|v)_([1-9][0-9]{0,5})_(0|[1-9][0-9]{0,5})")


def subscript(*positions: int) -> str:
    """Write positions that count from 0 as the paper's subscripts, which count from 1: (1, 0) gives ₂₁."""
    return ("," if max(positions) > 8 else "").join(str(p + 1) for p in positions).translate(_SUBSCRIPTS)


def term_knob(kind: str, i: int, term: Term, symbol: str, tied: bool) -> Knob:
    """Describe the slider for one parameter of a term of asset i. `kind` is "sigma", "u" or "v"."""
    is_own, value = term.factor == i, getattr(term, kind)
    if kind == "sigma":
        meaning, (low, high) = ("own size", OWN_RANGE) if is_own else ("everyday link", LINK_RANGE)
    else:
        move = "crash" if kind == "v" else "rally"
        meaning = f"{move} tail of the shock" if tied else f"own {move} tail" if is_own else f"{move} link"
        low, high = TAIL_RANGE
    key = f"{kind}_{i + 1}_{term.factor + 1}"
    return Knob(key, symbol, meaning, i, term.factor, value, min(low, value), max(high, value))


def shock_knob(shock: float) -> Knob:
    return Knob(SHOCK_KEY, "s", "common shock", None, None, shock, SHOCK_RANGE[0], max(SHOCK_RANGE[1], shock))


def parse_key(key: str) -> tuple[str, int, int]:
    """Split a key such as "v_2_1" into its kind, asset and factor, which count from 0: ("v", 1, 0).

    A malformed key gives the position −1, which no model has.
    """
    match = _KEY.fullmatch(key)
    return (match[1], int(match[2]) - 1, int(match[3]) - 1) if match else (key, -1, -1)


def checked_shock(shock: float) -> float:
    if not 0 <= shock <= MAX_SHOCK:
        raise TailVizError(f"The common shock s must be from 0 to {MAX_SHOCK:g}; got {shock}.")
    return float(shock)


def checked_shift(shift: float) -> float:
    if not abs(shift) <= MAX_CRASH_SHIFT:
        raise TailVizError(f"The crash shift must be at most {MAX_CRASH_SHIFT:g} in size; got {shift:g}.")
    return shift


def checked_row(row: Row, i: int) -> Row:
    """`row`, if its parameters are allowed. Messages count assets from 1, as the paper does."""
    if not math.isfinite(row.mu):
        raise TailVizError(f"μ{subscript(i)} must be a finite number; got {row.mu}.")
    for term in row.terms:
        for kind, value in (("u", term.u), ("v", term.v)):
            if not 1 <= value <= MAX_TAIL_VALUE:
                place = subscript(i, term.factor)
                raise TailVizError(f"{kind}{place} must be from 1 to {MAX_TAIL_VALUE:g}; got {value}.")
        if not abs(term.sigma) < MAX_SIGMA:
            place = subscript(i, term.factor)
            raise TailVizError(
                f"sigma{place} must be a number below {MAX_SIGMA:g} in size; got {term.sigma}."
            )
    if not row.own.sigma > 1 / MAX_SIGMA:
        raise TailVizError(
            f"sigma{subscript(i, row.own.factor)}, an asset's own size, must be above 0; got {row.own.sigma}."
        )
    return row


def with_value(rows: Rows, kind: str, i: int, j: int, value: float, tied: bool) -> Rows:
    """Set one parameter of asset i in factor j. A tied u or v is set in every asset that feels it."""
    changed = list(rows)
    for position in range(i, len(rows)) if tied and kind != "sigma" else [i]:
        row = rows[position]
        terms = tuple(t._replace(**{kind: float(value)}) if t.factor == j else t for t in row.terms)  # type: ignore[arg-type]
        changed[position] = checked_row(Row(row.mu, terms), position)
    return tuple(changed)


def with_crash_shift(rows: Rows, shift: float) -> Rows:
    """Add `shift` to the parameter that makes each link pull its asset down: v, or u under a negative σ."""
    if checked_shift(shift) == 0:
        return rows

    def shifted(term: Term) -> Term:
        if term.sigma < 0:
            return term._replace(u=max(1.0, term.u + shift))
        return term._replace(v=max(1.0, term.v + shift))

    return tuple(
        checked_row(Row(row.mu, (*map(shifted, row.links), row.own)), i) for i, row in enumerate(rows)
    )
