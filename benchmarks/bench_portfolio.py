"""How soon Portfolio answers among 422 assets once they are fitted, and what a slider's position costs."""

import time
from functools import partial

from benchmarks.bench_universe import plain_arch_loop
from benchmarks.harness import reference_file, report, seconds
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.files import read_paths
from tailviz.data.prepare import prepare
from tailviz.models.scenario import Scenario
from tailviz.presentation.portfolio_view import portfolio_view
from tailviz.presentation.risk_verdicts import PENDING
from tailviz.risk.portfolio import Portfolio
from tailviz.settings import Settings

MODEL = "daily"
LEVER_SECONDS = 0.3


def run() -> None:
    quotes = read_paths([reference_file("sp500_constituents.csv.gz")])
    dataset, loop = prepare(quotes), seconds(partial(plain_arch_loop, quotes.values))
    analysis = Pipeline.of_returns(dataset, Settings(), [MODEL])
    analysis.forecaster.fit([MODEL], "latest")  # Crashes has done this.
    first = seconds(partial(_view, analysis))
    measured = f"{first:.1f} s, {first / loop:.2f}× the loop of arch fits"
    report("Portfolio's first sentence after Crashes'", measured, "0.5×", first < 0.5 * loop)

    # Spread over the list, since a later asset has more links to draw.
    ten = dict.fromkeys(dataset.names[21::42][:10], 0.1)
    _view(held := analysis.asking(portfolio=Portfolio(ten)))
    positions = [_processor_time(held, shift / 4) for shift in range(1, 9)]
    usual = sorted(positions)[len(positions) // 2]
    measured = f"{usual:.2f} s a position, and {positions[0]:.2f} s for the server's first"
    report("The crash-link lever, ten holdings", measured, f"{LEVER_SECONDS} s", usual < LEVER_SECONDS)
    report("The crash-link lever, every stock held", f"{_processor_time(analysis, 0.5):.2f} s")
    moved = held.asking(portfolio=Portfolio(ten | {next(iter(ten)): 0.2}))
    report("A weight slider, ten holdings", f"{_processor_time(moved):.2f} s")


def _view(analysis: Pipeline, link_shift: float = 0.0) -> None:
    """All that the page computes to draw its sentence, figures and charts."""
    portfolio_view(analysis, MODEL, analysis.next_day(Scenario(MODEL, link_shift=link_shift)), PENDING)


def _processor_time(analysis: Pipeline, link_shift: float = 0.0) -> float:
    return seconds(partial(_view, analysis, link_shift), clock=time.process_time)
