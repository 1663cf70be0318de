"""Any work survives the saved file and the browser's record, and a link as far as a link can carry it."""

from dataclasses import replace
from functools import cache
from urllib.parse import parse_qsl, urlencode

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailviz.analysis.pipeline import Pipeline
from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.fields import fields_of, with_values
from tailviz.models.scenario import Scenario
from tailviz.notes.holdings import HoldingsNote
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.positions import Position
from tailviz.risk.questions import Questions
from tailviz.settings import Settings
from tailviz.storage.kept import files_text, head_text, kept_work
from tailviz.storage.loading import from_json
from tailviz.storage.saving import as_text, document_of
from tailviz.work import ChosenData, PlacedScenario, Work
from tailviz.work.edits import same_weights
from tailviz.work.files import Files, Upload
from tailviz.work.link import link_of, linked_data, with_linked_choices

SEEDED = settings(max_examples=60, derandomize=True, deadline=None, database=None)
NAMES = ["SP500", "KO", "JPM", "XOM"]
AWKWARD = dict(zip(NAMES, ["Börse, A&B", "7203.T", "a=b:c%", "x y"], strict=True))
UPLOADED = Quotes(sample_quotes().values.loc["2021":, NAMES].rename(columns=AWKWARD), "book.csv")


def numbers(low, high):
    return st.floats(low, high).map(lambda number: round(number, 6))


# Values for every declared field. A test below fails if a new field is missing here.
VALUES = {
    Settings: {
        "method": st.sampled_from(["mle", "paper"]),
        "constant_a": st.floats(3, 9),
        "latent_df": st.floats(3, 30),
        "levels": st.sampled_from([21, 99]),
        "volatility": st.sampled_from(["garch", "gjr"]),
        "train_share": st.floats(0.5, 0.9),
        "refit_every": st.integers(1, 500),
        "window": st.integers(150, 3000),
    },
    Questions: {
        "tau": st.floats(0.0001, 0.5),
        "stress": st.sampled_from(["hidden-market", "KO", "Gone"]),
        "one_in": st.floats(2, 1e6),
        "fall": st.floats(0.01, 99),
        "horizon": st.integers(1, 60),
        "drawdown": st.floats(0.01, 99),
        "replay": st.sampled_from(["2022", ("2021-09-01", "2021-10-05")]),
        "hedge": st.floats(0.001, 1),
        "short": st.booleans(),
        "max_weight": st.floats(0.001, 1),
        "max_turnover": st.floats(0, 1),
        "protect": st.floats(0.001, 0.99),
    },
    Selection: {
        "assets": st.permutations(NAMES).map(lambda names: names[:3]),
        "market": st.just("SP500"),
        "start": st.sampled_from(["2021", "2021-02-03"]),
        "end": st.just("2022-11"),
        "weekly": st.booleans(),
        "repair": st.just([]),
        "keep_copied": st.booleans(),
        "extend": st.booleans(),
        "yahoo_rates": st.just(False),
        "currency": st.just("USD"),
        "quoted_in": st.just({"*": "USD"}),
    },
}
VIEWS = {
    "ask": st.sampled_from(["hedge", "links"]),
    "first": st.sampled_from(NAMES),
    "example": st.sampled_from(["paper", "today"]),
    "levers": st.just("v_2_1:2.5"),
    "prices": st.just("yahoo"),
    "figures": st.just("backtest"),
}
scenarios = st.builds(
    Scenario,
    st.sampled_from(["daily", "one-factor", "lower-triangular"]),
    st.dictionaries(st.sampled_from(["u_2_1", "v_2_1"]), numbers(1, 3)).map(
        lambda moves: tuple(sorted(moves.items()))
    ),
    numbers(0, 2),
    st.booleans(),
    numbers(0, 2),
)


def declared(owner, **required):
    def is_consistent(given):
        return "fall" not in given or ("one_in" not in given and given.get("stress") != "hidden-market")

    optional = {name: values for name, values in VALUES[owner].items() if name not in required}
    chosen = st.fixed_dictionaries(required, optional=optional).filter(is_consistent)
    return chosen.map(lambda given: with_values(owner(), given))


def portfolios(names):
    weights = st.dictionaries(
        st.sampled_from([*names, "Gone"]), numbers(0.01, 2) | numbers(-1, -0.01), min_size=1
    )
    plain = st.builds(Portfolio, weights, st.just(1e6) | st.floats(1, 1e12))
    positions = Portfolio.of_positions([Position(names[1], 500.0, "2022-01-03", None, 5.0)])
    return plain | plain.map(lambda each: each.noting(HoldingsNote.CASH(assets=["EUR"]))) | st.just(positions)


