"""Each field's type, unit, range and meaning, declared once for validation, readers and docs."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, Literal, NoReturn

import attrs

from edgeon._model.errors import InputError

Kind = Literal["text", "number", "count", "flag", "choice", "names", "amounts", "tags", "shape"]

# Far above any real figure, and low enough that products of three stay finite.
LARGEST_NUMBER = 1e18
LATEST = 3
"""The newest version of the model."""


class FieldError(InputError):
    """One field's value is wrong. Readers add the file and the row."""

    def __init__(self, field: str, reason: str) -> None:
        super().__init__(field, reason)
        self.field, self.reason = field, reason

    def __str__(self) -> str:
        return f"{self.field} {self.reason}"


class Tags(dict[str, Any]):
    """A read-only dict, so that no plugin changes the scenario under the others.

    Tags come from headers, so a rule that asks for `region` also finds `Region`.
    """

    def _spelling(self, name: Any) -> Any:
        if not self or dict.__contains__(self, name) or not isinstance(name, str):
            return name
        return next((key for key in self if str(key).casefold() == name.casefold()), name)

    def __getitem__(self, name: str) -> Any:
        return super().__getitem__(self._spelling(name))

    def __contains__(self, name: object) -> bool:
        return super().__contains__(self._spelling(name))

    def get(self, name: str, default: Any = None) -> Any:
        return super().get(self._spelling(name), default)

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("tags are read-only")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Tags, (dict(self),)


NO_TAGS = Tags()


class Amounts(dict[str, float]):
    """A read-only dict of figures by exact name."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("resources are read-only")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Amounts, (dict(self),)


NO_AMOUNTS = Amounts()


@attrs.frozen
class About:
    kind: Kind
    meaning: str
    unit: str = ""
    low: float = 0.0
    high: float = LARGEST_NUMBER
    positive: bool = False
    choices: tuple[str, ...] = ()
    since: int = 1
    """The version of the model that brought the field."""


def about(kind: Kind, meaning: str, unit: str = "", **limits: Any) -> dict[str, About]:
    """Metadata for an attrs field."""
    return {"about": About(kind, meaning, unit, **limits)}


def described(row_type: type, version: int = LATEST) -> dict[str, About]:
    """The fields that a row or settings class has in that version of the model, in order."""
    found = {f.name: f.metadata["about"] for f in attrs.fields(row_type) if "about" in f.metadata}
    return {name: spec for name, spec in found.items() if spec.since <= version}


def checked(_: type, fields: list["attrs.Attribute[Any]"]) -> list["attrs.Attribute[Any]"]:
    """A field transformer: validate each declared field, and read None as its default."""
    return [f.evolve(converter=_converter(f)) if "about" in f.metadata else f for f in fields]


def checked_value(row_type: type, name: str, value: Any) -> Any:
    """The value as that field would hold it."""
    return getattr(attrs.fields(row_type), name).converter(value)


def _converter(field: "attrs.Attribute[Any]") -> Callable[[Any], Any]:
    name, default, spec = field.name, field.default, field.metadata["about"]
    convert = _CONVERTERS[spec.kind]

    def converter(value: Any) -> Any:
        if value is not None:
            return convert(name, spec, value)
        if default is attrs.NOTHING:
            raise FieldError(name, "is required")
        return default

    return converter


def _text(name: str, spec: About, value: Any) -> str:
    if not isinstance(value, str):
        raise FieldError(name, f"must be text, not {value!r}")
    if not value:
        raise FieldError(name, "must not be empty")
    return str(value)


def _number(name: str, spec: About, value: Any) -> float:
    if type(value) not in (float, int) and (isinstance(value, bool) or not isinstance(value, Real)):
        raise FieldError(name, f"must be a number, not {value!r}")
    if spec.positive and value <= 0:
        raise FieldError(name, f"must be above 0, not {value}")
    if spec.low <= value <= spec.high:
        return float(value)
    if isinstance(value, float) and not math.isfinite(value):
        raise FieldError(name, f"must be a finite number, not {value}")
    side = f"at least {spec.low:g}" if value < spec.low else f"at most {spec.high:g}"
    raise FieldError(name, f"must be {side}, not {value}")


def _count(name: str, spec: About, value: Any) -> int:
    number = _number(name, spec, value)
    if not number.is_integer():
        raise FieldError(name, f"must be a whole number, not {value}")
    return int(number)


def _flag(name: str, spec: About, value: Any) -> bool:
    if value not in (True, False):
        raise FieldError(name, f"must be true or false, not {value!r}")
    return bool(value)


def _choice(name: str, spec: About, value: Any) -> str:
    if value not in spec.choices:
        raise FieldError(name, f"must be one of {', '.join(spec.choices)}, not {value!r}")
    return str(value)


def _names(name: str, spec: About, value: Any) -> tuple[str, ...]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise FieldError(name, f"must be a list of names, not {value!r}")
    names = [_text(name, spec, one) for one in value]
    return tuple(sorted(names) if isinstance(value, set | frozenset) else dict.fromkeys(names))


def _amounts(name: str, spec: About, value: Any) -> Amounts:
    if type(value) is Amounts:
        return value
    if not isinstance(value, Mapping):
        raise FieldError(name, f"must be an object of names and amounts, not {value!r}")
    amounts = {
        _text(name, spec, key): _number(f"{name}.{key}", spec, amount)
        for key, amount in value.items()
        if amount is not None
    }
    return Amounts(amounts) if amounts else NO_AMOUNTS


def _tags(name: str, spec: About, value: Any) -> Tags:
    if type(value) is Tags:
        return value
    if not isinstance(value, Mapping):
        raise FieldError(name, f"must be an object of names and values, not {value!r}")
    return Tags(value) if value else NO_TAGS


_CONVERTERS: dict[Kind, Callable[[str, About, Any], Any]] = {
    "text": _text,
    "number": _number,
    "count": _count,
    "flag": _flag,
    "choice": _choice,
    "names": _names,
    "amounts": _amounts,
    "tags": _tags,
}
