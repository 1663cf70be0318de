"""The same question gets the same number and the same words everywhere."""

import html
import json

import pytest

from tailviz import Analysis, write_report
from tailviz.cli import main
from tailviz.formats import money, number
from tests.ui.test_portfolio_page import PORTFOLIO, checked, view, visit

MODEL = "lower-triangular"


@pytest.mark.parametrize("settings", [{}, {"refit_every": 125, "window": 500}], ids=["fixed", "refits"])
def test_the_page_the_command_python_and_the_report_agree(settings, capsys, tmp_path):
    assets = ["SP500", "AAPL", "JPM"]
    analysis = Analysis.fit(None, MODEL, assets=assets, start="2019-01-01", **settings)
    analysis = analysis.with_portfolio({"AAPL": 0.7, "JPM": 0.3})
    figures = analysis.risk().loc[MODEL, ["var", "shortfall", "stress_loss"]].tolist()
    headline, fit = analysis.headline(), analysis.forecast()

    flags = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    flags += ["--assets", *assets, "--start", "2019-01-01", "--weights", "AAPL=0.7", "JPM=0.3"]
    assert main(["risk", *flags, "--models", MODEL, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)["models"][MODEL]
    assert [printed["var"], printed["shortfall"], printed["stress"]["loss"]] == figures
    assert (printed["fitted_from"], printed["fitted_to"]) == (f"{fit.fitted_from:%Y-%m-%d}", "2022-12-28")
    assert printed["headline"] == headline

    link = {name: str(value) for name, value in settings.items()}
    page = visit(PORTFOLIO, scenario=MODEL, weights="AAPL:0.7,JPM:0.3", **link)
    assert [stat["value"] for stat in view(page)["stats"][:3]] == [money(each, "USD") for each in figures]
    assert view(page)["headline"].replace("\n", " ") == headline
    checked(page.toggle("portfolio:parameters").set_value(True))
    sliders = json.loads(page.get("bidi_component")[0].proto.bytes)["values"]
    assert sliders["sigma_2_1"] == pytest.approx(fit.sigma[1, 0])

    write_report(analysis, tmp_path / "report.html")
    report = html.unescape((tmp_path / "report.html").read_text("utf-8").rsplit("</head>", 1)[1])
    assert headline in report
    for cell in (*(money(each, "USD") for each in figures), number(fit.sigma[1, 0], 3)):
        assert f"<td>{cell}</td>" in report


def test_raising_a_link_from_its_shown_value_raises_the_var():
    analysis = Analysis.fit(None, MODEL, assets=["SP500", "AAPL", "JPM"], refit_every=1000, window=1000)
    raised = {"sigma_2_1": analysis.forecast().sigma[1, 0] + 0.2}
    var = analysis.with_scenario("Raised", MODEL, raised).risk()["var"]
    assert var["Raised"] > var[MODEL]


def test_a_headline_says_whether_its_model_failed(prices):
    stale = Analysis.fit(None, "t", assets=["SP500", "AAPL", "MSFT"], window=1000).headline()
    assert "joint falls failed their backtest in 3 of 3 pairs" in stale
    assert "the shortfall passed their backtest" in Analysis.fit(prices, "t", tau=0.05).headline()
