"""The tables of a portfolio's risk: by model, asset and scenario, and its record."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from tailviz.analysis.assessment import Assessment
from tailviz.analysis.pipeline import Pipeline
from tailviz.formats import UNTESTED, expected_count, listed, money, number, one_in, p_value, verdict
from tailviz.models.base import Model
from tailviz.models.protocols import knobs_of
from tailviz.models.registry import family
from tailviz.models.scenario import Scenario
from tailviz.presentation import risk as wording
from tailviz.presentation.tables import Columns, ReportTable, Writer, move, table_of, unsigned
from tailviz.risk.backtest import VarBacktest
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.what_if import Answer, WhatIf, answer_table, backtest_table

# A longer table of "k or more" keeps only round values of k.
EVERY_K_UP_TO = 15
ROUND_KS = (1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000)
RIVAL = "Own history"


def assessment_tables(assessment: Assessment) -> list[ReportTable]:
    name, answers = assessment.analysis.model_in_force, assessment.answers
    tables = [
        by_model(answers),
        crashes_together(answers, assessment.analysis.dataset.period),
        by_asset(answers[name], family(name).title),
    ]
    return [table for table in tables if table is not None]


def by_model(answers: Mapping[str, Answer]) -> ReportTable:
    """A row a model. The keys of `answers` are the models' registry names."""
    table, portfolio = answer_table(answers), next(iter(answers.values())).risk.portfolio
    write = money_in(portfolio)
    columns: Columns = {
        "Value at risk": (table["var"], write),
        "VaR (%)": (100 * table["var"] / portfolio.value, number),
        "± VaR": (table["var_error"], wording.margin),
        "Expected shortfall": (table["shortfall"], write),
        "Capped shortfall": (table["capped_shortfall"], write),
        "± shortfall": (table["shortfall_error"], wording.margin),
        "Chance of the stress": (table["stress_probability"], one_in),
        _stress_title(list(answers.values())): (table["stress_loss"], write),
        "± stress": (table["stress_loss_error"], wording.margin),
    }
    if not table["shortfall"].eq(math.inf).any():
        del columns["Capped shortfall"]
    return table_of("Risk by model", columns, _labels(answers), wording.cautions(answers.values()))


def money_in(portfolio: Portfolio, signed: bool = False) -> Writer:
    """How to write a cell that holds an amount in this portfolio's currency."""
    return partial(money, currency=portfolio.currency, signed=signed)


def side_by_side(title: str, answers: Mapping[str, Answer], rows: str, stress: bool = True) -> ReportTable:
    """The main figures in money and in percent, a row an answer. `rows` heads the answers' names."""
    table, shown = answer_table(answers), list(answers.values())
    write = money_in(shown[0].risk.portfolio)
    percents = table.div([each.risk.portfolio.value / 100 for each in shown], axis=0)
    columns: Columns = {
        "Value at risk": (table["var"], write),
        "VaR (%)": (percents["var"], number),
        shortfall_title(shown): (table["capped_shortfall"], write),
        "Shortfall (%)": (percents["capped_shortfall"], number),
    }
    if stress:
        columns[_stress_title(shown)] = table["stress_loss"], write
        columns["Under stress (%)"] = percents["stress_loss"], number
    return table_of(title, columns, table.index.rename(rows))


