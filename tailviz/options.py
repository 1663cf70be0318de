"""How a user's choice is declared: once, as a dataclass field with a type, a default and its words.

`tailviz.fields` reads these declarations, so that the Python argument, the flag and the link's parameter all
have the same name and take the same text. The saved file and the browser's record hold the field as it is.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Annotated, Any

Percent = Annotated[float, "percent"]
"""A number of percent: 5 and "5%" are both 5."""

Share = Annotated[float, "share"]
"""A part of a whole: 0.25, 25 and "25%" are all a quarter."""

Day = Annotated[str, "day"]
"""A date, kept as YYYY-MM-DD. It may be given as a `date`, a year, a month or a quarter."""


@dataclass(frozen=True)
class Option:
    """What a field's type and default do not tell.

    Attributes:
        help: One or two sentences for `--help` and for its control.
        name: The argument's, flag's and parameter's name, where that is not the field's own.
        metavar: What `--help` calls its value.
        label: Its control's name.
        phrase: A format string that states its value, or its choice's label, inside a sentence.
        choices: The values that it allows, with their labels.
        least: The smallest value that it allows.
        replaces: A field beside it that says the same in another way, and is cleared when this is given.
        bare: The text that its flag stands for when no value follows.
        switch: The name of an on-off flag and argument that stands in for it, and the value that "on" means.
        linked_as: For an on-off field, the link's name for it and the text that means "on".
    """

    help: str
    name: str | None = None
    metavar: str | None = None
    label: str = ""
    phrase: str = ""
    choices: Mapping[Any, str] | None = None
    least: float | None = None
    replaces: str | None = None
    bare: str | None = None
    switch: tuple[str, Any] | None = None
    linked_as: tuple[str, str] | None = None


def option(default: Any, help: str, **details: Any) -> Any:
    """A dataclass field that users can set. `details` are the other attributes of `Option`."""
    return field(default=default, metadata={"option": Option(help, **details)})


def options_of(owner: Any) -> dict[str, Option]:
    """The declared fields of a dataclass, by their own names."""
    return {each.name: each.metadata["option"] for each in fields(owner) if "option" in each.metadata}
