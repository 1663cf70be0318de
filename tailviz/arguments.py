"""Arguments as people type them. Whatever has one meaning is accepted, and any other type is named."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from numbers import Integral, Number, Real
from pathlib import Path
from typing import Any, NoReturn, TypeVar, get_args

from tailviz.errors import WrongTypeError

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)
Reader = Callable[[Any, str], Any]

# These are given in percent, so for them "5%" is 5.
_IN_PERCENT = ("fall", "drawdown")
# These cannot exceed the whole, so for them 25 is 25%.
_SHARES = ("share", "hedge", "max_weight", "max_turnover")


def read_number(value: Any, name: str) -> float:
    """From a number, or from text such as "1%", "0,01" or "250,000"."""
    if name in _SHARES and (isinstance(value, str) or (isinstance(value, Real) and float(value) > 1)):
        from tailviz.data.listing import typed_share

        return typed_share(str(value))
    if not isinstance(value, str):
        is_number = isinstance(value, Number) or getattr(value, "shape", None) == ()
        return (
            float(value) if is_number and not isinstance(value, complex) else _refuse(value, name, "a number")
        )
    try:
        return float(value)
    except ValueError:
        from tailviz.data.listing import typed_amount

        found = typed_amount(value) or _refuse(value, name, "a number")
    return found.amount / 100 if found.unit == "percent" and name not in _IN_PERCENT else found.amount


def read_count(value: Any, name: str) -> int:
    if isinstance(value, Integral):
        return int(value)
    number = read_number(value, name)
    return int(number) if number.is_integer() else _refuse(value, name, "a whole number")


def read_text(value: Any, name: str) -> str:
    """A whole number counts as text, since a column or a ticker can be one."""
    return str(value) if isinstance(value, str | Integral) else _refuse(value, name, "text")


def read_choice(value: Any, name: str) -> str:
    return read_text(value, name).strip().lower()


def _read_flag(value: Any, name: str) -> bool:
    return (
        bool(value)
        if value is None or isinstance(value, Number) or _is_numpy_bool(value)
        else _refuse(value, name, "True or False")
    )


def _is_numpy_bool(value: Any) -> bool:
    return getattr(value, "shape", None) == () and value.dtype.kind == "b"


def _read_names(value: Any, name: str) -> tuple[str, ...]:
    names = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return tuple(read_text(each, name) for each in names)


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
    int: read_count,
    str: read_text,
    bool: _read_flag,
    Sequence[str]: _read_names,
    Mapping[str, float]: _read_numbers,
    str | Path: read_path,
}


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
