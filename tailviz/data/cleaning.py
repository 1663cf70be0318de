"""From quotes to levels: report bad prices, and apply the repairs that the user chose."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailviz.data.faults import Fault, FaultKind, find_faults, repair
from tailviz.data.findings import Flag, WrongPayout, iso, leave_out
from tailviz.data.rules import RULES
from tailviz.data.tables import Quotes
from tailviz.formats import counted
from tailviz.notes import Note, Remedy
from tailviz.notes.data import PriceNote
from tailviz.notes.yahoo import PayoutCause, PayoutNote

# Assets with a note of their own for one kind of fault. The rest share a note.
MAX_NOTES = 5
# A wrong payout that moves a return by this many percent is told beside the answer.
LARGE_PAYOUT_ERROR = 3.0

_REPAIR_LABELS = {
    FaultKind.UNIT: "Undo the change of unit",
    FaultKind.SPLIT: "Adjust for the split",
    FaultKind.TICK: "Leave out the bad price",
    FaultKind.STALE: "Leave out the stale days",
}
_KIND_NAMES = {
    FaultKind.UNIT: "a change of unit",
    FaultKind.SPLIT: "an unadjusted split",
    FaultKind.TICK: "a bad price",
    FaultKind.STALE: "a stale price",
}
_FLAG_KINDS = {
    FaultKind.UNIT: "unit",
    FaultKind.SPLIT: "split",
    FaultKind.TICK: "bad price",
    FaultKind.STALE: "stale",
    FaultKind.JUMP: "large move",
}


@dataclass(frozen=True)
class _Case:
    """A fault with its asset and dates. `partner` is the date of the step that undoes it, if one does."""

    asset: str
    fault: Fault
    first: str
    last: str
    partner: str = ""

    @property
    def key(self) -> str:
        return f"{self.asset}@{self.first}"

    @property
    def is_second_step(self) -> bool:
        return "" < self.partner < self.first

    def is_among(self, repairs: Sequence[str]) -> bool:
        """Two steps that undo each other are repaired together, whichever was asked for."""
        keys = {self.asset, self.key, *([f"{self.asset}@{self.partner}"] if self.partner else [])}
        return self.fault.kind is not FaultKind.JUMP and not keys.isdisjoint(repairs)

    @property
    def event(self) -> str:
        """What the price did, to follow the asset's name."""
        fault = self.fault
        if fault.kind is FaultKind.STALE:
            return f"does not move from {self.first} to {self.last}"
        ratio = math.exp(min(abs(fault.step) / 100, 700))
        if ratio > 10:
            move = f"{'rises' if fault.step > 0 else 'falls'} by a factor of {ratio:.4g}"
        else:
            move = f"rises {ratio - 1:.0%}" if fault.step > 0 else f"falls {1 - 1 / ratio:.0%}"
        detail = " and comes straight back" if fault.kind is FaultKind.TICK else ""
        if fault.kind is FaultKind.SPLIT:
            detail = f" (close to {_split_terms(fault.factor)})"
        return f"{move} on {self.first}{detail}"

    def flag(self, action: str) -> Flag:
        kind = self.fault.kind
        key = "" if kind is FaultKind.JUMP else self.key
        return Flag(self.asset, self.first, self.last, _FLAG_KINDS[kind], self.event, action, key)


