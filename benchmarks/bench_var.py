"""The daily model's one-day VaR against filtered historical simulation, on 24 portfolios of eight panels.

Each panel is eight evenly spaced columns of a file, fitted once on its first three quarters. It also shows
how far the assets that are not held move the next day's VaR, and that a long horizon in a crisis stays sane.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.harness import reference_file, report
from tailviz import Analysis
from tailviz.data.files import read_paths
from tailviz.data.sample import sample_quotes

PANEL_ASSETS = 8
FUNDS = ["SPY", "IWM", "EFA", "EEM", "VNQ", "TLT", "HYG", "GLD"]


def run() -> None:
    rows, moves = [], []
    for panel, prices in _panels():
        analysis = Analysis.fit(prices, "daily")
        for kind, weights in _portfolios(list(prices.columns)).items():
            rows.append(row := analysis.with_portfolio(weights).var_backtest().loc["daily"])
            report(
                f"{panel}, {kind}",
                f"{row['violations']} losses beyond the VaR against {row['rival_violations']}, where "
                f"{row['expected']:.1f} are expected; quantile loss "
                f"{row['quantile_loss'] / row['rival_quantile_loss']:.3f} of the rival's, "
                f"{row['rival_outcome']}",
            )
        pair = _portfolios(list(prices.columns))["two assets"]
        alone = Analysis.fit(prices[list(pair)], "daily")
        among, apart = (each.with_portfolio(pair).risk().loc["daily", "var"] for each in (analysis, alone))
        moves.append(abs(among / apart - 1))
    _summary(pd.DataFrame(rows))
    report(
        "Six unheld assets move the VaR of two by", f"{np.median(moves):.1%}, and at most {max(moves):.1%}"
    )
    _hedged_in_a_crisis()


def _panels() -> Iterator[tuple[str, pd.DataFrame]]:
    def read(name: str) -> pd.DataFrame:
        return read_paths([reference_file(name)]).values

    constituents = read("sp500_constituents.csv.gz")
    files = {
        "The sample": sample_quotes().values,
        "The paper's series": read("paper_prices.csv").loc["1990":],
        "US stocks with the index": constituents,
        "US stocks alone": constituents.iloc[:, 7:-7],
        "Euro area": read("markets/eurostoxx.csv.gz"),
        "London": read("markets/ftse.csv.gz"),
        "Hong Kong": read("markets/hongkong.csv.gz"),
        "Funds": read("funds.csv.gz")[FUNDS],
    }
    for name, prices in files.items():
        yield name, prices.iloc[:, np.linspace(0, prices.shape[1] - 1, PANEL_ASSETS).astype(int)].dropna()


def _portfolios(names: list[str]) -> dict[str, dict[str, float]]:
    first, *others = names
    return {
        "equal weights": dict.fromkeys(others, 1 / len(others)),
        "two assets": dict.fromkeys(others[:2], 0.5),
        "long and short": dict.fromkeys(others[2:6], 0.25) | {first: -1.0},
    }


def _summary(table: pd.DataFrame) -> None:
    outcomes, ratios = Counter(table["rival_outcome"]), table["quantile_loss"] / table["rival_quantile_loss"]
    report("Against the rival", ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()))
    report(
        "Quantile loss over the rival's",
        f"{ratios.mean():.3f}, from {ratios.min():.3f} to {ratios.max():.3f}",
    )
    for who, prefix in (("The daily model", ""), ("The rival", "rival_")):
        passes, beyond = (table[f"{prefix}verdict"] == "passes").sum(), table[f"{prefix}violations"].sum()
        report(
            who,
            f"passes {passes} of {len(table)}; {beyond} losses for {table['expected'].sum():.0f} expected",
        )


def _hedged_in_a_crisis() -> None:
    models = ["daily", "t", "normal"]
    analysis = Analysis.fit(
        None, models, assets=["SP500", "AAPL", "JPM", "KO"], start="2010-01-01", end="2020-03-16"
    ).with_portfolio({"AAPL": 1 / 3, "JPM": 1 / 3, "KO": 1 / 3, "SP500": -1}, 1)
    for model in models:
        var = analysis.horizon_risk(60, model=model)["var"]
        target = "under 45%" if model == "daily" else None
        report(f"A hedged 60-day VaR on 2020-03-16, {model}", f"{var:.0%}", target, var < 0.45)
