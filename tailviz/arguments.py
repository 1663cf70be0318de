"""Arguments as people type them. Whatever has one meaning is accepted, and any other type is named."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import wraps
from numbers import Integral, Number
from pathlib import Path
from types import UnionType
from typing import Any, NoReturn, TypeVar, Union, get_args, get_origin

from tailviz.errors import WrongTypeError
from tailviz.options import Day, Percent, Share

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)
Reader = Callable[[Any, str], Any]


def read_number(value: Any, name: str) -> float:
    """From a number, or from text such as "1%", "0,01" or "250,000"."""
    number, is_percent = _number(value, name)
    return number / 100 if is_percent else number


def read_percent(value: Any, name: str) -> float:
    """For a number of percent, so "5%" is 5."""
    return _number(value, name)[0]


def read_share(value: Any, name: str) -> float:
    """For what cannot exceed the whole, so 25 is 25%."""
    number, is_percent = _number(value, name)
    return number / 100 if is_percent or number >= 2 else number


def _number(value: Any, name: str) -> tuple[float, bool]:
    """The number as it was written, and whether a percent sign followed it."""
    if not isinstance(value, str):
        is_number = isinstance(value, Number) or getattr(value, "shape", None) == ()
        if not is_number or isinstance(value, complex):
            _refuse(value, name, "a number")
        return float(value), False
    try:
        return float(value), False
    except ValueError:
        from tailviz.data.listing import typed_amount

        typed = typed_amount(value) or _refuse(value, name, "a number")
        return typed.amount, typed.unit == "percent"


def read_count(value: Any, name: str) -> int:
    if isinstance(value, Integral):
        return int(value)
    number = read_number(value, name)
    return int(number) if number.is_integer() else _refuse(value, name, "a whole number")


def read_text(value: Any, name: str) -> str:
    """A whole number counts as text, since a column or a ticker can be one."""
    return str(value) if isinstance(value, str | Integral) else _refuse(value, name, "text")


def _read_date(value: Any, name: str) -> Any:
    """Only its type is checked here, since a year or a month means another day as a start than as an end."""
    if type(value).__name__ in ("datetime64", "Period"):  # NumPy's and pandas's, which need not be imported.
        return str(value)
    return value if isinstance(value, date) else read_text(value, name)


def read_choice(value: Any, name: str) -> str:
    return read_text(value, name).strip().lower()


def read_flag(value: Any, name: str) -> bool:
    return (
        bool(value)
        if value is None or isinstance(value, Number) or _is_numpy_bool(value)
        else _refuse(value, name, "True or False")
    )


def _is_numpy_bool(value: Any) -> bool:
    return getattr(value, "shape", None) == () and value.dtype.kind == "b"


def _read_names(value: Any, name: str) -> tuple[str, ...]:
    return tuple(read_text(each, name) for each in _several(value))


def _read_named_texts(value: Any, name: str) -> tuple[tuple[str, str], ...]:
    """From a dictionary, from pairs, or from words such as "AAPL=USD"."""
    pairs = []
    for each in value.items() if hasattr(value, "items") else _several(value):
        pair = each.rsplit("=", 1) if isinstance(each, str) else each
        if not isinstance(pair, Sequence) or len(pair) != 2:
            _refuse(each, name, "written as NAME=VALUE")
        pairs.append((read_text(pair[0], name).strip(), read_text(pair[1], name).strip()))
    return tuple(pairs)


def _several(value: Any) -> Iterable[Any]:
    return value if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _read_numbers(value: Any, name: str) -> dict[str, float]:
    pairs = (
        value.items()
        if hasattr(value, "items")
        else _refuse(value, name, 'a dictionary such as {"v_2_1": 3}')
    )
    return {read_choice(key, name): read_number(each, str(key)) for key, each in pairs}


def read_path(value: Any, name: str) -> str:
    return (
        os.fsdecode(value) if isinstance(value, str | os.PathLike) else _refuse(value, name, "a file's path")
    )


def _refuse(value: Any, name: str, wanted: str) -> NoReturn:
    raise WrongTypeError(f"{name} must be {wanted}; got {repr(value)[:60]}.")


_READERS: dict[object, Reader] = {
    float: read_number,
    Percent: read_percent,
    Share: read_share,
    Day: _read_date,
    int: read_count,
    str: read_text,
    bool: read_flag,
    Sequence[str]: _read_names,
    tuple[str, ...]: _read_names,
    tuple[tuple[str, str], ...]: _read_named_texts,
    Mapping[str, float]: _read_numbers,
    str | Path: read_path,
}


def reader_of(kind: object) -> Reader:
    """The one parser of this type of value."""
    return _READERS[kind]


def without_none(kind: Any) -> Any:
    """`float` for `float | None`."""
    if get_origin(kind) not in (Union, UnionType):
        return kind
    others = [each for each in get_args(kind) if each is not type(None)]
    return others[0] if len(others) == 1 else kind


def lenient(function: Function) -> Function:
    """Read each argument as its annotation says. Other annotations are left to the function."""
    places = {name: place for place, name in enumerate(inspect.signature(function).parameters)}
    readers = {
        name: (places[name], read, type(None) in get_args(wanted))
        for name, wanted in function.__annotations__.items()
        for kind, read in _READERS.items()
        if name in places and wanted in (kind, kind | None)  # type: ignore[operator]
    }

    @wraps(function)
    def reading(*args: Any, **named: Any) -> Any:
        given = list(args)
        for name, (place, read, optional) in readers.items():
            holder, key = (named, name) if name in named else (given, place)
            if (name in named or place < len(given)) and not (optional and holder[key] is None):  # type: ignore[index]
                holder[key] = read(holder[key], name)  # type: ignore[index]
        return function(*given, **named)

    return reading if readers else function  # type: ignore[return-value]


def lenient_methods(cls: Class) -> Class:
    """`lenient` for each public method that the class itself defines."""
    for name, member in list(vars(cls).items()):
        if not name.startswith("_") and isinstance(member, classmethod):
            setattr(cls, name, classmethod(lenient(member.__func__)))
        elif not name.startswith("_") and inspect.isfunction(member):
            setattr(cls, name, lenient(member))
    return cls
