"""The choices that shape the fit of one of the paper's models."""

import math
from dataclasses import dataclass

from tailviz.errors import TailVizError
from tailviz.fields import fields_of
from tailviz.options import option

METHOD_LABELS = {"mle": "Maximum likelihood", "paper": "The paper's Algorithm 1"}
DEFAULT_A = 4.0
# The paper's condition on A.
MIN_A = 3.0
# Below 3 degrees of freedom, u^z leaves the range of floating point inside the tails that are measured.
MIN_LATENT_DF = 3.0


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """How the paper's models are fitted. Other families ignore these."""

    method: str = option(
        "mle",
        "How the paper's own models are fitted; the others ignore it. Algorithm 1 cannot tell a crash link "
        "from a rally link, and gives no standard errors.",
        label="Estimator",
        phrase="{}",
        choices=METHOD_LABELS,
    )
    constant_a: float = option(
        DEFAULT_A,
        "How gently g(z) = z (u^z / A + v^−z / A + 1) bends the tails.",
        label="Constant A",
        phrase="A = {:g}",
        least=MIN_A,
    )
    latent_df: float | None = option(
        None,
        "Makes z a Student t in place of a normal. With u or v above 1 there is then no variance.",
        label="Latent degrees of freedom",
        phrase="a latent t with {:g} degrees of freedom",
        least=MIN_LATENT_DF,
    )
    levels: int = option(
        99,
        "The size of the grid that Algorithm 1 matches.",
        label="Quantile levels",
        phrase="{} quantile levels",
        choices={99: "99", 21: "21"},
    )

    def __post_init__(self) -> None:
        for name, field in fields_of(type(self)).items():
            rule, value = field.option, field.read(getattr(self, name))
            object.__setattr__(self, name, value)
            if rule.choices and value not in rule.choices:
                raise TailVizError(f"{name} must be {' or '.join(map(repr, rule.choices))}; got {value!r}.")
            if rule.least is not None and value is not None and not rule.least <= value < math.inf:
                what = rule.label[0].lower() + rule.label[1:]
                raise TailVizError(f"The {what} must be {rule.least:g} or more; got {value}.")
