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
    """Whether a claim's rule holds in one set of results.

    Attributes:
        evidence: The figures that decide it, in words.
        method: The estimator behind those results; None where the claim does not depend on one.
    """

    holds: bool
    evidence: str
    method: str | None = None


@dataclass(frozen=True)
class Verdict:
    """One claim of the paper, and how it fared.

    Attributes:
        where: The paper's figure or table.
        rule: What we take the claim to mean in numbers, since the paper words its claims loosely.
        checks: One for each estimator, or just one. There are none if the prices are missing.
    """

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
        """A line for each check. It names the estimator, and says whether it held if the two disagree."""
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
    """One sentence that counts the outcomes on prices other than the paper's."""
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
