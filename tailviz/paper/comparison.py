"""Our results beside the published ones, as tables and sentences for the page and the command.

`beside_paper` says whether to show the published values. They apply only to the paper's own tickers.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailviz.formats import number, share
from tailviz.models.paper.one_factor import COLUMN_LABELS
from tailviz.paper import published
from tailviz.paper.experiments import Outcome
from tailviz.paper.simulations import PAIR_LABELS, TAUS, Figure1, Imitation
from tailviz.paper.study import SECTORS, TECHNOLOGY
from tailviz.paper.verdicts import METHOD_NAMES
from tailviz.scoring.coverage import TOO_BOLD, TOO_CAUTIOUS

PUBLISHED = "Published"
TABLE_1_KEY = "Each cell is Kupiec's statistic (violations / expected), at τ = 0.01; * is rejected at 95%."
TABLE_2_KEY = "α, β and γ are in the paper's units: ours times √(ν / (ν − 2)) of each asset's GARCH fit."
SWEEP_ROWS = 5
SHOWN_TAUS = (0.1, 0.05, 0.01, 0.001)

_PUBLISHED_COVERAGE = {TECHNOLOGY: published.TABLE_1A, SECTORS: published.TABLE_1B}


def sweep_table(figure: Figure1) -> pd.DataFrame:
    """Figure 1 as a table: λ and correlation at a few values of each parameter that is moved."""
    rows = []
    for sweep in figure.sweeps:
        points = np.column_stack([sweep.values, sweep.tail_dependence, sweep.correlation])
        for value, tail, correlation in points[np.linspace(0, len(points) - 1, SWEEP_ROWS, dtype=int)]:
            rows.append((sweep.knob.label, sweep.pair, number(value), share(tail), number(correlation)))
    return pd.DataFrame(rows, columns=["Parameter", "Pair", "Value", "λ", "Correlation"])


def curve_table(figure: Imitation, taus: Sequence[float] = SHOWN_TAUS) -> pd.DataFrame:
    """Figure 2 or 3 as a table: λ at a few levels τ, with a row for each pair and model."""
    columns = np.searchsorted(TAUS, taus)
    rows = [
        (
            pair,
            curves.label + (" (true)" if curves is figure.truth else ""),
            *map(share, curves.values[k, columns]),
        )
        for k, pair in enumerate(PAIR_LABELS)
        for curves in (figure.truth, *figure.fits)
    ]
    return pd.DataFrame(rows, columns=["Pair", "Model", *(f"τ = {tau:g}" for tau in taus)])


def published_coverage(outcome: Outcome, model: str) -> tuple[tuple[float, int], ...]:
    """The paper's statistic and violations for each pair of one half of Table 1."""
    return _PUBLISHED_COVERAGE[outcome.experiment][model]


def published_violations(outcome: Outcome, pair: int) -> list[int]:
    """The paper's count on one pair, for each of our runs."""
    return [published_coverage(outcome, run.model.family.name)[pair][1] for run in outcome.runs]


def coverage_comparison(outcome: Outcome, beside_paper: bool) -> pd.DataFrame:
    """One half of Table 1 in the paper's own notation, with each published cell beside ours."""
    expected = outcome.experiment.return_count * (1 - published.TRAIN_SHARE) * published.COVERAGE_TAU
    rows = []
    for run in outcome.runs:
        row = {"Model": run.label}
        in_paper = published_coverage(outcome, run.model.family.name)
        for (_, ours), pair, (statistic, count) in zip(
            run.coverage.iterrows(), PAIR_LABELS, in_paper, strict=True
        ):
            cell = _cell(ours["statistic"], ours["rejected"], ours["violations"], ours["expected"])
            row[f"{ours['a']} & {ours['b']}"] = cell
            if beside_paper:
                rejected = statistic > published.CRITICAL_STATISTIC
                row[f"{PUBLISHED} {pair}"] = _cell(statistic, rejected, count, expected)
        rows.append(row)
    return pd.DataFrame(rows)


def rejection_comparison(outcome: Outcome, beside_paper: bool) -> pd.DataFrame:
    """On how many of Table 2's pairs each model fails the coverage test, and in which direction."""
    table = pd.DataFrame(
        {
            "Model": run.label,
            "Rejections": run.rejections,
            PUBLISHED: published.REJECTIONS[run.model.family.name],
            "Too bold": int((run.coverage["verdict"] == TOO_BOLD).sum()),
            "Too cautious": int((run.coverage["verdict"] == TOO_CAUTIOUS).sum()),
        }
        for run in outcome.runs
    )
    return table if beside_paper else table.drop(columns=PUBLISHED)


