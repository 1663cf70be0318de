"""The Fit page's computed sentences."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from tailviz.data.indices import market_among
from tailviz.formats import counted, listed, number, one_in, share
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.models.path import all_pairs
from tailviz.models.registry import Family
from tailviz.pairs.counted import SIGNIFICANCE, Excess
from tailviz.pairs.sweep import PairQuestion
from tailviz.presentation.backtest import counted_sentence, fitted_span, tail_clause

PAIRS_NAMED = 3


def headline(excess: Excess, names: tuple[str, ...], question: PairQuestion, period: str) -> str:
    """Whether the pair shares its extremes more than its correlation suggests."""
    pair, signs = (question.first, question.second), corner_signs(question.corner)
    first, second = (names[i] for i in pair)
    if not (tail_days := int(excess.tail_days[pair])):
        return (
            f"Too few {period}s to tell: not one is as rare as {one_in(question.tau)}. "
            "Choose a larger τ, or load a longer history."
        )
    joint = int(excess.joint_days[pair])
    tail = tail_clause((first, second), signs, question.tau, period, joint / tail_days, "had")
    correlation = f"correlation, {number(excess.correlation[pair])}"
    return counted_sentence(
        tail, joint, tail_days, int(excess.verdict[pair]), excess.normal[pair], correlation
    )


def fit_basis(models: Sequence[Model]) -> str:
    """Which fits the page shows, and why some have no curve."""
    text = f"These are the paper's fixed fits, on purpose. {fitted_span(models[0])}"
    if moving := [f"the {model.family.title}" for model in models if model.family.moves]:
        text += (
            f" No curve is drawn for {listed(moving)}, whose links move every day: see Ranking. "
            "Parameters shows the first test day's."
        )
    return text


def other_pairs(excess: Excess, names: tuple[str, ...]) -> str:
    """The same verdict over every pair; nothing where there is only one."""
    verdicts = excess.pair_verdicts()
    if len(verdicts) < 2 or not excess.tail_days.any():
        return ""
    above, below = int((verdicts > 0).sum()), int((verdicts < 0).sum())
    pairs = all_pairs(len(names))[verdicts > 0]
    named = ", ".join(f"{names[i]} & {names[j]}" for i, j in pairs[:PAIRS_NAMED])
    which = f" ({named})" if 0 < above <= PAIRS_NAMED else ""
    return (
        f"Of all {len(verdicts):,} pairs, {_how_many(above)} {'is' if above < 2 else 'are'} clearly above "
        f"what correlation suggests{which} and {_how_many(below)} clearly below. Chance alone "
        f"puts up to {one_in(SIGNIFICANCE)} pairs on each side."
    )


def order_sentence(table: pd.DataFrame, pair: tuple[str, str]) -> str:
    """How far the pair's λ(τ), its coverage verdict and the log score move with the order."""
    tails, verdicts = table["tail_dependence"], table["verdict"]
    changed = int((verdicts != verdicts.iloc[0]).sum())
    return (
        f"Over {len(table)} orders, λ(τ) for {pair[0]} and {pair[1]} runs from {share(tails.min())} to "
        f"{share(tails.max())}; your order gives {share(tails.iloc[0])}. The coverage verdict "
        f"{'changes in ' + counted(changed, 'other order') if changed else 'is the same in all'}, and the "
        f"test log score moves by {number(float(np.ptp(table['test_score'])), 3)}."
    )


def error_text(error: float) -> str:
    """A standard error from draws; blank where there are no draws."""
    return share(error) if error else ""


def _how_many(count: int) -> str:
    return f"{count:,}" if count else "none"


def stand_in_notes(families: Iterable[Family], names: Sequence[str]) -> list[str]:
    """A note if the list has no index, and some of these models are built on its first asset instead."""
    papers = [each.label for each in families if each.has_crash_links and not each.moves]
    if not papers or len(names) < 2 or market_among(names):
        return []
    return [
        f"Your list has no index, so for {listed(papers)} the first asset, {names[0]}, stands in for the "
        "market, and another order gives other figures. The daily model needs no index."
    ]
