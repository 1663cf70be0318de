"""What `tailviz crashes --json` prints. A figure that does not exist is null."""

from typing import Any

from tailviz.data.findings import iso
from tailviz.pairs.hedges import CrashRecord
from tailviz.pairs.linkage import NOW, Linkage
from tailviz.pairs.reliability import COLUMNS, Outcome
from tailviz.presentation import record
from tailviz.presentation.crashes import whole_answer
from tailviz.presentation.json_output import finite


def crashes_values(linkage: Linkage) -> dict[str, Any]:
    top, groups = int(linkage.numbers[linkage.closest]), linkage.past.record.groups if linkage.past else []
    outcome, standing = linkage.outcome(float(linkage.shares[NOW, top])), linkage.standing(top)
    ranked, table = linkage.ranked(), linkage.table()
    table["different_hours"], table["near_twins"] = linkage.other_clock[ranked], linkage.is_trivial[ranked]
    pairs = table.astype(object).where(table.notna(), None).to_dict("records")
    return {
        "last_date": iso(linkage.last_day),
        "period": linkage.dataset.period,
        "tau": linkage.tau,
        "model": linkage.family.name,
        "headline": whole_answer(linkage),
        "pair": [linkage.names[asset] for asset in linkage.closest],
        "against_usual": ("lower", "usual", "higher")[standing.side + 1]
        if standing and linkage.moves and linkage.crashes[top]
        else None,
        "record": outcome and _outcome(outcome, linkage),
        "pairs": pairs,
        "reliability": [_outcome(group, linkage) for group in groups],
        "hedges": [_crash_record(hedge) for hedge in linkage.hedges],
    }


def _outcome(outcome: Outcome, linkage: Linkage) -> dict[str, Any]:
    figures = {name: finite(getattr(outcome, name)) for name in COLUMNS}
    verdict = None if linkage.untested else record.verdict(outcome)
    return {"from": outcome.span[0], "to": outcome.span[1], **figures, "verdict": verdict}


def _crash_record(asset: CrashRecord) -> dict[str, Any]:
    return {name: getattr(asset, name) for name in ("asset", "rises", "days", "mean_move")}
