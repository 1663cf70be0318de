"""Which assets crash together, in words that need no statistics."""

import numpy as np
import pandas as pd

from tailviz.formats import counted, listed, number, one_in, share
from tailviz.pairs.counted import SIGNIFICANCE, Excess
from tailviz.pairs.hedges import HedgeRecord
from tailviz.pairs.linkage import LEAST_CHANGE, Linkage, Standing

NOW = -1
MARKS = {1: "▲", 0: "", -1: "▼"}
VERDICTS = {1: "▲ More than the model", 0: "✓ Within chance", -1: "▼ Less than the model"}
# With fewer crashes than this, one more or less moves a counted share by over ten points.
FEW_CRASHES = 10


def pair_name(found: Linkage, pair: int) -> str:
    return " & ".join(found.names[asset] for asset in found.pairs[pair])


def day(date: pd.Timestamp) -> str:
    return f"{date.day} {date:%b %Y}"


def headline(found: Linkage, assets: tuple[int, int], stop: int = NOW) -> str:
    """A pair's level on a row of the history, its rank, how unusual it is, and any count against it."""
    (a, b), pair = (found.names[asset] for asset in assets), int(found.numbers[assets])
    standing, now = found.standing(pair, stop), stop == NOW
    is_rare = standing.value < found.tau + LEAST_CHANGE
    level = "only " * is_rare + share(standing.value)
    if now:
        first = f"When {a} crashes, {b} crashes too {level} of the time"
    else:
        first = (
            f"On {day(found.stops[stop])}, had {a} crashed, {b} would have crashed too {level} of the time"
        )
    parts = [f"{first}{_rank(found, pair, stop)}."]
    if not found.moves:
        parts.append("This model's links do not move daily, so it cannot say if that is unusual.")
    else:
        parts.append(f"That {'is' if now else 'was'} {against_usual(standing, ' now' * now)}.")
    if is_rare:
        parts.append(f"Unrelated assets would give {100 * found.tau:g}%.")
    if verdict := found.verdicts[pair]:
        side = "more" if verdict > 0 else "less"
        parts.append(
            f"Since {found.crashes.index[0].year} they crashed together {count(found, pair)}, {side} "
            f"than the {share(found.usual[pair])} that the model expected."
        )
    if found.hedges:
        parts.append(f"{found.hedges[0].asset} has been a hedge.")
    return " ".join(parts)


def against_usual(standing: Standing, when: str = "") -> str:
    words = {1: f"higher{when} than usual", 0: "about as usual", -1: f"lower{when} than usual"}
    return f"{words[standing.side]} ({share(standing.usual)})"


def count(found: Linkage, pair: int) -> str:
    """'20 times in 23 (87%)'."""
    together = int(found.together[pair])
    return f"{counted(together, 'time')} in {found.crash_count:,} ({share(found.counted[pair])})"


def meaning(found: Linkage, stop: int = NOW) -> str:
    """What a crash is, and where the figures come from."""
    period, model = found.dataset.period, f"the {found.family.title}"
    if stop == NOW:
        source = f"“Now” is the forecast of {model} for the {period} after {day(found.stops[-1])}."
    elif found.stops[stop] <= found.train_end:
        source = f"This {period} is in sample: {model} was fitted with it in view."
    else:
        source = f"This is the forecast of {model} from earlier {period}s only."
    odds = one_in(found.tau).removeprefix("1 in ")
    return (
        f"A crash is an asset's worst {period} in {odds}, allowing for how calm or wild markets were. "
        f"{source}"
    )


def hedge_record(hedge: HedgeRecord, found: Linkage) -> str:
    """'rose on 60 of the 64 worst days of the others, and moved +18% on average'."""
    everyone = len(hedge.others) == len(found.names) - 1 > 1
    others = "the others" if everyone else listed(hedge.others, 3)
    return (
        f"rose on {hedge.rises} of the {hedge.days} worst {found.dataset.period}s of {others}, and moved "
        f"{share(hedge.mean_move, signed=True)} on average"
    )


def hedge_sentences(found: Linkage) -> list[str]:
    return [f"{hedge.asset} was a hedge: it {hedge_record(hedge, found)}." for hedge in found.hedges]


def widest_miss(found: Linkage) -> int | None:
    """Of the pairs whose count is beyond chance, the one furthest from the model."""
    if not found.verdicts.any():
        return None
    return int(np.argmax(np.abs(found.verdicts * (found.counted - found.usual))))


