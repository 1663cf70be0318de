"""Can the ranking be trusted? Simulated returns whose true model is known."""

import numpy as np
import pandas as pd

from benchmarks.harness import report
from tailviz import Analysis, LowerTriangular
from tailviz.data.tables import Dataset
from tailviz.models.elliptical.normal import Normal
from tailviz.models.elliptical.student_t import StudentT
from tailviz.settings import Settings

RUNS, DAYS = 20, 6000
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
    return Analysis.of(Dataset(returns.rename(columns=str), "simulated"), settings, names).backtest()


def run() -> None:
    for truth in TRUTHS:
        tops = pd.DataFrame(
            [ranking(truth, seed, RIVALS, Settings())["top_set"] for seed in range(RUNS)]
        ).sum()
        report(f"true {truth} in the top set", f"{tops[truth]} of {RUNS}", "90%", tops[truth] >= 0.9 * RUNS)
        report("  the Gumbel copula, which has its tail on the wrong side", f"{tops['gumbel']} of {RUNS}")
    rolling = Settings(refit_every=250, window=1000, train_share=0.3)
    rows = pd.concat([ranking("t", seed, ("t",), rolling, 3400) for seed in range(10 * RUNS)])
    rejected, stated = (100 * rows[column].mean() / 3 for column in ("rejections", "by_chance"))
    report("pairs that a true t fails under rolling refits", f"{rejected:.1f}%, stated as {stated:.1f}%")
