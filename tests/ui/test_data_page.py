import re
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from curl_cffi.requests.exceptions import DNSError
from streamlit.testing.v1 import AppTest

from tailviz.data.sample import EXAMPLES, sample_quotes
from tests.fake_yahoo import yahoo as yahoo
from tests.ui.visits import work_of

PAGE = str(Path(__file__).parents[2] / "pages" / "1_Data.py")
MANY = "SP500,AAPL,BAC,GE,HD,KO,PG"
PRICES = sample_quotes().values.loc["2015":"2019", ["SP500", "KO", "PG"]]


def open_page(**link):
    app = AppTest.from_file(PAGE, default_timeout=120)
    app.query_params.update(link)
    return checked(app)


def checked(widget):
    app = widget.run()
    assert not app.exception
    return app


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def dataset(app):
    return work_of(app).data.dataset


def address(app):
    return {name: "".join(value) for name, value in app.query_params.items()}


def switch(app, source):
    return checked(app.segmented_control(key="data:source").set_value(source))


def upload(app, prices):
    switch(app, "Upload")
    return checked(app.file_uploader[0].set_value([("prices.csv", prices.to_csv().encode(), "text/csv")]))


def test_every_flagged_price_is_listed_though_the_note_names_a_few():
    prices = PRICES.copy()
    days = prices.index[100:1100:50]
    prices.loc[days, "KO"] = 0
    app = upload(open_page(), prices)
    flags = next(table.value for table in app.dataframe if "What was done" in table.value)
    assert flags.loc[flags["What was done"] == "left out", "From"].tolist() == list(days.strftime("%F"))


def test_every_choice_travels_in_the_link():
    app = open_page()
    assert dataset(app).names == ("SP500", "AAPL", "JPM")
    assert address(app) == {}
    checked(app.pills(key="data:example").set_value("Banks"))
    assert dataset(app).names == EXAMPLES["Banks"]
    checked(labelled(app.selectbox, "Market").set_value("BAC"))
    checked(labelled(app.date_input, "From").set_value(date(1995, 1, 3)))
    checked(labelled(app.selectbox, "Returns").set_value("week"))
    checked(labelled(app.slider, "Training share").set_value(60))
    checked(labelled(app.selectbox, "Volatility filter").set_value("gjr"))
    link = {"assets": "BAC,SP500,JPM", "start": "1995-01-03", "period": "week"}
    link |= {"market": "BAC", "weights": "BAC:0.5,JPM:0.5"}
    assert address(app) == link | {"train_share": "0.6", "volatility": "gjr"}
    reopened = open_page(**address(app))
    assert dataset(reopened).fingerprint == dataset(app).fingerprint
    assert reopened.dataframe[0].value.equals(app.dataframe[0].value)


@pytest.mark.parametrize(("view", "assets"), [("returns", "KO"), ("volatility", MANY), ("residuals", MANY)])
def test_each_chart_draws_for_one_asset_and_for_many(view, assets):
    app = open_page(chart=view, assets=assets, start="2015-01-01")
    assert not app.error
    assert len(app.get("plotly_chart")) == 2


def test_a_refused_choice_keeps_the_data_and_too_few_returns_still_shows_prices():
    app = open_page()
    checked(labelled(app.date_input, "From").set_value(date(2030, 1, 1)))
    assert "unchanged" in app.error[0].value
    assert len(dataset(app).returns) == 8312
    checked(labelled(app.date_input, "From").set_value(date(2022, 12, 1)))
    assert "18 in total and 134" in app.error[0].value
    assert len(app.get("plotly_chart")) == 1


def test_a_remedy_is_one_click_and_can_be_undone():
    prices = PRICES.copy()
    prices.loc["2017-06-01":, "KO"] /= 2
    app = upload(open_page(), prices)
    assert address(app) == {"data": "file", "market": "SP500", "extend": "1", "weights": "KO:0.5,PG:0.5"}
    checked(labelled(app.button, "Adjust for the split").click())
    np.testing.assert_allclose(dataset(app).returns, 100 * np.log(PRICES).diff().dropna(), atol=1e-9)
    checked(labelled(app.button, "Undo 1 repair").click())
    checked(labelled(app.button, "Leave out KO").click())
    assert dataset(app).names == ("SP500", "PG")
    assert dataset(switch(app, "Sample")).names == ("SP500", "AAPL", "JPM")
    assert dataset(switch(app, "Upload")).names == ("SP500", "PG")


