"""Several portfolios side by side."""

from tailviz.analysis.decisions import Decisions
from tailviz.formats import listed
from tailviz.models.registry import family
from tailviz.presentation import risk as wording
from tailviz.presentation import risk_tables
from tailviz.presentation.charts.risk import Line, loss_curves
from tailviz.presentation.charts.style import SERIES
from tailviz.presentation.section import Section


def comparison_section(asked: Decisions) -> Section:
    answers, question, period = asked.compared(), asked.analysis.question, asked.analysis.dataset.period
    portfolios = question.portfolios
    shares = {name: each.risk.capped_shortfall / portfolios[name].value for name, each in answers.items()}
    ranked = [
        f"{wording.percent(100 * shares[name])} for “{name}”"
        for name in sorted(shares, key=shares.__getitem__)
    ]
    lines = [
        Line(name, SERIES[at % len(SERIES)], each, what_if=at > 0)
        for at, (name, each) in enumerate(answers.items())
    ]
    return Section(
        "Portfolios side by side",
        f"{family(asked.model).title}: {wording.when(asked.analysis.dataset)}, the average loss on the "
        f"{wording.worst(question.tau, period)} is {listed(ranked, len(ranked))}.",
        {"How large a loss, how often": loss_curves(lines, period)},
        [risk_tables.side_by_side(f"The next {period}", answers, "Portfolio")],
        [
            *(
                f"{name}, worth {wording.worth(each)}: {wording.holdings(each)}."
                for name, each in portfolios.items()
            ),
            wording.TERMS,
            *wording.cautions(answers.values()),
        ],
    )
