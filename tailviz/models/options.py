"""The choices that shape a fit. Each is declared once, as a field.

Its name serves as the Python argument, the flag, the link's parameter and the saved file's key, and the
commands, pages and reports take their words from its `Option`.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from tailviz.arguments import read_choice, read_count, read_number
from tailviz.errors import TailVizError

METHOD_LABELS = {"mle": "Maximum likelihood", "paper": "The paper's Algorithm 1"}
DEFAULT_A = 4.0
# The paper's condition on A.
MIN_A = 3.0
# Below 3 degrees of freedom, u^z leaves the range of floating point inside the tails that are measured.
MIN_LATENT_DF = 3.0


@dataclass(frozen=True)
class Option:
    """How a choice is read, checked and shown.

    Attributes:
        read: Makes its value from what was typed, given its name.
        label: Its control's name.
        phrase: A format string that states its value, or its choice's label, inside a sentence.
        choices: The values that it allows, with their labels.
        least: The smallest value that it allows.
    """

    read: Callable[[Any, str], Any]
    label: str
    help: str
    phrase: str
    choices: Mapping[Any, str] | None = None
    least: float | None = None


def option(default: Any, *details: Any, **named: Any) -> Any:
    return field(default=default, metadata={"option": Option(*details, **named)})


def options_of(owner: Any) -> dict[str, Option]:
    return {each.name: each.metadata["option"] for each in fields(owner)}


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """How the paper's models are fitted. Other families ignore these."""

    method: str = option(
        "mle",
        read_choice,
        "Estimator",
        "How the paper's own models are fitted; the others ignore it. Algorithm 1 cannot tell a crash link "
        "from a rally link, and gives no standard errors.",
        "{}",
        choices=METHOD_LABELS,
    )
    constant_a: float = option(
        DEFAULT_A,
        read_number,
        "Constant A",
        "How gently g(z) = z (u^z / A + v^−z / A + 1) bends the tails.",
        "A = {:g}",
        least=MIN_A,
    )
    latent_df: float | None = option(
        None,
        read_number,
        "Latent degrees of freedom",
        "Makes z a Student t in place of a normal. With u or v above 1 there is then no variance.",
        "a latent t with {:g} degrees of freedom",
        least=MIN_LATENT_DF,
    )
    levels: int = option(
        99,
        read_count,
        "Quantile levels",
        "The size of the grid that Algorithm 1 matches.",
        "{} quantile levels",
        choices={99: "99", 21: "21"},
    )

    def __post_init__(self) -> None:
        for name, rule in options_of(self).items():
            if (value := getattr(self, name)) is not None or getattr(type(self), name) is not None:
                object.__setattr__(self, name, value := rule.read(value, name))
            if rule.choices and value not in rule.choices:
                raise TailVizError(f"{name} must be {' or '.join(map(repr, rule.choices))}; got {value!r}.")
            if rule.least is not None and value is not None and not rule.least <= value < math.inf:
                what = rule.label[0].lower() + rule.label[1:]
                raise TailVizError(f"The {what} must be {rule.least:g} or more; got {value}.")
