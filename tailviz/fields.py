"""Set declared fields from what a user typed, and write them as a link's text.

A value's fields include those of its parts: `max_weight` is a field of `Questions`, though it is declared in
`Limits`. A part that is None is a question that has not been asked, and giving any of its fields asks it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, is_dataclass, replace
from dataclasses import fields as dataclass_fields
from functools import cache
from typing import Any, TypeVar, get_type_hints

from tailviz.arguments import read_choice, read_flag, reader_of, without_none
from tailviz.errors import TailVizError, WrongTypeError
from tailviz.options import Option, options_of

Value = TypeVar("Value")


@dataclass(frozen=True)
class Field:
    """One declared field.

    Attributes:
        attribute: Its name in the dataclass that declares it.
        part: The attribute under which that dataclass is held, or None if the value itself declares it.
        kind: Its type, less any `| None`. A class of ours is read by its `of` and written as its `text`.
    """

    attribute: str
    part: str | None
    kind: Any
    default: Any
    option: Option

    @property
    def name(self) -> str:
        """As a Python argument. The flag is the same with dashes."""
        return self.option.switch[0] if self.option.switch else self._plain_name

    @property
    def parameter(self) -> str:
        """Its name in a link."""
        return self.option.linked_as[0] if self.option.linked_as else self._plain_name

    @property
    def is_switch(self) -> bool:
        return self.kind is bool or self.option.switch is not None

    def read(self, given: Any) -> Any:
        """The value that an argument or a flag means."""
        if given is None and self.default is None:
            return None
        if self.option.switch:
            return self.option.switch[1] if read_flag(given, self.name) else self.default
        if self.kind is str and self.option.choices:
            return read_choice(given, self.name)
        if hasattr(self.kind, "of"):
            return given if isinstance(given, self.kind) else self.kind.of(given)
        return reader_of(self.kind)(given, self.name)

    def from_text(self, text: str) -> Any:
        """The argument that a link's text stands for."""
        if not self.is_switch:
            is_list = getattr(self.kind, "__origin__", None) is tuple or hasattr(self.kind, "of")
            return list(filter(None, text.split(","))) if is_list else text
        on, off = self.text(self.read(True)), self.text(self.read(False))
        if (word := text.strip().lower()) not in (on, off, "true", "false"):
            raise TailVizError(f"{self.parameter} must be {on} or {off}; got {text[:40]!r}.")
        return word in (on, "true")

    def text(self, value: Any) -> str:
        """`value` as a link spells it."""
        if isinstance(value, bool):
            return self.option.linked_as[1] if value and self.option.linked_as else str(int(value))
        if isinstance(value, tuple):
            return ",".join("=".join(each) if isinstance(each, tuple) else each for each in value)
        return number_text(value) if isinstance(value, float) else str(getattr(value, "text", value))

    @property
    def _plain_name(self) -> str:
        return self.option.name or self.attribute


def number_text(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(number)).removesuffix(".0")


def fields_of(owner: type) -> dict[str, Field]:
    """The declared fields of a dataclass and of its parts, by name."""
    declared = list(_own_fields(owner, None))
    for part, kind in _parts(owner).items():
        declared += _own_fields(kind, part)
    return {field.name: field for field in declared}


def with_values(value: Value, given: Mapping[str, Any]) -> Value:
    """`value` with these arguments read and set. The fields that are not given stay as they are."""
    owner: type = type(value)
    declared = fields_of(owner)
    if unknown := given.keys() - declared.keys():
        raise WrongTypeError(f"There is no argument {min(unknown)!r}. Choose from: {', '.join(declared)}.")
    by_part: dict[str | None, dict[str, Any]] = {}
    for name, typed in given.items():
        field = declared[name]
        changes = by_part.setdefault(field.part, {})
        changes[field.attribute] = field.read(typed)
        if field.option.replaces and changes[field.attribute] is not None:
            changes.setdefault(field.option.replaces, None)
    replacements = by_part.pop(None, {})
    for part, changes in by_part.items():
        held = getattr(value, str(part))
        # A switch that is turned off asks no question.
        if held is not None or any(change is not False for change in changes.values()):
            replacements[str(part)] = replace(held or _parts(owner)[str(part)](), **changes)
    return replace(value, **replacements)  # type: ignore[type-var]


def link_texts(value: object) -> dict[str, str]:
    """The link's parameters for the fields that are not at their defaults."""
    texts: dict[str, str] = {}
    usual, parts_named = type(value)(), set()
    for field in fields_of(type(value)).values():
        holder, default = value, usual
        if field.part is not None:
            holder, default = getattr(value, field.part), getattr(usual, field.part)
        if holder is None or (current := getattr(holder, field.attribute)) is None:
            continue
        # A question's first field is always written, since it tells that the question is asked.
        tells_asked = default is None and field.part not in parts_named
        parts_named.add(field.part)
        if tells_asked or current != getattr(default, field.attribute, field.default):
            texts[field.parameter] = field.text(current)
    return texts


def with_link(value: Value, link: Mapping[str, str]) -> tuple[Value, dict[str, TailVizError]]:
    """`value` with the link's parameters set, and the cause for each parameter that had to be left out.

    A part that the link speaks of is taken from the link alone, so that it asks the same of every visitor.
    """
    accepted: dict[str, Any] = {}
    changed, usual, refused = value, type(value)(), {}
    for field in fields_of(type(value)).values():
        if not (text := link.get(field.parameter)):
            continue
        try:
            argument = {field.name: field.from_text(text)}
            fresh = replace(value, **{field.part: getattr(usual, field.part)}) if field.part else value  # type: ignore[type-var]
            changed, value = with_values(fresh, accepted | argument), fresh
            accepted |= argument
        except TailVizError as error:
            refused[field.parameter] = error
    return changed, refused


@cache
def _own_fields(owner: type, part: str | None) -> list[Field]:
    kinds = get_type_hints(owner, include_extras=True)
    return [
        Field(attribute, part, without_none(kinds[attribute]), getattr(owner, attribute), declared)
        for attribute, declared in options_of(owner).items()
    ]


@cache
def _parts(owner: type) -> dict[str, Any]:
    kinds = get_type_hints(owner)
    held = {each.name: without_none(kinds[each.name]) for each in dataclass_fields(owner)}
    return {name: kind for name, kind in held.items() if is_dataclass(kind) and options_of(kind)}