def clean_levels(
    values: pd.DataFrame, quotes: Quotes, repairs: Sequence[str], extend: bool = False, rules: int = RULES
) -> tuple[pd.DataFrame, list[Note], list[Flag]]:
    """100·log(price) for each column of `values`, a part of `quotes`, with notes on what looks wrong.

    Returns are added up into levels, so that they compound over any day that alignment drops. Unless
    the history is to `extend`, a fault outside the span that all assets share reaches no return and no note.
    """
    levels = np.array(values.to_numpy(dtype=float), order="F")
    dates = pd.DatetimeIndex(values.index)
    unusable: dict[str, list[str]] = {}
    flagged: list[_Case] = []
    repaired: list[_Case] = []
    payouts: list[WrongPayout] = []
    for name, column in zip(values.columns, levels.T, strict=True):
        holds_returns = name in quotes.return_columns
        wrong_payouts = [payout for payout in quotes.wrong_payouts if payout.asset == name]
        for payout in wrong_payouts:
            if _is_asked(payout, repairs):
                column[payout.rows(dates)] *= payout.factor
        payouts += wrong_payouts
        # A payout's false move has a note and a repair of its own.
        explained = {
            day
            for payout in wrong_payouts
            if not _is_asked(payout, repairs)
            for day in (payout.start, payout.end)
        }
        bad = np.isinf(column) if holds_returns else np.isinf(column) | (column <= 0)
        if bad.any():
            unusable[name] = [iso(date) for date in dates[bad]]
            column[bad] = np.nan
        present = ~np.isnan(column)
        column[present] = np.cumsum(column[present]) if holds_returns else 100 * np.log(column[present])
        for fault in find_faults(column, quotes.splits_adjusted, rules):
            partner = "" if fault.partner is None else iso(dates[fault.partner])
            case = _Case(name, fault, iso(dates[fault.first]), iso(dates[fault.last]), partner)
            if case.first in explained and not partner and fault.kind is not FaultKind.STALE:
                continue
            if case.is_among(repairs):
                repair(column, fault)
                repaired.append(case)
            else:
                flagged.append(case)
    usable = ~np.isnan(levels)
    begin, end = usable.argmax(axis=0).max(), len(dates) - 1 - usable[::-1].argmax(axis=0).max()
    begin = 0 if extend else begin
    flagged = [case for case in flagged if case.fault.last >= begin and case.fault.first <= end]
    payouts = [payout for payout in payouts if iso(dates[begin]) < payout.day <= iso(dates[end])]
    on_payouts = {key for payout in quotes.wrong_payouts for key in (payout.asset, _key(payout))}
    findings = _unusable_findings(unusable) + _payout_findings(payouts, repairs)
    findings += _repair_findings(repaired, [key for key in repairs if key not in on_payouts])
    for kind in _KIND_NAMES:
        findings += _fault_findings(kind, [case for case in flagged if case.fault.kind is kind])
    findings += _jump_findings([case for case in flagged if case.fault.kind is FaultKind.JUMP])
    flags = [case.flag("kept") for case in flagged] + [case.flag("repaired") for case in repaired]
    flags += [_payout_flag(payout, repairs) for payout in payouts]
    flags += [
        Flag(name, day, day, "no price", "is zero, negative or infinite", "left out")
        for name, days in unusable.items()
        for day in days
    ]
    return pd.DataFrame(levels, index=dates, columns=values.columns), findings, sorted(flags)


def _key(payout: WrongPayout) -> str:
    return f"{payout.asset}@{payout.day}"


def _is_asked(payout: WrongPayout, repairs: Sequence[str]) -> bool:
    return payout.asset in repairs or _key(payout) in repairs


def _payout_event(payout: WrongPayout) -> Note:
    return PayoutNote.EVENT(
        day=payout.day,
        move=math.expm1(payout.move / 100),
        repaired=math.expm1(payout.repaired_move / 100),
        cause=PayoutCause[payout.cause](),
    )


def _payout_flag(payout: WrongPayout, repairs: Sequence[str]) -> Flag:
    action = "repaired" if _is_asked(payout, repairs) else "kept"
    return Flag(
        payout.asset, payout.day, payout.day, "payout", str(_payout_event(payout)), action, _key(payout)
    )


def _payout_findings(payouts: list[WrongPayout], repairs: Sequence[str]) -> list[Note]:
    """One note for the repaired payouts and one for the rest, each with the largest error first."""
    errors = {payout: abs(payout.move - payout.repaired_move) for payout in payouts}
    events = {
        payout: PayoutNote.OF_ASSET(asset=payout.asset, event=_payout_event(payout))
        for payout in sorted(payouts, key=lambda payout: -errors[payout])
    }
    findings = []
    if repaired := [event for payout, event in events.items() if _is_asked(payout, repairs)]:
        findings.append(PayoutNote.REPAIRED(events=repaired))
    if kept := [payout for payout in events if not _is_asked(payout, repairs)]:
        kind = PayoutNote.FALSE_MOVES if errors[kept[0]] > LARGE_PAYOUT_ERROR else PayoutNote.SMALL_ERRORS
        remedy = Remedy(f"Repair {counted(len(kept), 'payout')}", repairs=tuple(sorted(map(_key, kept))))
        findings.append(kind(remedy, events=[events[payout] for payout in kept]))
    return findings


