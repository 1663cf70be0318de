"""One λ(0.001) point for assets 2 and 3, against the paper's 10^7 draws."""

from functools import partial

import numpy as np

from benchmarks.harness import report, seconds
from tailviz import LowerTriangular
from tailviz.arrays import Floats
from tailviz.models.paper.lower_triangular import paper_example

TAU = 0.001
POINTS = 41
ROUNDS = 21
BASE = paper_example()
SWEEPS = {"v₃₂": ("v", (2, 1), 1, 4), "σ₃₂": ("sigma", (2, 1), -2, 2), "v₃₁": ("v", (2, 0), 1, 4)}
_NUDGES = np.random.default_rng(0)


def simulated_point(v_32: float = 3.0) -> float:
    def g(z: Floats, v: float) -> Floats:
        # u is 1 throughout, which spares the baseline half of its powers.
        return z * (1.25 + v**-z / 4)

    z = np.random.default_rng(0).standard_normal((3, 10**7))
    market = 0.5 * g(z[0], 1.5)
    second, third = market + g(z[1], 1.5), market + 0.5 * g(z[1], v_32) + g(z[2], 1.5)
    return float(np.mean((second < np.quantile(second, TAU)) & (third < np.quantile(third, TAU))) / TAU)


def sweep(parameter: str, place: tuple[int, int], low: float, high: float) -> None:
    """Each sweep is nudged, so that no point comes from a cache."""
    for value in np.linspace(low, high, POINTS) + _NUDGES.uniform(0, 0.01):
        arrays = {"sigma": BASE.sigma, "u": BASE.u, "v": BASE.v}
        arrays[parameter][place] = value
        LowerTriangular(BASE.mu, **arrays).tail_dependence(1, 2, TAU)


def run() -> None:
    works = [simulated_point, *(partial(sweep, *swept) for swept in SWEEPS.values())]
    counted, *_ = [work() for work in works]
    # Taking turns gives the baseline and the sweeps the same share of the machine's slow spells.
    baseline, *taken = np.median([[seconds(work) for work in works] for _ in range(ROUNDS)], axis=0)
    exact = BASE.adjusted({"v_3_2": 3.0}).tail_dependence(1, 2, TAU)
    report("10^7 draws", f"{baseline:.2f} s a point (λ = {counted:.4f}; integration gives {exact:.4f})")
    for symbol, whole in zip(SWEEPS, taken, strict=True):
        point = whole / POINTS
        measured = f"{point * 1000:.2f} ms a point, {baseline / point:,.0f}× faster"
        report(f"Sweep of {symbol}", measured, "1,000×", baseline / point >= 1000)
