"""Questions, links and Undo, with no page."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tailviz
from tailviz import Analysis
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.models.scenario import Scenario
from tailviz.notes import verbatim
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.positions import Position
from tailviz.risk.questions import Hedge, Horizon, Limits, Stress
from tailviz.work import ChosenData, Work, edits
from tailviz.work.files import Files, Upload
from tailviz.work.history import MAX_EDITS, UndoHistory
from tailviz.work.link import link_of, linked_data, with_linked_choices

PACKAGE = Path(tailviz.__file__).parent
START = Work(data=ChosenData.example())
TIGHT = Scenario("one-factor", (("v_2_1", 3.0),))


def opened(**link):
    work, problems = with_linked_choices(Work(data=linked_data(link)), link, "Portfolio")
    assert problems == []
    return work


def test_a_later_question_leaves_the_parts_that_it_does_not_give(analysis):
    asked = analysis.with_questions(max_weight=0.9).with_questions(max_turnover=0.8)
    asked = asked.with_questions(hedge=0.3).with_questions(short=True)
    questions = asked._pipeline.work.questions
    assert (questions.limits, questions.hedge) == (Limits(0.9, 0.8), Hedge(0.3, True))
    assert asked.with_questions(hedge=0.2)._pipeline.work.questions.hedge == Hedge(0.2, True)
    assert analysis.with_questions(short=False)._pipeline.work.questions.hedge is None


def test_a_link_takes_the_numbers_that_python_and_flags_take():
    work = opened(fall="5%", tau="2,5%", hedge="20", drawdown="7%", value="250,000", window="1,000")
    assert (work.questions.stress, work.questions.hedge, work.questions.tau) == (
        Stress(fall=5),
        Hedge(0.2),
        0.025,
    )
    assert (work.questions.horizon.drawdown, work.portfolio.value, work.settings.window) == (7, 250_000, 1000)


@pytest.mark.parametrize(
    ("name", "view"),
    [("max_turnover", "weights"), ("drawdown", "horizon"), ("short", "hedge"), ("links", "links")],
)
def test_any_parameter_of_a_question_opens_its_view(name, view):
    assert opened(**{name: "1"}).view == {"ask": view}


def test_a_reload_stays_on_the_next_day_although_a_scenario_is_on_the_sliders():
    next_day = opened(links="0.5").showing(ask=None)
    assert opened(**link_of(next_day)).view == {}


def test_undo_takes_back_one_edit_and_leaves_later_questions():
    first, second = (Portfolio({name: 1}) for name in ("AAPL", "JPM"))
    history = UndoHistory(START).edited("one", START.holding(first))
    history = history.edited("two", history.work.holding(second))
    history = replace(history, work=history.work.asking(tau=0.05)).undo()
    assert (history.work.portfolio, history.work.questions.tau) == (first, 0.05)
    assert (history.done[-1].what, history.undone[-1].what) == ("one", "two")
    assert history.redo().work.portfolio == second
    assert history.edited("three", START).undone == ()


def test_undo_leaves_a_later_tau_and_pair_although_its_edit_changed_the_stress_and_the_view():
    stocks = edits.with_assets(START, sample_quotes(), Selection(("KO", "PG"), start="2022"))
    assert stocks.questions.stress != START.questions.stress
    history = UndoHistory(START).edited("tickers", stocks.showing(ask="compare"))
    history = replace(history, work=history.work.asking(tau=0.05).showing(corner="up"))
    assert history.undo().work == START.asking(tau=0.05).showing(corner="up")
    assert history.undo().redo().work == history.work


def with_collections(name):
    """Work with a file, a scenario and a compared portfolio, all under this name."""
    files = Files.of([Upload.of(Quotes(sample_quotes().values.loc["2022":, [name]], name))])
    work = replace(START, files=files).comparing(name, Portfolio({name: 1}))
    return work.with_scenario(name, Scenario("daily", crash_shift=1))


def test_what_another_tab_added_is_taken_in_and_outlives_undo():
    history = UndoHistory(START).edited("adding", with_collections("KO"))
    joined = history.work.joined_with(with_collections("PG"))
    assert list(dict(joined.compared)) == ["KO", "PG"]
    undone = replace(history, work=joined).undo()
    assert (list(undone.work.scenarios), list(undone.work.files.joined.values)) == (["PG"], ["PG"])
    assert list(undone.redo().work.files.joined.values) == ["KO", "PG"]


@pytest.mark.parametrize(
    ("link", "is_same"),
    [
        ({"tickers": "ko,shel.l", "quoted_in": "SHEL.L=GBp"}, True),
        ({"tickers": "KO,SHEL.L", "quoted_in": "SHEL.L=GBp", "market": "ko"}, True),
        ({"tickers": "KO,SHEL.L", "quoted_in": "SHEL.L=GBp", "market": "SHEL.L"}, False),
        ({"tickers": "KO,SHEL.L", "quoted_in": "SHEL.L=GBP"}, False),
    ],
)
def test_a_link_to_the_kept_data_is_known_however_it_is_spelled(link, is_same):
    tickers = ("KO", "SHEL.L")
    kept = ChosenData.on_yahoo(tickers, Selection(tickers, "KO", quoted_in=(("SHEL.L", "GBp"),)))
    assert (linked_data(link, kept) is kept) == is_same


def test_a_bare_address_does_not_add_the_market_to_kept_holdings():
    kept = Work(data=ChosenData(sample_quotes(), Selection(("KO", "PG"), "KO", "2022")))
    assert with_linked_choices(kept, {}, "Home")[0].portfolio is None
    assert opened(assets="KO,PG", market="KO", start="2022").portfolio.weights == {"KO": 0.5, "PG": 0.5}


def test_the_open_pair_follows_a_renamed_asset():
    quotes = Quotes(sample_quotes().values.loc["2022":].rename(columns={"JPM": "Bank"}), "book.csv")
    work = edits.renamed(START.showing(first="JPM", second="AAPL"), quotes, {"JPM": "Bank"})
    assert work.view == {"first": "Bank", "second": "AAPL"}


def test_a_ticker_from_yahoo_adds_no_years_of_gains_to_a_list_and_keeps_a_hedge_in_the_index():
    prices = sample_quotes().values.loc["2021":, ["SP500", "AAPL", "JPM"]].rename(columns={"SP500": "^GSPC"})
    later = Quotes(prices.set_axis(prices.index + pd.Timedelta(weeks=52)), "Yahoo", tickers=tuple(prices))
    listed = Portfolio.of_positions(
        [Position("AAPL", 900.0, "2022-12-28"), Position("SP500", -200.0, "2022-12-28")]
    )
    work = START.holding(listed).comparing("Before", listed).with_scenario("Tight", TIGHT)
    on_yahoo = edits.with_assets(work, later, Selection())
    for portfolio in Pipeline.of(on_yahoo).question.portfolios.values():
        assert [(each.asset, each.amount) for each in portfolio.positions] == [("AAPL", 900), ("^GSPC", -200)]
    assert Pipeline.of(on_yahoo).scenarios == {"Tight": TIGHT}
    back = edits.with_assets(on_yahoo, sample_quotes(), Selection(("SP500", "AAPL"), start="2022"))
    assert back.portfolio.weights == listed.weights


@pytest.mark.parametrize(
    "start", [np.datetime64("2022-02-01"), pd.Period("2022-02"), pd.Timestamp("2022-02")]
)
def test_a_date_may_be_from_numpy_or_pandas(start):
    assert ChosenData.typed(sample_quotes(), {"start": start}).selection.start == "2022-02-01"


def test_other_holdings_leave_no_starting_point_for_the_weight_sliders(analysis):
    moved = Analysis(analysis._pipeline.changing(resting_portfolio=Portfolio({"A": 1})))
    assert moved.with_portfolio({"B": 1})._pipeline.work.resting_portfolio is None


def test_a_shared_cache_gives_nobody_the_notes_of_another_visitor(analysis):
    first = analysis._pipeline.only(["normal"])
    noted = first.question.portfolio.noting(verbatim("SECRET is left out."))
    for pipeline in (first.asking(portfolio=noted), first):
        answer = pipeline.ahead(Scenario("normal"), Horizon(2), draws=10_000)
        assert answer.risk.portfolio.notes == pipeline.question.portfolio.notes
    dataset = replace(first.dataset, findings=(verbatim("secret.csv has a gap."),))
    for pipeline in (first.changing(data=first.work.data.with_dataset(dataset)), first):
        assert pipeline.linkage_so_far().dataset.notes == pipeline.dataset.notes


def test_a_sliders_steps_are_one_edit_and_the_history_is_bounded():
    steps = edits = UndoHistory(START)
    for step in range(1, 2 * MAX_EDITS):
        moved = START.holding(Portfolio({"AAPL": step / 10}))
        steps, edits = steps.edited("moves", moved, joins_last=True), edits.edited("moves", moved)
    assert (steps.undo().work, len(edits.done)) == (START, MAX_EDITS)


def test_every_public_member_of_an_analysis_is_documented(analysis):
    manual = (Path(__file__).parents[2] / "docs" / "interface.md").read_text("utf-8")
    public = [name for name in dir(analysis) if not name.startswith("_")]
    assert [name for name in public if f"`{name}" not in manual and f".{name}" not in manual] == []
    assert isinstance(analysis, Analysis)


def test_the_session_has_two_doors():
    sources = [*PACKAGE.rglob("*.py"), *(PACKAGE.parent / "pages").glob("*.py")]
    assert {each.name for each in sources if "session_state" in each.read_text("utf-8")} == {
        "session.py",
        "inbox.py",
    }
