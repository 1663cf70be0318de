"""A claim of the paper, the rule that we judge it by, and what the results say."""

from collections.abc import Sequence
from dataclasses import dataclass

from tailviz.formats import listed
from tailviz.models.base import Model

# The paper's models are fitted twice, by its own estimator and by ours.
METHOD_NAMES = {"paper": "Algorithm 1", "mle": "likelihood"}
METHODS = tuple(METHOD_NAMES)
HOLDS, FAILS, DEPENDS, NOT_RUN = "Holds", "Does not hold", "Depends on the estimator", "Not run"


@dataclass(frozen=True)
class Check:
    """One application of a rule, to the results of one estimator where that matters."""

    holds: bool
    evidence: str
    method: str | None = None


@dataclass(frozen=True)
class Verdict:
    """The paper words its claims loosely, so each `rule` is our reading. No checks means no data."""

    where: str
    claim: str
    rule: str
    checks: tuple[Check, ...]

    @property
    def outcome(self) -> str:
        results = {check.holds for check in self.checks}
        if len(results) != 1:
            return DEPENDS if results else NOT_RUN
        return HOLDS if True in results else FAILS

    @property
    def evidence(self) -> tuple[str, ...]:
        """A line a check, which names its estimator, and its own result where the two differ."""
        if len(self.checks) > 1 and len({(check.holds, check.evidence) for check in self.checks}) == 1:
            return (f"By both estimators: {self.checks[0].evidence}.",)
        lines = []
        for check in self.checks:
            result = (" it holds" if check.holds else " it does not") if self.outcome == DEPENDS else ""
            lead = f"By {METHOD_NAMES[check.method]}{result}: " if check.method else ""
            lines.append(f"{lead}{check.evidence}.")
        return tuple(lines) or ("The prices for this experiment are missing.",)


def tally(verdicts: Sequence[Verdict]) -> str:
    """One sentence that counts the outcomes."""
    wordings = (
        (HOLDS, "holds", "hold"),
        (DEPENDS, "depends on the estimator", "depend on the estimator"),
        (FAILS, "does not hold", "do not hold"),
        (NOT_RUN, "could not be run", "could not be run"),
    )
    outcomes = [verdict.outcome for verdict in verdicts]
    *most, last = (
        f"{count} {one if count == 1 else many}"
        for outcome, one, many in wordings
        if (count := outcomes.count(outcome))
    )
    return f"Of {len(verdicts)} claims, {', '.join(most)}{' and ' if most else ''}{last}."


def carried_over(verdicts: Sequence[Verdict]) -> str:
    """`tally` for prices that are not the paper's."""
    outcomes = [verdict.outcome for verdict in verdicts]
    wordings = {
        HOLDS: "carried over",
        DEPENDS: "did by one estimator",
        FAILS: "did not",
        NOT_RUN: "could not be run",
    }
    counts = (
        f"{outcomes.count(outcome)} {words}" for outcome, words in wordings.items() if outcome in outcomes
    )
    return f"These prices are not the paper's. Of its {len(verdicts)} claims about prices, {listed(counts)}."


def fit_label(model: Model, method: str | None) -> str:
    return f"{model.family.label}, {METHOD_NAMES[method]}" if method else model.family.label