def _split_terms(factor: float) -> str:
    shares = max(factor, 1 / factor)
    more, fewer = (3, 2) if math.isclose(shares, 1.5) else (round(shares), 1)
    return f"{more}-for-{fewer}" if factor < 1 else f"{fewer}-for-{more}"


def _unusable_findings(dates_by_asset: dict[str, list[str]]) -> list[Note]:
    findings = [
        PriceNote.UNUSABLE(leave_out([name]), asset=name, count=len(dates), dates=dates)
        for name, dates in list(dates_by_asset.items())[:MAX_NOTES]
    ]
    if rest := list(dates_by_asset)[MAX_NOTES:]:
        firsts = [PriceNote.SINCE(asset=name, date=dates_by_asset[name][0]) for name in rest]
        findings.append(PriceNote.MORE_UNUSABLE(leave_out(rest), assets=firsts))
    return findings


def _repair_findings(repaired: list[_Case], asked: Sequence[str]) -> list[Note]:
    findings = []
    for kind, name in _KIND_NAMES.items():
        if events := [f"{case.asset} {case.event}" for case in repaired if case.fault.kind is kind]:
            done = PriceNote.RESCALED if kind in (FaultKind.UNIT, FaultKind.SPLIT) else PriceNote.REMOVED
            findings.append(done(fault=name, events=events))
    matched = {case.key for case in repaired} | {case.asset for case in repaired}
    if idle := [key for key in asked if key not in matched]:
        findings.append(PriceNote.NOT_REPAIRED(repairs=idle))
    return findings


def _fault_findings(kind: FaultKind, cases: list[_Case]) -> list[Note]:
    by_asset: dict[str, list[_Case]] = {}
    for case in sorted(cases, key=lambda case: -abs(case.fault.step) - (case.fault.last - case.fault.first)):
        by_asset.setdefault(case.asset, []).append(case)
    names, fault = list(by_asset), _KIND_NAMES[kind]
    findings = []
    for name in names[:MAX_NOTES]:
        by_date = sorted(by_asset[name], key=lambda case: case.first)
        events: list[str] | list[Note] = [case.event for case in by_date]
        if kind is FaultKind.STALE and len(by_date) > 1:
            events = [PriceNote.OTHER_RUNS(event=by_asset[name][0].event, count=len(by_date) - 1)]
        remedies = (*_repairs(kind, by_date), leave_out([name]))
        findings.append(PriceNote.SUSPECT(*remedies, asset=name, events=events, fault=fault))
    if rest := names[MAX_NOTES:]:
        others = [case for name in rest for case in by_asset[name]]
        places = [PriceNote.PLACE(asset=case.asset, date=case.first) for case in others]
        repair_all = Remedy(f"Repair these {len(others)}", repairs=tuple(case.key for case in others))
        findings.append(PriceNote.MORE_SUSPECT(repair_all, leave_out(rest), fault=fault, places=places))
    return findings


def _repairs(kind: FaultKind, cases: list[_Case]) -> list[Remedy]:
    """The remedies that a note offers for one asset's faults of this kind."""
    # One of two halvings can be a split and the other a crash, so splits are offered one by one.
    separate = [case for case in cases if not case.is_second_step]
    if kind is FaultKind.SPLIT and 1 < len(separate) <= 4:
        return [Remedy(f"{_REPAIR_LABELS[kind]} of {case.first}", repairs=(case.key,)) for case in separate]
    return [Remedy(_REPAIR_LABELS[kind], repairs=tuple(case.key for case in cases))]


def _jump_findings(jumps: list[_Case]) -> list[Note]:
    largest = sorted(jumps, key=lambda case: -abs(case.fault.step))
    return [PriceNote.JUMPS(events=[f"{case.asset} {case.event}" for case in largest])] if jumps else []
