"""The claims that the paper draws from real prices, in its Tables 1 and 2.

An experiment's `Outcome` is None where its prices are missing. u and v are the rally and crash tails of a
stock's own shock, and uᴹ and vᴹ are its links to the market's rallies and crashes.
"""

from collections.abc import Callable, Iterable, Mapping

import pandas as pd

from tailviz.formats import listed, number
from tailviz.paper.experiments import Outcome, Run
from tailviz.paper.study import SECTORS, TECHNOLOGY, UNIVERSE, Experiment
from tailviz.paper.verdicts import Check, Verdict

# In the paper's Table 2, 6 of the 15 stocks have uᴹ = 1.
MANY = 0.25
# Below this, a parameter would print as 1.00.
ON_BOUND = 1.005

Judgement = tuple[bool, str]
"""Whether a rule holds, and the evidence in words."""


def table_verdicts(outcomes: Mapping[Experiment, Outcome]) -> tuple[Verdict, ...]:
    technology, sectors, universe = map(outcomes.get, (TECHNOLOGY, SECTORS, UNIVERSE))
    return table_1_verdicts(technology, sectors) + rejection_verdicts(universe) + table_2_verdicts(universe)


def table_1_verdicts(technology: Outcome | None, sectors: Outcome | None) -> tuple[Verdict, ...]:
    return (
        Verdict(
            "Table 1a",
            "The model passes on all three technology pairs.",
            "No pair is rejected.",
            _check_each_estimator(
                technology, lambda run, _: (run.rejections == 0, _rejected_pairs(run.coverage))
            ),
        ),
        Verdict(
            "Table 1a",
            "Every rival fails on some technology pair.",
            "Normal, t, Clayton and Gumbel each have a rejection.",
            _check_once(
                technology,
                lambda outcome: (
                    all(run.rejections for run in outcome.rivals),
                    _rejection_counts(outcome.rivals),
                ),
            ),
        ),
        Verdict(
            "Table 1b",
            "Across sectors, the model passes on pairs 1 & 2 and 2 & 3.",
            "Neither pair is rejected.",
            _check_each_estimator(sectors, _passes_outer_pairs),
        ),
        Verdict(
            "Table 1b",
            "Across sectors, every method fails on pair 1 & 3.",
            "The model and all four rivals are rejected there.",
            _check_each_estimator(sectors, _all_fail_middle_pair),
        ),
        Verdict(
            "Table 1",
            "The model forecasts better than all four rivals.",
            "It has fewer rejections over the six pairs than each of them.",
            _beats_rivals_in_table_1(technology, sectors),
        ),
    )


def rejection_verdicts(universe: Outcome | None) -> tuple[Verdict, ...]:
    return (
        Verdict(
            "120 pairs",
            "The one-factor model beats its normal and t baselines.",
            "It has fewer rejections than each.",
            _check_each_estimator(universe, _beats_rivals),
        ),
        Verdict(
            "120 pairs",
            "Heavy tails alone help: one-factor t beats one-factor normal.",
            "It has fewer rejections. This rests on how both are fitted: the paper does not say, and we use "
            "likelihood.",
            _check_once(
                universe,
                lambda outcome: (_second_beats_first(*outcome.rivals), _rejection_counts(outcome.rivals)),
            ),
        ),
    )


def table_2_verdicts(universe: Outcome | None) -> tuple[Verdict, ...]:
    def verdict(claim: str, rule: str, judge: Callable[[pd.DataFrame], Judgement]) -> Verdict:
        checks = (
            [Check(*judge(universe.parameters(each)), each) for each in universe.ours] if universe else []
        )
        return Verdict("Table 2", claim, rule, tuple(checks))

    return (
        verdict("Every stock's own shock is skewed to the right.", "u > v for all stocks.", _own_skew),
        verdict(
            "Most stocks follow the market's crashes more than its rallies.",
            "uᴹ < vᴹ for more than half of the stocks.",
            _market_asymmetry,
        ),
        verdict(
            "Many stocks have no rally link at all: uᴹ = 1.",
            f"uᴹ rounds to 1.00 for at least {MANY:.0%} of the stocks.",
            _no_rally_link,
        ),
        verdict("The market itself is skewed to the left.", "Its v is above its u.", _market_skew),
    )


