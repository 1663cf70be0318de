"""Put the report together."""

from dataclasses import replace
from datetime import date
from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from tailviz import __version__
from tailviz.analysis.assessment import Assessment
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.findings import iso
from tailviz.formats import counted, listed
from tailviz.presentation.charts.style import CONFIG
from tailviz.presentation.report import sections
from tailviz.presentation.section import Section
from tailviz.presentation.settings import describe_settings

MAX_PARAMETER_CELLS = 5_000
MAX_OPEN_NOTES = 12


def report_html(analysis: Pipeline, draws: int | None = None) -> str:
    dataset, tested = analysis.dataset, analysis.tested()
    latest = analysis.forecaster.fit(analysis.model_names, "latest")
    analysis = analysis.without(latest.failures)
    if analysis.portfolio_models:
        assessment = Assessment.of(analysis, draws)
        portfolio = sections.portfolio_section(assessment)
        questions = [
            *sections.decision_sections(assessment),
            sections.scenario_section(assessment),
            sections.var_section(assessment),
        ]
    else:
        why = "These models are fitted pair by pair, so none describes a portfolio."
        portfolio, questions = Section("What the portfolio could lose", why), []

    notes = list(
        dict.fromkeys(map(str, [*dataset.notes, *analysis.left_out, *latest.notes, *tested.notes()]))
    )
    crash_answer, crash_details = sections.crash_sections(analysis)
    # The portfolio's first note says what is held.
    summary = [crash_answer, Section(portfolio.title, portfolio.answer, notes=portfolio.notes[:1])]
    body = [
        *crash_details,
        replace(portfolio, answer="", notes=portfolio.notes[1:]) if portfolio.tables else None,
        *questions,
        sections.ranking_section(tested, analysis.settings),
        Section("Notes on the data and the fits", notes=notes, folded=len(notes) > MAX_OPEN_NOTES)
        if notes
        else None,
        sections.parameter_section([fit for (fit,) in latest.fits.values()], MAX_PARAMETER_CELLS),
    ]
    dates = dataset.returns.index
    span = f"{counted(len(dates), dataset.period)}, {iso(dates[0])} to {iso(dates[-1])}"
    template = (files("tailviz.presentation.report") / "report.html").read_text(encoding="utf-8")
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(template).render(
        assets=listed(dataset.names, 5),
        facts={
            "Data": f"{dataset.source}; {span}",
            "Settings": describe_settings(analysis.settings),
            "Written": f"{date.today().isoformat()} by TailViz {__version__}",
        },
        summary=[section for section in summary if section is not None],
        warnings=[str(note) for note in dataset.findings if note.is_prominent],
        sections=[section for section in body if section is not None],
        plotly=get_plotlyjs(),
        config={**CONFIG, "responsive": True},
    )
