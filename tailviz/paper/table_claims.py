"""The claims that the paper draws from real prices. An outcome is None where the prices are missing."""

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

Result = tuple[bool, str]


def table_verdicts(outcomes: Mapping[Experiment, Outcome]) -> tuple[Verdict, ...]:
    first, second, universe = map(outcomes.get, (TECHNOLOGY, SECTORS, UNIVERSE))
    return table_1_verdicts(first, second) + rejection_verdicts(universe) + table_2_verdicts(universe)


def table_1_verdicts(first: Outcome | None, second: Outcome | None) -> tuple[Verdict, ...]:
    return (
        Verdict(
            "Table 1a",
            "The model passes on all three technology pairs.",
            "No pair is rejected.",
            _by_method(first, lambda run, _: (run.rejections == 0, _rejected_pairs(run.coverage))),
        ),
        Verdict(
            "Table 1a",
            "Every rival fails on some technology pair.",
            "Normal, t, Clayton and Gumbel each have a rejection.",
            _once(first, lambda found: (all(run.rejections for run in found.rivals), _counts(found.rivals))),
        ),
        Verdict(
            "Table 1b",
            "Across sectors, the model passes on pairs 1 & 2 and 2 & 3.",
            "Neither pair is rejected.",
            _by_method(second, _passes_outer_pairs),
        ),
        Verdict(
            "Table 1b",
            "Across sectors, every method fails on pair 1 & 3.",
            "The model and all four rivals are rejected there.",
            _by_method(second, _all_fail_middle_pair),
        ),
        Verdict(
            "Table 1",
            "The model forecasts better than all four rivals.",
            "It has fewer rejections over the six pairs than each of them.",
            _overall(first, second),
        ),
    )


def rejection_verdicts(universe: Outcome | None) -> tuple[Verdict, ...]:
    return (
        Verdict(
            "120 pairs",
            "The one-factor model beats its normal and t baselines.",
            "It has fewer rejections than each.",
            _by_method(universe, _beats_rivals),
        ),
        Verdict(
            "120 pairs",
            "Heavy tails alone help: one-factor t beats one-factor normal.",
            "It has fewer rejections. This rests on how both are fitted: the paper does not say, and we use "
            "likelihood.",
            _once(universe, lambda found: (_second_beats_first(*found.rivals), _counts(found.rivals))),
        ),
    )


def table_2_verdicts(universe: Outcome | None) -> tuple[Verdict, ...]:
    def verdict(claim: str, rule: str, judge: Callable[[pd.DataFrame], Result]) -> Verdict:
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


def _once(outcome: Outcome | None, judge: Callable[[Outcome], Result]) -> tuple[Check, ...]:
    return (Check(*judge(outcome)),) if outcome else ()


def _by_method(outcome: Outcome | None, judge: Callable[[Run, Outcome], Result]) -> tuple[Check, ...]:
    if outcome is None:
        return ()
    return tuple(Check(*judge(run, outcome), method) for method, run in outcome.ours.items())


def _counts(runs: Iterable[Run]) -> str:
    return "Rejections: " + ", ".join(f"{run.label} {run.rejections}" for run in runs)


def _rejected_pairs(coverage: pd.DataFrame) -> str:
    failed = [
        f"{row['a']} & {row['b']} is rejected, with {row['violations']} violations for {row['expected']:.0f} "
        "expected"
        for _, row in coverage[coverage["rejected"]].iterrows()
    ]
    counts = listed(map(str, coverage["violations"]))
    return "; ".join(failed) or f"{counts} violations for {coverage['expected'].iloc[0]:.0f} expected"


def _passes_outer_pairs(run: Run, _: Outcome) -> Result:
    coverage = run.coverage.iloc[[0, 2]]
    return not coverage["rejected"].any(), _rejected_pairs(coverage)


def _all_fail_middle_pair(run: Run, outcome: Outcome) -> Result:
    passing = [
        f"{each.model.family.label} passes, with {each.coverage['violations'].iloc[1]} violations"
        for each in (*outcome.rivals, run)
        if not each.coverage["rejected"].iloc[1]
    ]
    return not passing, "; ".join(passing) or "all are rejected"


def _overall(first: Outcome | None, second: Outcome | None) -> tuple[Check, ...]:
    if first is None or second is None:
        return ()
    rivals = {a.label: a.rejections + b.rejections for a, b in zip(first.rivals, second.rivals, strict=True)}
    return tuple(
        Check(*_fewer(run.rejections + second.ours[method].rejections, rivals), method)
        for method, run in first.ours.items()
    )


def _beats_rivals(run: Run, outcome: Outcome) -> Result:
    return _fewer(run.rejections, {rival.label: rival.rejections for rival in outcome.rivals})


def _second_beats_first(first: Run, second: Run) -> bool:
    return second.rejections < first.rejections


def _fewer(rejections: int, rivals: dict[str, int]) -> Result:
    fewest = min(rivals.values())
    best = listed(label for label, count in rivals.items() if count == fewest)
    return rejections < fewest, f"{rejections} rejected, against {fewest} for the best rival ({best})"


def _own_skew(parameters: pd.DataFrame) -> Result:
    skewed = (parameters["u"] > parameters["v"]).iloc[1:]
    others = f", not {', '.join(skewed.index[~skewed])}" if not skewed.all() else ""
    return bool(skewed.all()), f"{skewed.sum()} of {len(skewed)} stocks{others}"


def _market_asymmetry(parameters: pd.DataFrame) -> Result:
    lower = (parameters["u_market"] < parameters["v_market"]).iloc[1:]
    return bool(lower.mean() > 0.5), f"{lower.sum()} of {len(lower)} stocks"


def _no_rally_link(parameters: pd.DataFrame) -> Result:
    links = parameters["u_market"].iloc[1:]
    flat = links < ON_BOUND
    span = f"uᴹ runs from {number(links.min())} to {number(links.max())}"
    return bool(flat.mean() >= MANY), f"{flat.sum()} of {len(flat)} stocks; {span}"


def _market_skew(parameters: pd.DataFrame) -> Result:
    u, v = parameters[["u_market", "v_market"]].iloc[0]
    return bool(v > u), f"v = {number(v)} and u = {number(u)}"
