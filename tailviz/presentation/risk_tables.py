"""The tables of a portfolio's risk: by model, asset and scenario, and its record."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from tailviz.analysis.assessment import Assessment
from tailviz.formats import expected_count, listed, money, number, one_in, p_value, verdict
from tailviz.models.base import Model
from tailviz.models.protocols import knobs_of
from tailviz.models.registry import family
from tailviz.models.scenario import Scenario
from tailviz.presentation import risk as wording
from tailviz.presentation.tables import Columns, ReportTable, change, move, table_of, unsigned
from tailviz.risk.backtest import VarBacktest
from tailviz.risk.what_if import Answer, WhatIf, answer_table, backtest_table

# A longer table of "k or more" keeps only round values of k.
EVERY_K_UP_TO = 15
ROUND_KS = (1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000)


def assessment_tables(found: Assessment) -> list[ReportTable]:
    name = found.analysis.model_in_force
    tables = [
        by_model(found.answers),
        crashes_together(found.answers, found.analysis.dataset.period),
        by_asset(found.answers[name], family(name).title),
    ]
    return [table for table in tables if table is not None]


def by_model(answers: Mapping[str, Answer]) -> ReportTable:
    """`answers` by registry name."""
    table = answer_table(answers)
    columns: Columns = {
        "Value at risk": (table["var"], money),
        "± VaR": (table["var_error"], wording.margin),
        "Expected shortfall": (table["shortfall"], money),
        "Capped shortfall": (table["capped_shortfall"], money),
        "± shortfall": (table["shortfall_error"], wording.margin),
        "Chance of the stress": (table["stress_probability"], one_in),
        _stress_title(list(answers.values())): (table["stress_loss"], money),
        "± stress": (table["stress_loss_error"], wording.margin),
    }
    if not table["shortfall"].eq(math.inf).any():
        del columns["Capped shortfall"]
    return table_of("Risk by model", columns, _labels(answers), wording.cautions(answers.values()))


def side_by_side(title: str, answers: Mapping[str, Answer], rows: str, stress: bool = True) -> ReportTable:
    """The main figures, a row an answer."""
    table, found = answer_table(answers), list(answers.values())
    columns: Columns = {
        "Value at risk": (table["var"], money),
        _shortfall_title(found): (table["capped_shortfall"], money),
    }
    if stress:
        columns[_stress_title(found)] = table["stress_loss"], money
    return table_of(title, columns, table.index.rename(rows))


def by_asset(found: Answer, title: str) -> ReportTable:
    """Contributions and stressed moves, with the largest contribution first."""
    shares = found.risk.contributions.sort_values("shortfall", ascending=False)
    if found.stress is not None:
        unheld = pd.Index([found.stress.asset]).difference(shares.index)
        shares = shares.reindex(shares.index.append(unheld), fill_value=0.0).join(found.stress.assets)
    columns: Columns = {
        "Weight (%)": (100 * shares["weight"], unsigned),
        "Part of VaR": (shares["var"], money),
        f"Part of {'capped ' * bool(found.risk.unbounded_shorts)}shortfall": (shares["shortfall"], money),
    }
    if found.stress is not None:
        columns |= {
            "Move under stress (%)": (-shares["fall"], move),
            _stress_title([found]): (shares["loss"], money),
            "Chance it crashes too": (shares["crash_chance"].drop(found.stress.asset), wording.chance),
        }
    return table_of(
        f"Risk by asset, {title}", columns, shares.index.rename("Asset"), wording.cautions([found])
    )


def crashes_together(answers: Mapping[str, Answer], period: str) -> ReportTable | None:
    """A row a model and a column for each k; None with no other asset, or where every model refused."""
    stressed = {name: each.stress for name, each in answers.items() if each.stress is not None}
    if all(result.holdings_together.empty for result in stressed.values()):
        return None
    tau = next(iter(answers.values())).risk.tau
    table = pd.DataFrame({name: result.holdings_together for name, result in stressed.items()}).T
    ks = [k for k in range(1, table.shape[1] + 1) if table.shape[1] <= EVERY_K_UP_TO or k in ROUND_KS]
    columns: Columns = {f"{k} or more": (table[k], wording.chance) for k in ks}
    note = wording.crash_meaning(tau, period)
    return table_of("Chance that holdings crash under the stress", columns, _labels(stressed), [note])


def var_record(backtests: Mapping[str, VarBacktest]) -> ReportTable:
    table = backtest_table(backtests)
    columns: Columns = {
        "Losses beyond VaR": (table["violations"], "{:,}".format),
        "Expected": (table["expected"], expected_count),
        "Kupiec p-value": (table["p_value"], p_value),
        "Exact p-value": (table["exact_p_value"], p_value),
        "VaR at 95%": (table["verdict"], verdict),
        "Shortfall p-value": (table["shortfall_p_value"], p_value),
        "Shortfall at 95%": (table["shortfall_verdict"], verdict),
    }
    close = [family(name).label for name, test in backtests.items() if test.borderline]
    notes = [f"On the very edge of a test, where other draws might change a verdict: {listed(close)}."]
    return table_of("VaR and shortfall backtest", columns, _labels(backtests), notes if close else [])


def by_scenario(what_ifs: Mapping[str, WhatIf]) -> ReportTable:
    """Each scenario beside the fit of its own model."""
    before = answer_table({name: each.before for name, each in what_ifs.items()})
    after = answer_table({name: each.after for name, each in what_ifs.items()})
    gap = after.drop(columns="shortfall") - before.drop(columns="shortfall")
    either = [found for each in what_ifs.values() for found in (each.before, each.after)]
    columns: Columns = {
        "Model": (pd.Series({name: each.fitted.family.label for name, each in what_ifs.items()}), str),
        "Value at risk": (after["var"], money),
        "VaR vs fit": (gap["var"], change),
        _shortfall_title(either): (after["capped_shortfall"], money),
        "Shortfall vs fit": (gap["capped_shortfall"], change),
        _stress_title(either): (after["stress_loss"], money),
        "Stress vs fit": (gap["stress_loss"], change),
        "Moves": (
            pd.Series({name: moves(each.scenario, each.fitted) for name, each in what_ifs.items()}),
            str,
        ),
    }
    return table_of("Scenarios", columns, after.index.rename("Scenario"), wording.cautions(either))


def moves(scenario: Scenario, fitted: Model) -> str:
    """What a scenario changes, in the sliders' words."""
    knobs = {knob.key: knob for knob in knobs_of(fitted, (), dict(scenario.values))}
    parts = [
        f"{knobs[key].label} = {number(to)} (fit: {number(knobs[key].value)})" for key, to in scenario.values
    ]
    if scenario.crash_shift:
        parts.insert(0, f"all crash links {number(scenario.crash_shift, signed=True)}")
    if scenario.link_shift:
        parts.insert(0, f"crash links only {number(scenario.link_shift, signed=True)}")
    if not scenario.keep_moments:
        parts.append("variances free to move")
    return "; ".join(parts) or "none"


def _shortfall_title(answers: Sequence[Answer]) -> str:
    return "Capped shortfall" if any(each.risk.unbounded_shorts for each in answers) else "Expected shortfall"


def _stress_title(answers: Sequence[Answer]) -> str:
    is_capped = any(each.stress and each.stress.unbounded_shorts for each in answers)
    return "Capped loss under stress" if is_capped else "Loss under stress"


def _labels(by_name: Mapping[str, object]) -> "pd.Series[str]":
    return pd.Series({name: family(name).label for name in by_name}, name="Model")
