"""How each further question about a portfolio is answered: in words, with a verdict, and as JSON.

Pages, commands and the report all read this one table.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from tailviz.analysis.decisions import Decisions
from tailviz.errors import TailVizError
from tailviz.presentation import answer_json, outlooks
from tailviz.presentation import risk as wording
from tailviz.presentation.comparison import comparison_section
from tailviz.presentation.hedges import hedge_section, hedge_verdict
from tailviz.presentation.protection import protection_section, protection_verdict
from tailviz.presentation.reweighting import reweighting_section, reweighting_verdict, walk_forward_section
from tailviz.presentation.risk_verdicts import comparison_verdict, horizon_verdict
from tailviz.presentation.section import Section


@dataclass(frozen=True)
class Answerer:
    """The functions that answer one question. Each takes the `Decisions` and the question's own choices.

    Attributes:
        key: The answer's name in JSON.
        verdict: What the backtest says of the answer; None where no model lies behind its main figure. It
            takes longer than the answer, so a page shows it afterwards.
        evidence: A further section on how such answers fared in the past, if there is one.
    """

    key: str
    section: Callable[[Decisions, Any], Section]
    values: Callable[[Decisions, Any], Any]
    verdict: Callable[[Decisions, Any], str] | None = None
    evidence: Callable[[Decisions, Any], Section | None] = lambda *_: None

    def caveats(self, asked: Decisions) -> list[str]:
        """Known reasons why the model's figures in this answer are too high or too low."""
        analysis = asked.analysis
        return wording.caveats(asked.next_day(), analysis.question, analysis.dataset) if self.verdict else []


# By the question's attribute in `RiskQuestion`, in the order of the report.
ANSWERERS = {
    "horizon": Answerer(
        "horizon_backtest",
        outlooks.horizon_section,
        answer_json.horizon_record_values,
        lambda asked, horizon: horizon_verdict(asked, horizon.days),
        outlooks.horizon_evidence,
    ),
    "replay": Answerer("replay", outlooks.replay_section, answer_json.replay_values),
    "protection": Answerer(
        "protection", protection_section, answer_json.protection_values, protection_verdict
    ),
    "hedge": Answerer("hedges", hedge_section, answer_json.hedge_values, hedge_verdict),
    "limits": Answerer(
        "least_shortfall",
        reweighting_section,
        answer_json.reweighting_values,
        reweighting_verdict,
        walk_forward_section,
    ),
    "compared": Answerer(
        "portfolios",
        lambda asked, _: comparison_section(asked),
        lambda asked, _: answer_json.comparison_values(asked),
        lambda asked, _: comparison_verdict(asked, asked.analysis.question.portfolios),
    ),
}


def asked_sections(asked: Decisions, explain_refusals: bool = False) -> Iterator[Section]:
    """The answer to each question that the analysis holds, with its verdict and its evidence.

    With `explain_refusals`, a question that does not suit the portfolio says why and leaves the others.
    """
    question = asked.analysis.question
    for name, answerer in ANSWERERS.items():
        if not (choices := getattr(question, name)):
            continue
        try:
            section = answerer.section(asked, choices)
            if answerer.verdict:
                sentences = [section.answer, *answerer.caveats(asked), answerer.verdict(asked, choices)]
                section = replace(section, answer=" ".join(sentences))
            yield from filter(None, [section, answerer.evidence(asked, choices)])
        except TailVizError as error:
            if not explain_refusals:
                raise
            yield Section("A question without an answer", str(error))


def asked_values(asked: Decisions) -> dict[str, Any]:
    """The same answers as JSON values, with their `verdicts` in words. One that is not asked is null."""
    values: dict[str, Any] = {answerer.key: None for answerer in ANSWERERS.values()} | {"portfolios": {}}
    verdicts = {}
    for name, answerer in ANSWERERS.items():
        if choices := getattr(asked.analysis.question, name):
            values[answerer.key] = answerer.values(asked, choices)
            if answerer.verdict:
                verdicts[answerer.key] = answerer.verdict(asked, choices)
    return values | {"verdicts": verdicts}