def rejections_by_chance(outcome: Outcome) -> float:
    """On how many pairs a correct model is expected to fail the coverage test."""
    return len(outcome.runs[0].coverage) * (1 - published.CONFIDENCE)


def parameter_sets(outcome: Outcome, beside_paper: bool) -> dict[str, pd.DataFrame]:
    """Table 2 as published and by each estimator."""
    ours = {METHOD_NAMES[method].capitalize(): outcome.parameters(method) for method in outcome.ours}
    return {PUBLISHED: published.TABLE_2, **ours} if beside_paper else ours


def parameter_comparison(outcome: Outcome, beside_paper: bool) -> pd.DataFrame:
    """Table 2, with each asset's rows together."""
    sets = parameter_sets(outcome, beside_paper)
    table = pd.concat(sets, names=["Source", "Asset"]).swaplevel().loc[list(outcome.degrees.index)]
    return table.rename(columns=COLUMN_LABELS).reset_index()


def median_gaps(outcome: Outcome) -> pd.DataFrame:
    """For each estimator and parameter, the median over the stocks of the distance from Table 2."""
    gaps = {
        METHOD_NAMES[method].capitalize(): (outcome.parameters(method) - published.TABLE_2)
        .iloc[1:]
        .abs()
        .median()
        for method in outcome.ours
    }
    return pd.DataFrame(gaps).T.rename(columns=COLUMN_LABELS).rename_axis("Estimator").reset_index()


def coverage_sentence(outcomes: Sequence[Outcome], beside_paper: bool) -> str:
    """Table 1's headline, from either half or both."""
    pairs = sum(len(outcome.runs[0].coverage) for outcome in outcomes)
    rivals = [
        sum(run.rejections for run in runs) for runs in zip(*(each.rivals for each in outcomes), strict=True)
    ]
    ours = {method: sum(each.ours[method].rejections for each in outcomes) for method in outcomes[0].ours}
    in_paper = sum(
        statistic > published.CRITICAL_STATISTIC
        for outcome in outcomes
        for statistic, _ in published_coverage(outcome, outcome.experiment.model)
    )
    span = f"{min(rivals)}" if min(rivals) == max(rivals) else f"{min(rivals)} to {max(rivals)}"
    return (
        f"Of {pairs} pairs, the lower-triangular model fails the coverage test on {_by_estimator(ours)}"
        f"{f' (published: {in_paper})' if beside_paper else ''}. Its rivals fail on {span}."
    )


def rejection_sentence(outcome: Outcome, beside_paper: bool) -> str:
    pairs = len(outcome.runs[0].coverage)
    ours = {method: run.rejections for method, run in outcome.ours.items()}
    in_paper = f" (published: {published.REJECTIONS[outcome.experiment.model]})" if beside_paper else ""
    return (
        f"Of {pairs} pairs, the one-factor model fails the coverage test on {_by_estimator(ours)}{in_paper}. "
        f"Its baselines fail on {' and '.join(str(run.rejections) for run in outcome.rivals)}, where a "
        f"correct model expects about {rejections_by_chance(outcome):.0f}."
    )


def parameter_sentence(outcome: Outcome, beside_paper: bool) -> str:
    stocks = {method: outcome.parameters(method).iloc[1:] for method in outcome.ours}
    lower = {method: int((table["u_market"] < table["v_market"]).sum()) for method, table in stocks.items()}
    in_paper = published.TABLE_2.iloc[1:]
    note = f" (published: {(in_paper['u_market'] < in_paper['v_market']).sum()})" if beside_paper else ""
    return (
        f"Of {len(outcome.degrees) - 1} stocks, the crash link is above the rally link for "
        f"{_by_estimator(lower)}{note}."
    )


def _by_estimator(counts: dict[str, int]) -> str:
    return " and ".join(f"{count} by {METHOD_NAMES[method]}" for method, count in counts.items())


def _cell(statistic: float, rejected: bool, violations: int, expected: float) -> str:
    """A cell of Table 1: Kupiec's statistic, a star if it rejects, and (violations/expected)."""
    return f"{number(statistic)}{'*' if rejected else ''} ({violations}/{expected:.0f})"
