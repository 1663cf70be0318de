"""Checks across aligned returns: constant series, twins, and markets that close at different hours."""

import math

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.data.findings import iso, leave_out
from tailviz.notes import Note, Remedy
from tailviz.notes.data import DataNote

# With fewer returns, equal or correlated series can be chance.
MIN_RETURNS = 20
# Percent log returns that differ by less are equal but for rounding.
ROUNDING = 1e-9
TWIN_CORRELATION = 1 - 1e-9
NEAR_TWIN_CORRELATION = 0.98
# Stocks on one exchange stay below 0.1; New York leads Europe by about 0.25 and Tokyo by 0.4.
LEAD_CORRELATION = 0.15
# The standard errors that a weaker lead needs, of an asset that clearly follows some other.
WEAK_LEAD_ERRORS = 2.5


def redundant_assets(returns: pd.DataFrame) -> tuple[list[str], list[Note]]:
    """The assets that no model can use, constants and exact twins, and notes on them and on near-twins."""
    if len(returns) < MIN_RETURNS:
        return [], []
    span = f"from {iso(returns.index[0])} to {iso(returns.index[-1])}"
    flat = np.ptp(returns.to_numpy(), axis=0) < ROUNDING
    constant, names = list(returns.columns[flat]), list(returns.columns[~flat])
    correlation = np.abs(_correlations(returns.to_numpy()[:, ~flat]))
    twins: dict[str, Note] = {}
    near: dict[str, Note] = {}
    for later, earlier in np.argwhere(np.tril(correlation, -1) > NEAR_TWIN_CORRELATION):
        if correlation[later, earlier] > TWIN_CORRELATION:
            twins.setdefault(names[later], DataNote.TWIN(asset=names[later], other=names[earlier]))
        elif names[earlier] not in twins:
            size = min(correlation[later, earlier], 0.999)
            near.setdefault(
                names[later], DataNote.NEAR_TWIN(asset=names[later], other=names[earlier], size=size)
            )
    near = {name: pair for name, pair in near.items() if name not in twins}
    findings = [DataNote.CONSTANT(span=span, assets=constant)] if constant else []
    if twins:
        findings.append(DataNote.TWINS(span=span, pairs=list(twins.values())))
    if near:
        findings.append(DataNote.NEAR_TWINS(leave_out(list(near)), span=span, pairs=list(near.values())))
    return constant + list(twins), findings


def leads(returns: pd.DataFrame) -> Floats:
    """How strongly the row's return foretells the column's of the next day, and 0 where it does not.

    That is the sign of a market that closes earlier: it meets the other's news a date later. Each pair is
    measured on the days that both have.
    """
    days, count = returns.shape
    if days < MIN_RETURNS or count < 2:
        return np.zeros((count, count))
    # Signs and a soft size: a few crisis days must not pass for a pattern.
    soft = np.tanh((returns / returns.abs().mean().clip(lower=ROUNDING)).to_numpy())
    unit = np.nan_to_num((soft - np.nanmean(soft, axis=0)) / np.maximum(np.nanstd(soft, axis=0), ROUNDING))
    shared = np.minimum.outer(real_days := returns.count().to_numpy(), real_days)
    lead = np.abs(unit[:-1].T @ unit[1:]) / shared
    one_way, error = lead > 2 * lead.T, 1 / np.sqrt(shared)
    chance = (math.sqrt(2 * math.log(count * (count - 1))) + 2) * error
    clear = one_way & (lead > np.maximum(LEAD_CORRELATION, chance))
    # A market that is known to close earlier follows the loosely related assets of the later one too.
    follows = clear.any(axis=0)
    weak = one_way & follows & ~follows[:, None] & (lead > WEAK_LEAD_ERRORS * error)
    return np.where(clear | weak, lead, 0)


def closing_time_findings(returns: pd.DataFrame) -> list[Note]:
    """A warning where one asset's return foretells another's of the next day."""
    one_way = leads(returns)
    followers = [column for column in np.argsort(-one_way.max(axis=0, initial=0)) if one_way[:, column].any()]
    if not followers:
        return []
    names = list(returns.columns)
    pairs = [
        DataNote.FOLLOWS(asset=names[at], other=names[one_way[:, at].argmax()], size=one_way[:, at].max())
        for at in followers
    ]
    weekly = Remedy("Use weekly returns", weekly=True)
    return [
        DataNote.CLOSING_HOURS(weekly, first=iso(returns.index[0]), last=iso(returns.index[-1]), pairs=pairs)
    ]


def _correlations(values: Floats) -> Floats:
    centred = values - values.mean(axis=0)
    unit = centred / np.maximum(np.linalg.norm(centred, axis=0), ROUNDING)
    return unit.T @ unit