def _check_once(outcome: Outcome | None, judge: Callable[[Outcome], Judgement]) -> tuple[Check, ...]:
    return (Check(*judge(outcome)),) if outcome else ()


def _check_each_estimator(
    outcome: Outcome | None, judge: Callable[[Run, Outcome], Judgement]
) -> tuple[Check, ...]:
    if outcome is None:
        return ()
    return tuple(Check(*judge(run, outcome), method) for method, run in outcome.ours.items())


def _rejection_counts(runs: Iterable[Run]) -> str:
    return "Rejections: " + ", ".join(f"{run.label} {run.rejections}" for run in runs)


def _rejected_pairs(coverage: pd.DataFrame) -> str:
    failed = [
        f"{row['a']} & {row['b']} is rejected, with {row['violations']} violations for {row['expected']:.0f} "
        "expected"
        for _, row in coverage[coverage["rejected"]].iterrows()
    ]
    counts = listed(map(str, coverage["violations"]))
    return "; ".join(failed) or f"{counts} violations for {coverage['expected'].iloc[0]:.0f} expected"


def _passes_outer_pairs(run: Run, _: Outcome) -> Judgement:
    coverage = run.coverage.iloc[[0, 2]]
    return not coverage["rejected"].any(), _rejected_pairs(coverage)


def _all_fail_middle_pair(run: Run, outcome: Outcome) -> Judgement:
    passing = [
        f"{each.model.family.label} passes, with {each.coverage['violations'].iloc[1]} violations"
        for each in (*outcome.rivals, run)
        if not each.coverage["rejected"].iloc[1]
    ]
    return not passing, "; ".join(passing) or "all are rejected"


def _beats_rivals_in_table_1(technology: Outcome | None, sectors: Outcome | None) -> tuple[Check, ...]:
    if technology is None or sectors is None:
        return ()
    rivals = {
        a.label: a.rejections + b.rejections for a, b in zip(technology.rivals, sectors.rivals, strict=True)
    }
    return tuple(
        Check(*_has_fewest_rejections(run.rejections + sectors.ours[method].rejections, rivals), method)
        for method, run in technology.ours.items()
    )


def _beats_rivals(run: Run, outcome: Outcome) -> Judgement:
    return _has_fewest_rejections(run.rejections, {rival.label: rival.rejections for rival in outcome.rivals})


def _second_beats_first(first: Run, second: Run) -> bool:
    return second.rejections < first.rejections


def _has_fewest_rejections(rejections: int, rivals: dict[str, int]) -> Judgement:
    fewest = min(rivals.values())
    best = listed(label for label, count in rivals.items() if count == fewest)
    return rejections < fewest, f"{rejections} rejected, against {fewest} for the best rival ({best})"


def _own_skew(parameters: pd.DataFrame) -> Judgement:
    skewed = (parameters["u"] > parameters["v"]).iloc[1:]
    others = f", not {', '.join(skewed.index[~skewed])}" if not skewed.all() else ""
    return bool(skewed.all()), f"{skewed.sum()} of {len(skewed)} stocks{others}"


def _market_asymmetry(parameters: pd.DataFrame) -> Judgement:
    lower = (parameters["u_market"] < parameters["v_market"]).iloc[1:]
    return bool(lower.mean() > 0.5), f"{lower.sum()} of {len(lower)} stocks"


def _no_rally_link(parameters: pd.DataFrame) -> Judgement:
    links = parameters["u_market"].iloc[1:]
    flat = links < ON_BOUND
    span = f"uᴹ runs from {number(links.min())} to {number(links.max())}"
    return bool(flat.mean() >= MANY), f"{flat.sum()} of {len(flat)} stocks; {span}"


def _market_skew(parameters: pd.DataFrame) -> Judgement:
    u, v = parameters[["u_market", "v_market"]].iloc[0]
    return bool(v > u), f"v = {number(v)} and u = {number(u)}"
