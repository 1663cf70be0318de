import numpy as np
import pytest

from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.paper.study import (
    EXPERIMENTS,
    SECTORS,
    TECHNOLOGY,
    UNIVERSE,
    paper_study,
    sample_study,
    yahoo_study,
)
from tests.fake_yahoo import yahoo as yahoo
from tests.paper.prices import renamed_sample


def study_of(prices):
    return paper_study(Quotes(prices, "prices.csv"))


def test_the_sample_is_labelled_as_other_data():
    study = sample_study()
    assert [len(study.datasets[each].names) for each in EXPERIMENTS] == [3, 3, 16]
    assert study.label.startswith("Other data")
    assert all("other data" in study.describe(each) for each in EXPERIMENTS)


def test_the_papers_tickers_on_other_dates_are_other_data():
    study = study_of(renamed_sample())
    assert study.label.startswith("Other data")
    assert "to 2019-02-20; the paper had 8,302. These are other dates" in study.describe(TECHNOLOGY)


def test_a_young_asset_shortens_only_its_own_experiment():
    prices = renamed_sample()
    prices.loc[:"2016", "MSFT"] = np.nan
    years = [dataset.returns.index[0].year for dataset in study_of(prices).datasets.values()]
    assert years == [2017, 2014, 2014]


def test_other_spellings_are_taken_with_a_note():
    prices = renamed_sample().rename(columns={"SP500": "^GSPC", "DD": "DWDP", "AAPL": "aapl"})
    dataset = study_of(prices.iloc[:, ::-1]).datasets[UNIVERSE]
    assert dataset.names == UNIVERSE.assets
    assert {"^GSPC is taken as SP500.", "DWDP is taken as DD."} <= set(dataset.notes)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda prices: prices.drop(columns="MSFT"), "lack MSFT"),
        (lambda prices: prices.assign(MSFT=5.0), "MSFT are constant"),
        (lambda prices: prices.assign(MSFT=prices["MSFT"].loc["2019-03":]), "no price for MSFT"),
        (lambda prices: prices.assign(MSFT=prices["MSFT"].loc["2019":]), "Too few returns"),
    ],
)
def test_an_experiment_that_cannot_run_leaves_the_others(spoil, cause):
    study = study_of(spoil(renamed_sample()))
    assert list(study.datasets) == [SECTORS, UNIVERSE]
    assert cause in study.skipped[TECHNOLOGY]


def test_prices_that_allow_no_experiment_are_refused_with_the_remedy():
    with pytest.raises(TailVizError, match=r"lack IBM and MSFT.*Give daily prices from 1980-12-12"):
        study_of(renamed_sample()[["AAPL", "KO"]])


def test_yahoo_is_asked_for_the_papers_tickers_and_a_failure_is_named(yahoo):
    prices = renamed_sample("2018").rename(columns={"SP500": "^GSPC"})
    for symbol in prices.columns.drop("MSFT"):
        yahoo.add(symbol, prices[symbol])
    study = yahoo_study()
    assert set(yahoo.asked) == set(prices.columns)
    returns = study.datasets[UNIVERSE].returns
    assert str(returns.index[-1].date()) == "2019-05-21"
    assert returns["SP500"].sum() == pytest.approx(
        100 * np.log(prices["^GSPC"]["2019-05-21"] / prices["^GSPC"].iloc[0])
    )
    assert "MSFT" in study.skipped[TECHNOLOGY]
    yahoo_study(refresh=True)
    assert yahoo.asked.count("AAPL") == 2
