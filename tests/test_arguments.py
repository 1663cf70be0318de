import json

import numpy as np
import pytest

from tailviz import Analysis, LowerTriangular, OneFactor, TailVizError, write_report
from tailviz.cli import main

MODEL = LowerTriangular([0, 0], [[1, 0], [0.5, 1]], np.ones((2, 2)), np.full((2, 2), 1.5), ["SPY", "Gold"])


def test_python_takes_what_has_one_meaning(prices):
    typed = Analysis.fit(
        prices, "T, One-Factor,", assets="m, b", tau="5%", window="1,000", train_share="80%", volatility="GJR"
    )
    plain = Analysis.fit(
        prices,
        ["t", "one-factor"],
        assets=["M", "B"],
        tau=0.05,
        window=1000,
        train_share=0.8,
        volatility="gjr",
    )
    assert typed.with_stress(fall="2,5%").risk().equals(plain.with_stress(fall=2.5).risk())
    assert typed.stress("One-Factor").loss == plain.stress("one-factor").loss
    assert MODEL.tail_dependence("spy", "GOLD", "0,01", "Down") == MODEL.tail_dependence(0, 1, 0.01)
    assert MODEL.adjusted({"V_2_1": "3"}).v[1, 0] == 3
    assert MODEL.sample(1e3, seed=np.int64(1)).shape == (1000, 2)


def test_commands_take_the_same(price_file, capsys):
    def printed(flags):
        assert main(["risk", str(price_file), "--json", *flags.split()]) == 0
        return json.loads(capsys.readouterr().out)

    typed = "--models T, --tau 5% --fall 2% --window 1,000 --draws 20,000 --volatility GJR --train-share 80%"
    plain = "--models t --tau 0.05 --fall 2 --window 1000 --draws 20000 --volatility gjr --train-share 0.8"
    assert printed(typed) == printed(plain)
    assert main(["risk", str(price_file), "--tau", "rare"]) == 2
    assert "tau must be a number; got 'rare'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("mistake", "name"),
    [
        (lambda a, p: Analysis.fit(p, tau=None), "tau"),
        (lambda a, p: Analysis.fit(p, window=2.5), "window"),
        (lambda a, p: Analysis.fit(p, train_share=[0.5]), "train_share"),
        (lambda a, p: Analysis.fit(p, train_share=None), "train_share"),
        (lambda a, p: Analysis.fit(p, assets=[1.5]), "assets"),
        (lambda a, p: Analysis.fit(p, weekly="no"), "weekly"),
        (lambda a, p: Analysis.fit(p, header_row="top"), "header_row"),
        (lambda a, p: Analysis.fit(p, asets=["A"]), "asets"),
        (lambda a, p: Analysis.fit(3), "prices"),
        (lambda a, p: Analysis.load(None), "path"),
        (lambda a, p: a.save(3), "path"),
        (lambda a, p: a.with_portfolio(None), "weights"),
        (lambda a, p: a.with_holdings(3), "holdings"),
        (lambda a, p: a.with_stress(fall=[5]), "fall"),
        (lambda a, p: a.with_scenario("x", "one-factor", [3]), "values"),
        (lambda a, p: a.backtest(None), "corner"),
        (lambda a, p: a.simulate("many"), "draws"),
        (lambda a, p: write_report("analysis.json", "report.html"), "analysis"),
        (lambda a, p: MODEL.tail_dependence(0, 1, None), "tau"),
        (lambda a, p: MODEL.adjusted(None), "values"),
        (lambda a, p: MODEL.fit(p, a="big"), "a must"),
        (lambda a, p: OneFactor([1, 2]), "parameters"),
        (lambda a, p: LowerTriangular([0], [[1]], [[1]], [[1]], 2.5), "names"),
    ],
)
def test_a_wrong_type_raises_our_error_and_is_still_a_type_error(analysis, prices, mistake, name):
    with pytest.raises(TailVizError, match=name) as raised:
        mistake(analysis, prices)
    assert isinstance(raised.value, TypeError)