def by_asset(answer: Answer, title: str) -> ReportTable:
    """Each holding's part in the risk and its move under the stress, with the largest part first."""
    risk, stress, write = answer.risk, answer.stress, money_in(answer.risk.portfolio)
    parts = risk.contributions.sort_values("shortfall", ascending=False)
    if stress is not None:
        unheld = stress.assets.index.intersection([stress.asset]).difference(parts.index)
        parts = parts.reindex(parts.index.append(unheld), fill_value=0.0).join(stress.assets)
    columns: Columns = {
        "Weight (%)": (100 * parts["weight"], unsigned),
        "Share of the risk (%)": (100 * parts["shortfall"] / risk.capped_shortfall, unsigned),
        "Part of VaR": (parts["var"], write),
        f"Part of {'capped ' if risk.unbounded_shorts else ''}shortfall": (parts["shortfall"], write),
    }
    if stress is not None:
        crash_chances = parts["crash_chance"].drop(stress.asset, errors="ignore")
        columns |= {
            "Move under stress (%)": (-parts["fall"], move),
            _stress_title([answer]): (parts["loss"], write),
            "Chance it crashes too": (crash_chances, wording.chance),
        }
    return table_of(
        f"Risk by asset, {title}", columns, parts.index.rename("Asset"), wording.cautions([answer])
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


def var_record(backtests: Mapping[str, VarBacktest], analysis: Pipeline) -> ReportTable:
    """A row a model, and a last one for the rival that they are all held against."""
    table, rival = backtest_table(backtests), next(iter(backtests.values())).rival
    labels = _labels(backtests)
    labels[RIVAL] = RIVAL
    table = table.reindex(labels.index)
    table.loc[RIVAL, ["violations", "verdict", "quantile_loss"]] = (
        rival.violations,
        rival.verdict,
        rival.quantile_loss,
    )
    if analysis.forecaster.untested:
        verdicts = table[["verdict", "shortfall_verdict", "rival_outcome"]]
        table[verdicts.columns] = verdicts.mask(verdicts.notna(), UNTESTED)
    columns: Columns = {
        "Losses beyond VaR": (table["violations"].astype(int), "{:,}".format),
        "Expected": (table["expected"].ffill(), expected_count),
        "Kupiec p-value": (table["p_value"], p_value),
        "Exact p-value": (table["exact_p_value"], p_value),
        "VaR at 95%": (table["verdict"], verdict),
        "Shortfall p-value": (table["shortfall_p_value"], p_value),
        "Shortfall at 95%": (table["shortfall_verdict"], verdict),
        "Quantile loss": (table["quantile_loss"], money_in(analysis.question.portfolio)),
        "Against own history": (table["rival_outcome"], str.capitalize),
    }
    notes = [
        f"{RIVAL} is filtered historical simulation on the portfolio's own returns. The quantile loss "
        "charges a VaR both for losses beyond it and for needless caution, so lower is better."
    ]
    close = [family(name).label for name, test in backtests.items() if test.borderline]
    if close and not analysis.forecaster.untested:
        notes.append(
            f"On the very edge of a test, where other draws might change a verdict: {listed(close)}."
        )
    return table_of("VaR and shortfall backtest", columns, labels, notes)


def by_scenario(what_ifs: Mapping[str, WhatIf]) -> ReportTable:
    """Each scenario beside the fit of its own model."""
    before = answer_table({name: each.before for name, each in what_ifs.items()})
    after = answer_table({name: each.after for name, each in what_ifs.items()})
    gap = after.drop(columns="shortfall") - before.drop(columns="shortfall")
    either = [answer for each in what_ifs.values() for answer in (each.before, each.after)]
    write, change = (money_in(either[0].risk.portfolio, signed) for signed in (False, True))
    columns: Columns = {
        "Model": (pd.Series({name: each.fitted.family.label for name, each in what_ifs.items()}), str),
        "Value at risk": (after["var"], write),
        "VaR vs fit": (gap["var"], change),
        shortfall_title(either): (after["capped_shortfall"], write),
        "Shortfall vs fit": (gap["capped_shortfall"], change),
        _stress_title(either): (after["stress_loss"], write),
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


def shortfall_title(answers: Sequence[Answer]) -> str:
    return "Capped shortfall" if any(each.risk.unbounded_shorts for each in answers) else "Expected shortfall"


def _stress_title(answers: Sequence[Answer]) -> str:
    is_capped = any(each.stress and each.stress.unbounded_shorts for each in answers)
    return "Capped loss under stress" if is_capped else "Loss under stress"


def _labels(by_name: Mapping[str, object]) -> "pd.Series[str]":
    return pd.Series({name: family(name).label for name in by_name}, name="Model")