@cache
def chosen_data(selection, is_file):
    if not is_file:
        return ChosenData(sample_quotes(), selection).checked()
    renamed = {
        "assets": [AWKWARD[name] for name in selection.assets],
        "market": AWKWARD.get(selection.market),
    }
    return ChosenData(UPLOADED, replace(selection, **renamed)).checked()


@st.composite
def works(draw, on_files):
    always = {name: VALUES[Selection][name] for name in ("assets", "start")}
    selection = draw(declared(Selection, **always))
    selection = replace(selection, quoted_in=(("*", "USD"),) if selection.currency else selection.quoted_in)
    data = chosen_data(selection, is_file := draw(on_files))
    names = data.dataset.names
    placed = st.builds(PlacedScenario, scenarios, st.sampled_from([names, ("Other", "Assets")]))
    labels = st.text("aé “<'/ 1", min_size=1, max_size=8).filter(str.strip)
    work = Work(
        data=data,
        files=Files.of([Upload.of(UPLOADED)]) if is_file or draw(st.booleans()) else Files(),
        settings=draw(declared(Settings)),
        picked_models=tuple(draw(st.lists(st.sampled_from(["normal", "t", "daily"]), unique=True))),
        model=draw(st.none() | st.sampled_from(["t", "daily", "one-factor"])),
        questions=draw(declared(Questions)),
        portfolio=draw(st.none() | portfolios(names)),
        resting_portfolio=draw(st.none() | portfolios(names)),
        compared=tuple(draw(st.dictionaries(labels, portfolios(names), max_size=2)).items()),
        scenarios=draw(st.dictionaries(labels, placed, max_size=2)),
        view=draw(st.fixed_dictionaries({}, optional=VIEWS)),
    )
    for scenario in draw(st.lists(scenarios, max_size=2)):
        work = work.with_sliders(scenario)
    return work


def assert_same_returns(first, second):
    pd.testing.assert_frame_equal(
        first.data.dataset.returns, second.data.dataset.returns, check_index_type=False
    )


def notes_of(work):
    return [each and each.notes for each in (work.portfolio, *dict(work.compared).values())]


@pytest.mark.parametrize("owner", VALUES)
def test_every_declared_field_is_tried(owner):
    assert VALUES[owner].keys() == fields_of(owner).keys()


@SEEDED
@given(works(on_files=st.booleans()))
def test_through_the_browsers_record(work):
    back = kept_work(f'{head_text(work).rstrip()[:-1]},"files":{files_text(work.files)}}}')
    assert (back.choices, back.data.selection, notes_of(back)) == (
        work.choices,
        work.data.selection,
        notes_of(work),
    )
    assert [each.assets for each in back.files.uploads] == [each.assets for each in work.files.uploads]
    assert back.data.source == work.data.source
    assert_same_returns(back, work)


@SEEDED
@given(works(on_files=st.booleans()))
def test_through_the_saved_file(work):
    text = as_text(document_of(Pipeline.of(work), {}, with_data=True))
    with pytest.MonkeyPatch.context() as patch:
        # Checking the scenarios takes fits, which the tests of saving cover.
        patch.setattr(Pipeline, "checked", lambda analysis: analysis)
        back = from_json(text.encode(), None, "").work
    assert (back.choices, notes_of(back)) == (work.choices, notes_of(work))
    assert back.data.selection == replace(work.data.selection, assets=work.data.chosen_names)
    assert_same_returns(back, work)


@SEEDED
@given(works(on_files=st.just(False)))
def test_through_a_link(work):
    link = dict(parse_qsl(urlencode(link_of(work))))
    back, problems = with_linked_choices(Work(data=linked_data(link)), link, "Portfolio")
    assert problems == []
    for part in ("settings", "picked_models", "model", "questions", "view"):
        assert getattr(back, part) == getattr(work, part), part
    assert (back.data.selection, back.sliders) == (work.data.selection, work.sliders[:1])
    held, linked = (each.portfolio or Portfolio.equal(each.data.dataset.names) for each in (work, back))
    assert same_weights(linked, held) and linked.value == held.value


@SEEDED
@given(works(on_files=st.booleans()))
def test_a_reload_changes_nothing(work):
    """The address then holds the work's own link, and the browser its record."""
    link = link_of(work)
    assert linked_data(link, work.data) is work.data
    back, problems = with_linked_choices(work, link, "Portfolio")
    held = work.portfolio or back.portfolio
    assert (back, problems) == (
        work.holding(held, work.resting_portfolio if work.portfolio else back.resting_portfolio),
        [],
    )
