"""Put the report together."""

from datetime import date
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from tailviz.analysis.contents import Contents
from tailviz.analysis.interface import Analysis
from tailviz.analysis.study import Study, study
from tailviz.data.findings import iso
from tailviz.formats import counted, listed
from tailviz.presentation.charts.style import CONFIG
from tailviz.presentation.report import sections
from tailviz.presentation.settings import describe_settings
from tailviz.progress import Progress
from tailviz.risk.backtest import VarBacktest, var_backtests
from tailviz.risk.simulation import why_no_portfolio
from tailviz.scoring.backtest import Backtest
from tailviz.storage.files import check_writable, write_atomically

MAX_PARAMETER_CELLS = 5_000
MAX_OPEN_NOTES = 12


def write_report(analysis: Analysis, path: str | Path) -> None:
    """Write the analysis, with its backtests, as one HTML file that needs no network."""
    check_writable(path)
    write_atomically(path, report_html(analysis._contents, analysis._tested()))


def report_html(
    contents: Contents,
    tested: Backtest,
    progress: Progress | None = None,
    known: tuple[Study, dict[str, VarBacktest]] | None = None,
) -> str:
    """The report's text. `tested` is the models' backtest, and `known` any risk figures already found."""
    dataset, question = contents.dataset, contents.question
    model = next(iter(contents.models.values()))
    if contents.portfolio_models():
        found, tests = known or (
            study(contents, tested.folds[-1], progress=progress),
            var_backtests(tested.folds, question.portfolio, question.tau, progress),
        )
        model = found.latest.models[found.focus]
        risk = [
            sections.portfolio_section(found),
            sections.scenario_section(found),
            sections.var_section(found, tests),
        ]
    else:
        risk = [sections.Section("What the portfolio could lose", why_no_portfolio(model.family) or "")]

    notes = list(dict.fromkeys([*dataset.notes, *contents.fit_notes(), *tested.notes()]))
    body = [
        *risk,
        sections.ranking_section(contents, tested),
        sections.pair_section(model, question.tau, dataset.period),
        sections.Section("Notes on the data and the fits", notes=notes, folded=len(notes) > MAX_OPEN_NOTES)
        if notes
        else None,
        sections.parameter_section(contents, MAX_PARAMETER_CELLS),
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
            "Settings": describe_settings(contents.settings),
            "Written": f"{date.today().isoformat()} by TailViz {version('tailviz')}",
        },
        sections=[section for section in body if section is not None],
        plotly=get_plotlyjs(),
        config={**CONFIG, "responsive": True},
    )
