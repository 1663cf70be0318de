"""Can the ranking be trusted? Simulated returns whose true model is known."""

import numpy as np
import pandas as pd

from benchmarks.harness import report
from tailviz import Analysis, LowerTriangular
from tailviz.analysis.pipeline import Pipeline
from tailviz.arrays import Integers
from tailviz.data.tables import Dataset
from tailviz.models.elliptical.normal import Normal
from tailviz.models.elliptical.student_t import StudentT
from tailviz.models.path import DailyForecasts, all_pairs
from tailviz.scoring.coverage import count
from tailviz.scoring.kupiec import chance_of_rejection, passing_range
from tailviz.settings import Settings

RUNS, DAYS = 20, 6000
WINDOW, STEP = 1000, 250
SPLITS = range(WINDOW, 3500, STEP)
RIVALS = ("normal", "t", "clayton", "gumbel", "t-copula", "historical", "lower-triangular")
_CORRELATION = np.array([[1, 0.6, 0.5], [0.6, 1, 0.4], [0.5, 0.4, 1]])
_LINKS = [[1, 0, 0], [0.6, 0.8, 0], [0.6, 0.2, 0.8]]
TRUTHS = {
    "normal": Normal(np.zeros(3), _CORRELATION),
    "t": StudentT(np.zeros(3), _CORRELATION, 4),
    "lower-triangular": LowerTriangular(np.zeros(3), _LINKS, np.ones((3, 3)), [[2.5, 1, 1]] * 3),
}


def ranking(
    truth: str, seed: int, names: tuple[str, ...], settings: Settings, days: int = DAYS
) -> pd.DataFrame:
    returns = pd.DataFrame(TRUTHS[truth].sample(days, seed), pd.bdate_range("1990-01-01", periods=days))
    return Analysis(
        Pipeline.of_returns(Dataset(returns.rename(columns=str), "simulated"), settings, names)
    ).backtest()


def run() -> None:
    for truth in TRUTHS:
        tops = pd.DataFrame(
            [ranking(truth, seed, RIVALS, Settings())["top_set"] for seed in range(RUNS)]
        ).sum()
        report(f"true {truth} in the top set", f"{tops[truth]} of {RUNS}", "90%", tops[truth] >= 0.9 * RUNS)
        report("  others in it", ", ".join(f"{name} {tops[name]}" for name in RIVALS if name != truth))
    stated = chance_of_rejection([(split - WINDOW, split, split + STEP) for split in SPLITS], 0.95)
    fewest, most = passing_range(STEP * len(SPLITS), 0.01)
    for truth in ("lower-triangular", "t"):
        counts = np.array([_rolling_violations(truth, seed) for seed in range(10 * RUNS)])
        failed = ((counts < fewest) | (counts > most)).mean()
        report(
            f"pairs that a true {truth} fails under rolling refits", f"{failed:.1%}, stated as {stated:.1%}"
        )


def _rolling_violations(truth: str, seed: int) -> Integers:
    """On the residuals themselves, with no volatility filter."""
    model = TRUTHS[truth]
    days, pairs = model.sample(SPLITS[-1] + STEP, seed), all_pairs(len(model.names))
    paths = {at: DailyForecasts(model.fit(days[at - WINDOW : at]), days) for at in SPLITS}
    marked = [path.violations(range(at, at + STEP), pairs, 0.01, "down") for at, path in paths.items()]
    return np.sum([count(each) for each in marked], axis=0)
