"""Which assets crash together, in words that need no statistics."""

import numpy as np
import pandas as pd

from tailviz.formats import counted, day, listed, one_in, share
from tailviz.pairs.hedges import CrashRecord
from tailviz.pairs.history import MarketFall
from tailviz.pairs.linkage import LEAST_CHANGE, LEAST_DISAGREEMENT, NOW, Linkage, Standing
from tailviz.presentation.record import record_sentence

DISAGREES = "*"
"""Marks a pair whose count is far from the model's usual level."""

# With fewer crashes than this, one more or less moves a counted share by over ten points.
FEW_CRASHES = 10
# A share that rests on fewer crashes than this has a standard error above seven points.
CRASHES_FOR_FIVES = 50
# Of the pairs that close at different hours, so many are searched for the clearest example.
MAX_CLOCK_PAIRS = 30


def pair_name(linkage: Linkage, pair: int) -> str:
    return " & ".join(linkage.names[asset] for asset in linkage.pairs[pair])


def next_day(linkage: Linkage) -> str:
    """The day that the forecast is for, as in “the day after 28 Dec 2022”."""
    return f"the {linkage.dataset.period} after {day(linkage.last_day)}"


def rounded(chance: float, crashes: int) -> str:
    """A chance as in “about 60%”. It is rounded to five points, or to ten if it rests on few `crashes`."""
    step = 5 if crashes >= CRASHES_FOR_FIVES else 10
    percent = step * int(100 * chance / step + 0.5)
    return {0: "under 5%", 100: "over 95%"}.get(percent, f"about {percent}%")


def headline(linkage: Linkage, assets: tuple[int, int], stop: int = NOW, verdict: bool = True) -> str:
    """A pair's dated forecast on a row of the history, whether it is unusual, and what speaks against it."""
    (a, b), pair = (linkage.names[asset] for asset in assets), int(linkage.numbers[assets])
    value = float(linkage.shares[stop, pair])
    if np.isnan(value):
        return f"On {day(linkage.stops[stop])}, {a} and {b} did not both have prices yet."
    chance, standing = rounded(value, int(linkage.crashes[pair])), linkage.standing(pair, stop)
    usual = against_usual(standing) if standing and linkage.moves and linkage.crashes[pair] else ""
    if stop == NOW:
        parts = [
            f"When {a} crashes, {b} crashes too {chance} of the time.",
            f"That is the forecast for {next_day(linkage)}{usual and ', and '}{usual}.",
        ]
    else:
        parts = [
            f"On {day(linkage.stops[stop])}, had {a} crashed, {b} would have crashed too {chance} of the "
            "time.",
            usual and f"That was {usual}.",
        ]
    if verdict and (outcome := linkage.outcome(value)) and outcome.side:
        parts.append(f"Such forecasts have run too {'high' if outcome.side > 0 else 'low'}.")
    if linkage.other_clock[pair]:
        parts.append(_clock_sentence(linkage, pair, "They"))
    elif side := linkage.contradicts(pair, value):
        parts.append(
            f"They have really crashed together {count(linkage, pair)}, {'more' if side > 0 else 'less'} "
            "often than the model expects."
        )
    return " ".join(filter(None, parts))


def whole_answer(linkage: Linkage) -> str:
    """The most linked pair's headline with all that belongs beside it, for the command and the report."""
    pair = int(linkage.numbers[linkage.closest])
    record = record_sentence(linkage, float(linkage.shares[NOW, pair]))
    parts = headline(linkage, linkage.closest, verdict=False), record, other_clocks(linkage, pair)
    return " ".join(filter(None, parts))


def against_usual(standing: Standing) -> str:
    words = {1: "higher than usual", 0: "not clearly different from usual", -1: "lower than usual"}
    return f"{words[standing.side]} ({share(standing.usual)})"


def count(linkage: Linkage, pair: int) -> str:
    """How many of its crashes a pair shared, as in “20 times in 23 (87%)”."""
    together = counted(int(linkage.together[pair]), "time")
    return f"{together} in {linkage.crashes[pair]:,} ({share(linkage.counted[pair])})"


def first_shared_day(linkage: Linkage, pair: int) -> pd.Timestamp:
    young = linkage.dataset.young
    return max(young.get(linkage.names[i], linkage.residuals.index[0]) for i in linkage.pairs[pair])


def other_clocks(linkage: Linkage, open_pair: int) -> str:
    """A sentence on the pair whose count suffers most from different closing hours.

    It is empty if there is no such pair, or if the open pair is one, since the headline then says so.
    """
    if linkage.other_clock[open_pair] or not linkage.other_clock.any():
        return ""
    ranked = linkage.ranked()
    candidates = ranked[linkage.other_clock[ranked]][:MAX_CLOCK_PAIRS].tolist()
    pair = max(candidates, key=lambda each: linkage.within_a_day(each) - int(linkage.together[each]))
    return _clock_sentence(linkage, pair, listed(linkage.names[asset] for asset in linkage.pairs[pair]))


def meaning(linkage: Linkage, stop: int = NOW) -> str:
    """What a crash is, and for a past day whether the model had seen it."""
    period, odds = linkage.dataset.period, one_in(linkage.tau).removeprefix("1 in ")
    text = f"A crash is an asset's worst {period} in {odds}, allowing for how calm or wild markets were."
    if linkage.past is None or stop == NOW:
        return text
    if linkage.stops[stop] <= linkage.past.train_end:
        return f"{text} This {period} is in sample: the model was fitted with it in view."
    return f"{text} This forecast is from earlier {period}s only."


