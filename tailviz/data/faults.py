"""Find what looks wrong in one asset's history, and repair it on request.

Everything here works on levels, 100·log(price), so that a step from one price to the next is a percent log
return. A spread is the usual size of such steps; see `robust_spread`.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from tailviz.arrays import Floats, Integers
from tailviz.data.rules import RULES

UNIT_FACTORS = (100.0, 1000.0)
SPLIT_FACTORS = (1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0, 12.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0)
# Two trading weeks. Shorter runs are common where old prices moved in eighths.
STALE_DAYS = 10
# Smaller steps are never faults, however calm the asset.
MIN_STEP = 8.0
# A step stands out at this many times the spread of the days around it.
OUTLIER_SPREADS = 8.0
# Real panics reverse too, so a bad price must stand out further.
TICK_SPREADS = 10.0
# A real move is reported at this many times the asset's long-run spread, and always beyond a fall of 25%.
JUMP_SPREADS = 20.0
JUMP_STEP = -100 * math.log(0.75)
# Next day, a bad price gives back all but this share of its step.
TICK_REMAINDER = 0.15
# A step is undone by an opposite one within this many rows that leaves at most this share of the larger.
RUN_ROWS = 30
RUN_REMAINDER = 0.35
# If both steps match the same ratio, they may be this far apart.
LONG_RUN_ROWS = 250
NEIGHBOURS = 20
MEDIAN_TO_SPREAD = 1.4826


class FaultKind(Enum):
    """A change of unit, an unadjusted split, one bad price (a tick), a stale price or a large real move."""

    UNIT = auto()
    SPLIT = auto()
    TICK = auto()
    STALE = auto()
    JUMP = auto()


@dataclass(frozen=True)
class Fault:
    """Something odd at one place in a series.

    Attributes:
        kind: What it looks like. A JUMP looks real and has no repair.
        first: The first row affected.
        last: The last row of a stale run; otherwise `first`.
        step: The percent log return into `first`.
        factor: What a split or a change of unit multiplied the price by.
        partner: The row of the opposite step that this one undoes or is undone by. The days between the two
            are on the wrong scale, and repairing one step alone would leave a lasting jump.
    """

    kind: FaultKind
    first: int
    last: int
    step: float = 0.0
    factor: float = 1.0
    partner: int | None = None


def find_faults(levels: Floats, splits_adjusted: bool, rules: int = RULES) -> list[Fault]:
    """The faults in a series of levels, which is NaN where the asset has no price."""
    rows = np.flatnonzero(~np.isnan(levels))
    steps = np.diff(levels[rows])
    if not steps.any():
        return []
    faults = [
        Fault(FaultKind.STALE, int(rows[begin + 1]), int(rows[end])) for begin, end in _zero_runs(steps)
    ]
    long_run = robust_spread(steps)
    recovery = -1
    for at in np.flatnonzero(np.abs(steps) > MIN_STEP).tolist():
        step, row = float(steps[at]), int(rows[at + 1])
        if at == recovery or abs(step) < min(OUTLIER_SPREADS * long_run, JUMP_STEP):
            continue
        nearby = robust_spread(
            np.r_[steps[max(at - NEIGHBOURS, 0) : at], steps[at + 2 : at + 2 + NEIGHBOURS]]
        )
        stands_out = abs(step) > OUTLIER_SPREADS * nearby
        comes_back = at + 1 < len(steps) and abs(step + steps[at + 1]) < TICK_REMAINDER * abs(step)
        if comes_back and abs(step) > TICK_SPREADS * nearby:
            faults.append(Fault(FaultKind.TICK, row, row, step))
            recovery = at + 1
        elif factor := _matching_factor(step, UNIT_FACTORS, tolerance=25.0):
            faults.append(Fault(FaultKind.UNIT, row, row, step, factor))
        elif stands_out and (factor := _split_factor(step, nearby, splits_adjusted)):
            faults.append(Fault(FaultKind.SPLIT, row, row, step, factor))
        elif abs(step) > min(JUMP_SPREADS * long_run, JUMP_STEP):
            faults.append(Fault(FaultKind.JUMP, row, row, step))
    return _paired(faults, rows, steps) if rules >= 3 else faults


def repair(levels: Floats, fault: Fault) -> None:
    """Mend `levels` in place. Bad prices are removed, never replaced."""
    if fault.kind in (FaultKind.TICK, FaultKind.STALE):
        levels[fault.first : fault.last + 1] = np.nan
    else:
        levels[fault.first :] -= 100 * math.log(fault.factor)


def robust_spread(steps: Floats) -> float:
    """A standard deviation that outliers and stale days do not move."""
    moves = np.abs(steps[steps != 0])
    return MEDIAN_TO_SPREAD * float(np.median(moves)) if len(moves) else 0.0


def _paired(faults: list[Fault], rows: Integers, steps: Floats) -> list[Fault]:
    """The faults, with each split or change of unit tied to the nearest step that undoes it, if one does."""
    by_row = {fault.first: fault for fault in faults if fault.kind is not FaultKind.STALE}
    is_free = np.abs(steps) > MIN_STEP
    for fault in by_row.values():
        if fault.kind is FaultKind.TICK:
            at = int(np.searchsorted(rows, fault.first)) - 1
            is_free[at : at + 2] = False
    for fault in list(by_row.values()):
        at = int(np.searchsorted(rows, fault.first)) - 1
        if fault.kind not in (FaultKind.UNIT, FaultKind.SPLIT) or not is_free[at]:
            continue
        undoes = np.abs(steps + fault.step) < RUN_REMAINDER * np.maximum(np.abs(steps), abs(fault.step))
        for other in sorted(np.flatnonzero(is_free & undoes).tolist(), key=lambda other: abs(other - at)):
            row, step = int(rows[other + 1]), float(steps[other])
            is_same_ratio = row in by_row and math.isclose(by_row[row].factor * fault.factor, 1)
            # No real move is near a factor of 100, so a change of unit can be undone years later.
            reach = (
                len(steps) if fault.kind is FaultKind.UNIT else LONG_RUN_ROWS if is_same_ratio else RUN_ROWS
            )
            if abs(other - at) <= reach:
                best = min(fault, by_row.get(row, fault), key=_misfit)
                factor = best.factor if best is fault else 1 / best.factor
                by_row[fault.first] = replace(fault, factor=factor, partner=row)
                by_row[row] = Fault(fault.kind, row, row, step, 1 / factor, fault.first)
                is_free[[at, other]] = False
                break
    stale = [fault for fault in faults if fault.kind is FaultKind.STALE]
    return stale + [by_row[row] for row in sorted(by_row)]


def _misfit(fault: Fault) -> float:
    """How much of a step its factor leaves unexplained."""
    return abs(fault.step - 100 * math.log(fault.factor))


def _zero_runs(steps: Floats) -> list[tuple[int, int]]:
    """Where each long run of unchanged prices begins and ends, as positions in `steps`."""
    edges = np.flatnonzero(np.diff(np.r_[False, steps == 0, False]))
    begins, ends = edges[::2], edges[1::2]
    long = ends - begins >= STALE_DAYS
    return list(zip(begins[long].tolist(), ends[long].tolist(), strict=True))


def _split_factor(step: float, spread: float, splits_adjusted: bool) -> float | None:
    if splits_adjusted:
        # Real crashes halve prices too, so only a very close match casts doubt on such a source.
        return _matching_factor(step, SPLIT_FACTORS[1:], tolerance=2.0)
    # Prices do fall by a third, so the smaller the step, the closer the match must be.
    factors = SPLIT_FACTORS if step < 0 else SPLIT_FACTORS[1:]
    return _matching_factor(step, factors, tolerance=min(max(3 * spread, 4.0), (abs(step) - 20) / 8))


def _matching_factor(step: float, factors: tuple[float, ...], tolerance: float) -> float | None:
    """The factor, or its reciprocal, that leaves at most `tolerance` of the step unexplained."""
    gap, factor = min((abs(abs(step) - 100 * math.log(factor)), factor) for factor in factors)
    if gap > tolerance:
        return None
    return factor if step > 0 else 1 / factor
