"""A flag for each declared field. See `tailviz.options`."""

from argparse import Namespace, _ActionsContainer
from collections.abc import Collection, Iterable
from typing import Any, get_origin

from tailviz.cli import typed
from tailviz.data.files.options import flag
from tailviz.fields import Field, fields_of


def add_flags(group: _ActionsContainer, owner: type, names: Iterable[str] | None = None) -> None:
    """Add the flags of these fields of `owner`, or of all. A flag that is not typed is None."""
    declared = fields_of(owner)
    for field in (declared[name] for name in (declared if names is None else names)):
        text = field.option.help
        if not field.is_switch and field.default:
            text += f" Default: {field.text(field.default)}."
        group.add_argument(flag(field.name), help=text.replace("%", "%%"), default=None, **_form(field))


def typed_flags(args: Namespace, owner: type, without: Collection[str] = ()) -> dict[str, Any]:
    """The fields of `owner` whose flags were typed, as arguments for `with_values`."""
    values = {name: getattr(args, name, None) for name in fields_of(owner) if name not in without}
    return {name: value for name, value in values.items() if value is not None}


def _form(field: Field) -> dict[str, Any]:
    """How many words the flag takes, and how each is read."""
    option = field.option
    if field.is_switch:
        return {"action": "store_true"}
    if get_origin(field.kind) is tuple:
        return {"nargs": "+", "action": "extend", "metavar": option.metavar}
    if hasattr(field.kind, "of"):
        return {"nargs": "+", "metavar": option.metavar}

    def checked(text: str, _: str) -> object:
        # `with_values` reads the text itself. A choice is read now, since argparse compares it with the list.
        value = field.read(text)
        return value if option.choices else text

    metavar = None if option.choices else option.metavar or ("N" if field.kind is int else "X")
    form = {"type": typed(checked, field.name), "choices": option.choices, "metavar": metavar}
    return form | ({"nargs": "?", "const": option.bare} if option.bare else {})
