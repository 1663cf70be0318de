"""Strict JSON, and typed access to it that names the place of every fault."""

import json
import math
from dataclasses import dataclass
from typing import Any, NoReturn

from tailviz.errors import TailVizError


class DamagedError(TailVizError):
    """A saved analysis that cannot be trusted, raised with the cause alone."""

    def __str__(self) -> str:
        cause = str(self.args[0]).rstrip(".")
        return f"The saved analysis is damaged: {cause}. Nothing was loaded. Use another copy of the file."


def parse(content: bytes) -> Any:
    """JSON with no NaN, no infinity and no repeated key."""
    try:
        return json.loads(content, parse_constant=_refuse_constant, object_pairs_hook=_unique_keys)
    except TailVizError:
        raise
    except json.JSONDecodeError as error:
        raise DamagedError(
            f"it is cut short or is not JSON at line {error.lineno}, column {error.colno}"
        ) from None
    except (ValueError, RecursionError):
        raise DamagedError("it is not JSON text") from None


def _refuse_constant(name: str) -> NoReturn:
    raise DamagedError(f"it holds {name}, which is not a JSON number")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise DamagedError("one of its objects repeats a key")
    return found


@dataclass(frozen=True)
class Field:
    """A parsed value and the path that leads to it."""

    value: Any
    path: str = ""

    def __getitem__(self, key: str) -> "Field":
        path = f"{self.path}.{key}".lstrip(".")
        if key not in self._as(dict, "an object"):
            raise DamagedError(f"{path} is missing")
        return Field(self.value[key], path)

    @property
    def is_null(self) -> bool:
        return self.value is None

    def members(self) -> dict[str, "Field"]:
        return {Field(key, self.path).text(): self[key] for key in self._as(dict, "an object")}

    def elements(self) -> list["Field"]:
        return [Field(item, f"{self.path}[{at}]") for at, item in enumerate(self._as(list, "a list"))]

    def text(self) -> str:
        # JSON can spell half a surrogate pair, which no page or file can hold.
        if self._as(str, "text").encode(errors="replace").decode() != self.value:
            raise DamagedError(f"{self.path} is not valid Unicode")
        return self.value

    def texts(self) -> tuple[str, ...]:
        return tuple(item.text() for item in self.elements())

    def flag(self) -> bool:
        return self._as(bool, "true or false")

    def whole(self) -> int:
        return self._as(int, "a whole number")

    def number(self) -> float:
        if not _is_number(self.value):
            raise DamagedError(f"{self.path} must be a number")
        return float(self.value)

    def series(self) -> list[float]:
        """A long list of numbers, in which null stands for a missing one."""
        if not all(item is None or _is_number(item) for item in self._as(list, "a list")):
            raise DamagedError(f"{self.path} must hold only numbers and nulls")
        return [math.nan if item is None else float(item) for item in self.value]

    def numbers_by_name(self) -> dict[str, float]:
        return {name: member.number() for name, member in self.members().items()}

    def text_or_null(self) -> str | None:
        return None if self.is_null else self.text()

    def whole_or_null(self) -> int | None:
        return None if self.is_null else self.whole()

    def number_or_null(self) -> float | None:
        return None if self.is_null else self.number()

    def _as(self, kind: type, name: str) -> Any:
        if type(self.value) is not kind:
            raise DamagedError(f"{self.path} must be {name}")
        return self.value


def _is_number(value: object) -> bool:
    # 1e999 parses as infinity, and a long integer overflows a float.
    return (type(value) is float or type(value) is int) and abs(value) < 1e308
