"""What the report says, section by section. All of it is plain text, which the template escapes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from tailviz.analysis.contents import Contents
from tailviz.analysis.study import Study
from tailviz.formats import money, number, one_in, share
from tailviz.models.base import Model
from tailviz.pairs.measures import RANK_CORRELATION_NOTE, matching_correlation, strongest_pairs
from tailviz.presentation import risk as wording
from tailviz.presentation import tables as exhibits
from tailviz.presentation.backtest import chance_text, design_sentence, ranking_sentence
from tailviz.presentation.charts import risk as charts
from tailviz.presentation.charts.style import SERIES
from tailviz.presentation.tables import Exhibit
from tailviz.risk.backtest import VarBacktest
from tailviz.scoring.backtest import Backtest
from tailviz.scoring.ranking import DEPENDENT_TESTS, RANKING_LABELS, ranking_table

MAX_PAIRS = 15
MAX_DRAWN_SCENARIOS = 4


@dataclass(frozen=True)
class Section:
    """A heading, its answer in a sentence, and the evidence. A folded one opens on a click."""

    title: str
    answer: str = ""
    figures: Mapping[str, charts.Figure] = field(default_factory=dict)
    exhibits: Sequence[Exhibit | None] = ()
    notes: Sequence[str] = ()
    folded: bool = False


def portfolio_section(study: Study) -> Section:
    contents = study.contents
    portfolio, period = contents.question.portfolio, contents.dataset.period
    lines = charts.model_lines(study.answers)
    drawn = {"How large a loss, how often": charts.loss_curves(lines, period)}
    together = exhibits.crashes_together(study.answers, period)
    if together is not None:
        drawn["Other assets that crash under the stress"] = charts.crash_counts(lines)
    focus = contents.models[study.focus].family.label
    return Section(
        "What the portfolio could lose",
        study.headline,
        drawn,
        [exhibits.by_model(study.answers), together, exhibits.by_asset(study.answers[study.focus], focus)],
        [
            f"Holdings of {money(portfolio.value)}: {wording.holdings(portfolio)}.",
            wording.basis(study.latest.filtered, period),
        ],
    )


def scenario_section(study: Study) -> Section | None:
    if not study.what_ifs:
        return None
    shown = dict(list(study.what_ifs.items())[:MAX_DRAWN_SCENARIOS])
    fits = {each.fitted.family.label: each for each in shown.values()}
    lines = [
        charts.Line(f"{label} fit", each.fitted.family.colour, each.before) for label, each in fits.items()
    ]
    lines += [
        charts.Line(name, colour, each.after, what_if=True)
        for colour, (name, each) in zip(SERIES[1:], shown.items(), strict=False)
    ]
    drawn = {"How large a loss, how often": charts.loss_curves(lines, study.contents.dataset.period)}
    if any(line.answer.stress for line in lines):
        drawn["Each asset under the stress"] = charts.stressed_moves(lines)
    notes = ["Scenarios are moved by hand. Each uses the same draws as the fit that it is compared with."]
    if len(shown) < len(study.what_ifs):
        notes.append(f"The charts show the first {len(shown)}.")
    return Section("What if", figures=drawn, exhibits=[exhibits.by_scenario(study.what_ifs)], notes=notes)


def pair_section(model: Model, tau: float, period: str) -> Section | None:
    if len(model.names) < 2:
        return None
    pairs = strongest_pairs(model, tau, "down", MAX_PAIRS)
    top = pairs.iloc[0]
    columns = {"tail_dependence": "Both fall", "normal": "If normal", "correlation": "Correlation"}
    frame = pairs.set_index((pairs["a"] + " & " + pairs["b"]).rename("Pair"))[list(columns)]
    formats = {"Both fall": share, "If normal": share, "Correlation": number}
    title = f"The most crash-linked pairs, {model.family.label} model"
    return Section(
        "Do they crash together?",
        f"On {top['a']}'s {wording.worst(tau, period)}, {top['b']} also has one "
        f"{share(top['tail_dependence'])} of the time; a normal model says {share(top['normal'])}.",
        exhibits=[Exhibit(title, frame.rename(columns=columns), formats)],
        notes=[RANK_CORRELATION_NOTE] if matching_correlation(model)[1] else [],
    )


def ranking_section(contents: Contents, tested: Backtest) -> Section:
    if not tested.results:
        return Section("Which model holds up", "No model could be tested. The notes say why.")
    ranking = ranking_table(tested)
    # A saved fit has no fit time.
    frame = ranking.drop(columns="fit_seconds").rename(columns=RANKING_LABELS).rename_axis("Model")
    frame = frame.rename(index=lambda name: contents.models[name].family.label)
    title = f"Joint coverage test of falls at {one_in(tested.question.tau)} and 95% confidence, best first"
    return Section(
        "Which model holds up",
        ranking_sentence(tested, ranking),
        exhibits=[Exhibit(title, frame, {RANKING_LABELS["by_chance"]: chance_text})],
        notes=[design_sentence(tested, contents.settings), DEPENDENT_TESTS],
    )


def var_section(study: Study, tests: Mapping[str, VarBacktest]) -> Section | None:
    if not tests:
        return None
    name = study.focus if study.focus in tests else next(iter(tests))
    model, period = study.contents.models[name], study.contents.dataset.period
    return Section(
        "Did the value at risk hold?",
        wording.backtest_headline(model.family.label, tests[name], period),
        {
            f"Losses against the {model.family.label} model's VaR": charts.var_timeline(
                tests[name], model.family.colour, period
            )
        },
        [exhibits.var_record(tests)],
        wording.backtest_cautions(tests.values(), study.contents.question.tau, period),
    )


def parameter_section(contents: Contents, max_cells: int) -> Section:
    tables: dict[str, pd.DataFrame] = {"Volatility filter": contents.filtered.parameters}
    for model in contents.models.values():
        tables |= {
            f"{model.family.label}: {title}": table for title, table in model.parameter_tables().items()
        }
    shown = [Exhibit(title, table, {}) for title, table in tables.items() if table.size <= max_cells]
    too_large = [f"“{title}”" for title, table in tables.items() if table.size > max_cells]
    notes = [f"Too large to print, and kept in the saved analysis: {', '.join(too_large)}."] * bool(too_large)
    return Section("Fitted parameters", exhibits=shown, notes=notes, folded=True)
