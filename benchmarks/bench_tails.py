"""One λ(0.001) point for assets 2 and 3, against the paper's 10^7 draws."""

import numpy as np

from benchmarks.harness import report, seconds
from tailviz import LowerTriangular
from tailviz.arrays import Floats
from tailviz.models.lower_triangular import paper_example

TAU = 0.001
POINTS = 41
BASE = paper_example()


def simulated_point(v_32: float = 3.0) -> float:
    def g(z: Floats, v: float) -> Floats:
        # u is 1 throughout, which spares the baseline half of its powers.
        return z * (1.25 + v**-z / 4)

    z = np.random.default_rng(0).standard_normal((3, 10**7))
    market = 0.5 * g(z[0], 1.5)
    second, third = market + g(z[1], 1.5), market + 0.5 * g(z[1], v_32) + g(z[2], 1.5)
    return float(np.mean((second < np.quantile(second, TAU)) & (third < np.quantile(third, TAU))) / TAU)


def seconds_a_point(parameter: str, place: tuple[int, int], low: float, high: float) -> float:
    """Each sweep is nudged, so that no point comes from a cache."""
    nudges = iter(np.random.default_rng(0).uniform(0, 0.01, 6))

    def sweep() -> None:
        for value in np.linspace(low, high, POINTS) + next(nudges):
            arrays = {"sigma": BASE.sigma, "u": BASE.u, "v": BASE.v}
            arrays[parameter][place] = value
            LowerTriangular(BASE.mu, **arrays).tail_dependence(1, 2, TAU)

    sweep()
    return seconds(sweep, repeats=5) / POINTS


def run() -> None:
    counted = simulated_point()
    baseline = seconds(simulated_point, repeats=3)
    exact = BASE.adjusted({"v_3_2": 3.0}).tail_dependence(1, 2, TAU)
    report("10^7 draws", f"{baseline:.2f} s a point (λ = {counted:.4f}; integration gives {exact:.4f})")
    for symbol, sweep in {
        "v₃₂": ("v", (2, 1), 1, 4),
        "σ₃₂": ("sigma", (2, 1), -2, 2),
        "v₃₁": ("v", (2, 0), 1, 4),
    }.items():
        point = seconds_a_point(*sweep)
        measured = f"{point * 1000:.2f} ms a point, {baseline / point:,.0f}× faster"
        report(f"Sweep of {symbol}", measured, "1,000×", baseline / point >= 1000)
