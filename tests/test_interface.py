import doctest
import html
import inspect
import math
import re
from pathlib import Path

import pytest
from scipy import stats

import tailviz
from tailviz.errors import TailVizError
from tailviz.formats import money
from tailviz.interface import analysis as analysis_module
from tailviz.interface import portfolio_methods, report
from tailviz.interface.analysis import Analysis
from tailviz.interface.report import write_report
from tailviz.models import base
from tailviz.models.paper import one_factor
from tailviz.volatility import filter_returns

HOSTILE = '</script><img src=x onerror="alert(1)">{{7*7}}'


@pytest.mark.parametrize("module", [analysis_module, portfolio_methods, base, one_factor, report])
def test_the_docstrings_examples_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    analysis = Analysis.fit(None, ["one-factor"], assets=["SP500", "AAPL", "JPM"], start="2018", tau=0.05)
    model = tailviz.LowerTriangular([0, 0], [[1, 0], [0.5, 1]], [[1, 1], [1, 1]], [[1.5, 1], [3, 1.5]])
    failed, attempted = doctest.testmod(module, extraglobs={"analysis": analysis, "model": model})
    assert (failed, attempted > 0) == (0, True)


def test_every_documented_method_has_an_example():
    manual = (Path(__file__).parents[1] / "docs" / "interface.md").read_text("utf-8")
    for owner in (Analysis, tailviz.LowerTriangular, tailviz.OneFactor):
        methods = dict(inspect.getmembers(owner, inspect.isroutine))
        for name in set(re.findall(r"[`.](\w+)\(", manual)) & methods.keys():
            assert "Example:" in inspect.getdoc(methods[name]), name


def test_an_analysis_and_a_model_display_as_a_summary_and_keep_names_as_text(prices):
    analysis = Analysis.fit(prices.rename(columns={"A": HOSTILE}), ["t"])
    for shown in (analysis, analysis.forecast()):
        assert "2018-01-02 to 2020-04-20" in repr(shown)
        assert HOSTILE in html.unescape(shown._repr_html_())
        assert "<img" not in shown._repr_html_()


@pytest.mark.parametrize(
    ("options", "first", "split"), [({}, 0, 600), ({"refit_every": 100, "window": 300}, 300, 600)]
)
def test_from_prices_the_var_is_the_lognormal_one_of_the_latest_fit(prices, options, first, split):
    analysis = Analysis.fit(prices, "normal", **options).with_portfolio({"A": 1}, 100)
    filtered = filter_returns(analysis.returns.iloc[first:], split - first)
    edge = stats.norm.ppf(0.01, filtered.train["A"].mean(), filtered.train["A"].std())
    var = -100 * math.expm1((filtered.next_mean["A"] + filtered.next_volatility["A"] * edge) / 100)
    row = analysis.risk().loc["normal"]
    assert row["var"] == pytest.approx(var, abs=3.5 * row["var_error"])
    assert analysis.var_backtest().loc["normal", "expected"] == pytest.approx(1.5)


def test_the_details_agree_with_the_summary(analysis):
    risk = analysis.risk()
    assert list(risk.index) == ["normal", "one-factor", "Tighter"]
    assert analysis.contributions("Tighter")["var"].sum() == pytest.approx(risk.loc["Tighter", "var"])
    assert analysis.stress("Tighter").loss == risk.loc["Tighter", "stress_loss"]
    assert risk.loc["Tighter", "stress_loss"] > risk.loc["one-factor", "stress_loss"]
    assert risk["shortfall"].map(math.isinf).tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda a: a.with_portfolio({"Z": 1}), "no asset 'Z'"),
        (lambda a: a.with_stress("Z"), "no asset 'Z'"),
        (lambda a: a.with_scenario("x", "t"), "has no 't' model"),
        (lambda a: a.with_scenario("x", "normal"), "no sliders"),
        (lambda a: a.with_scenario("x", "one-factor", crash_shift=math.nan), "number|finite|nan"),
        (lambda a: a.with_scenario("normal", "one-factor"), "name of a model"),
        (lambda a: a.stress("clayton"), "cannot describe a portfolio"),
        (lambda a: Analysis.fit(3), "prices must be"),
    ],
)
def test_mistakes_are_named_at_once(analysis, mistake, message):
    with pytest.raises(TailVizError, match=message):
        mistake(analysis)


def test_the_report_holds_the_figures_and_keeps_names_as_text(prices, tmp_path):
    analysis = Analysis.fit(prices.rename(columns={"A": HOSTILE}), ["clayton", "one-factor"], tau=0.05)
    analysis = analysis.with_scenario(HOSTILE, "one-factor", crash_shift=1)
    write_report(analysis, tmp_path / "report.html")
    head, body = (tmp_path / "report.html").read_text(encoding="utf-8").rsplit("</head>", 1)
    assert "plotly.js v" in head
    assert '"showSendToCloud": false' in head
    assert not re.search(r"<(img|link|iframe)|<script src|https?://", body)
    assert HOSTILE in html.unescape(body)
    for amount in analysis.risk()[["var", "shortfall", "stress_loss"]].to_numpy().ravel():
        assert f"<td>{money(amount)}</td>" in body


@pytest.mark.parametrize(
    ("assets", "model", "words"), [(["A"], "normal", "Risk by asset"), (None, "clayton", "pair by pair")]
)
def test_a_report_is_written_for_one_asset_and_for_pairwise_models(prices, tmp_path, assets, model, words):
    write_report(Analysis.fit(prices, model, assets=assets), tmp_path / "report.html")
    assert words in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_python_can_correct_the_reading_and_repair_a_fault(analysis, prices, tmp_path):
    returns = analysis.returns
    given = Analysis.fit(returns, "normal", values="log-percent")
    assert given.returns.to_numpy() == pytest.approx(returns.to_numpy(), abs=1e-9)
    given.save(tmp_path / "a.json", data=False)
    assert Analysis.load(tmp_path / "a.json", returns, values="log-percent").returns.equals(given.returns)
    split = prices.copy()
    split.loc[split.index[300:], "A"] /= 4
    repaired = Analysis.fit(split, "normal", repair="A").returns
    assert repaired.to_numpy() == pytest.approx(returns.to_numpy(), abs=1e-9)
    with pytest.raises(TypeError, match="'asets'"):
        Analysis.fit(prices, asets=["A"])