def test_a_young_asset_keeps_the_history_until_the_visitor_turns_that_off():
    app = upload(open_page(), PRICES.assign(KO=PRICES["KO"].iloc[-201:]))
    assert (len(dataset(app).returns), list(dataset(app).young)) == (len(PRICES) - 1, ["KO"])
    checked(labelled(app.button, "Use only the shared dates").click())
    checked(labelled(app.multiselect, "Assets, in the order").set_value(["SP500", "KO"]))
    assert (dataset(app).returns.shape, "extend" in address(app)) == ((200, 2), False)
    checked(labelled(app.button, "Estimate the missing past").click())
    assert len(dataset(app).returns) == len(PRICES) - 1


def test_a_file_whose_assets_never_overlap_lets_the_visitor_choose_some():
    prices = PRICES.copy()
    prices.iloc[::2, 1] = prices.iloc[1::2, 2] = np.nan
    app = upload(open_page(), prices)
    assert "no date on which every asset" in app.error[0].value
    labelled(app.multiselect, "The file's assets").set_value(["SP500", "PG"])
    checked(labelled(app.button, "Use these assets").click())
    assert dataset(app).names == ("SP500", "PG")


def test_a_failed_download_keeps_the_last_one_and_its_link_opens_offline(yahoo):
    for name in ("KO", "PG"):
        yahoo.add(name, PRICES[name])
    app = switch(open_page(), "Yahoo")
    app.text_input(key="data:tickers").set_value("pg ko")
    checked(labelled(app.button, "Download").click())
    app.text_input(key="data:tickers").set_value("NOPE")
    checked(labelled(app.button, "Download").click())
    assert "does not know NOPE" in app.error[0].value
    assert dataset(app).names == ("PG", "KO")
    yahoo.trouble = dict.fromkeys(("KO", "PG"), DNSError("Could not resolve host"))
    assert dataset(open_page(**address(app))).fingerprint == dataset(app).fingerprint


def test_the_sample_never_stands_in_for_a_links_failed_download(yahoo):
    app = open_page(tickers="NOPE")
    assert "does not know NOPE" in app.error[0].value
    assert not app.get("plotly_chart")
    assert address(app) == {"tickers": "NOPE"}
    assert dataset(switch(app, "Sample")).names == ("SP500", "AAPL", "JPM")


def test_a_damaged_link_says_what_is_wrong_and_offers_a_way_on():
    app = open_page(assets="APPL", train_share="most")
    assert "Did you mean AAPL" in app.error[0].value
    assert "train\\_share" in app.toast[0].value
    checked(app.pills(key="data:example").set_value("Banks"))
    assert not app.error


def test_the_answer_has_enough_digits_for_a_calm_asset():
    app = upload(open_page(), PRICES**0.03)
    sentence = next(block.value for block in app.markdown if "volatility ran from" in block.value)
    low, high = map(float, re.findall(r"([\d.]+)%", sentence))
    assert 0 < low < high < 0.1


def test_copied_days_can_be_kept_and_left_out_again():
    filled = PRICES.asfreq("D").ffill()
    app = upload(open_page(), filled)
    assert len(dataset(app).returns) == len(PRICES) - 1
    checked(labelled(app.button, "Keep these days").click())
    assert len(dataset(app).returns) == len(filled) - 1
    checked(labelled(app.button, "Leave out the copied days").click())
    assert len(dataset(app).returns) == len(PRICES) - 1


def test_a_link_keeps_copied_days():
    app = open_page(copied="keep")
    assert work_of(app).data.selection.keep_copied
    assert address(app)["copied"] == "keep"


def test_monthly_prices_are_called_monthly():
    app = upload(open_page(), sample_quotes().values[["SP500", "KO"]].resample("ME").last())
    assert labelled(app.selectbox, "Returns").options == ["Monthly"]


def test_without_an_index_no_stock_is_called_the_market():
    labels = [each.label for each in open_page(assets="KO,PG", start="2019-01-01").selectbox]
    assert "First asset" in labels and "Market" not in labels


@pytest.mark.parametrize("turned_off", [True, False])
def test_the_choice_of_an_estimated_past_outlives_a_look_at_the_sample(yahoo, turned_off):
    yahoo.add("KO", PRICES["KO"])
    yahoo.add("PG", PRICES["PG"]["2018":])
    app = checked(open_page().segmented_control(key="data:source").set_value("Yahoo"))
    app.text_input(key="data:tickers").set_value("KO PG")
    checked(labelled(app.button, "Download").click())
    if turned_off:
        checked(labelled(app.button, "Use only the shared dates").click())
    for source in ("Sample", "Yahoo"):
        checked(app.segmented_control(key="data:source").set_value(source))
    assert dataset(app).names == ("KO", "PG")
    assert dataset(app).returns.index[0].year == (2018 if turned_off else 2015)
