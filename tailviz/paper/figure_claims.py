"""The claims that the paper draws from Figures 1 to 3."""

from tailviz.formats import number, share
from tailviz.paper.simulations import PAIR_LABELS, PAIRS, TAUS, Figure1, Figure1Panel, Gap, Imitation
from tailviz.paper.verdicts import Check, Verdict

# Half of the range of λ, or of a positive correlation.
LARGE_MOVE = 0.5
# Correlation "stays nearly the same" if λ moves this many times as far.
DOMINANCE = 4
# A fit "captures" λ if it is within this of the truth.
CLOSE = 0.05


def figure_1_verdicts(figure: Figure1) -> tuple[Verdict, ...]:
    together = all(min(_rises(sweep)) > LARGE_MOVE for sweep in figure.loadings)
    apart = all(
        tail > max(LARGE_MOVE, DOMINANCE * abs(correlation))
        for tail, correlation in map(_rises, figure.crash_links)
    )
    return (
        Verdict(
            "Figure 1",
            "σ moves tail dependence and correlation together.",
            f"In both sweeps, λ and correlation each rise by more than {LARGE_MOVE:g}.",
            (Check(together, "; ".join(map(_sweep_words, figure.loadings))),),
        ),
        Verdict(
            "Figure 1",
            "v moves tail dependence while correlation stays nearly the same.",
            f"In both sweeps, λ rises by more than {LARGE_MOVE:g}, and by more than {DOMINANCE} times the "
            "change in correlation.",
            (Check(apart, "; ".join(map(_sweep_words, figure.crash_links))),),
        ),
    )


def figure_2_verdicts(figure: Imitation) -> tuple[Verdict, ...]:
    def verdict(depth: str, levels: str, smallest_tau: float) -> Verdict:
        gaps = {fit.method: figure.widest_gap(fit, smallest_tau) for fit in figure.fits}
        return Verdict(
            "Figure 2",
            f"The model captures a t's tail dependence {depth}.",
            f"Every pair's λ is within {100 * CLOSE:g} points of the t's {levels}.",
            tuple(Check(gap.size <= CLOSE, _gap_words(gap), method) for method, gap in gaps.items()),
        )

    return (
        verdict("on ordinary bad days", f"at τ = {TAUS[-1]:g}", TAUS[-1]),
        verdict("deep in the tail", f"down to τ = {TAUS[0]:g}", TAUS[0]),
    )


def figure_3_verdicts(figure: Imitation) -> tuple[Verdict, ...]:
    gap = figure.widest_gap(figure.fits[0])
    return (
        Verdict(
            "Figure 3",
            "A t cannot capture the model's tail dependence.",
            f"Some pair's λ is more than {100 * CLOSE:g} points from the model's.",
            (Check(gap.size > CLOSE, _gap_words(gap)),),
        ),
    )


def figure_1_sentence(figure: Figure1) -> str:
    return f"Raising the crash link {_sweep_words(figure.crash_links[0], 'tail dependence λ')}."


def imitation_sentence(figure: Imitation) -> str:
    """The headline of Figure 2 or 3: the largest error in λ of the better fit."""
    gap = min(map(figure.widest_gap, figure.fits), key=lambda gap: gap.size)
    fit = "the fit" if len(figure.fits) == 1 else "the closer fit"
    return (
        f"On asset {gap.pair[0] + 1}'s worst day in {1 / gap.tau:,.0f}, asset {gap.pair[1] + 1} also has one "
        f"{share(gap.truth)} of the time, and {fit} says {share(gap.fitted)}. That is its widest gap."
    )


def _rises(sweep: Figure1Panel) -> tuple[float, float]:
    """How much λ and correlation rise from the first value of a sweep to the last."""
    tail, correlation = sweep.tail_dependence, sweep.correlation
    return tail[-1] - tail[0], correlation[-1] - correlation[0]


def _sweep_words(sweep: Figure1Panel, measure: str = "λ") -> str:
    tail, correlation = sweep.tail_dependence, sweep.correlation
    return (
        f"{sweep.knob.symbol} from {sweep.values[0]:g} to {sweep.values[-1]:g} takes {measure} from "
        f"{share(tail[0])} to {share(tail[-1])} and correlation from "
        f"{number(correlation[0])} to {number(correlation[-1])}"
    )


def _gap_words(gap: Gap) -> str:
    where = f"pair {PAIR_LABELS[PAIRS.index(gap.pair)]}, τ = {gap.tau:g}"
    return f"λ is {share(gap.fitted)} for a true {share(gap.truth)} at worst ({where})"


def figure_verdicts(first: Figure1, second: Imitation, third: Imitation) -> tuple[Verdict, ...]:
    return (*figure_1_verdicts(first), *figure_2_verdicts(second), *figure_3_verdicts(third))
