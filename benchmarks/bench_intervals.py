"""How often the 95% intervals of likelihood fits cover the truth, on simulated days."""

import numpy as np

from benchmarks.harness import report
from tailviz import LowerTriangular
from tailviz.models.paper.shock import LowerTriangularShock

DAYS = 5000
MU = np.zeros(3)
SIGMA = np.array([[0.6, 0, 0], [0.4, 0.5, 0], [0.3, -0.3, 0.5]])
U = np.array([[1.7, 1, 1], [1.5, 1.9, 1], [1.6, 1.8, 1.8]])
V = np.array([[1.8, 1, 1], [2.0, 1.6, 1], [2.0, 1.5, 1.6]])
WEAK = np.array([[0.6, 0, 0], [0.02, 0.5, 0], [0.02, 0.02, 0.5]])


def coverage(truth: LowerTriangular, runs: int) -> str:
    """Over the parameters that have an interval in each run."""
    gaps = []
    for seed in range(runs):
        fit = type(truth).fit(truth.sample(DAYS, seed))
        tables = fit.parameter_tables()
        errors = [table.to_numpy() for title, table in tables.items() if title.startswith("Standard errors")]
        misses = (fit.sigma - truth.sigma, fit.u - truth.u, fit.v - truth.v)
        gaps.append([(miss / error)[np.tril_indices(3)] for miss, error in zip(misses, errors, strict=False)])
    scores = np.abs(gaps)
    shares = (scores < 1.96).sum(axis=(0, 2)) / np.isfinite(scores).sum(axis=(0, 2))
    covered = ", ".join(f"{name} {share:.1%}" for name, share in zip("σuv", shares, strict=True))
    return f"{covered}; {np.isnan(scores).mean():.0%} had no interval ({runs} runs of {DAYS:,} days)"


def run() -> None:
    report("Inside the bounds", coverage(LowerTriangular(MU, SIGMA, U, V), 300))
    report("Every true u on its bound of 1", coverage(LowerTriangular(MU, SIGMA, np.ones((3, 3)), V), 300))
    report("Links near zero", coverage(LowerTriangular(MU, WEAK, U, V), 300))
    shocked = LowerTriangularShock(MU, SIGMA, U, V).adjusted({"s": 0.25}, keep_moments=False)
    report("Common shock, s = 0.25", coverage(shocked, 60))