def agreement(found: Linkage) -> str:
    """How the counts of all pairs stand against the model."""
    total, period = len(found.pairs), found.dataset.period
    if found.crash_count < FEW_CRASHES:
        few = (
            f" With {found.crash_count} per asset there are too few crashes for a count to say much. Choose "
            f"a milder crash, or load more {period}s."
        )
    else:
        few = ""
    if (worst := widest_miss(found)) is None:
        return f"No pair's count differs from the model by more than chance explains.{few}"
    more, less = (int((found.verdicts == side).sum()) for side in (1, -1))
    luck = 2 * SIGNIFICANCE * total
    return (
        f"Of {counted(total, 'pair')}, {more:,} crashed together more often than the model expected and "
        f"{less:,} less often, beyond chance."
        + f" On average, luck alone marks up to {number(luck, 0)}."
        * (luck >= 1)
        + f" The widest gap is {pair_name(found, worst)}: {count(found, worst)}, where the model expected "
        f"{share(found.usual[worst])}.{few}"
    )


def days_sentence(found: Linkage, assets: tuple[int, int]) -> str:
    """The count that a pair's list of days adds up to."""
    (a, b), pair = (found.names[asset] for asset in assets), int(found.numbers[assets])
    if not found.crash_count:
        return f"{len(found.crashes):,} {found.dataset.period}s hold no crash this rare. Choose a milder one."
    verdict = {1: "is more than", 0: "is within chance of", -1: "is less than"}[int(found.verdicts[pair])]
    return (
        f"Since {day(found.crashes.index[0])}, when {a} crashed, {b} crashed too {count(found, pair)}. That "
        f"{verdict} the {share(found.usual[pair])} that the model expected"
        f"{', beyond chance' * bool(found.verdicts[pair])}."
    )


def plain_falls(found: Linkage, assets: tuple[int, int]) -> str:
    """Why a famous fall may be missing from the list, and the count that takes falls as they come."""
    names, period = [found.names[asset] for asset in assets], found.dataset.period
    shared = found.shared_deepest_falls(*assets)
    return (
        f"A crash is a fall far beyond what was expected that {period}, so a deep fall in the middle of a "
        f"panic may not be listed. By size alone, {listed(names)} shared {shared:,} of their "
        f"{found.crash_count:,} deepest falls."
    )


def other_count(found: Linkage, pair: int, counted_there: Excess) -> list[str]:
    """Why Fit and the Tail lab give another count, where they do. `counted_there` is of the pair alone."""
    there = int(counted_there.joint_days[0, 1]), counted_there.tail_days
    if there == (found.together[pair], found.crash_count):
        return []
    return [
        f"Fit and the Tail lab count {there[0]:,} of {there[1]:,}. They take the size of move to expect "
        f"from each asset's own past, and this page takes it from the {found.family.title}."
    ]


def fall_sentence(found: Linkage, asset: str, losses: "pd.Series[float]") -> str:
    """One row of `MarketFall.next_day`."""
    mean, bad = (share(abs(losses[name])) for name in ("mean_loss", "covar"))
    return (
        f"If {found.names[0]} crashes on the next {found.dataset.period}, {asset} "
        f"{'loses' if losses['mean_loss'] >= 0 else 'gains'} {mean} on average. In the worst "
        f"{one_in(found.tau)} of those crashes it "
        + (f"loses {bad} or more." if losses["covar"] >= 0 else f"gains {bad} or less.")
    )


def method(found: Linkage) -> list[str]:
    period = found.dataset.period
    return [
        f"A crash: each {period}'s return is divided by the size of move that was expected for it, and an "
        f"asset's lowest {found.crash_count:,} of {len(found.crashes):,} are its crashes. So a small fall in "
        "calm times can count, and a large one in a panic may not. Models that expect other sizes pick "
        f"slightly different {period}s.",
        "The share of one asset's crashes on which the other crashes too is the same both ways. Other pages "
        f"call it tail dependence, λ(τ), with τ = {found.tau:g} here.",
        f"Now: the model is fitted up to the last {period}. The history has the backtest's models instead, "
        f"on {len(found.stops):,} evenly spaced {period}s. Up to {day(found.train_end)} they are in sample, "
        "which flatters the model.",
        "Usual: the mean of the history. Higher than usual means above three quarters of the history, and at "
        f"least {100 * LEAST_CHANGE:g} points above its mean. Lower is the mirror image.",
        "Counted: it covers the whole history, so it is held against Usual and not against Now. ▲ and ▼ "
        f"mark a count that would be so high, or so low, less than {100 * SIGNIFICANCE:g}% of the time if "
        "the model were right.",
        f"A hedge: an asset that rose on more of the others' worst {period}s than chance explains, and "
        "gained on average. That is its record, and no promise.",
    ]


def _rank(found: Linkage, pair: int, stop: int) -> str:
    total, above = len(found.pairs), int((found.shares[stop] > found.shares[stop, pair]).sum())
    if total == 1:
        return ""
    place = {0: "the most linked", total - 1: "the least linked"}.get(above, f"number {above + 1:,}")
    return f", which {'makes' if stop == NOW else 'made'} them {place} of your {total:,} pairs"
