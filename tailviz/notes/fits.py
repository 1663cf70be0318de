"""Notes on filters, models and their tests."""

from tailviz.notes import Kind, Note, Prominent


class FitNote(Kind):
    """Notes on one model's fit.

    Saved analyses store these members' names and facts, so only their wording may change.
    """

    UNCONVERGED = (
        "The fit did not converge for {assets}, so its numbers are rough. Use more days, or check those "
        "prices."
    )
    TAIL_AT_ONE = "On the lower bound of 1, which means no extra tail on that side: {places}."
    TAIL_AT_MOST = "On the upper bound of {bound:g}, so a few extreme days set the value: {places}."
    NO_SHOCK = "The common shock s is on its bound of 0: these data show no common shock."
    SHOCK_AT_MOST = "The common shock s is on its bound of {bound:g}: check the prices for errors."
    NO_MOMENTS = (
        "With a Student-t z and u or v above 1, no mean or variance exists, so correlation is undefined."
    )
    NO_MOMENTS_TO_MATCH = "Under a Student-t z, Algorithm 1's moments have no limit: prefer likelihood."
    DEGREES_ON_BOUND = "The degrees of freedom are on a bound ({low:g} or {high:g}) for {assets}."
    ALL_BUT_NORMAL = "The degrees of freedom sit on their upper bound, {bound:g}: this fit is all but normal."
    HEAVIER_THAN_T = (
        "The degrees of freedom sit on their lower bound, {bound:g}: the data's tails are heavier still. "
        "Look for bad prices and long runs of unchanged ones."
    )
    STALLED = "The fit had not converged after {steps} steps. Look for long runs of unchanged prices."
    MOVE_AS_ONE = "Two assets move as one, so ρ is on its bound and they distort ν. Leave one of them out."
    NO_COPULA = "One asset has no copula: this is its empirical margin, and ν has no effect."
    INDEPENDENT_PAIRS = (
        "{pairs} sit on the independence bound, θ = {bound:g}: this copula cannot describe assets that move "
        "against each other."
    )
    TWIN_PAIRS = "{pairs} sit on the upper bound of θ: they move almost as one."
    OF_MARGIN = "A margin: {note}"
    HEAVY_LINKS = (
        "ν is on its bound of {bound:g} in {count} of {total} links, which ask for heavier tails still."
    )
    GAUSSIAN_LINKS = "ν is on its bound of {bound:g} in {count} of {total} links, which are all but Gaussian."
    DEFAULT_WEIGHTS = (
        "Only {count:,} returns train this fit, so it leans on default weights for how fast links move. "
        "Use more dates."
    )
    STILL_DAYS = (
        "On {count:#training day} next to nothing moved, as when a closed market's prices are copied "
        "forward. Such days do not shape the tails or the scales. Remove them from the prices."
    )


class FilterNote(Kind):
    """On the volatility filter. `span` reads "from 2001-01-02 to 2010-12-31"."""

    LEFT_OUT = "Left out, as no volatility filter can be fitted: {problems}."
    NOT_SAVED = "Left out, as the saved analysis has no volatility filter for: {assets}."
    FAILED = (
        "The {filter} fit {span} failed, or let volatility collapse to zero, for {assets}; repeated prices "
        "are the usual cause. Fixed parameters (α = 0.05, β = 0.9, ν = 5) stand in. Check the prices or "
        "leave the asset out."
    )
    IMPLAUSIBLE = (
        "The {filter} fit {span} converged and is kept, but looks implausible for {symptoms}. "
        "Check the prices or leave the asset out."
    )
    THIN = (
        "Rarely traded {span}, or lately not at all: {assets}. A fit would shrink to the unchanged prices "
        "and understate risk. So the filter is set by rule, and models see those returns as small random "
        "moves. The figures are rough, and links to other assets look weaker than they are."
    )
    ACCRUING = (
        "Next to never fell {span}, like a fund that only accrues interest: {assets}. Models see its "
        "rounded steps as small random moves, so that they do not fatten the other assets' tails."
    )
    WILD_RESIDUAL = "{asset} (a residual of {size:,.0f} standard deviations on {day})"
    NO_VARIANCE = "{asset} (ν on its bound of {bound})"
    REPEATING = "{asset} (each return repeats {share:.0%} of the last)"
    STILL = "{asset} ({share:.0%} of its returns are zero)"
    WRONG_SPREAD = "{asset} (residuals with a standard deviation of {spread:.2g}, not 1)"
    INTEGRATED = (
        "The {filter} fit {span} is on the bound {persistence} = 1 for {assets}: volatility has no long-run "
        "level. The fit is kept, as one-step forecasts do not need one."
    )
    FEW_DAYS = "The {filter} fit {span} rests on only {days} returns, so it is rough. Use more dates."


class ForecastNote(Kind):
    """Notes on windows, refits and an analysis's models. Saved analyses store them, like `FitNote`."""

    SHORT_WINDOW = (
        "Only {available:#{period}} come before the first test {period}, fewer than the window of "
        "{window:,}. "
        "A fit uses all that come before it until there are enough."
    )
    UNTESTED = Prominent(
        "This forecast is untested: the short history of {asset} leaves only {days:#{period}} to test it on."
    )
    REFIT_SKIPPED = "The refit on {date} was skipped, and the one before it stays in force. {cause}"
    IN_ONE_FIT = "{note} (Fit {latest} of {total}.)"
    IN_MANY_FITS = "{note} (Fit {latest} of {total}; {count} fits have such a note.)"
    OF_MODEL = "{model}: {note}"
    UNKNOWN_MODEL = "The saved {model} model is left out: this TailViz does not have it. Upgrade to use it."
    UNAVAILABLE_MODEL = "The saved {model} model is left out. {cause}"
    LOST_SCENARIOS = "Left out, as their model could not be fitted: {scenarios}."
    IN_SAMPLE = "{date} is a training day, so this model has seen it and is no forecast."
    ROUNDED_PRICES = "These prices differ from the saved analysis's by rounding only, so its fits are used."
    CANCELLED = "Cancelled before {model} was finished."


class ScoreNote(Kind):
    """On what a backtest can show."""

    NO_PAIRS = "The coverage test takes two assets or more, so only log scores are given."
    SHORT_TEST = (
        "The test period is too short for a pass to mean much: at τ = {tau:g}, {expected:.2g} violations "
        "are expected in {days:#{period}}, and any count from 0 to {most} passes. Rejecting a model as too "
        "cautious takes at least {needed:,} test {period}s. Use more {period}s or a larger τ."
    )


def is_about_a_bound(note: Note) -> bool:
    """Whether the note, or one wrapped in it, says that a parameter of the paper's models is on a bound."""
    if inner := dict(note.facts).get("note"):
        return is_about_a_bound(inner)
    return note.kind in (FitNote.TAIL_AT_ONE, FitNote.TAIL_AT_MOST, FitNote.NO_SHOCK, FitNote.SHOCK_AT_MOST)