def crash_record(record: CrashRecord, linkage: Linkage) -> str:
    """What an asset did when the others crashed, as in “rose on 60 of the 64 worst days of the others, …”."""
    everyone = len(record.others) == len(linkage.names) - 1 > 1
    others = "the others" if everyone else listed(record.others, 3)
    return (
        f"rose on {record.rises} of the {record.days} worst {linkage.dataset.period}s of {others}, and moved "
        f"{share(record.mean_move, signed=True)} on average"
    )


def hedge_sentences(linkage: Linkage) -> list[str]:
    """Each hedge's record, or that there is none."""
    if linkage.hedges:
        return [f"{hedge.asset} was a hedge: it {crash_record(hedge, linkage)}." for hedge in linkage.hedges]
    return ["No asset was a hedge: none tends to rise when the others crash."]


def ranking_sentence(linkage: Linkage) -> str:
    """The most linked pair, and the least unless closing hours could be all that makes it so."""
    ranked, top = linkage.ranked(), int(linkage.numbers[linkage.closest])

    def named(pair: int) -> str:
        return f"{pair_name(linkage, pair)} ({share(linkage.shares[NOW, pair])})"

    text = f"For {next_day(linkage)}, the most linked pair is {named(top)}"
    if ranked[0] != top:
        text += f", leaving aside near-twins such as {named(int(ranked[0]))}"
    if ranked[-1] != top and not linkage.other_clock.any():
        text += f". The least linked is {named(int(ranked[-1]))}"
    return f"{text}."


def days_sentence(linkage: Linkage, assets: tuple[int, int]) -> str:
    """The count that a pair's list of days adds up to."""
    (a, b), pair = (linkage.names[asset] for asset in assets), int(linkage.numbers[assets])
    since, period = day(first_shared_day(linkage, pair)), linkage.dataset.period
    if not linkage.crashes[pair]:
        return f"The {period}s since {since} are too few to hold a crash this rare. Choose a milder one."
    few = " That is too few crashes to say much." if linkage.crashes[pair] < FEW_CRASHES else ""
    return f"Since {since}, when {a} crashed, {b} crashed too {count(linkage, pair)}.{few}"


def plain_falls(linkage: Linkage, assets: tuple[int, int]) -> str:
    """Why a famous fall may be missing from the list, and the count that takes falls as they come."""
    names, period = [linkage.names[asset] for asset in assets], linkage.dataset.period
    return (
        f"A crash is a fall far beyond what was expected that {period}, so a deep fall in the middle of a "
        f"panic may not be listed. By size alone, {listed(names)} shared "
        f"{linkage.shared_deepest_falls(*assets):,} of their {linkage.counts.tail_days[assets]:,} deepest "
        "falls."
    )


def fall_sentence(linkage: Linkage, fall: MarketFall, asset: str) -> str:
    """What `asset` loses if the market crashes on the next day."""
    mean, bad = fall.next_day.loc[[asset], ["mean_loss", "covar"]].to_numpy()[0]
    return (
        f"If {fall.market or 'the market'} crashes on {next_day(linkage)}, {asset} "
        f"{'loses' if mean >= 0 else 'gains'} {share(abs(mean))} on average. In the worst "
        f"{one_in(linkage.tau)} of those crashes it "
        + (f"loses {share(bad)} or more." if bad >= 0 else f"gains {share(-bad)} or less.")
    )


def method(linkage: Linkage) -> list[str]:
    period = linkage.dataset.period
    return [
        f"The forecast comes from the {linkage.family.title}, fitted up to the last {period}. It is the same "
        f"both ways round. Other pages call it tail dependence, λ(τ), with τ = {linkage.tau:g} here. "
        f"Unrelated assets would give {100 * linkage.tau:g}%. The sentence rounds it to five points, or to "
        f"ten if a pair has fewer than {CRASHES_FOR_FIVES} crashes.",
        f"Counted: each {period}'s return is divided by the asset's own volatility at the time, and the "
        f"lowest {one_in(linkage.tau)} are its crashes. So a small fall in calm times can count, and a large "
        "one in a panic may not. No model enters, and every page gives this same count.",
        "Usual: the mean of the pair's history, which comes from the backtest's models. Higher than usual "
        "means above three quarters of that history, and above its mean by more than noise: two standard "
        f"errors of a count of the pair's crashes, and at least {100 * LEAST_CHANGE:g} points. If such "
        "forecasts have run too high, that is taken off first. Lower is the mirror image."
        if linkage.moves
        else "This model's links do not move from day to day, so it cannot say whether today is unusual.",
        f"{DISAGREES} marks a count that is at least {100 * LEAST_DISAGREEMENT:g} points from Usual, and "
        "further than chance explains.",
        f"A hedge rose on more of the others' worst {period}s than chance explains, and gained on average. "
        "That is its record, and no promise. Which holding is calmer today depends on your weights, so "
        "Portfolio's Protection answers that.",
    ]


def _clock_sentence(linkage: Linkage, pair: int, subject: str) -> str:
    text = f"{subject} close at different hours, so they look less linked than they are"
    if not linkage.crashes[pair]:
        return f"{text}."
    return (
        f"{text}: of {linkage.crashes[pair]:,} crashes they shared {linkage.together[pair]:,} on the same "
        f"day, and {linkage.within_a_day(pair):,} within a day."
    )
